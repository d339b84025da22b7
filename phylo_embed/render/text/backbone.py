"""The summary of a backbone."""

from typing import TYPE_CHECKING

from .tree_lines import MOST_LINES, outline
from .words import aligned, and_then, listed, number, percent, preparation_line, printable, wrapped

if TYPE_CHECKING:
    from ...many.backbone import Backbones


_MOST_NAMES = 40


def backbone_headline(result: "Backbones") -> str:
    own = result.found[0]
    share = percent(own.agreeing, result.trees)
    if own.share is not None:
        share = f"{percent(round(own.share * 10**6), 10**6)} by weight"
    who = (
        f"All {result.trees:,} trees"
        if own.agreeing == result.trees
        else f"{own.agreeing:,} of the {result.trees:,} trees ({share})"
    )
    shared = len(own.taxa) + len(own.left_out)
    proof = (
        "proven to be the most"
        if own.optimal
        else f"not proven: up to {own.bound:,} may be possible"
    )
    return f"{who} agree on {len(own.taxa):,} of the {shared:,} taxa that every tree has ({proof})."


def backbone_caption(result: "Backbones") -> str:
    mode = f"Mode: {result.options.describe_mode()}, fraction {number(result.found[0].fraction)}"
    about = "; ".join(filter(None, (mode, preparation_line(result.preparation))))
    return and_then(about, result.root_doubt)


def backbone_summary(result: "Backbones", width: int) -> str:
    own = result.found[0]
    lacking = [
        f"{name} ({count:,})" for name, count in sorted(result.lacking.items(), key=lambda x: x[1])
    ]
    facts = [
        ("Mode", f"{result.options.describe_mode()}, fraction {number(own.fraction)}"),
        ("Preparation", preparation_line(result.preparation)),
        ("Backbone", listed(own.taxa, _MOST_NAMES)),
        ("Left out", listed(own.left_out, _MOST_NAMES)),
        ("Some trees lack", listed(lacking, _MOST_NAMES) if lacking else ""),
    ]
    lines = [backbone_headline(result), *wrapped(result.root_doubt, width)]
    lines += ["", *aligned([x for x in facts if x[1]], width), ""]
    if len(result.found) > 1:
        rows = [
            (
                number(x.fraction),
                f"{len(x.taxa):,}",
                f"{x.agreeing:,}",
                "yes" if x.optimal else f"no, at most {x.bound:,}",
            )
            for x in result.found
        ]
        return "\n".join(
            lines
            + [
                f"{a:>8}{b:>8}{c:>16}  {d}"
                for a, b, c, d in [("fraction", "taxa", "agreeing trees", "proven"), *rows]
            ]
        )
    labels = [
        printable(name or (support if own.fraction < 1 or result.options.soft else ""))
        for name, support in zip(own.tree.labels, own.tree.supports, strict=True)
    ]
    drawn = (
        outline(own.tree, labels)
        if len(own.tree) <= MOST_LINES
        else ["The backbone is too large to print; try -o or --draw."]
    )
    return "\n".join(lines + drawn)

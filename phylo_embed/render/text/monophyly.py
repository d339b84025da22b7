"""The summary of which groups hold."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ...adapters.folders import short_names
from ...adapters.tables.lineages import rank_of
from .words import (
    columns,
    counted,
    few,
    number,
    preparation_line,
    printable,
    short_support,
    wrapped,
)

if TYPE_CHECKING:
    from ...many.monophyly import GroupVerdicts, Judgement

_MOST_GROUPS, _MOST_TIPS, _MOST_RANKS = 6, 5, 10


def monophyly_caption(found: "GroupVerdicts") -> str:
    return "; ".join(filter(None, (f"Mode: {found.mode}", preparation_line(found.preparation))))


def monophyly_headline(found: "GroupVerdicts") -> str:
    holds, unresolved, broken = found.counts[-3:]
    if not (total := int((found.sizes > 1).sum())):
        return "No group has two members in a tree, so there is nothing to test."
    groups = f"Of the {counted(total, 'group')} with two or more members in"
    if len(found.trees) == 1:
        count, source = np.count_nonzero(holds), found.trees[0].tree.source
        rest = f", {np.count_nonzero(unresolved):,} unresolved" * bool(unresolved.any())
        return (
            f"{groups} {printable(short_names([source])[source], 60)}, {count:,} "
            f"{'is' if count == 1 else 'are'} monophyletic{rest} and "
            f"{np.count_nonzero(broken):,} broken."
        )
    always, never = ((holds > 0) & (unresolved + broken == 0)).sum(), total - (holds > 0).sum()
    return (
        f"{groups} these {len(found.trees):,} trees, {always:,} always "
        f"{'holds' if always == 1 else 'hold'}, {total - always - never:,} sometimes, and "
        f"{never:,} never."
    )


def _by_rank(found: "GroupVerdicts") -> list[str]:
    _, single, holds, unresolved, broken = found.counts
    counts = {"monophyletic": holds, "unresolved": unresolved, "broken": broken, "single": single}
    if len(found.trees) > 1:
        fails = unresolved + broken
        counts = {
            "always hold": (holds > 0) & (fails == 0),
            "sometimes": holds * fails,
            "never": (holds == 0) * fails,
        }
    ranks = np.array([x.rank for x in found.taxonomy.groups], object)
    rows = [
        [
            printable(rank, 30),
            *(f"{np.count_nonzero(x[ranks == rank]):,}" for x in counts.values()),
        ]
        for rank in list(dict.fromkeys(ranks[found.sizes > 0]))[:_MOST_RANKS]
    ]
    return columns([["Rank", *counts], *rows], 1)


def _summed(labels: list[str], owners: Iterable[str | None], one: str) -> str:
    """Such as '12 intruders (9 Bacillus, 3 others)'. A few are named themselves."""
    owners = list(owners)
    if len(labels) <= 2:
        parts = [
            printable(x, 40) + f" of {printable(own, 40)}" * bool(own and not x.startswith(own))
            for x, own in zip(labels, owners, strict=True)
        ]
    else:
        common = sorted(Counter(filter(None, owners)).items(), key=lambda x: (-x[1], x[0]))
        common = [x for x in common[:2] if x[1] > 1 or len(common) == 2]
        parts = [f"{count:,} {printable(name, 40)}" for name, count in common]
        rest = len(labels) - sum(count for _, count in common)
        parts = parts + [counted(rest, "other")] * bool(rest) if parts else [few(labels, 2)]
    return f"{counted(len(labels), one)} ({', '.join(parts)})" if labels else ""


def _broken(own: "Judgement", found: "GroupVerdicts") -> str:
    row, taxonomy = own.row, found.taxonomy
    intruders = (taxonomy.group_beside(own.number, tip) for tip in found.tips[own.intruders])
    outliers = (taxonomy.group_within(own.number, tip) for tip in found.tips[own.outliers])
    parts = [
        _summed(row.intruders, intruders, "intruder"),
        _summed(row.outliers, outliers, "outlier"),
        f"support against it up to {short_support(row.rival_support)}" * bool(row.rival_support),
        "one of equal choices" * row.tied,
    ]
    return f"{_called(row.group, row.rank)}, {row.size:,} taxa: {'; '.join(filter(None, parts))}"


def _called(group: str, rank: str) -> str:
    """One name can be at several ranks."""
    is_plain = rank_of(group) or rank in ("group", "clade")
    return printable(group, 50) + f" ({printable(rank, 20)})" * (not is_plain)


def _of_one_tree(found: "GroupVerdicts", width: int) -> list[str]:
    broken = [x for x in found.first if x.row.verdict == "broken"]
    if not broken:
        return []
    taxonomy, lines = found.taxonomy, ["", "The largest broken groups:"]
    for own in sorted(broken, key=lambda x: -x.row.size)[:_MOST_GROUPS]:
        lines += wrapped(_broken(own, found), width, "- ")
    # Among equals, a tip that breaks groups alone is the likelier to be mislabelled.
    shares: dict[tuple[str, int], list[float]] = defaultdict(list)
    for row, _, *tips in (x for x in broken if not x.row.tied):
        for culprit in zip(
            row.intruders + row.outliers, np.concatenate(tips).tolist(), strict=True
        ):
            shares[culprit].append(1 / (len(row.intruders) + len(row.outliers)))
    worst = sorted(shares, key=lambda x: (-len(shares[x]), -sum(shares[x]), x))[:_MOST_TIPS]
    if worst := [x for x in worst if len(shares[x]) > 1]:
        lines += ["", "The tips that break the most groups, which may be mislabelled:"]
        for label, tip in worst:
            text = (
                f"{printable(label, 50)} ({printable(taxonomy.lowest_group(found.tips[tip]), 50)})"
            )
            lines += wrapped(f"{text}: {len(shares[label, tip])} groups", width, "- ")
    return lines


def _of_several(found: "GroupVerdicts") -> list[str]:
    tallies, lines = sorted(found.tallies(), key=lambda x: -x.size), []
    for title, chosen in (
        (
            "The largest that hold in only some trees",
            [x for x in tallies if x.monophyletic and x.unresolved + x.broken],
        ),
        ("The largest that hold in none", [x for x in tallies if not x.monophyletic]),
    ):
        rows = [
            [_called(x.group, x.rank), f"{x.size:,}", *(number(round(own, 3)) for own in x[3:])]
            for x in chosen[: _MOST_GROUPS + 2]
        ]
        header = [title, "taxa", "holds in", "unresolved", "broken"]
        lines += ["", *columns([header, *rows], 1)] * bool(rows)
    return lines


def monophyly_summary(found: "GroupVerdicts", width: int) -> str:
    lines = [*wrapped(monophyly_headline(found), width), *wrapped(monophyly_caption(found), width)]
    lines += ["", *_by_rank(found)]
    lines += _of_one_tree(found, width) if len(found.trees) == 1 else _of_several(found)
    return "\n".join(lines)

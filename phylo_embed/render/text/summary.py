"""The summary of an embedding."""

import math
from collections.abc import Sequence

from ...pair.branches.placed import placed_differently
from ...pair.embedding.result import Embedding, SweepPoint
from ...pair.embedding.side import Side, Status
from ...pair.embedding.solving import needs_search
from .clades import MANY_TAXA, absent_clades, gain_fact, has_clade_names, named_facts, placed_fact
from .tree_lines import tree_lines
from .verdicts import branch_facts
from .words import (
    aligned,
    and_then,
    counted,
    listed,
    number,
    percent,
    preparation_line,
    settings_line,
    tree_facts,
    unshared,
    wrapped,
)


def _settings(embedding: Embedding) -> str:
    options = embedding.inputs.options
    return settings_line(options.describe_mode(), options.describe_weights(), embedding.penalty)


def caption(embedding: Embedding) -> str:
    prepared = preparation_line(embedding.inputs.options.preparation())
    about = "; ".join(filter(None, (_settings(embedding), prepared)))
    doubt, bound = "", number(embedding.bound)
    if not embedding.optimal and embedding.resolves:
        doubt = f", exact for the chosen resolutions of the polytomies; none weigh over {bound}"
    elif not embedding.optimal:
        doubt = f", not proven the largest, of at most {bound}"
    return and_then(f"Weight {number(embedding.weight)}{doubt} ({about})", embedding.root_doubt)


def polytomy_advice(embedding: Embedding) -> str:
    if embedding.inputs.options.soft or not embedding.branches:
        return ""
    count = sum(side.counts()["unresolved"] for side in embedding.branches.sides)
    return (
        f"{counted(count, 'branch is', 'branches are')} only unresolved in the other tree, "
        "which has a polytomy there. That resolution counts as conflict here; --soft counts only "
        "real contradictions."
    ) * (count > 0)


def link_advice(embedding: Embedding) -> str:
    total = len(embedding.associations[1]) if embedding.associations else 0
    if embedding.inputs.of_leaves or (most := embedding.usable_links) == total:
        return ""
    return (
        f"Each leaf is mapped only once, so at most {most:,} of the {total:,} links could be used. "
        "--soft lets a leaf keep all its links."
    )


def headline(embedding: Embedding) -> str:
    matched, conflict = (
        [len(side.names(status)) for side in embedding.sides]
        for status in (Status.MATCHED, Status.CONFLICT)
    )
    if not embedding.mapping:
        return "No embedding weighs more than the empty one."
    a, b = embedding.sides
    if embedding.associations:
        used, least = embedding.associations[1], "" if embedding.optimal else "At least "
        share = percent(int(used.sum()), len(used))
        return f"{least}{used.sum():,} of {len(used):,} links are consistent ({share})."
    shared = int(embedding.inputs.same_named.sum())
    like_for_like = (a.numbers[a.nodes] == b.numbers[b.nodes])[a.tree.is_leaf[a.nodes]].all()
    if shared and like_for_like and matched[0] + conflict[0] == shared:
        agreed = f"{'' if embedding.optimal else 'at least '}{matched[0]:,} of their {shared:,}"
        absent = unshared(*(len(side.names(Status.ABSENT)) for side in (a, b)))
        return f"The trees agree on {agreed} shared taxa ({percent(matched[0], shared)}).{absent}"
    totals = [len(side.tree.leaves) for side in (a, b)]
    leaves = [int(side.tree.is_leaf[side.nodes].sum()) for side in (a, b)]
    nodes = f"{len(a.nodes):,} nodes" if len(a.nodes) > 1 else "one node"
    return (
        f"The common tree has {nodes}, with {leaves[0]:,} of the {totals[0]:,} "
        f"leaves of A and {leaves[1]:,} of the {totals[1]:,} of B."
    )


def facts(embedding: Embedding) -> list[tuple[str, str]]:
    """The summary's lines, each as a heading and a text."""
    (a, b), (nodes, edges, penalties) = embedding.sides, embedding.breakdown
    lines = tree_facts(embedding.inputs)
    parts = (
        f"{number(nodes)} for nodes + {number(edges)} for edges - {number(penalties)} in penalties"
    )
    lines += [
        ("Mode", _settings(embedding)),
        ("Preparation", preparation_line(embedding.inputs.options.preparation())),
        ("Weight", f"{number(embedding.weight)} = {parts}"),
        gain_fact(embedding),
        ("Search", _search(embedding)),
        ("Skipped nodes", f"{_skipped(a, 'A')}, {_skipped(b, 'B')}"),
    ]
    by_status: dict[str, list[str]] = {"matched": [], "conflict": [], "absent": []}
    for name, status in embedding.taxa.items():
        by_status[status].append(name)
    in_a, in_b = (len(side.names(Status.MATCHED)) for side in (a, b))
    same_names = in_a == in_b == len(by_status["matched"])
    conflicts = by_status["conflict"]
    if embedding.associations:
        links = embedding.associations[0].only(~embedding.associations[1])
        conflicts = [
            f"{a.taxa[u]} – {b.taxa[v]}"
            for u, v in zip(links.a.tolist(), links.b.tolist(), strict=True)
        ]
    has_names = has_clade_names(embedding.inputs)
    most = MANY_TAXA if has_names else math.inf
    lines += [
        ("Matched", f"{in_a:,}" if same_names else f"{in_a:,} in A, {in_b:,} in B"),
        ("In conflict", listed(conflicts) if len(conflicts) <= most else f"{len(conflicts):,}"),
    ]
    if placed := placed_differently(embedding):
        lines.append(placed_fact(placed, len(conflicts)))
    for side, heading in ((a, "Absent from B"), (b, "Absent from A")):
        if len(absent := side.names(Status.ABSENT)) > most:
            lines.append((heading, f"{len(absent):,}{absent_clades(side)}"))
        elif absent:
            lines.append((heading, listed(absent)))
    for letter, side in zip("AB", (a, b), strict=True):
        repeated = set(side.numbers[side.status == Status.COPY].tolist())
        if chosen := [
            x for x in side.nodes if side.tree.is_leaf[x] and side.numbers[x] in repeated
        ]:
            copies = [f"{side.tree.labels[x]} (node {side.position(x)})" for x in chosen]
            lines.append((f"Copies used in {letter}", listed(copies)))
    if embedding.branches:
        lines += named_facts(embedding.branches) if has_names else []
        lines += branch_facts(embedding.branches)
    elif has_names and any((side.status == Status.COPY).any() for side in (a, b)):
        lines.append(("Named clades", "not tested, since taxa are repeated; --branches tests them"))
    if embedding.certainty is not None:
        for word in ("all", "some", "none"):
            names = [name for name, own in embedding.certainty.items() if own == word]
            lines.append(
                (f"In {'no optimum' if word == 'none' else word + ' optima'}", listed(names))
            )
    if null := embedding.null:
        lines.append((
            "By chance",
            f"p = {null.p_value:.3g}; {null.permutations:,} shuffles of B's names weigh "
            f"{null.mean:.4g} on average, sd {null.sd:.3g} (seed {null.seed})",
        ))  # fmt: skip
    return [line for line in lines if line[1]]


def _skipped(side: Side, letter: str) -> str:
    new = len(side.skipped_added)
    return f"{len(side.skipped) + new:,} in {letter}" + f" ({new:,} of them new)" * (new > 0)


def _search(embedding: Embedding) -> str:
    if embedding.resolves:
        return _resolutions(embedding)
    if embedding.optimal:
        return "proven optimal" * embedding.inputs.options.soft
    return f"not proven: it stopped early, and no answer weighs over {number(embedding.bound)}"


def _resolutions(embedding: Embedding) -> str:
    exact = "exact for the resolutions of the polytomies that the soft search chose"
    if embedding.optimal:
        return f"proven optimal: {exact}, and no others weigh more"
    if embedding.stopped:
        exact += ", though a search stopped early"
    return f"{exact}; others may weigh more, but none over {number(embedding.bound)}"


def summary(embedding: Embedding, width: int = 100) -> str:
    lines = [headline(embedding), *wrapped(embedding.root_doubt, width)]
    lines += wrapped(link_advice(embedding), width)
    lines += wrapped(polytomy_advice(embedding), width)
    lines += ["", *aligned(facts(embedding), width)]
    if embedding.mapping:
        too_large = ["The common tree is too large to print; try -o, --draw or --report."]
        lines += ["", *(tree_lines(embedding, width) or too_large)]
    if embedding.sweep:
        lines += ["", _sweep_table(embedding.sweep)]
        if needs_search(embedding.inputs):
            lines.append("Each weight is exact for the resolutions that the soft search chose.")
    return "\n".join(lines)


def _sweep_table(points: Sequence[SweepPoint]) -> str:
    rows = [SweepPoint._fields, *([number(value) for value in point] for point in points)]
    return "\n".join("".join(f"{cell:>15}" for cell in row) for row in rows)

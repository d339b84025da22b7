"""Clades in words: what they are called, and what the summary says of them."""

from collections.abc import Callable, Sequence

import numpy as np

from ...pair.branches.calling import Calling, CladeNames, Part, Relation, name_sums
from ...pair.branches.named import (
    borrowed_names,
    name_gains,
    named_clades,
    shared_leaves,
    with_borrowed,
)
from ...pair.branches.placed import Placed
from ...pair.branches.verdicts import Branches, Verdict
from ...pair.embedding.result import Embedding
from ...pair.embedding.side import Side, Status
from ...pair.inputs import PairInputs
from ...topology.branches import typed_names
from ...tree import Ints, Tree, with_fields
from .words import counted, cutter_for, printable, short

VERDICT_WORDS = ("shared", "contradicted", "unresolved", "untestable")
FEW_TAXA = 3
"""So many say more by their own names than by that of a clade around them."""
MANY_TAXA = 30
"""Where clades have names, a summary only counts more than so many."""
_MOST_LISTED = 5


def has_clade_names(inputs: PairInputs) -> bool:
    return any(x.tree.names for x in inputs.trees) and not inputs.options.table.is_general


def taxa(count: int) -> str:
    return counted(count, "taxon", "taxa")


def spelled(
    tree: Tree,
    calling: Calling,
    write: Callable[[int, str], str] = lambda _, name: printable(name, 60),
) -> str:
    """Such as 'X', 'X + Y', 'X + Y + others' or 'part of Z', where Z is of the lowest rank."""
    if calling.relation == Relation.ABOVE:
        from_lowest = list(typed_names(tree.names_of(calling.nodes[0])))[::-1]
        return f"part of {write(calling.nodes[0], from_lowest[0])}"
    names = [write(node, tree.names_of(node)[0]) for node in calling.nodes]
    return " + ".join(names + ["others"] * (calling.misfit > 0))


class SharedNames:
    """Calls sets of shared taxa by the names of either tree."""

    def __init__(self, branches: Branches, sides: Sequence[int] = (0, 1)) -> None:
        self.branches, self._names = branches, {}
        self._cutter = cutter_for(branches.inputs)
        for side in sides if has_clade_names(branches.inputs) else ():
            tree = with_borrowed(branches.inputs.trees[side].tree, borrowed_names(branches, side))
            self._names[side] = CladeNames(tree, shared_leaves(branches, side))

    def called(self, parts: dict[int, Part], links: Ints) -> str:
        """`parts` has the set in each of the trees. Without a name, a few taxa stand for it."""
        callings = [(names.call([parts[x]]), x) for x, names in self._names.items()]
        calling, side = min(
            callings,
            key=lambda own: (own[0].relation, own[0].misfit),
            default=(Calling(Relation.NONE), 0),
        )
        names = self.branches.inputs.trees[side].taxa
        is_few = len(links) <= FEW_TAXA and calling.relation != Relation.OWN
        if calling.nodes and not is_few:
            return spelled(self._names[side].tree, calling)
        leaves = np.sort(self.branches.links.ends(side)[links])[:FEW_TAXA].tolist()
        shown = [short(names[x], 60, self._cutter) for x in leaves]
        return " + ".join(shown if len(links) <= FEW_TAXA else [*shown[:2], "others"])


def placed_names(placed: Placed, most: int | None = None) -> list[str]:
    names, clades = SharedNames(placed.branches), placed.branches.restricted[0].clades
    return [
        names.called({side: placed.part(side, i) for side in (0, 1)}, clades.below(clade))
        for i, clade in enumerate(placed.clade[:most].tolist())
    ]


def _largest(names: Sequence[str], sizes: Ints) -> str:
    shown = [f"{name} ({taxa(size)})" for name, size in zip(names, sizes.tolist(), strict=False)]
    return ", ".join(shown) + f", and {len(sizes) - len(shown):,} more" * (len(sizes) > len(shown))


def placed_fact(placed: Placed, conflicts: int) -> tuple[str, str]:
    clades = counted(len(placed.taxa), "clade")
    largest = _largest(placed_names(placed, _MOST_LISTED), placed.taxa)
    return "Placed differently", (
        f"{placed.taxa.sum():,} of the {conflicts:,} conflicting taxa lie in {clades} that both "
        f"trees have, and that the embedding leaves out whole: {largest}. Another that weighs "
        "as much may leave out others."
    )


def named_facts(branches: Branches) -> list[tuple[str, str]]:
    lines = []
    for side, (letter, (tree, *_)) in enumerate(zip("AB", branches.inputs.trees, strict=True)):
        if not (tree.names and len((clades := named_clades(branches, side)).node)):
            continue
        counts = np.bincount(clades.verdict, minlength=len(Verdict)).tolist()
        parts = [
            f"{counts[x]:,} {VERDICT_WORDS[x]}"
            for x in Verdict
            if counts[x] or x != Verdict.UNRESOLVED
        ]
        lines.append((f"Named clades of {letter}", ", ".join(parts)))
        is_broken = clades.verdict == Verdict.CONTRADICTED
        nodes = clades.node[is_broken][:_MOST_LISTED].tolist()
        names = [printable(tree.names_of(x)[0], 60) for x in nodes]
        lines.append((f"Contradicted in {letter}", _largest(names, clades.taxa[is_broken])))
    return lines


def gain_fact(embedding: Embedding) -> tuple[str, str]:
    """It has no text unless the weights look at names."""
    options, text = embedding.inputs.options, ""
    is_asked = options.table.weighs_names
    if is_asked or options.node_weights or options.table.pairs is not None:
        common, names, pairs, listed = name_gains(embedding)
        if is_asked or names or listed:
            text = f"{names:,} of the {counted(common, 'name')} that both trees have gained weight"
            text += f", on {counted(pairs, 'pair')} of nodes" * (pairs != names)
            text += f"; so did {counted(listed, 'listed pair')} of different names" * (listed > 0)
    return "Names", text


def absent_clades(side: Side) -> str:
    """The largest named clades of which the other tree has no taxon, to follow a count."""
    tree = side.tree
    if not tree.names:
        return ""
    is_absent = name_sums(tree, tree.is_leaf & (side.status != Status.ABSENT)) == 0
    names = tuple(own if is_absent[x] else () for x, own in enumerate(tree.names))
    found = CladeNames(with_fields(tree, names=names))
    nodes = found.call([Part(0)], FEW_TAXA).nodes
    listed = _largest([printable(names[x][0], 60) for x in nodes], found.held[list(nodes)])
    return f", among them all of {listed}" * bool(nodes)

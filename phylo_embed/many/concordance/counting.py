"""Count what the genes say, and find each branch's rivals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...errors import OptionError, note, quoted, some
from ...pair.branches.verdicts import Verdict
from ...pair.inputs import WeighedTrees
from ...pair.links import one_to_one
from ...pair.roots import noted_root_doubt
from ...topology.branches import branch_names, internal_branches
from ...tree import Flags, Ints, Tree
from ..tree_set import TreeSet
from .one_gene import Reference
from .rivals import commonest_rivals

_MUCH_GAINED = 0.25
"""If this share of the decisive trees has a branch only unrooted, the roots are pointed out."""


class Votes(NamedTuple):
    """A branch of the reference, and how many trees give each verdict. Weighted trees sum."""

    position: int | None
    clade: str | None
    size: int
    support: str | None
    shared: float
    contradicted: float
    unresolved: float
    uninformative: float
    """The trees that are not decisive."""
    rival_count: float
    """The trees that have the commonest clade that contradicts it, with just its taxa."""
    rival: tuple[str, ...]
    """That clade's taxa; unrooted, those of its smaller side."""
    span: tuple[str, str]
    """The first and the last taxon below it."""
    decisive: float
    gCF: float | None
    gDF1: float | None
    gDF2: float | None
    gDFP: float | None
    best_rival_count: float
    best_rival: tuple[str, ...]
    """The pairing of gDF1, which a tree with gaps can have too; or `rival`, if that is commoner."""


class _Taxa(NamedTuple):
    """One side of a branch, which is spelled only when it is asked for. Together they are many."""

    ranges: list[tuple[int, int]]
    places: Ints
    """The ranges are of these places in the reference, which are all that the tree has."""


@dataclass(frozen=True, eq=False, repr=False)
class BranchCounts:
    trees: TreeSet
    weighed: WeighedTrees
    """The same, with each taxon once."""
    counts: dict[int, Votes]
    """By node, and without the taxa of their rivals, which `row` adds."""
    verdicts: Ints
    """[tree, row]"""
    has_best_rival: Flags
    """The same."""
    total: float
    root_doubt: str = ""
    _taxa: dict[int, tuple[_Taxa, _Taxa | None, _Taxa | None]] = field(default_factory=dict)
    _spelled: Callable[[_Taxa], tuple[str, ...]] = lambda _: ()

    @property
    def tree(self) -> Tree:
        """The reference."""
        return self.weighed.trees[-1].tree

    def side(self, node: int) -> tuple[str, ...]:
        """A branch's taxa; unrooted, those of its smaller side."""
        return self._spelled(self._taxa[node][0])

    def row(self, node: int) -> Votes:
        rival, best = (self._spelled(x) if x else () for x in self._taxa[node][1:])
        return self.counts[node]._replace(rival=rival, best_rival=best)


def _spelled(reference: Reference, names: Any, taxa: _Taxa) -> tuple[str, ...]:
    places, among = np.concatenate([taxa.places[a:b] for a, b in taxa.ranges]), taxa.places
    sizes = (len(places), len(among) - len(places))
    keys = np.diff([0, reference.keys[places].sum(), reference.keys[among].sum()])
    if not reference.rooted and (sizes[0], keys[0]) > (sizes[1], keys[1]):
        places = np.setdiff1d(among, places, assume_unique=True)
    return tuple(names[places[np.argsort(reference.leaves[places])]])


def check_taxa(trees: TreeSet) -> None:
    """Point out the taxa that only the genes have, and those that only the reference has."""
    of_genes, own, source = trees.has[:-1].any(axis=0), trees.has[-1], trees.columns[0]
    extra, lacking = (
        [trees.counted.spellings[x] or "" for x in np.flatnonzero(flags).tolist()]
        for flags in (of_genes & ~own, own & ~of_genes)
    )
    if not (of_genes & own).any():
        raise OptionError(
            f"the genes share no taxon name with the reference (they have {some(extra, 1)}, and "
            f"{source} has {some(lacking, 1)}); try --name-regex or --name-table"
        )
    parts = [f"no gene has {some(lacking)}"] * bool(lacking)
    parts += [f"the reference lacks {some(extra)}"] * bool(extra)
    if parts:
        note(f"{', and '.join(parts)}, so those taxa do not count")


def count_branches(trees: TreeSet) -> BranchCounts:
    """The reference is the last of the trees."""
    weighed, weights = trees.weighed.with_single_copies(), trees.row_weights
    (tree, taxa, _, _), rooted = weighed.trees[-1], weighed.options.rooted
    counts: Any = np.ones(len(weighed.trees) - 1, int) if weights is None else weights
    nodes = np.flatnonzero(internal_branches(tree, rooted))
    if not len(nodes) or len(tree.leaves) < 2:
        empty = np.zeros((len(counts), 0), bool)
        return BranchCounts(trees, weighed, {}, empty.astype(np.int8), empty, counts.sum().item())
    reference = Reference(tree, taxa, rooted)
    linked = list(_linked(weighed, reference))
    said = [reference.says(weighed.trees[i].tree, *own) for i, own in enumerate(linked)]
    clades = np.maximum(reference.clade_of[nodes], 0)
    verdicts = np.array([own.verdict[clades] for own in said])
    pairing = np.array([own.alternative[clades] for own in said])
    tallies = np.array([counts @ (verdicts == x) for x in Verdict]).T.round(9).tolist()
    alternatives = np.array([counts @ (pairing == i) for i in range(2)]).T.round(9)
    genes = [(each.tree, *own) for each, own in zip(weighed.trees, linked, strict=False)]
    rivals = commonest_rivals(reference, genes, said, counts)
    every = np.arange(len(tree.leaves))

    def of_reference(*parts: int) -> _Taxa:
        return _Taxa([(reference.first[x], reference.end[x]) for x in parts], every)

    rows, sides, has_best_rival = {}, {}, np.zeros(verdicts.shape, bool)
    for i, (node, clade) in enumerate(zip(nodes.tolist(), clades.tolist(), strict=True)):
        rival, (holders, top) = None, rivals.get(clade, (nodes[:0], 0))
        if len(holders):
            (leaves, places), gene = linked[holders[0]], weighed.trees[holders[0]].tree
            rival = _Taxa([tuple(leaves.searchsorted([top, top + gene.size[top]]))], places)
        times = best_times = round(counts[holders].sum().item(), 9)
        best, first = rival, int(alternatives[i].argmax())
        if alternatives[i, first] >= times > 0:
            if alternatives[i, 0] == alternatives[i, 1]:
                first = min((0, 1), key=partial(reference.pairing_key, clade))
            best = of_reference(*reference.parts[[first, 2], clade])
            holders = np.flatnonzero(pairing[:, i] == first)
            best_times = alternatives[i, first].item()
        has_best_rival[holders, i], sides[node] = True, (of_reference(clade), rival, best)
        span = tree.leaves[tree.leaves.searchsorted(node)], node + tree.size[node] - 1
        factors = _factors(tallies[i], alternatives[i].tolist() * int(reference.is_binary[clade]))
        about = tree.position(node), branch_names(tree, node), int(tree.leaf_counts[node])
        counted = *tallies[i], times, (), tuple(taxa[leaf] or "" for leaf in span)
        rows[node] = Votes._make((*about, tree.supports[node], *counted, *factors, best_times, ()))
    names = np.array([taxa[leaf] or "" for leaf in reference.leaves.tolist()], object)
    total, spelled = round(counts.sum().item(), 9), partial(_spelled, reference, names)
    found = BranchCounts(trees, weighed, rows, verdicts, has_best_rival, total, "", sides, spelled)
    if any(row.contradicted for row in rows.values()):
        if rooted and len(tree.leaves) > 3:
            found = replace(
                found, root_doubt=_root_doubt(found, weighed, reference, linked, counts)
            )
        trees.check_short_branches()
    return found


def _root_doubt(
    found: BranchCounts,
    weighed: WeighedTrees,
    reference: Reference,
    linked: list[tuple[Ints, Ints]],
    counts: Any,
) -> str:
    """A sentence on the branch that gains the most trees unrooted, if that is much."""
    unrooted, rows = Reference(found.tree, weighed.trees[-1].taxa, False), found.counts
    place = unrooted.place[reference.leaves]
    sums = sum(
        count * np.array(unrooted.shares(gene.tree, leaves, place[places]))
        for count, gene, (leaves, places) in zip(counts, weighed.trees, linked, strict=False)
    )
    decisive, shared = np.round(sums, 9)[:, np.maximum(unrooted.clade_of[list(rows)], 0)]
    at = int(np.argmax(shared - [row.shared for row in rows.values()]))
    row = rows[node := list(rows)[at]]
    gained = (shared[at] - row.shared) / max(row.decisive, decisive[at], 1e-9)
    if gained < _MUCH_GAINED:
        return ""
    return noted_root_doubt(
        f"the branch above {quoted(row.clade) if row.clade else some(found.side(node), 2)} is in "
        f"{row.shared:,.7g} of {row.decisive:,.7g} decisive trees",
        f"in {shared[at]:,.7g} of {decisive[at]:,.7g}",
    )


def _factors(tally: list[float], alternatives: list[float]) -> tuple[Any, ...]:
    """`decisive`, and the four percentages. They are missing where no tree can tell."""
    if not (decisive := round(sum(tally[: Verdict.UNINFORMATIVE]), 9)):
        return decisive, None, None, None, None
    shared, rest = (
        tally[Verdict.SHARED],
        max(0, decisive - tally[Verdict.SHARED] - sum(alternatives)),
    )
    parts = shared, *(sorted(alternatives, reverse=True) or (None, None)), rest
    return decisive, *(None if x is None else round(100 * x / decisive, 2) for x in parts)


def _linked(weighed: WeighedTrees, reference: Reference) -> Iterator[tuple[Ints, Ints]]:
    """For each gene, its leaves that the reference has, and their places there."""
    options, last = weighed.options, len(weighed.trees) - 1
    place = np.full(len(weighed.spellings), -1)
    place[weighed.trees[last].numbers[reference.leaves]] = np.arange(len(reference.leaves))
    place[0] = -1
    for i, (tree, _, numbers, _) in enumerate(weighed.trees[:last]):
        if options.table.pairs is None and not options.asks_nodes:
            places = place[numbers[tree.leaves]]
            yield tree.leaves[places >= 0], places[places >= 0]
        else:
            links = one_to_one(weighed.unpruned_pair(i, last), "--branches")
            yield links.a, reference.place[links.b]

"""Which named groups each tree has as clades, and which tips spoil the others."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..adapters.collection import NamedTrees
from ..errors import OptionError, condensed_warnings
from ..machine.threads import Progress
from ..pair.inputs import purpose_of
from ..pair.options import Options
from ..prepare.rooting import rooted_above
from ..prepare.steps import Ready, carried, prepared
from ..prepare.supports import scaled_supports
from ..prepare.taxonomy import Taxonomy
from ..prepare.ties import name_keys
from ..topology.branches import last_child
from ..topology.groups import Counted, Grouped, Nearest
from ..tree import Floats, Ints
from .sample import tree_weights


class Holding(IntEnum):
    ABSENT = 0
    SINGLE = 1
    MONOPHYLETIC = 2
    UNRESOLVED = 3
    BROKEN = 4


class Group(NamedTuple):
    """What one tree says of one group."""

    tree: str
    group: str
    rank: str
    size: int
    """Its members in that tree."""
    verdict: str
    """'single', 'monophyletic', 'unresolved' or 'broken'."""
    strict: bool
    """Whether it is monophyletic with the unclassified taxa counted too."""
    position: int | None
    """Of the node of its nearest candidate."""
    support: str | None
    """Of a monophyletic group's branch."""
    rival_support: str | None
    """Of the best branch against a broken one."""
    intruders: list[str]
    outliers: list[str]
    tied: bool
    """Whether another choice of as few intruders and outliers would do."""


class GroupTally(NamedTuple):
    """In how many trees a group has each verdict. Trees with weights count by those."""

    group: str
    rank: str
    size: int
    """The most members that a tree has."""
    monophyletic: float
    unresolved: float
    broken: float


class Judgement(NamedTuple):
    """A row, with the number of its group and the leaves that are its culprits."""

    row: Group
    number: int
    intruders: Ints
    outliers: Ints


@dataclass(frozen=True, eq=False, repr=False)
class GroupVerdicts:
    names: list[str]
    trees: list[Ready]
    taxonomy: Taxonomy
    rooted: bool
    weights: Floats
    verdicts: Ints
    """[tree, group]"""
    sizes: Ints
    """For each group, the most members that a tree has."""
    preparation: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()

    @property
    def mode(self) -> str:
        return "rooted" if self.rooted else "unrooted"

    @cached_property
    def tips(self) -> Ints:
        """Of the first tree's nodes, in the taxonomy."""
        return self.taxonomy.tips(*self.trees[0][:2])

    @cached_property
    def first(self) -> list[Judgement]:
        return _judged(self, 0)

    def judgements(self, tree: int) -> list[Judgement]:
        return _judged(self, tree) if tree else self.first

    def rows(self) -> Iterator[Group]:
        return (x.row for i in range(len(self.trees)) for x in self.judgements(i))

    @cached_property
    def counts(self) -> Floats:
        """[verdict, group]: the weight of the trees."""
        return np.array([self.weights @ (self.verdicts == x) for x in Holding]).round(9)

    def tallies(self) -> list[GroupTally]:
        groups = self.taxonomy.groups
        return [
            GroupTally(
                *groups[x][:2], int(self.sizes[x]), *self.counts[Holding.MONOPHYLETIC :, x].tolist()
            )
            for x in np.flatnonzero(self.sizes > 1).tolist()
        ]


def group_verdicts(given: NamedTrees, options: Options, progress: Progress | None) -> GroupVerdicts:
    names, trees = given
    with condensed_warnings():
        purpose = purpose_of(options, is_sample=len(trees) > 1, keeps_roots=True)
        ready = prepared(trees, [0] * len(trees), options, purpose)
    if (first := ready[0].tree).is_joined and first.names_of(0):
        # Its root's names stand for a side of a branch, and in a file or a figure need a clade.
        ready[:1] = carried(
            ready[:1], [rooted_above(first, last_child(first), 0.5, options.edge_keys)]
        )
    if (taxonomy := ready[0].taxonomy) is None:
        raise OptionError("monophyly needs a taxonomy")
    verdicts = np.zeros((len(ready), len(taxonomy.groups)), np.int8)
    sizes, weights = np.zeros(verdicts.shape[1], np.int64), tree_weights([x.tree for x in ready])
    for i, own in enumerate(ready):
        for numbers, groups in taxonomy.grouped(own.tree, own.taxa):
            nearest = Nearest(groups, np.zeros(len(groups.tree.leaves), np.int64), options.rooted)
            verdicts[i, numbers] = _verdicts(nearest)
            sizes[numbers] = np.maximum(sizes[numbers], groups.size)
        if progress:
            progress((i + 1) / len(ready))
    names = [names[i] + suffix for i, suffix in (x.origin for x in ready)]
    weights = np.ones(len(ready)) if weights is None else weights
    return GroupVerdicts(names, ready, taxonomy, options.rooted, weights, verdicts, sizes)


def _verdicts(nearest: Nearest) -> Ints:
    cases = nearest.groups.size == 1, nearest.is_clade, nearest.faults == 0
    return np.select(
        cases, [Holding.SINGLE, Holding.MONOPHYLETIC, Holding.UNRESOLVED], Holding.BROKEN
    )


def _judged(found: GroupVerdicts, index: int) -> list[Judgement]:
    """In the taxonomy's order. It costs several times as much as the verdicts alone."""
    tree, taxa = found.trees[index][:2]
    taxonomy, rooted, rows = found.taxonomy, found.rooted, []
    support = scaled_supports(tree)
    labels, whole = np.array(tree.labels, object), Counted(tree, tree.leaves)
    keys = np.zeros(len(tree), np.int64)
    keys[tree.leaves] = name_keys([taxa[leaf] for leaf in tree.leaves.tolist()])
    for numbers, groups in taxonomy.grouped(tree, taxa):
        nearest, leaves = Nearest(groups, keys[groups.tree.leaves], rooted), groups.tree.leaves
        is_strict = nearest.is_clade
        if len(leaves) < len(tree.leaves):
            members = (
                np.repeat(np.arange(len(numbers)), groups.size),
                tree.leaves.searchsorted(leaves)[groups.taxon],
            )
            is_strict = Nearest(Grouped(whole, *members), keys[tree.leaves], rooted).is_clade
        edges = groups.tree.best_edges(support, rooted)
        against = groups.strongest_against(np.nan_to_num(support[edges], nan=-1), rooted)
        columns = (
            numbers,
            groups.size,
            _verdicts(nearest),
            is_strict,
            groups.tree.origin[nearest.node],
            nearest.branches(),
            against,
        )
        for i, (number, size, verdict, strict, node, own, rival) in enumerate(
            zip(*(x.tolist() for x in columns), strict=True)
        ):
            is_broken, holds = verdict == Holding.BROKEN, verdict == Holding.MONOPHYLETIC
            one, two = (leaves[x] for x in nearest.culprits(i)) if is_broken else (leaves[:0],) * 2
            row = Group(
                found.names[index],
                taxonomy.groups[number].name,
                taxonomy.groups[number].rank,
                size,
                Holding(verdict).name.lower(),
                strict and holds,
                tree.position(node),
                tree.supports[edges[own]] if holds and own else None,
                tree.supports[edges[rival]] if is_broken and rival >= 0 else None,
                labels[one].tolist(),
                labels[two].tolist(),
                is_broken and bool(nearest.is_tied[i]),
            )
            rows.append(Judgement(row, number, one, two))
    return sorted(rows, key=lambda x: x.number)

"""A tree folded at one rank of a taxonomy, so that it fits a page."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...pair.branches.calling import outermost
from ...topology.groups import Counted
from ...tree import Ints, Tree

if TYPE_CHECKING:
    from ...many.monophyly import GroupVerdicts

_GROUPS_WANTED, _MOST_ROWS = 50, 85


class GroupFolds(NamedTuple):
    rank: str
    nodes: Ints
    group: Ints
    members: Ints
    others: Ints
    """The taxa of other groups that a fold hides."""
    left_out: int
    """The classified taxa in no fold."""


def group_folds(found: "GroupVerdicts") -> GroupFolds:
    """Each fold is a clade of one group, once the parts that are too small for a row are gone."""
    tree, (rank, group) = found.trees[0].tree, _chosen_rank(found)
    leaves, group = tree.leaves[group >= 0], group[group >= 0]
    nodes, own, taxa = parts = _pure_clades(tree, leaves, group)
    for least in np.unique(taxa)[1:] if len(nodes) > _MOST_ROWS else ():
        nodes, own, _ = _pure_clades(tree, *(x[taxa >= least] for x in parts[:2]))
        if len(nodes) <= _MOST_ROWS:
            break
    kept = np.sort(np.argsort(-tree.size[nodes], kind="stable")[:_MOST_ROWS])
    nodes, own = nodes[kept], own[kept]
    first, end = leaves.searchsorted(nodes), leaves.searchsorted(nodes + tree.size[nodes])
    members = np.array([(group[i:j] == x).sum() for i, j, x in zip(first, end, own, strict=True)])
    left_out = len(leaves) - int((end - first).sum())
    return GroupFolds(rank, nodes, own, members, end - first - members, left_out)


def _chosen_rank(found: "GroupVerdicts") -> tuple[str, Ints]:
    """With each leaf's group. It comes nearest to a page of groups, and breaks one if any does."""
    tips, fails = found.tips[found.trees[0].tree.leaves], found.counts[-2:].sum(axis=0)

    def badness(rank: tuple[str, Ints]) -> float:
        groups = np.unique(rank[1][rank[1] >= 0])
        if not (found.sizes[groups] > 1).any():
            return np.inf
        return abs(np.log(len(groups) / _GROUPS_WANTED)) + 2 * (not fails[groups].any())

    return min(((rank, own[tips]) for rank, own in found.taxonomy.partitions()), key=badness)


def _pure_clades(tree: Tree, tips: Ints, group: Ints) -> tuple[Ints, Ints, Ints]:
    """The largest clades whose `tips` are all of one group: their nodes, groups and tips."""
    shape = Counted(tree, tips)
    changes = np.append(0, np.cumsum(group[1:] != group[:-1]))
    is_pure = changes[shape.first] == changes[shape.first + shape.taxa - 1]
    tops = np.flatnonzero(outermost(shape.size, is_pure)[0])
    return shape.origin[tops], group[shape.first[tops]], shape.taxa[tops]

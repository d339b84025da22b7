"""The verdicts as rows that a reader can use."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...prepare.ties import name_keys
from ...topology.branches import branch_names
from ...topology.groups import Counted, Grouped, Nearest
from ...tree import Flags, Ints, subtree_sums
from .verdicts import NO_BRANCH, VERDICTS, Branches

_MEMBERS_AT_ONCE = 1 << 18
"""The named clades of a ladder have too many members to hold them all."""


class Branch(NamedTuple):
    """An internal branch, named by the node below it."""

    tree: str
    position: int | None
    clade: str | None
    size: int
    """The leaves below it."""
    support: str | None
    verdict: str
    rival_position: int | None
    """That of the other tree's best-supported branch that contradicts it."""
    rival_clade: str | None
    rival_size: int | None
    rival_support: str | None
    span: tuple[str, str]
    """The first and the last taxon below it, whose common ancestor is its node."""
    broken_by: tuple[str, ...]
    """With soft polytomies: the fewest conflicting taxa without which it is not contradicted.
    Otherwise, for a named clade: its fewest intruders and outliers in the other tree."""


def _culprits(branches: Branches, side: int) -> Iterator[tuple[int, Ints]]:
    """For each named branch that is contradicted, the links that break it."""
    (tree, taxa, _, _), other = branches.inputs.trees[side], branches.inputs.trees[1 - side].tree
    nodes = np.flatnonzero(branches.sides[side].rival >= 0).tolist() if tree.names else []
    if not (nodes := [node for node in nodes if branch_names(tree, node)]):
        return
    own, ends = branches.restricted[side], branches.links.ends(1 - side)
    links = np.argsort(ends)
    shape, place = Counted(other, ends[links]), np.argsort(links)
    keys = name_keys([taxa[x] for x in branches.links.ends(side)[links].tolist()])
    sizes = own.clades.taxa[own.clade[nodes]]
    for batch in np.split(nodes, 1 + np.flatnonzero(np.diff(sizes.cumsum() // _MEMBERS_AT_ONCE))):
        members = [place[branches.members(side, node)] for node in batch]
        group = np.repeat(np.arange(len(batch)), list(map(len, members)))
        groups = Grouped(shape, group, np.concatenate(members))
        nearest = Nearest(groups, keys, branches.inputs.options.rooted)
        for i, node in enumerate(batch.tolist()):
            yield node, links[np.concatenate(nearest.culprits(i))]


def branch_rows(branches: Branches, is_kept: Flags | None) -> Iterator[Branch]:
    """`is_kept` flags the links of a soft optimum."""
    prepared = branches.inputs.trees
    sizes = [subtree_sums(x.tree.size, x.tree.is_leaf).tolist() for x in prepared]

    def facts(side: int, node: int) -> tuple[Any, ...]:
        if node < 0:
            return (None,) * 4
        tree = prepared[side].tree
        return (
            tree.position(node),
            branch_names(tree, node),
            sizes[side][node],
            tree.supports[node],
        )

    for side, ((tree, taxa, _, _), judged) in enumerate(zip(prepared, branches.sides, strict=True)):
        broken = dict(
            _culprits(branches, side) if is_kept is None else branches.taxa_to_remove(side, is_kept)
        )
        nodes = np.flatnonzero(judged.verdict != NO_BRANCH)
        first = tree.leaves[tree.leaves.searchsorted(nodes)].tolist()
        for node, leaf in zip(nodes.tolist(), first, strict=True):
            leaves = (
                np.sort(branches.links.ends(side)[broken[node]]).tolist() if node in broken else []
            )
            yield Branch._make(
                (
                    "AB"[side],
                    *facts(side, node),
                    VERDICTS[judged.verdict[node]],
                    *facts(1 - side, judged.rival[node]),
                    (taxa[leaf] or "", taxa[node + tree.size[node] - 1] or ""),
                    tuple(taxa[x] or "" for x in leaves),
                )
            )

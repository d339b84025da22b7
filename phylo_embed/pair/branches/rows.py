"""The verdicts as rows that a reader can use."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...topology.branches import branch_names
from ...tree import Flags, subtree_sums
from .verdicts import NO_BRANCH, VERDICTS, Branches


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
    """With soft polytomies: the fewest conflicting taxa without which it is not contradicted."""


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
        broken = {} if is_kept is None else dict(branches.taxa_to_remove(side, is_kept))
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

"""The lengths of the paths between taxa, in a tree as it was read.

Rerooting and collapsing do not change them, and the length of a path is the sum of its branches,
the negative ones too. Where copies of a taxon were merged, it is the mean over the copies.
"""

import numpy as np

from ...prepare.steps import PreparedTree
from ...topology.branches import branch_lengths
from ...topology.groups import Counted
from ...tree import Floats, Ints, Tree, distinct, path_sums, starts, subtree_sums

_ROUNDING = 1e-11
"""Of the tree's height. Sums of decimal lengths differ by less, and two real paths by more."""


def ranges(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Each i, once with each number of first[i]:end[i]."""
    counts = end - first
    own = np.repeat(np.arange(len(counts)), counts)
    return own, np.arange(len(own)) + (end - np.cumsum(counts))[own]


def _nodes_at(tree: Tree, positions: Ints) -> Ints:
    order = np.argsort(tree.positions, kind="stable")
    return order[tree.positions[order].searchsorted(positions)]


class Paths:
    """Between the taxa 0, 1, 2, ..., scaled to a mean of 1. A *point* is a copy of a taxon."""

    def __init__(self, read: Tree, unmerged: PreparedTree, positions: Ints) -> None:
        """Each taxon is the leaf at a position. Several links may have the same one."""
        leaves = unmerged.tree.leaves
        leaves = leaves[np.argsort(unmerged.numbers[leaves], kind="stable")]
        self._name = unmerged.numbers[_nodes_at(unmerged.tree, positions)]
        first, end = (
            unmerged.numbers[leaves].searchsorted(self._name, x) for x in ("left", "right")
        )
        self.taxon, copies = ranges(first, end)
        """For each point."""
        nodes = _nodes_at(read, unmerged.tree.positions[leaves[copies]])
        self._start = starts(self.taxon, len(positions))
        self.has_copies = len(nodes) > len(positions)
        self.tree = Counted(read, distinct(nodes))
        self.leaf = self.tree.leaves.searchsorted(nodes)
        """For each point, an index into the `leaves` of `tree`."""
        self.node = self.tree.leaf[self.leaf]

        held = subtree_sums(read.size, np.bincount(nodes, minlength=len(read)))
        is_used = (held > 0) & (held < len(nodes))
        lengths = np.where(is_used, np.nan_to_num(read.lengths, posinf=0, neginf=0), 0)
        self.has_negative = bool((lengths < 0).any())
        self.depth = path_sums(read.size, lengths)[self.tree.origin]
        is_whole = np.isfinite(branch_lengths(read, rooted=False)[is_used]).all()
        mean = self._mean() if is_whole and len(positions) > 1 else 0.0
        self.has_lengths = bool(mean > _ROUNDING * abs(self.depth).max())
        """False if any branch between the taxa has no length, or if they add up to nothing."""
        self.depth /= mean if self.has_lengths else 1
        self.slack = _ROUNDING * abs(self.depth).max()

    def _mean(self) -> float:
        tree, copies = self.tree, np.diff(self._start)
        count, shares = len(copies), np.bincount(self.node, 1 / copies[self.taxon], len(tree.size))
        below = subtree_sums(tree.size, shares)[1:]
        total = (self.depth[1:] - self.depth[tree.parent[1:]]) @ (below * (count - below))
        merged = np.flatnonzero(copies > 1)  # The paths among one taxon's copies do not count.
        total -= np.bincount(self._name)[self._name[merged]] @ self._of_copies(merged, merged) / 2
        return float(total / (count * (count - 1) / 2))

    def between_points(self, one: Ints, two: Ints) -> Floats:
        x, y = self.node[one], self.node[two]
        fork, late = np.minimum(x, y), np.maximum(x, y)
        apart = fork < late
        fork[apart] = self.tree.ancestors.of(fork[apart], late[apart])
        return self.depth[x] + self.depth[y] - 2 * self.depth[fork]

    def _of_copies(self, one: Ints, two: Ints) -> Floats:
        start = self._start
        pair, x = ranges(start[one], start[one + 1])
        at, y = ranges(start[two[pair]], start[two[pair] + 1])
        sums = np.bincount(pair[at], self.between_points(x[at], y), len(one))
        return sums / np.bincount(pair[at], minlength=len(one))

    def between(self, one: Ints, two: Ints) -> Floats:
        """From the taxon one[i] to the taxon two[i]."""
        if not self.has_copies:
            return self.between_points(one, two)
        return self._of_copies(one, two) * (self._name[one] != self._name[two])

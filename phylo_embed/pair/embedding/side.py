"""An embedding as one of its two trees shows it."""

import math
from enum import IntEnum
from functools import cached_property

import numpy as np

from ...prepare.steps import PreparedTree
from ...tree import Flags, Ints


class Status(IntEnum):
    """A node's part in the embedding. A leaf is one of the first four."""

    MATCHED = 0
    CONFLICT = 1
    ABSENT = 2
    COPY = 3
    """Another leaf with this name is matched."""
    SKIPPED = 4
    OUTSIDE = 5

    @property
    def word(self) -> str:
        return "other copy" if self == Status.COPY else self.name.lower()


class Side:
    def __init__(self, member: PreparedTree, shared: Flags, nodes: Ints, parent: Ints) -> None:
        self.tree, self.taxa, self.numbers, self.pruned = member
        self.shared, self.nodes, self._parent = shared, nodes, parent

    @cached_property
    def is_added(self) -> Flags:
        """For each pair, whether it only resolves a polytomy, and is no node of this tree."""
        return (self.nodes == self.nodes[self._parent]) & (self._parent >= 0)

    @cached_property
    def paths(self) -> list[list[int]]:
        """For each pair, the nodes from its own to its parent's in the common tree."""
        above, nodes = self.tree.parent.tolist(), self.nodes.tolist()
        paths = [nodes[:1]] if nodes else []
        for node, parent in zip(nodes[1:], self._parent[1:].tolist(), strict=True):
            near, far = [node], [nodes[parent]]
            while near[-1] != far[-1]:
                lower = near if near[-1] > far[-1] else far
                lower.append(above[lower[-1]])
            paths.append(near + far[-2::-1])
        return paths

    @cached_property
    def edges(self) -> list[list[int]]:
        """The same paths, as the lower end of each edge."""
        return [list(map(max, path, path[1:])) for path in self.paths]

    @cached_property
    def lengths(self) -> list[float]:
        """The lengths of the paths; NaN where a branch has none, and at the top."""
        own = self.tree.lengths.tolist()
        none = math.nan if np.isnan(self.tree.lengths).all() else 0.0
        lengths = [
            math.fsum(own[edge] for edge in edges) if edges else none for edges in self.edges
        ]
        return [math.nan, *lengths[1:]][: len(lengths)]

    @cached_property
    def skipped(self) -> list[int]:
        return sorted(node for path in self.paths for node in path[1:-1])

    @cached_property
    def skipped_added(self) -> list[int]:
        """The polytomy of each skipped node that only resolves one."""
        return []

    @cached_property
    def skips(self) -> list[int]:
        """For each pair, how many nodes its path skips, of both sorts."""
        return [max(0, len(path) - 2) for path in self.paths]

    @property
    def skipped_positions(self) -> list[int | None]:
        return [*map(self.position, self.skipped), *[None] * len(self.skipped_added)]

    @cached_property
    def status(self) -> Ints:
        leaves = self.tree.leaves
        status = np.full(len(self.tree), Status.OUTSIDE, np.int8)
        status[self.skipped] = Status.SKIPPED
        status[leaves] = np.where(self.shared[leaves], Status.CONFLICT, Status.ABSENT)
        matched = self.numbers[self.nodes[self.tree.is_leaf[self.nodes]]]
        copies = leaves[np.isin(self.numbers[leaves], matched[matched > 0])]
        is_link = np.isin(self.tree.positions[copies], -2 - self.tree.positions)  # See `link_taxa`.
        status[copies[~is_link]] = Status.COPY
        status[self.nodes[~self.is_added]] = Status.MATCHED
        return status

    @cached_property
    def pair_of(self) -> Ints:
        """For each node the index of its pair, or -1."""
        index = np.full(len(self.tree), -1)
        index[self.nodes[~self.is_added]] = np.flatnonzero(~self.is_added)
        return index

    def names(self, status: Status) -> list[str]:
        """The taxa with a status, once each, in the file's order. Pruned ones are absent."""
        leaves = self.tree.leaves[self.status[self.tree.leaves] == status]
        names = [self.taxa[leaf] for leaf in leaves.tolist()]
        names += self.pruned if status == Status.ABSENT else ()
        return list(dict.fromkeys(filter(None, names)))

    def position(self, node: int) -> int | None:
        return self.tree.position(node)

"""What to call a part of one prepared tree: by its own name, or by those within or above it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...topology.ancestors import nearest_above
from ...topology.branches import last_child
from ...tree import Flags, Ints, Tree, path_sums, subtree_sums

_LOOSE = 20
"""A name above a part says little of it if it has over so many times its taxa."""


class Part(NamedTuple):
    """The taxa below a node; or, where an unrooted tree is turned, all the others."""

    node: int
    is_outside: bool = False


class Relation(IntEnum):
    """How names lie to a part. The first says the most."""

    OWN = 0
    WITHIN = 1
    ABOVE = 2
    NONE = 3


class Calling(NamedTuple):
    relation: Relation
    nodes: Sequence[int] = ()
    """Those with the names, the largest first."""
    misfit: int = 0
    """The taxa that only the part has, or only those nodes."""


def outermost(size: Ints, flags: Flags) -> tuple[Flags, Flags]:
    """The flagged nodes that are under no other, and the nodes that these hide."""
    hidden = path_sums(size, flags) - flags > 0
    return flags & ~hidden, hidden


def name_ends(tree: Tree) -> Ints:
    """The names of node x stand for the leaves from x up to, but without, name_ends[x]."""
    ends = np.arange(len(tree)) + tree.size
    if tree.is_joined:
        ends[0] = last_child(tree)
    return ends


def name_sums(tree: Tree, values: Flags | Ints) -> Ints:
    """For each node, the sum of `values` over what its names stand for."""
    return subtree_sums(name_ends(tree) - np.arange(len(tree)), values)


def name_edges(tree: Tree) -> Ints:
    """For each node, the edge that leads away from its names' taxa; 0 if they are all the taxa."""
    edges = np.arange(len(tree))
    if tree.is_joined:
        edges[0] = last_child(tree)
    return edges


class CladeNames:
    """Only the leaves that are `counted` tell two clades apart; by default all do."""

    def __init__(self, tree: Tree, counted: Flags | None = None) -> None:
        counted = tree.is_leaf if counted is None else counted
        self.tree, self.ends = tree, name_ends(tree)
        self.below, self.held = subtree_sums(tree.size, counted), name_sums(tree, counted)
        self.is_named = np.zeros(len(tree), bool)
        if tree.names is None:
            self.is_named[tree.labelled.nodes] = True
        self.is_named[tree.named_nodes()] = True
        self.is_named &= (self.held > 0) & ~tree.is_leaf
        self.named = np.flatnonzero(self.is_named)
        self._up = np.full(len(tree), -1)
        """For each node, the lowest other one whose names stand for its taxa too."""
        if len(self.named):
            up = nearest_above(tree.parent, self.is_named | (tree.parent < 0))[tree.parent[1:]]
            is_held = self.is_named[up] & (np.arange(1, len(tree)) < self.ends[up])
            self._up[1:] = np.where(is_held, up, -1)

    def count(self, part: Part) -> int:
        below = int(self.below[part.node])
        return int(self.below[0]) - below if part.is_outside else below

    def call(self, parts: Sequence[Part], most: int = 2) -> Calling:
        """For the union of some disjoint parts, with at most so many names from within."""
        if not len(self.named):
            return Calling(Relation.NONE)
        count, above = sum(map(self.count, parts)), self._above(parts)
        within = np.concatenate([self._within(part) for part in parts])
        sizes = self.held[within]
        largest = within[np.argsort(-sizes, kind="stable")[:most]].tolist()
        for node in [*largest[:1], above]:
            if node >= 0 and self.held[node] == count:
                return Calling(Relation.OWN, [node])
        is_above = above >= 0 and self.held[above] < self.below[0]
        is_close = is_above and self.held[above] <= _LOOSE * count
        if largest and (2 * sizes.sum() >= count or not is_close):
            return Calling(Relation.WITHIN, largest, count - int(self.held[largest].sum()))
        if is_above:
            return Calling(Relation.ABOVE, [above], int(self.held[above]) - count)
        return Calling(Relation.NONE)

    def _within(self, part: Part) -> Ints:
        """The outermost named nodes."""
        start, end = part.node, part.node + self.tree.size[part.node]
        if not part.is_outside:
            nodes = self.named[self.named.searchsorted(start) : self.named.searchsorted(end)]
            return nodes[self._up[nodes] < start]
        is_within = np.append((self.ends <= start) | (np.arange(len(self.ends)) >= end), False)
        return self.named[is_within[self.named] & ~is_within[self._up[self.named]]]

    def _above(self, parts: Sequence[Part]) -> int:
        """The lowest named node that holds them all, or -1."""
        if any(part.is_outside for part in parts):
            return -1
        node = int(self._up[min(parts).node])
        while node >= 0 and self.ends[node] <= max(parts).node:
            node = int(self._up[node])
        return node

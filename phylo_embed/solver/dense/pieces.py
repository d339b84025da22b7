"""Cut tree A into connected pieces. Only a piece's top row is kept; the rest can be filled again.

With pieces of about √n nodes, about √n rows are kept. The embedding enters a piece once, and the
second filling covers only the subtree of B that it enters with.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...tree import Flags, Ints
from ..jit import kernel
from ..lookup import Lookup, starts
from ..problem import Topology
from .columns import Alike


class Pieces(NamedTuple):
    tops: Ints
    """Ascending, so a piece comes after the piece above it."""
    piece: Ints
    """Each node's piece."""
    start: Ints
    members: Ints
    """Piece p is members[start[p]:start[p + 1]], descending."""

    def nodes(self, piece: int) -> Ints:
        return self.members[self.start[piece] : self.start[piece + 1]]


def cut(a: Topology, target: int, is_top: Flags) -> Pieces:
    """Pieces of about `target` nodes, with a top at least wherever `is_top` asks for one."""
    n = len(a.size)
    is_top = is_top.copy()
    is_top[0] = True
    piece = np.ones(n, np.int64)
    _cut(a, target, is_top, piece)
    tops = np.flatnonzero(is_top)
    members = (n - 1 - np.argsort(piece[::-1], kind="stable")).astype(np.int32)
    return Pieces(tops, piece, starts(piece, len(tops)), members)


@kernel
def _cut(a: Topology, target: int, is_top: Flags, piece: Ints) -> None:
    held = piece  # Until the second loop: the nodes in and below u that have no top yet.
    for u in range(len(a.size) - 1, 0, -1):
        siblings = a.degree[a.parent[u]]
        is_top[u] |= held[u] >= target or (held[u] > 2 and held[u] * siblings > 2 * target)
        if not is_top[u]:
            held[a.parent[u]] += held[u]
    count = 0
    for u in range(len(a.size)):
        piece[u] = count if is_top[u] else piece[a.parent[u]]
        count += is_top[u]


def find_alike(a: Topology, lookups: Iterable[Lookup | None], most: int) -> Alike:
    """The `most` largest groups of nodes with equal weights, leaves apart from the others.

    A group's example is its last node.
    """
    signature = (a.degree == 0).astype(np.int64)
    for lookup in filter(None, lookups):
        for part in (lookup.kind_a, *lookup.key_a):
            combined = signature << 32 | (part.astype(np.int64) + 1)
            signature = np.unique(combined, return_inverse=True)[1]
    counts = np.bincount(signature)
    chosen = np.argsort(-counts, kind="stable")[:most]
    chosen = chosen[counts[chosen] > 2]
    number, last = np.full((2, len(counts)), -1)
    number[chosen] = np.arange(len(chosen))
    np.maximum.at(last, signature, np.arange(len(signature)))
    return Alike(number[signature], last[chosen])


def stand_ins(a: Topology, alike: Alike | None) -> Ints:
    """For each node, the node whose row it can use: leaves with equal weights have equal rows."""
    stand_in = np.arange(len(a.size))
    if alike is not None:
        twins = np.flatnonzero((alike.group >= 0) & (a.degree == 0))
        stand_in[twins] = alike.example[alike.group[twins]]
    return stand_in

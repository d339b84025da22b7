"""Whether the other tree contradicts a few small clades, without judging every branch.

Lay the other tree's linked leaves in a row. Some of them are whole children of one node, unless one
meets a neighbour that is not among them at a greater depth than the first meets the last. Unrooted,
the same may hold of the other leaves instead.
"""

from typing import NamedTuple

import numpy as np

from ...machine.jit import helper, kernel
from ...topology.ancestors import ancestor_table, common_ancestor
from ...topology.links import Links
from ...tree import Flags, Ints

_MOST_VISITS = 24
"""For each node. Beyond that it is quicker to judge them all."""


class _Lined(NamedTuple):
    """The linked leaves of the other tree, in its order."""

    leaf: Ints
    partner: Ints
    """The leaf of our own tree that each is linked to."""
    depth: Ints
    ancestors: Ints
    """These two are of the whole other tree."""


def are_contradicted(links: Links, side: int, nodes: Ints) -> Flags | None:
    """For the branches above some nodes of one tree. None if their clades are too large."""
    own, other = links.trees[side], links.trees[1 - side]
    if own.size[nodes].sum() > _MOST_VISITS * len(own):
        return None
    partner, place = np.full(len(other), -1), np.full(len(own), -1)
    partner[links.ends(1 - side)] = links.ends(side)
    leaves = np.flatnonzero(partner >= 0)
    row = _Lined(leaves, partner[leaves], other.depth, ancestor_table(other.parent))
    place[row.partner] = np.arange(len(leaves))
    found = np.empty(len(nodes), bool)
    _judge(row, place, nodes, nodes + own.size[nodes], bool(links.rooted), found)
    return found


@kernel
def _judge(row: _Lined, place: Ints, nodes: Ints, ends: Ints, rooted: bool, found: Flags) -> None:
    last = len(row.leaf) - 1
    for i in range(len(nodes)):
        low, high, deepest = last + 1, -1, -1
        low_outside, high_outside = last + 1, -1  # Of the neighbours that are no members
        for node in range(nodes[i], ends[i]):
            x = place[node]
            if x < 0:
                continue
            low, high = min(low, x), max(high, x)
            if x > 0 and not nodes[i] <= row.partner[x - 1] < ends[i]:
                deepest = max(deepest, _meeting_depth(row, x - 1, x))
                high_outside = max(high_outside, x - 1)
            if x < last and not nodes[i] <= row.partner[x + 1] < ends[i]:
                deepest = max(deepest, _meeting_depth(row, x, x + 1))
                low_outside = min(low_outside, x + 1)
        found[i] = low < high and deepest > _meeting_depth(row, low, high)
        if found[i] and not rooted:
            low = 0 if low > 0 else low_outside
            high = last if high < last else high_outside
            found[i] = low < high and deepest > _meeting_depth(row, low, high)


@helper
def _meeting_depth(row: _Lined, x: int, y: int) -> int:
    return row.depth[common_ancestor(row.ancestors, row.leaf[x], row.leaf[y])]

"""Whether the other tree contradicts a few small clades, without judging every branch."""

import numpy as np

from ...topology.links import Links
from ...tree import Flags, Ints

_MOST_MEMBERS = 24
"""For each link. Beyond that it is quicker to judge them all."""


def are_contradicted(links: Links, side: int, nodes: Ints) -> Flags | None:
    """For the branches above some nodes of one tree. None if their clades are too large.

    Lay the other tree's linked leaves in a row, and give each gap the depth at which its two leaves
    meet. Some leaves are whole children of one node unless a gap beside one of them, and beside no
    other, is deeper than the shallowest between the first and the last. Unrooted, the same may hold
    of the other leaves instead.
    """
    own, other, total = links.trees[side], links.trees[1 - side], len(links.a)
    order = np.argsort(links.ends(side))
    leaves, partners = links.ends(side)[order], links.ends(1 - side)[order]
    first, end = leaves.searchsorted(nodes), leaves.searchsorted(nodes + own.size[nodes])
    found, is_tested = np.zeros(len(nodes), bool), (end - first > 1) & (end - first < total)
    first, end = first[is_tested], end[is_tested]
    if not len(first) or (end - first).sum() > _MOST_MEMBERS * total:
        return None if len(first) else found
    row = np.sort(partners)
    place, at = np.zeros(len(other), np.int64), np.full(total + 1, -1)
    place[row] = np.arange(total)
    at[place := place[partners]] = np.arange(total)
    gap = np.append(np.minimum.reduceat(other.depth[: row[-1] + 1], row[:-1] + 1), 0)

    clade = np.repeat(np.arange(len(first)), end - first)
    start = np.append(0, np.cumsum(end - first)[:-1])
    member = place[np.arange(len(clade)) + (first - start)[clade]]
    left, right = ((at[x] < first[clade]) | (at[x] >= end[clade]) for x in (member - 1, member + 1))
    deepest = np.maximum.reduceat(np.maximum(gap[member - 1] * left, gap[member] * right), start)

    def shallowest(low: Ints, high: Ints) -> Ints:
        """Of the gaps between the leaves `low` and `high`."""
        between = np.minimum.reduceat(gap, np.column_stack((low, high)).ravel())[::2]
        return np.where(low < high, between, len(other))

    low, high = np.minimum.reduceat(member, start), np.maximum.reduceat(member, start)
    is_against = deepest > shallowest(low, high)
    if not links.rooted:
        after = np.minimum.reduceat(np.where(right, member + 1, total), start)
        before = np.maximum.reduceat(np.where(left, member - 1, -1), start)
        rest = np.where(low > 0, 0, after), np.where(high < total - 1, total - 1, before)
        is_against &= deepest > shallowest(*rest)
    found[is_tested] = is_against
    return found

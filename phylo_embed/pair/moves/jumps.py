"""How far each group moved.

    jump(g) = B(x, y) - A(x, y)    for the x of g and the y of the block that it is inside
                                   with the least A(x, y), and among those the least B(x, y)

A and B are the trees' `Paths`. Both steps ask for closest pairs between sets of points, and all the
groups are answered together, on the trees that those sets span.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...topology.ancestors import nearest_above
from ...topology.groups import Grouped
from ...tree import Floats, Ints, distinct
from .paths import Paths, ranges

_PAIRS_AT_ONCE = 1 << 20
_DIGITS = 9
"""The later ones depend on the order in which lengths were added."""


class _Points(NamedTuple):
    """Point point[i] is in the set group[i]."""

    group: Ints
    point: Ints


def _range_minima(values: Floats, first: Ints, end: Ints) -> Floats:
    """Infinite for an empty range. It makes a sparse table, one level at a time."""
    found, level = np.full(len(first), np.inf), np.frexp(end - first)[1] - 1
    for k in range(level.max() + 1):
        at = np.flatnonzero(level == k)
        found[at] = np.minimum(values[first[at]], values[end[at] - (1 << k)])
        values = np.minimum(values[: -(1 << k)], values[1 << k :])
    return found


class _Closest:
    """For each source, the closest target of the same set."""

    def __init__(self, paths: Paths, sources: _Points, targets: _Points) -> None:
        self.paths, self.sources, tree = paths, sources, paths.tree
        group, point = map(np.concatenate, zip(sources, targets, strict=True))
        members = distinct(group * len(tree.leaves) + paths.leaf[point])
        spans = Grouped(tree, *np.divmod(members, len(tree.leaves))).spans
        codes, nodes = spans.group * len(tree.size) + spans.node, np.arange(len(spans.node))
        self.at, target_at = (
            codes.searchsorted(own.group * len(tree.size) + paths.node[own.point])
            for own in (sources, targets)
        )
        order = np.argsort(target_at, kind="stable")
        self._targets, self._target_at = targets.point[order], target_at[order]
        self.end = end = codes.searchsorted(codes + tree.size[spans.node])
        self.up = up = np.where(spans.above < 0, nodes, spans.above)
        self.depth = depth = paths.depth[spans.node]
        target_depth = np.full(len(nodes), np.inf)
        target_depth[target_at] = depth[target_at]
        below, before, after = _range_minima(
            target_depth, np.concatenate((nodes, up, end)), np.concatenate((end, nodes, end[up]))
        ).reshape(3, -1)
        # Each is a path to a target, less the depth of the source that it starts from.
        self._down = below - 2 * depth
        self._turning = np.minimum(before, after) - 2 * depth[up]
        """For those that come up from a node, and turn at its parent."""
        self._upward, self._leaps = self._turning, [up]
        """For those that turn anywhere above it; and the ancestors 1, 2, 4, ... steps up."""
        while True:
            leap = self._leaps[-1]
            self._upward = np.minimum(self._upward, self._upward[leap])
            if np.array_equal(further := leap[leap], leap):
                break
            self._leaps.append(further)
        self.path = (depth + np.minimum(self._down, self._upward))[self.at]

    def meeting(self, sources: Ints) -> Ints:
        """Where each first turns towards a closest target, if no length is negative.

        Nodes that branches of length 0 join count as one. So sources that are equally far from
        their targets and have one meeting have the same closest targets.
        """
        at, slack, is_top = self.at[sources], self.paths.slack, self.up == np.arange(len(self.up))
        turn = self.up[nearest_above(self.up, self._turning <= self._upward + slack)[at]]
        turn = np.where(self._down[at] <= self._upward[at] + slack, at, turn)
        return nearest_above(self.up, is_top | (self.depth > self.depth[self.up] + slack))[turn]

    def within(self, sources: Ints, limit: Floats) -> Iterator[_Points]:
        """For each i, the targets up to limit[i] from sources[i]; for some of the i at a time."""
        fork = self.at[sources]
        most = limit - self.depth[fork]
        turns = self._upward[fork] <= most
        for leap in reversed(self._leaps):
            fork = np.where(self._upward[leap[fork]] <= most, leap[fork], fork)
        fork = np.where(turns, self.up[fork], fork)
        first, end = self._target_at.searchsorted([fork, self.end[fork]])
        cuts = 1 + np.flatnonzero(np.diff(np.cumsum(end - first) // _PAIRS_AT_ONCE))
        for some in np.split(np.arange(len(sources)), cuts):
            own, target = ranges(first[some], end[some])
            own, target = some[own], self._targets[target]
            path = self.paths.between_points(self.sources.point[sources[own]], target)
            yield _Points(own[path <= limit[own]], target[path <= limit[own]])


def _least(group: Ints, values: Floats, count: int) -> Floats:
    found = np.full(count, np.inf)
    np.minimum.at(found, group, values)
    return found


def jumps_of(a: Paths, b: Paths, block: Ints, inside: Ints) -> Floats:
    """For each block. It is NaN for block 0, and for a block inside one that has no taxon."""
    own, count = block[a.taxon], len(inside)
    points = np.flatnonzero((own > 0) & (np.bincount(block, minlength=count)[inside[own]] > 0))
    if not (a.has_lengths and b.has_lengths and len(points)):
        return np.full(count, np.nan)
    targets = np.flatnonzero(np.isin(own, inside[1:]))
    closest = _Closest(a, _Points(inside[own[points]], points), _Points(own[targets], targets))
    measure = _pair_by_pair if a.has_copies or b.has_copies or a.has_negative else _set_by_set
    in_a, in_b = measure(closest, b, own[points], _least(own[points], closest.path, count))
    return (in_b - np.where(np.isinf(in_a), np.nan, in_a)).round(_DIGITS) + 0.0


def _set_by_set(closest: _Closest, b: Paths, group: Ints, in_a: Floats) -> tuple[Floats, Floats]:
    """In a dated tree, all of a group may tie with all of its sister, so pairs are not listed."""
    limit, in_b = in_a + closest.paths.slack, np.full(len(in_a), np.inf)
    tied = np.flatnonzero(closest.path <= limit[group])
    _, first, alike = np.unique(group[tied] << 32 | closest.meeting(tied), True, True)
    for targets in closest.within(tied[first], limit[group[tied[first]]]):
        now = np.isin(alike, targets.group)
        sources = _Points(alike[now], closest.sources.point[tied[now]])
        np.minimum.at(in_b, group[tied[now]], _Closest(b, sources, targets).path)
    return in_a, in_b


def _pair_by_pair(closest: _Closest, b: Paths, group: Ints, in_a: Floats) -> tuple[Floats, Floats]:
    """Two taxa are no closer than their closest copies, so a first round bounds a second."""
    a = closest.paths

    def pairs(limit: Floats) -> Iterator[tuple[Ints, Ints, Ints]]:
        near = np.flatnonzero(closest.path <= limit[group])
        for own, target in closest.within(near, limit[group[near]]):
            yield group[near[own]], a.taxon[closest.sources.point[near[own]]], a.taxon[target]

    for _ in range(2 * a.has_copies):
        limit, in_a = in_a + a.slack, np.full(len(in_a), np.inf)
        for own, x, y in pairs(limit):
            np.minimum.at(in_a, own, a.between(x, y))
    in_b = np.full(len(in_a), np.inf)
    for own, x, y in pairs(in_a + a.slack):
        is_tied = a.between(x, y) <= in_a[own] + a.slack
        np.minimum.at(in_b, own[is_tied], b.between(x[is_tied], y[is_tied]))
    return in_a, in_b

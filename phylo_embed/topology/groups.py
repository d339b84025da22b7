"""How near a tree comes to having each of many groups of taxa as a clade.

A *candidate* is a leaf, or some or all of one node's children; unrooted, of its neighbours. Its
*gain* is its members less its other taxa, so the nearest has the fewest intruders and outliers.
Only the forks of the tree that a group spans can matter, so all groups together take n log n time
in their members. It is all NumPy, and compiles nothing.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..tree import Flags, Floats, Ints, Tree, distinct, is_among, path_sums, subtree_sums


class _Spans(NamedTuple):
    """The trees that the groups span, end to end and each in preorder."""

    group: Ints
    node: Ints
    above: Ints
    """The index of the fork above, or -1."""
    first: Ints
    end: Ints
    """Its members are first:end, among all members in the order of their groups and leaves."""


class _Ancestors:
    """For x < y in preorder, the common ancestor is the least parent of the nodes after x to y."""

    def __init__(self, parent: Ints) -> None:
        self.table = np.tile(parent.astype(np.int32), (len(parent).bit_length(), 1))
        for k in range(1, len(self.table)):
            row, half = self.table[k - 1], 1 << k - 1
            np.minimum(row[:-half], row[half:], out=self.table[k, :-half])

    def of(self, early: Ints, late: Ints) -> Ints:
        k = np.frexp(late - early)[1] - 1
        return np.minimum(self.table[k, early + 1], self.table[k, late + 1 - (1 << k)])


def _spans(ancestors: _Ancestors, size: Ints, members: Ints) -> _Spans:
    """`members` are group * len(size) + leaf, in order."""

    def meetings(codes: Ints) -> tuple[Ints, Ints]:
        group, node = np.divmod(codes, len(size))
        at = 1 + np.flatnonzero(group[1:] == group[:-1])
        return at, group[at] * len(size) + ancestors.of(node[at - 1], node[at])

    codes = distinct(np.concatenate((members, meetings(members)[1])))
    (group, node), (at, forks) = np.divmod(codes, len(size)), meetings(codes)
    above = np.full(len(codes), -1)
    above[at] = codes.searchsorted(forks)
    first, end = members.searchsorted(codes), members.searchsorted(codes + size[node])
    return _Spans(group, node, above, first, end)


class Counted:
    """A tree on the leaves that count, without one-child nodes. Its nodes are numbered anew."""

    def __init__(self, tree: Tree, leaves: Ints) -> None:
        """`leaves` are in order, and there is one at least."""
        spans = _spans(_Ancestors(tree.parent), tree.size, leaves.astype(np.int64))
        self.tree, self.leaves, self.origin, self.parent = tree, leaves, spans.node, spans.above
        self.first, self.taxa = spans.first, spans.end - spans.first
        nodes = np.arange(len(self.parent))
        self.size = self.origin.searchsorted(self.origin + tree.size[self.origin]) - nodes
        self.leaf = self.origin.searchsorted(leaves)
        self.ancestors = _Ancestors(self.parent)

    @cached_property
    def degree(self) -> Ints:
        return np.bincount(self.parent[1:], minlength=len(self.parent))

    @cached_property
    def depth(self) -> Ints:
        return path_sums(self.size, np.ones(len(self.size))).astype(np.int64)

    def children_toward(self, forks: Ints, nodes: Ints) -> Ints:
        count = len(self.parent)
        codes = np.sort(self.parent * count + np.arange(count))
        return codes[codes.searchsorted(forks * count + nodes, "right") - 1] % count

    def best_on_paths(self, value: Ints | Floats, start: Ints, count: Ints) -> Ints:
        """Of so many nodes from each start upwards, at least one, that with the highest value."""
        best, up = np.arange(len(value)), np.maximum(self.parent, 0)
        found, at, left = start.copy(), start.copy(), count.copy()
        while left.any():  # By doubling.
            now = np.flatnonzero(left & 1)
            is_better = value[best[at[now]]] > value[found[now]]
            found[now[is_better]], at[now] = best[at[now[is_better]]], up[at[now]]
            best, up, left = (
                np.where(value[best[up]] > value[best], best[up], best),
                up[up],
                left >> 1,
            )
        return found

    def best_edges(self, support: Floats, rooted: bool) -> Ints:
        """For the branch above each node, its edge of the whole tree that has the most support."""
        held = subtree_sums(self.tree.size, np.bincount(self.leaves, minlength=len(self.tree)))
        edges = np.flatnonzero(held)
        edges = edges[np.argsort(np.nan_to_num(support[edges], nan=-1), kind="stable")]
        branch = self.origin.searchsorted(edges)
        joined = np.flatnonzero(self.parent == 0) if self.degree[0] == 2 and not rooted else [0]
        best = np.zeros(len(self.parent), np.int64)
        best[np.where(branch == joined[-1], joined[0], branch)] = edges  # The last is kept.
        best[joined[-1]] = best[joined[0]]
        return best


class Grouped:
    """Groups 0, 1, 2, ... of a tree's leaves, none of them empty. They may overlap."""

    def __init__(self, tree: Counted, group: Ints, taxon: Ints) -> None:
        """Each member is a group, and an index into the tree's `leaves`."""
        order = np.lexsort((taxon, group))
        self.tree, self.taxon, self.size = tree, taxon[order], np.bincount(group)
        members = group[order].astype(np.int64) * len(tree.parent) + tree.leaf[self.taxon]
        self.spans = spans = _spans(tree.ancestors, tree.size, members)
        self.held = spans.end - spans.first
        self.lower = np.flatnonzero(spans.above >= 0)
        """Each span's edges, by their lower ends."""
        self.child = tree.children_toward(
            spans.node[spans.above[self.lower]], spans.node[self.lower]
        )
        """For each of those, the node at which it leaves the fork above."""
        self._start = np.append(0, np.cumsum(self.size))

    def members(self, group: int) -> Ints:
        return self.taxon[self._start[group] : self._start[group + 1]]

    def best_nodes(self) -> Ints:
        """For each group the lowest internal node of the whole tree with the most gain, or -1.

        It must have most of the members, and they must be most of its taxa.
        """
        tree, (group, node, above, _, _) = self.tree, self.spans
        own = tree.origin[node]
        # A leaf's parent stands for it if the rest of that clade does not count.
        parent = tree.tree.parent[own]
        is_alone = (parent >= 0) & (tree.origin[tree.parent[node]] != parent) | (node == 0) & (
            own > 0
        )
        is_leaf = tree.degree[node] == 0
        gain = np.where(is_leaf & ~is_alone, 0, 2 * self.held - tree.taxa[node])
        most = np.maximum.reduceat(gain, np.flatnonzero(above < 0))
        best = np.flatnonzero((gain == most[group]) & (gain > 0))
        has_lower = (group[best[1:]] == group[best[:-1]]) & (
            node[best[1:]] < (node + tree.size[node])[best[:-1]]
        )
        best = best[~np.append(has_lower, False)[: len(best)]]
        best = best[2 * self.held[best] > self.size[group[best]]]
        found = np.full(len(self.size), -1)
        found[group[best]] = np.where(is_leaf, parent, own)[best]
        return found

    def strongest_against(self, strength: Floats, rooted: bool) -> Ints:
        """For each group, the node above which is the strongest branch against it, or -1."""
        tree, group, held = self.tree, self.spans.group[self.lower], self.held[self.lower]
        start = self.spans.node[self.lower]
        start = np.where(tree.taxa[start] > held, start, tree.parent[start])
        count = tree.depth[start] - tree.depth[self.child] + 1
        if not rooted:  # A branch with only members above it is no conflict.
            count -= tree.taxa[0] - tree.taxa[self.child] == self.size[group] - held
        nodes = tree.best_on_paths(strength, start[count > 0], count[count > 0])
        order, found = np.argsort(strength[nodes], kind="stable"), np.full(len(self.size), -1)
        found[group[count > 0][order]] = nodes[order]
        return found


class Nearest:
    """Each group's nearest candidate. Among equals it has the most members; then `keys` decide."""

    def __init__(self, groups: Grouped, keys: Ints, rooted: bool) -> None:
        """`keys` are random, and one for each of the tree's leaves."""
        self.groups, tree, spans = groups, groups.tree, groups.spans
        held, size, total = groups.held, groups.size[spans.group], tree.taxa[0]
        before = np.append(0, keys.cumsum())
        key = before[tree.first + tree.taxa] - before[tree.first]
        # For each candidate: its gain, members, key, ways, and ways that make no difference.
        sums, is_leaf = np.zeros((5, len(held)), np.int64), tree.degree[spans.node] == 0
        sums[:4, is_leaf] = 1
        sums[2, is_leaf] = key[spans.node[is_leaf]]

        def take(at: Ints, members: Ints, taxa: Ints, own: Ints) -> Flags:
            gain = 2 * members - taxa
            is_taken = (gain >= 0) & (members > 0)
            for row, part in zip(sums, (gain, members, own, gain >= 0, gain == 0), strict=True):
                np.add.at(row, at[is_taken], part[is_taken].astype(np.int64))
            return is_taken

        self._takes_child = take(
            spans.above[groups.lower],
            held[groups.lower],
            tree.taxa[groups.child],
            key[groups.child],
        )
        group, node, beside = spans.group, spans.node, np.full(len(held), -1)
        takes_rest = np.zeros(len(held), bool)
        if not rooted:
            forks = np.flatnonzero(~is_leaf)
            own = node[forks]
            takes_rest[forks] = take(
                forks, (size - held)[forks], total - tree.taxa[own], key[0] - key[own]
            )
            # On a path between two forks, a candidate can leave out all that hangs from one node.
            steps = tree.depth[node[groups.lower]] - tree.depth[groups.child]
            lower, side = groups.lower[steps > 0], tree.taxa[tree.parent] - tree.taxa
            side_key = key[tree.parent] - key
            way = tree.best_on_paths(
                side << 32 | side_key & 0xFFFFFFFF, node[lower], steps[steps > 0]
            )
            gain, ways = 2 * size[lower] - total + side[way], np.full(len(way), 2)
            sums = np.hstack((sums, [gain, size[lower], key[0] - side_key[way], ways, 0 * ways]))
            group, node = np.append(group, group[lower]), np.append(node, tree.parent[way])
            beside, takes_rest = np.append(beside, way), np.append(takes_rest, ways > 0)
        order = np.lexsort((sums[2], sums[1], sums[0], group))
        self._best = best = order[np.cumsum(np.bincount(group)) - 1]
        self.node, self._way, self._takes_rest = node[best], beside[best], takes_rest[best]
        self.faults = groups.size - sums[0, best]
        """The intruders and outliers together."""
        is_other = (sums[0] == sums[0, best][group]) & (
            (sums[2] != sums[2, best][group]) | (sums[4] > 0)
        )
        self.is_tied = np.bincount(group, is_other) > 0
        spare = tree.degree[self.node] - sums[3, best] + (0 if rooted else (self.node > 0) - 1)
        self.is_clade = (self.faults == 0) & (spare <= 0)

    @cached_property
    def _edges(self) -> tuple[Ints, Ints]:
        """The children that are taken, in the order of their forks in the spans."""
        forks = self.groups.spans.above[self.groups.lower[self._takes_child]]
        order = np.argsort(forks, kind="stable")
        return forks[order], self.groups.child[self._takes_child][order]

    def _children(self, group: int) -> list[int]:
        if self._way[group] >= 0:
            return [int(self._way[group])]
        forks, children = self._edges
        first, end = forks.searchsorted([self._best[group], self._best[group] + 1])
        return children[first:end].tolist()

    def taxa(self, group: int) -> Ints:
        """Those of its candidate, in order."""
        tree, node = self.groups.tree, self.node[group]
        parts = [
            (tree.first[x], tree.first[x] + tree.taxa[x]) for x in self._children(group) or [node]
        ]
        if self._takes_rest[group]:
            inner = parts * bool(self._children(group))
            parts = [
                (0, tree.first[node]),
                *inner,
                (tree.first[node] + tree.taxa[node], tree.taxa[0]),
            ]
        return np.concatenate([np.arange(*part) for part in parts])

    def culprits(self, group: int) -> tuple[Ints, Ints]:
        """Its intruders, and its outliers."""
        inside, members = self.taxa(group), self.groups.members(group)
        return inside[~is_among(inside, members)], members[~is_among(members, inside)]

    def branches(self) -> Ints:
        """For each group that is a clade, the node above which its branch is; 0 if it has none."""
        found, tree = self.node * self.is_clade, self.groups.tree
        for group in np.flatnonzero(self.is_clade & (self._takes_rest | (self.node == 0))).tolist():
            children = np.flatnonzero(tree.parent == self.node[group])
            found[group] = np.setdiff1d(children, self._children(group)).sum()
        return found

"""What one gene says of the reference's branches. It needs no kernel, unless the trees are large.

At each end of a branch, the other edges lead to parts of the taxa. A gene is *decisive* for the
branch if at each end it has taxa from two parts (Minh, Hahn and Lanfear 2020). Sets of taxa are
told apart by sums of random keys.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ...pair.branches.verdicts import Verdict
from ...prepare.names import Labels
from ...prepare.ties import name_keys
from ...topology.conflicts import confronted, range_overlaps, rival_pairs
from ...topology.restriction import on_leaves
from ...tree import Flags, Ints, Tree, is_among

_MOST_PAIRS = 1 << 21
"""Up to so many pairs of unshared clades are all tested; for more, they are searched."""


class Said(NamedTuple):
    verdict: Ints
    """For each clade of the reference, as is the next."""
    alternative: Ints
    """Which of the two other pairings of its four parts the gene has: 0, 1, or -1 for neither."""
    nodes: Ints
    """The gene's clades that the reference lacks."""
    keys: Ints
    """Theirs; unrooted, those of their smaller sides."""
    clade: Ints
    rival: Ints
    """For each conflict: the reference's clade, and which of `nodes` contradicts it."""
    is_complete: bool
    """If not, the conflicts may be too many to list, and each clade has only one."""


class _Matched(NamedTuple):
    is_decisive: Flags
    is_shared: Flags
    key: Ints
    """These three are for the reference's clades, on the gene's taxa."""
    inner: Ints
    low: Ints
    high: Ints
    own: Ints
    """The gene's internal nodes, the range of its leaves that each holds, and their keys."""
    splits: Ints
    """Those keys in order; unrooted, one for both sides of a branch."""


class Reference:
    """Its taxa are numbered by their place. Unrooted, it hangs from the last."""

    def __init__(self, tree: Tree, taxa: Labels, rooted: bool) -> None:
        self.tree, self.rooted = tree, rooted
        clades, _, self.clade_of = on_leaves(tree, tree.leaves, rooted)
        self.leaves = np.append(tree.leaves[clades.below(0)], tree.leaves[len(clades.leaf) :])
        self.place = np.full(len(tree), -1)
        self.place[self.leaves] = np.arange(len(self.leaves))
        self.keys = name_keys([taxa[leaf] for leaf in self.leaves.tolist()])
        """They go by the names, and so may choose among equals."""
        self.parent, nodes = np.maximum(clades.parent, 0), np.arange(len(clades.parent))
        self.first: Ints = np.cumsum(clades.taxon >= 0) - (clades.taxon >= 0)
        self.end = self.first + clades.taxa
        self.is_binary = (clades.degree == 2) & (clades.degree[self.parent] == 2) & (nodes > 0)
        left = np.minimum(nodes + 1, nodes[-1])
        sister = np.where(nodes == self.parent + 1, nodes + clades.size, self.parent + 1)
        self.parts = np.array([left, left + clades.size[left], sister]) * self.is_binary
        """Of a branch with two parts at each end: its children, and its sister."""

    def _matched(self, gene: Tree, leaves: Ints, places: Ints) -> "_Matched":
        held, keys = np.zeros((2, len(self.leaves) + 1), np.int64)
        held[places + 1], keys[places + 1] = 1, self.keys[places]
        held, keys = held.cumsum(), keys.cumsum()
        count, key = held[self.end] - held[self.first], keys[self.end] - keys[self.first]
        parts = np.bincount(self.parent[1:], count[1:] > 0, len(count))
        beyond = len(places) + self.rooted > count[self.parent]
        is_decisive = (parts >= 2) & (parts[self.parent] - 1 + beyond >= 2)
        is_decisive[0] = False

        inner = np.flatnonzero(gene.degree)
        low, high = leaves.searchsorted(inner), leaves.searchsorted(inner + gene.size[inner])
        own = np.append(0, self.keys[places].cumsum())
        own, whole = own[high] - own[low], keys[-1]
        splits = np.sort(self._as_split(own, whole))
        is_shared = is_decisive & is_among(self._as_split(key, whole), splits)
        return _Matched(is_decisive, is_shared, key, inner, low, high, own, splits)

    def _as_split(self, sums: Ints, whole: int) -> Ints:
        return sums if self.rooted else np.minimum(sums, whole - sums)

    def pairing_key(self, clade: int, which: int) -> int:
        """That of one of the two other pairings of a branch's four parts."""
        running = self._running_keys
        parts = self.parts[[which, 2], clade]
        key = (running[self.end[parts]] - running[self.first[parts]]).sum(keepdims=True)
        return int(self._as_split(key, running[-1])[0])

    @cached_property
    def _running_keys(self) -> Ints:
        return np.append(0, self.keys.cumsum())

    def shares(self, gene: Tree, leaves: Ints, places: Ints) -> tuple[Flags, Flags]:
        """For each clade, whether the gene is decisive, and whether it has it. That is quick."""
        return self._matched(gene, leaves, places)[:2]

    def says(self, gene: Tree, leaves: Ints, places: Ints) -> Said:
        """The gene's `leaves`, in order, are the taxa at `places`."""
        is_decisive, is_shared, key, inner, low, high, own, splits = self._matched(
            gene, leaves, places
        )
        total, whole = len(places), self.keys[places].sum()
        as_split = partial(self._as_split, whole=whole)
        open_ = np.flatnonzero(is_decisive & ~is_shared)
        alternative = np.full(len(key), -1, np.int8)
        for i in range(2):
            paired = key[self.parts[i, open_]] + key[self.parts[2, open_]]
            alternative[open_[self.is_binary[open_] & is_among(as_split(paired), splits)]] = i

        other = np.flatnonzero(~is_among(as_split(own), np.sort(as_split(key))) & (high - low > 1))
        other = other[np.sort(np.unique(as_split(own[other]), return_index=True)[1])]
        if is_complete := len(open_) * len(other) <= _MOST_PAIRS:
            ranges = (self.first[open_], self.end[open_]), (low[other], high[other])
            clade, node = _conflicts(*ranges, places, self.rooted)
            clade = open_[clade]
        else:
            clade, node = self.conflicts(gene, leaves, places, open_, inner[other], 0 * other)
        verdict = np.where(is_shared, Verdict.SHARED, Verdict.UNINFORMATIVE).astype(np.int8)
        verdict[open_], verdict[clade] = Verdict.UNRESOLVED, Verdict.CONTRADICTED
        if not self.rooted:
            twice = 2 * (high - low)
            own = np.where(twice == total, as_split(own), np.where(twice < total, own, whole - own))
        return Said(verdict, alternative, inner[other], own[other], clade, node, is_complete)

    def conflicts(
        self, gene: Tree, leaves: Ints, places: Ints, clades: Ints, nodes: Ints, rank: Ints | None
    ) -> tuple[Ints, Ints]:
        """Of these clades with these of the gene's nodes: all, or for each the highest `rank`."""
        a = on_leaves(self.tree, self.leaves[places], self.rooted)
        b = on_leaves(gene, leaves, self.rooted)
        mine, theirs = np.full(len(a.node) + 1, -1), np.full(len(b.node) + 1, -1)
        edges = np.flatnonzero(np.isin(self.clade_of, clades))
        mine[a.clade[edges]], theirs[b.clade[nodes]] = self.clade_of[edges], np.arange(len(nodes))
        facts = confronted(a.clades, b.clades, None if rank is None else rank[theirs[:-1]])
        facts.rival[mine[:-1] < 0] = -1
        if rank is None:
            own, other = rival_pairs(a.clades, b.clades, facts)
        else:
            own, other = np.flatnonzero(facts.rival >= 0), facts.rival[facts.rival >= 0]
        return mine[own], theirs[other]


def _conflicts(
    a: tuple[Ints, Ints], b: tuple[Ints, Ints], places: Ints, rooted: bool
) -> tuple[Ints, ...]:
    """The pairs of a range of places and a range of the gene's leaves that contradict each
    other."""
    if not (len(a[0]) and len(b[0])):
        return np.zeros(0, int), np.zeros(0, int)
    both = range_overlaps(a, b, places)
    held = np.sort(places).searchsorted(a)
    in_a, in_b = (held[1] - held[0]).astype(both.dtype)[:, None], (b[1] - b[0]).astype(both.dtype)
    clash = (both > 0) & (both < in_a) & (both < in_b)
    if not rooted:
        clash &= in_a - both < len(places) - in_b
    return np.divmod(np.flatnonzero(clash), len(in_b))

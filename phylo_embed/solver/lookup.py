"""Scores indexed for the kernels: the weight of one pair, and the pairs listed for one node."""

from typing import NamedTuple

import numpy as np

from ..machine.jit import helper, inlined
from ..tree import Floats, Ints, starts
from ..weights.scores import Keys, Scores, entry_starts, in_order


class Lookup(NamedTuple):
    base: Floats
    kind_a: Ints
    kind_b: Ints
    key_a: Ints
    key_b: Ints
    entry_start: Ints
    """The entries of key k of A are entry_start[k]:entry_start[k + 1], sorted by entry_key."""
    entry_key: Ints
    entry_weight: Floats
    member_start: Ints
    """The nodes of B with key k are member[member_start[k]:member_start[k + 1]], ascending."""
    member: Ints

    def against(self, b: Keys) -> "Lookup":
        """The same rules and A, with another tree as B."""
        keyed = (b.key.astype(np.int64) << 32 | np.arange(len(b.kind))).ravel()
        keyed = keyed.compress(keyed >= 0)
        keyed.sort()
        return self._replace(
            kind_b=b.kind,
            key_b=b.key,
            member_start=starts(keyed >> 32, len(self.entry_start) - 1),
            member=keyed.astype(np.int32),
        )


def indexed(scores: Scores) -> Lookup:
    rules, a, b = in_order(scores.rules), scores.a, scores.b
    entry_start, entry_key = entry_starts(rules), np.ascontiguousarray(rules.key_b, np.int32)
    return Lookup(
        *(rules.base, a.kind, b.kind, a.key, b.key),
        *(entry_start, entry_key, np.ascontiguousarray(rules.weight)),
        *(entry_start[:0], entry_key[:0]),
    ).against(b)


@inlined
def is_listed(lookup: Lookup, u: int) -> bool:
    listed = False
    for layer in range(lookup.key_a.shape[0]):
        listed |= lookup.key_a[layer, u] >= 0
    return listed


@inlined
def weight_of(lookup: Lookup, u: int, v: int) -> float:
    for layer in range(lookup.key_a.shape[0] - 1, -1, -1):
        key = lookup.key_a[layer, u]
        if key >= 0:
            wanted = lookup.key_b[layer, v]
            low, end = lookup.entry_start[key], lookup.entry_start[key + 1]
            high = end
            while low < high:
                middle = (low + high) >> 1
                if lookup.entry_key[middle] < wanted:
                    low = middle + 1
                else:
                    high = middle
            if low < end and lookup.entry_key[low] == wanted:
                return lookup.entry_weight[low]
    return lookup.base[lookup.kind_a[u], lookup.kind_b[v]]


@helper
def paint(lookup: Lookup, u: int, row: Floats, slot_start: Ints, slots: Ints) -> None:
    """Write each weight listed for u and a node v of B into v's slots of the row."""
    for layer in range(lookup.key_a.shape[0]):
        key = lookup.key_a[layer, u]
        if key >= 0:
            for entry in range(lookup.entry_start[key], lookup.entry_start[key + 1]):
                other = lookup.entry_key[entry]
                for i in range(lookup.member_start[other], lookup.member_start[other + 1]):
                    v = lookup.member[i]
                    for j in range(slot_start[v], slot_start[v + 1]):
                        row[slots[j]] = lookup.entry_weight[entry]

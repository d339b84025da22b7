"""Listed pairs of keys, also for nodes that have several keys, as a clade has several names."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..tree import Floats, Ints, starts

Further = tuple[Ints, Ints]
"""For one tree: some nodes, which may repeat, and one more key of each."""


class Layer(NamedTuple):
    """Listed pairs over keys counted from 0."""

    key_count: int
    key_a: Ints
    key_b: Ints
    weight: Floats
    keys: Sequence[Ints]
    """For each tree, each node's key or -1."""


def with_further_keys(layer: Layer, further: Sequence[Further]) -> Layer:
    """Each set of keys becomes one key. Two sets weigh the most that any two of their keys do."""
    if not any(len(nodes) for nodes, _ in further):
        return layer
    is_listed = np.zeros(layer.key_count + 1, bool)
    is_listed[layer.key_a] = is_listed[layer.key_b] = True
    sets: dict[frozenset[int], int] = {}
    keys = [own.copy() for own in layer.keys]
    for own, (nodes, more) in zip(keys, further, strict=True):
        found = defaultdict(set)
        for node, key in zip(*(x[is_listed[more]].tolist() for x in (nodes, more)), strict=True):
            found[node].add(key)
        for node, held in found.items():
            held |= {int(own[node])} if is_listed[own[node]] else set()
            is_one = len(held) == 1
            own[node] = (
                min(held)
                if is_one
                else sets.setdefault(frozenset(held), layer.key_count + len(sets))
            )
    if not sets:
        return layer._replace(keys=keys)
    member, whole = np.array(sorted((x, key) for held, key in sets.items() for x in held)).T
    start, count = starts(member, layer.key_count), layer.key_count + len(sets)
    ends, weight = [layer.key_a.astype(np.int64), layer.key_b.astype(np.int64)], layer.weight
    for side in (0, 1):
        times = np.diff(start)[ends[side]]
        rows = np.repeat(np.arange(len(times)), times)
        at = start[ends[side]][rows] + np.arange(len(rows)) - (np.cumsum(times) - times)[rows]
        ends = [np.append(own, whole[at] if i == side else own[rows]) for i, own in enumerate(ends)]
        weight = np.append(weight, weight[rows])
    is_new = np.maximum(*ends) >= layer.key_count
    pairs, inverse = np.unique((ends[0] * count + ends[1])[is_new], return_inverse=True)
    best = np.full(len(pairs), -np.inf)
    np.maximum.at(best, inverse, weight[is_new])
    key_a, key_b = (
        np.append(x, y) for x, y in zip(layer[1:3], np.divmod(pairs, count), strict=True)
    )
    return Layer(count, key_a, key_b, np.append(layer.weight, best), keys)

"""From pairs of keys to the pairs of nodes that have them."""

from collections.abc import Sequence

import numpy as np

from ..machine import memory
from ..tree import Ints, starts


def _members(nodes: Ints, key: Ints, wanted: Ints) -> tuple[Ints, Ints, Ints]:
    """The nodes in the order of their keys, and where each wanted key begins and its count."""
    start = starts(key[nodes] + 1, int(max(wanted.max(initial=0), key.max())) + 2)
    first = start[wanted + 1]
    return nodes[np.argsort(key[nodes])].astype(np.int64), first, start[wanted + 2] - first


def joined(
    nodes: Sequence[Ints], keys: Sequence[Ints], pairs: Sequence[Ints], most: float = np.inf
) -> Ints:
    """The nodes u and v of each pair of keys, as u << 32 | v. Past `most`, an OverflowError."""
    (in_a, first_a, count_a), (in_b, first_b, count_b) = map(_members, nodes, keys, pairs)
    total = count_a * count_b
    if total.sum() > most:
        raise OverflowError
    memory.require(48 * total.sum(), "listing the pairs of nodes that have one name")
    pair = np.repeat(np.arange(len(total)), total)
    i, j = np.divmod(np.arange(len(pair)) - (np.cumsum(total) - total)[pair], count_b[pair])
    return in_a[first_a[pair] + i] << 32 | in_b[first_b[pair] + j]

"""Weights as arrays, which is the form in which the solver and the searches take them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..tree import Flags, Floats, Ints, starts

_BLOCK = 1 << 16


class Rules(NamedTuple):
    """Weights as a default for each pair of kinds, and a list of pairs of keys that override it."""

    base: Floats
    key_count: int
    key_a: Ints
    key_b: Ints
    """Both may be narrow, so widen them before they are multiplied or shifted."""
    weight: Floats

    def mapped(self, change: Callable[[Floats], Floats]) -> "Rules":
        return self._replace(base=change(self.base), weight=change(self.weight))

    def largest(self) -> float:
        """The largest weight, or 0."""
        return float(max(self.base.max(initial=0), self.weight.max(initial=0)))

    def transposed(self) -> "Rules":
        return Rules(self.base.T.copy(), self.key_count, self.key_b, self.key_a, self.weight)


class Keys(NamedTuple):
    """What the rules know of one tree's nodes, or of the edges above them."""

    kind: Ints
    key: Ints
    """[layer, node], or -1. A pair listed in a later layer overrides one in an earlier."""


class Scores(NamedTuple):
    """The paper's weight function on the nodes, or on the edges, of two trees."""

    rules: Rules
    a: Keys
    b: Keys

    def transposed(self) -> "Scores":
        return Scores(self.rules.transposed(), self.b, self.a)


def blocks(count: int, width: int = 1) -> Iterator[slice]:
    """Slices of `count` rows. By these, the temporary arrays of a full table stay in the cache."""
    step = max(1, _BLOCK // max(1, width))
    return (slice(start, start + step) for start in range(0, count, step))


def in_order(rules: Rules) -> Rules:
    """With the pairs sorted by A's key and then by B's. If they are, nothing is copied."""
    a, b = rules.key_a, rules.key_b
    if not any(
        ((a[1:][x] < a[:-1][x]) | ((a[1:][x] == a[:-1][x]) & (b[1:][x] < b[:-1][x]))).any()
        for x in blocks(len(a) - 1)
    ):
        return rules
    order = np.argsort(a.astype(np.int64) << 32 | b, kind="stable")
    return rules._replace(key_a=a[order], key_b=b[order], weight=rules.weight[order])


def entry_starts(rules: Rules) -> Ints:
    """Where the pairs of each key of A begin in rules that are in order, and then the end."""
    if len(rules.key_a) <= 8 * rules.key_count:
        return starts(rules.key_a, rules.key_count)
    return rules.key_a.searchsorted(np.arange(rules.key_count + 1, dtype=rules.key_a.dtype))


def key_sums(rules: Rules, keys: Keys, per_node: Ints | Flags) -> Floats:
    """For each key, the sum of `per_node` over the nodes that have it."""
    if per_node.dtype == bool:
        held, weights = keys.key.compress(per_node, axis=1), None
    else:
        held, weights = keys.key, np.tile(per_node, len(keys.key))
    return np.bincount(held.ravel() + 1, weights, rules.key_count + 1)[1:].astype(float)


def partner_sums(scores: Scores, per_node: Ints | Flags) -> Floats:
    """For each node of A, the sum of `per_node` over the nodes of B listed with it at a gain."""
    rules = scores.rules
    of_b, per_key = key_sums(rules, scores.b, per_node), np.zeros(rules.key_count + 1)
    for part in blocks(len(rules.weight)):
        per_entry = of_b.take(rules.key_b[part]) * (rules.weight[part] > 0)
        per_key += np.bincount(rules.key_a[part], per_entry, rules.key_count + 1)
    return per_key.take(scores.a.key).sum(axis=0, dtype=float)


def weights_of(scores: Scores, a: Ints, b: Ints) -> Floats:
    """The weights of the pairs (a[i], b[i])."""
    rules = in_order(scores.rules)
    result = rules.base[scores.a.kind.take(a), scores.b.kind.take(b)]
    if len(rules.weight):
        start = np.append(entry_starts(rules), 0)  # The key -1 has no pairs.
        for key_a, key_b in zip(scores.a.key, scores.b.key, strict=True):
            own, wanted = key_a.take(a).astype(np.intp), key_b.take(b)
            low, end = start[own], start[own + 1]
            # A binary search for all the pairs at once.
            for power in reversed(range(int((end - low).max(initial=1) - 1).bit_length())):
                ahead = low + (1 << power)
                is_before = (ahead < end) & (rules.key_b.take(ahead - 1, mode="clip") < wanted)
                low = np.where(is_before, ahead, low)
            is_listed = (low < end) & (rules.key_b.take(low, mode="clip") == wanted)
            result = np.where(is_listed, rules.weight.take(low, mode="clip"), result)
    return result

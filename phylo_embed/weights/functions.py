"""Weights from a Python function, which is called once for each pair."""

import numpy as np

from ..machine import memory
from ..tree import Tree
from .scores import Keys, Rules, Scores
from .spec import WeightFunction, checked_weight

_BYTES_PER_PAIR = 64


def scores_from(function: WeightFunction, a: Tree, b: Tree, edges: bool) -> Scores:
    """With `edges`, a node stands for the edge above it, and the roots are not asked about."""
    memory.require(
        len(a) * len(b) * _BYTES_PER_PAIR, "a weight function on these trees", "use a pair table"
    )
    table = np.zeros((len(a), len(b)))
    columns = [b.node(v) for v in range(edges, len(b))]
    for u in range(edges, len(a)):
        one = a.node(u)
        row = [function(one, two) for two in columns]
        for two, value in zip(columns, row, strict=True):
            if type(value) not in (float, int) or not (abs(value) < 1e9 or value == -np.inf):
                what = f"the function's weight for {one.label!r} and {two.label!r}"
                checked_weight(bool(value) if isinstance(value, np.bool_) else value, what)
        table[u, edges:] = row

    # For each two kinds of node, the commoner of 0 and -inf is left unlisted.
    kind_a, kind_b = (~a.is_leaf).astype(np.int8), (~b.is_leaf).astype(np.int8)
    base = np.zeros((2, 2))
    for x, y in np.ndindex(2, 2):
        block = table[np.ix_(kind_a == x, kind_b == y)]
        base[x, y] = -np.inf if np.isinf(block).sum() > (block == 0).sum() else 0
    key_a, key_b = np.nonzero(table != base[np.ix_(kind_a, kind_b)])
    keys = (Keys(kind, np.arange(len(kind), dtype=np.int32)[None]) for kind in (kind_a, kind_b))
    return Scores(Rules(base, max(table.shape), key_a, key_b, table[key_a, key_b]), *keys)

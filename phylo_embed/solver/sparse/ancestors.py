"""Lowest common ancestors in constant time."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from ...tree import Ints
from ..jit import inlined, int64


def ancestor_table(parent: Ints) -> Ints:
    """[k, v]: the least parent among the 2**k nodes from v on."""
    n = len(parent)
    table = np.empty((max(1, (n - 1).bit_length()), n), np.int32)
    table[0] = parent
    for k in range(1, len(table)):
        half = 1 << (k - 1)
        end = n - 2 * half + 1
        np.minimum(table[k - 1, :end], table[k - 1, half : half + end], out=table[k, :end])
    return table


@inlined
def common_ancestor(table: Ints, x: int, y: int) -> int:
    """For x < y in preorder, it is the least parent of the nodes after x up to y."""
    k = 63 - leading_zeros(int64(y - x))
    level = table[np.uint64(k)]
    one, two = level[np.uint64(x + 1)], level[np.uint64(y + 1 - (1 << k))]
    return one if one < two else two

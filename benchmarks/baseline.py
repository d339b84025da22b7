"""The yardstick for dense rows: a plain scalar loop that gives only the score of binary trees."""

import numba
import numba.typed
import numpy as np

from phylo_embed.tree import Tree


@numba.njit(inline="always")
def larger(x, y):
    return x if x > y else y


@numba.njit
def _score(size_a, label_a, size_b, label_b, weight, penalty, rows):
    """Nodes go in reverse preorder, so the children's rows are the top two of a stack."""
    optimum, height = 0.0, 0
    for u in range(len(size_a) - 1, -1, -1):
        inner, own = size_a[u] > 1, weight[label_a[u]]
        row = rows[height]
        one, two = rows[height - 1], rows[height - 2]
        for column in range(len(size_b) - 1, -1, -1):
            v = np.uint64(column)
            mapped, below = own[np.uint64(label_b[v])], 0.0
            if inner:
                below = larger(one[v], two[v])
            if size_b[v] > 1:
                left = v + np.uint64(1)
                right = left + np.uint64(size_b[left])
                below = larger(below, larger(row[left], row[right]))
                if inner:
                    mapped += larger(one[left] + two[right], one[right] + two[left])
            row[v] = larger(larger(mapped, 0.0), below - penalty)
            optimum = larger(optimum, mapped)
        if inner:
            height -= 2
            rows[height], rows[height + 2] = row, rows[height]
        height += 1
    return optimum


def score(
    a: Tree, b: Tree, labels_a: np.ndarray, labels_b: np.ndarray, weight: np.ndarray
) -> float:
    rows = numba.typed.List(np.zeros((int(a.depth.max()) + 4, len(b))))
    return _score(a.size, labels_a, b.size, labels_b, weight, 0.0, rows)

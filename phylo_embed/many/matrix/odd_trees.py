"""Which trees are unlike the rest, and an order that puts like trees together."""

from typing import Any, NamedTuple

import numpy as np

from ...tree import Floats, Ints
from .cells import Cells

MOST_CLUSTERED = 20_000


class TreeRank(NamedTuple):
    tree: str
    mean_similarity: float
    """To the other trees, or to the references; NaN if it shares too few taxa with each."""
    taxa: int
    heatmap_position: int
    """From 1, at the top."""


class DistanceRank(NamedTuple):
    """The same, for a distance between splits."""

    tree: str
    mean_distance: float
    taxa: int
    heatmap_position: int


def clustered(distance: Floats) -> tuple[Ints, Floats | None]:
    """An order of the rows of a rectangle by average linkage, and the linkage."""
    from scipy.spatial.distance import pdist

    known = np.nan_to_num(distance, copy=False, nan=np.fmax.reduce(distance, None, initial=1))
    if not 2 < len(known) <= MOST_CLUSTERED or known.shape[1] == 1:
        return np.argsort(known.mean(axis=1), kind="stable"), None
    return _linked(pdist(known), len(known))


def _linked(condensed: Floats, count: int) -> tuple[Ints, Floats]:
    from scipy.cluster import hierarchy

    linkage = hierarchy.linkage(condensed, "average", optimal_ordering=count <= 500)
    return hierarchy.leaves_list(linkage), linkage


def row_order(matrix: Cells) -> tuple[Ints, Floats | None]:
    """A missing distance counts as the largest. Only half of a square is held."""
    count = len(matrix.trees.names)
    if matrix.trees.first_column:
        return clustered(matrix.telling())
    if not 2 < count <= MOST_CLUSTERED:
        return np.argsort(mean_distance(matrix), kind="stable"), None
    condensed, rows = np.empty(count * (count - 1) // 2), np.arange(count)
    before = rows * (2 * count - rows - 3) // 2 - 1
    for i in range(count):
        row = matrix.telling(i)
        condensed[before[i] + i + 1 : before[i] + count] = row[i + 1 :]
        if not matrix.symmetric:
            condensed[before[:i] + i] = (condensed[before[:i] + i] + row[:i]) / 2
    condensed[np.isnan(condensed)] = np.fmax.reduce(condensed, initial=1)
    return _linked(condensed, count)


def mean_distance(matrix: Cells) -> Floats:
    means, weights = np.full(len(matrix.trees.names), np.nan), matrix.trees.column_weights
    # Weights that are counts include the tree itself. Shares are of a sample too large for that.
    itself = 1 if weights is None or not (weights % 1).any() else 0
    for i in range(len(means)):
        row = matrix.telling(i)
        counts = ~np.isnan(row) * (1.0 if weights is None else weights)
        if not matrix.trees.first_column:
            counts[i] = max(0, counts[i] - itself)
        if counts.any():
            means[i] = np.nan_to_num(row) @ counts / counts.sum()
    return means


def as_shown(matrix: Cells, distance: Floats) -> Floats:
    """Embeddings are shown by their similarity."""
    return distance if matrix.of_splits else 1 - distance


def oddest_first(distances: Floats) -> Ints:
    return np.argsort(-distances.round(12), kind="stable")


def ranked_trees(matrix: Cells) -> list[Any]:
    means, place = mean_distance(matrix), np.argsort(row_order(matrix)[0]) + 1
    kind, trees = DistanceRank if matrix.of_splits else TreeRank, matrix.trees.counted.trees
    shown = as_shown(matrix, means).tolist()
    return [
        kind(matrix.trees.names[i], shown[i], len(trees[i].tree.leaves), int(place[i]))
        for i in oddest_first(means).tolist()
    ]

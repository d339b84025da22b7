"""How alike the trees of several segments are, in an order that puts like trees together."""

from typing import NamedTuple

import numpy as np

from ..pair.moves.segments import SegmentBlocks
from ..topology.links import Links
from ..topology.splits import new_splits
from ..tree import Floats


class Likeness(NamedTuple):
    values: Floats
    """In the order of the trees."""
    is_correlation: bool
    """If not, they are clustering distances, since a tree has no lengths."""
    order: list[int]


def likeness(found: SegmentBlocks) -> Likeness:
    if found.has_lengths.all():
        return Likeness(found.correlation, True, like_together(1 - found.correlation))
    values = np.zeros_like(found.correlation)
    for (i, j), links, _ in found.tree_pairs:
        values[i, j] = values[j, i] = _clustering(links)
    return Likeness(values, False, like_together(values))


def like_together(distances: Floats) -> list[int]:
    """The leaves of an average linkage, from the end that is nearer to the first tree."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    condensed = np.nan_to_num(distances[np.triu_indices(len(distances), 1)], nan=1).clip(0)
    order = leaves_list(linkage(condensed, "average", optimal_ordering=True)).tolist()
    return min(order, order[::-1], key=lambda own: own.index(0))


def _clustering(links: Links) -> float:
    from .distances.clustering import clustering_distance

    count, numbers = len(links.a), []
    for side, tree in enumerate(links.trees):
        numbers.append(np.zeros(len(tree), np.int64))
        numbers[side][links.ends(side)] = 1 + np.arange(count)
    splits = new_splits(links.trees, numbers, count + 1, links.rooted)
    return clustering_distance(splits, 0, 1, np.arange(count + 1) > 0)

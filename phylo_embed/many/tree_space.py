"""Trees as points in a plane, by classical scaling of their distances (Gower 1966)."""

from typing import NamedTuple

import numpy as np

from ..errors import OptionError, muted_warnings
from ..tree import Floats, Ints
from .matrix.cells import Cells, distances, embeddings
from .matrix.running import Running
from .measures import OF_SPLITS
from .tree_set import TreeSet

MOST_TREES = 1000
_MOST_IF_SLOW = 500
"""For the measures that take more than a few microseconds a pair."""


class TreeSpace(NamedTuple):
    source: TreeSet
    cells: Cells
    """Among the trees that were chosen, or among all."""
    trees: Ints
    """Their indices in `source`."""
    points: Floats
    shares: Floats
    """Each axis's eigenvalue, over the sum of the positive ones."""
    chosen: int
    """The size of the even subset. Those of it that are not in `trees` lacked distances."""
    total: int


def tree_space(
    source: TreeSet, measure: str, cells: Cells | None = None, among: Ints | None = None
) -> TreeSpace:
    """`cells` are those of all pairs, if they are known. `among` chooses some of the rows."""
    from scipy.linalg import eigh

    rows, references = source.rows, len(source.given.trees) - source.rows
    among = np.arange(rows) if among is None else among
    most = MOST_TREES if cells or measure in OF_SPLITS.keys() - {"clustering"} else _MOST_IF_SLOW
    trees = among[_even(source.file_of[among], most)]
    trees = np.append(trees, rows + _even(np.zeros(references, int), most))
    if cells:
        distance = np.array([cells.telling(i)[trees] for i in trees.tolist()])
    else:
        distance = (cells := _cells_among(source, measure, trees)).telling()
    np.fill_diagonal(distance, 0)
    distance = np.add(distance, distance.T, dtype=float) / 2
    chosen, missing = len(trees), np.isnan(distance)
    counts, is_kept = missing.sum(axis=1), np.ones(chosen, bool)
    while counts.max() > 0:
        worst = int(np.argmax(counts - (trees >= rows) / 2))
        counts -= missing[worst]
        counts[worst], is_kept[worst] = 0, False
    if is_kept.sum() < 2:
        raise OptionError("--tree-space needs two trees that share enough taxa to differ")
    squares = distance[np.ix_(is_kept, is_kept)] ** 2
    means = squares.mean(axis=0)
    values, vectors = eigh((means + means[:, None] - means.mean() - squares) / 2)
    values = np.where(values > 1e-10 * values[-1], values, 0)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1])
    points *= np.where(points[np.abs(points).argmax(axis=0), [0, 1]] < 0, -1, 1)
    shares = values[:-3:-1] / values.sum() if values.any() else np.full(2, np.nan)
    return TreeSpace(source, cells, trees[is_kept], points, shares, chosen, len(among) + references)


def _even(file_of: Ints, most: int) -> Ints:
    """Evenly spaced within each file, so that a small file is not passed over."""
    if len(file_of) <= most:
        return np.arange(len(file_of))
    files = file_of if file_of.max() < most // 10 else np.zeros_like(file_of)
    members = [np.flatnonzero(files == x) for x in range(files.max() + 1)]
    counts = [max(1, len(own) * most // len(files)) for own in members]
    parts = [own[np.arange(k) * len(own) // k] for own, k in zip(members, counts, strict=True)]
    return np.sort(np.concatenate(parts))


def _cells_among(source: TreeSet, measure: str, trees: Ints) -> Cells:
    given, names = source.given if measure in OF_SPLITS else source.weighed, [""] * len(trees)
    with muted_warnings():
        own = TreeSet(given.only(trees.tolist()), names, names)
        if measure in OF_SPLITS:
            return distances(own, measure, Running())
        return embeddings(own, False, Running())

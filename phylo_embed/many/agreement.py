"""Whether samples, such as the runs of MrBayes, agree in how often they have each branch."""

from typing import NamedTuple

import numpy as np

from ..errors import muted_warnings
from ..topology.splits import Numbered, Splits, new_splits, numbered_branches
from ..tree import Flags, Floats
from .tree_set import TreeSet

LEAST_FREQUENCY, _MOST_LISTED = 0.1, 5


class Differing(NamedTuple):
    taxa: list[str]
    """Of a clade, or of the smaller side of a split."""
    frequencies: list[float]
    sd: float


class Agreement(NamedTuple):
    split_frequency_sd: float
    files: list[str]
    taxa: int
    """Those that every tree has."""
    branches: int
    differing: list[Differing]
    """The branches that differ most."""


def splits_of(trees: TreeSet) -> tuple[Splits, Flags]:
    """Without the references; and the taxa that every tree has."""
    weighed, has = trees.for_splits
    own, _, numbers, _ = zip(*weighed.trees[: trees.rows], strict=True)
    return new_splits(own, numbers, has.shape[1], trees.options.rooted), has[: trees.rows].min(0)


def agreement_of_files(trees: TreeSet) -> Agreement | None:
    """The pieces of a family are no sample, and nor is one tree unless its weight counts."""
    weights = np.ones(trees.rows) if trees.row_weights is None else trees.row_weights
    is_sample = np.bincount(trees.file_of, weights.clip(1)) > 1
    if len(is_sample) < 2 or not all([*trees.files, *is_sample]) or trees.options.split_families:
        return None
    with muted_warnings():  # A note on copies would seem to speak of the matrix.
        splits, kept = splits_of(trees)
    found = agreement(trees, splits, kept, numbered_branches(splits, kept), weights, _MOST_LISTED)
    return found and found._replace(differing=[x for x in found.differing if x.sd > 1e-12])


def agreement(
    trees: TreeSet, splits: Splits, kept: Flags, held: Numbered, weights: Floats, most: int | None
) -> Agreement | None:
    """It lists so many branches. None if no branch is frequent in any file."""
    (tree, number, example), files, file_of = held, trees.files, trees.file_of
    cells, at_cell = np.unique(number * len(files) + file_of[tree], return_inverse=True)
    branch, file = np.divmod(cells, len(files))
    totals = np.maximum(np.bincount(file_of, weights), 1e-300)
    share = np.bincount(at_cell, weights[tree], len(cells)) / totals[file]
    if not len(frequent := np.unique(branch[share.round(12) >= LEAST_FREQUENCY])):
        return None
    mean = np.bincount(branch, share) / len(files)
    lacking = len(files) - np.bincount(branch)
    squares = np.bincount(branch, (share - mean[branch]) ** 2) + lacking * mean**2
    spread = np.sqrt(squares[frequent] / (len(files) - 1))
    spellings = trees.for_splits[0].spellings

    def differing(at: int) -> Differing:
        node, inside = example[frequent[at]], np.zeros_like(kept)
        inside[splits.taxon[splits.low[node] : splits.high[node]]] = True
        sides = [np.flatnonzero(np.logical_and(x, kept)).tolist() for x in (inside, ~inside)]
        side = sides[0] if splits.rooted else min(sides, key=len)
        own = slice(*branch.searchsorted([frequent[at], frequent[at] + 1]))
        shares = np.bincount(file[own], share[own], len(files))
        return Differing([spellings[x] or "" for x in side], shares.tolist(), float(spread[at]))

    listed = list(map(differing, np.argsort(-spread, kind="stable")[:most].tolist()))
    return Agreement(float(spread.mean()), files, int(kept.sum()), len(frequent), listed)

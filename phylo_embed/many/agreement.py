"""Whether several samples, such as the runs of MrBayes, agree in how often they have each
branch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..pair.inputs import WeighedTrees
from ..topology.splits import new_splits, numbered_branches
from ..tree import Flags, Floats, Ints, Tree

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


def files_of(trees: Sequence[Tree]) -> tuple[list[str], Ints]:
    """Each file once, and each tree's index among them. Trees without a file have the name ''."""
    index: dict[str, int] = {}
    of_tree = [
        index.setdefault(tree.origin[0] if tree.origin else "", len(index)) for tree in trees
    ]
    return list(index), np.array(of_tree, np.int64)


def agreement_of_samples(
    weighed: WeighedTrees, has: Flags, files: list[str], file_of: Ints, weights: Floats | None
) -> Agreement | None:
    """Of the first trees, which `file_of` covers. None if no branch is frequent in any file."""
    members, kept = weighed.trees[: len(file_of)], has[: len(file_of)].min(axis=0)
    numbers, rooted = [each.numbers for each in members], weighed.options.rooted
    splits = new_splits([each.tree for each in members], numbers, len(kept), rooted)
    tree, number, example = numbered_branches(splits, kept)
    weights = np.ones(len(members)) if weights is None else weights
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

    def differing(at: int) -> Differing:
        node, inside = example[frequent[at]], np.zeros(has.shape[1], bool)
        inside[splits.taxon[splits.low[node] : splits.high[node]]] = True
        sides = [np.flatnonzero(np.logical_and(x, kept)).tolist() for x in (inside, ~inside)]
        names = [weighed.spellings[x] or "" for x in (sides[0] if rooted else min(sides, key=len))]
        own = branch == frequent[at]
        shares = np.bincount(file[own], share[own], len(files))
        return Differing(names, shares.tolist(), float(spread[at]))

    worst = np.argsort(-spread, kind="stable")[:_MOST_LISTED].tolist()
    listed = [differing(at) for at in worst if spread[at] > 1e-12]
    return Agreement(float(spread.mean()), files, int(kept.sum()), len(frequent), listed)

"""Which clades of one tree to fold, so that it fits a page and its folds have names."""

from bisect import bisect_left

import numpy as np

from ...errors import TooLargeError
from ...pair.branches.calling import CladeNames, outermost
from ...topology.branches import chain_ends, chain_tops
from ...tree import Flags

_ROWS_UNFOLDED, _ROWS_WANTED, _ROWS_TOLERATED, _MOST_ROWS = 250, 64, 130, 5000
_ROWS_WITH_NAMES, _ROWS_OPENED = 100, 40
_NAMED_LARGER = 8
"""A named clade stays folded up to so many times the size of an unnamed one."""
_NEARLY_ALL = 0.9
"""To fold such a share of the leaves would leave nothing to see."""


def first_folds(names: CladeNames) -> set[int]:
    if names.below[0] <= _ROWS_UNFOLDED:
        return set()
    tips = _tips(names, 0, _ROWS_WITH_NAMES if len(names.named) > _ROWS_WANTED else _ROWS_WANTED)
    if tips.sum() > _MOST_ROWS:
        raise TooLargeError(
            f"{names.tree.source}: even folded it has {tips.sum():,} rows, and ete3 draws at most "
            f"{_MOST_ROWS:,}; use --tanglegram or --report"
        )
    return set(np.flatnonzero(tips & (names.below > 1)).tolist())


def folds_within(names: CladeNames, top: int) -> set[int]:
    """Those that appear when a fold is opened."""
    if names.below[top] <= _ROWS_OPENED:
        return set()
    nodes = top + np.flatnonzero(_tips(names, top, _ROWS_OPENED))
    return set(nodes[names.below[nodes] > 1].tolist())


def _tips(names: CladeNames, top: int, wanted: int) -> Flags:
    """Over the subtree of `top`, the nodes that end a row."""
    tree = names.tree
    own, is_named = slice(top, top + tree.size[top]), np.zeros(len(tree), bool)
    is_named[chain_tops(tree)[names.named]] = True
    size, leaves, is_named = tree.size[own], names.below[own], is_named[own]
    is_named &= leaves <= leaves[0] // 4

    # To open a polytomy costs a row for each of its single taxa, and those say little.
    singles = np.bincount(tree.parent[1:], names.below[1:] == 1, len(tree)) * (tree.degree > 2)
    larger = np.where(is_named, _NAMED_LARGER * (1 + singles[chain_ends(tree)[own]]), 1)
    is_wide = np.zeros(len(size), bool)

    def tips(most: int) -> Flags:
        return outermost(size, (leaves <= larger * most) | is_wide)[0]

    def fitting(rows: int, largest: int) -> Flags:
        return tips(1 + bisect_left(range(1, largest), True, key=lambda x: tips(x).sum() <= rows))

    found = fitting(wanted, leaves[0] // 4)
    if found.sum() > _ROWS_TOLERATED:  # A wide polytomy would leave no rows for the rest.
        is_wide[:] = (tree.degree[own] > wanted) & (leaves < _NEARLY_ALL * leaves[0])
        found = fitting(wanted, leaves[0] // 4)
    if found.sum() > _ROWS_TOLERATED:  # A ladder gets shorter only by folding most of it.
        found = fitting(_ROWS_TOLERATED, leaves[0] - 1)
    return found

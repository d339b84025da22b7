"""Pearson's correlation of two trees' path lengths, over all pairs of their shared taxa."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...prepare.copies import can_be_clade
from ...prepare.names import Names, canonical
from ...topology.links import Links
from ...tree import Floats, Ints
from ..inputs import PairInputs
from .blocks import Blocks
from .paths import Paths

MOST_TAXA = 2500
"""Of more, a sample is taken. One tree's paths then take 25 MB."""
_TREES_AT_ONCE, _PAIRS_AT_ONCE, _DIGITS = 5, 1 << 17, 9
_FLAT = 1e-9
"""Paths of mean 1 that vary less are all equal."""


class TreePair(NamedTuple):
    """Two of the trees, and their shared taxa or a sample of those, in the order of their names."""

    trees: tuple[int, int]
    links: Links
    is_sample: bool


def _place(pairs: Sequence[Blocks], tree: int) -> tuple[PairInputs, int]:
    return pairs[max(tree - 1, 0)].inputs, min(tree, 1)


def tree_pairs(pairs: Sequence[Blocks]) -> Iterator[TreePair]:
    """Tree 0 is the first of every pair. The others are linked among themselves by their names."""
    options = pairs[0].inputs.options
    further = [(own.inputs.of_leaves or own.inputs).trees[1] for own in pairs]
    names = Names(
        [[x.taxa[i] for i in x.tree.leaves.tolist()] for x in further], options.exact_names
    )
    leaf = np.full((len(pairs), len(names)), -1)
    for row, (tree, *_), numbers in zip(leaf, further, names.numbers, strict=True):
        row[numbers], row[0] = tree.leaves, -1
        for name in np.flatnonzero(np.bincount(numbers) > 1).tolist():  # The first tree lacks it.
            if not can_be_clade(tree, tree.leaves[numbers == name], options.rooted):
                row[name] = -1
    keys = [canonical(name or "").casefold() for name in names.spellings]
    by_name = np.array(sorted(range(len(keys)), key=keys.__getitem__))

    every = combinations(range(len(pairs) + 1), 2)
    for i, j in sorted(every, key=lambda own: [x // _TREES_AT_ONCE for x in own]):
        if i:
            a, b = leaf[i - 1, by_name], leaf[j - 1, by_name]
            trees = further[i - 1].tree, further[j - 1].tree
            links = Links(trees, a, b, np.ones(len(a)), options.rooted).only((a >= 0) & (b >= 0))
        else:
            links, each = pairs[j - 1].links, np.arange(len(pairs[j - 1].block))
            keys = [canonical(name).casefold() for name in pairs[j - 1].names(each)]
            links = links.only(np.array(sorted(each.tolist(), key=keys.__getitem__)))
        if is_sample := len(links.a) > MOST_TAXA:
            links = links.only(np.random.default_rng(0).permutation(len(links.a))[:MOST_TAXA])
        yield TreePair((i, j), links, is_sample)


def correlations(pairs: Sequence[Blocks], linked: Sequence[TreePair]) -> Floats:
    """NaN for a tree without lengths, and where one tree's paths are all equal."""

    @lru_cache(2 * _TREES_AT_ONCE)
    def standardised(tree: int, positions: bytes) -> Floats | None:
        inputs, side = _place(pairs, tree)
        return _standardised(inputs, side, np.frombuffer(positions, np.int32))

    found = np.full((len(pairs) + 1,) * 2, np.nan)
    for (i, j), links, _ in linked:
        one, two = (
            standardised(tree, links.trees[side].positions[links.ends(side)].tobytes())
            for side, tree in enumerate((i, j))
        )
        for tree, own in ((i, one), (j, two)):
            if own is not None:
                found[tree, tree] = 1
        if one is not None and two is not None:
            found[i, j] = found[j, i] = one @ two
    return found.round(_DIGITS) + 0.0


def _standardised(inputs: PairInputs, side: int, positions: Ints) -> Floats | None:
    """The paths of all pairs, with a mean of 0 and a sum of squares of 1."""
    if len(positions) < 3 or not (paths := Paths(*inputs.as_read[side], positions)).has_lengths:
        return None
    one, two = np.triu_indices(len(positions), 1)
    parts = (slice(x, x + _PAIRS_AT_ONCE) for x in range(0, len(one), _PAIRS_AT_ONCE))
    found = np.concatenate([paths.between(one[part], two[part]) for part in parts])
    found -= found.mean()
    return found / np.linalg.norm(found) if found.std() > _FLAT else None

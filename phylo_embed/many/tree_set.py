"""The prepared trees from which every question about many trees starts."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..adapters.building import collector_paused
from ..adapters.collection import NamedTrees
from ..errors import condensed_warnings, muted_warnings
from ..pair.inputs import WeighedTrees
from ..pair.options import Options
from ..tree import Flags, Ints, Tree
from .sample import check_short_branches_of, presence, root_doubt_of, tree_weights


class TreeSet:
    """The trees of `names`, and then those of `columns`, unless that is the same list."""

    def __init__(
        self, given: WeighedTrees, names: list[str], columns: list[str], keeps_roots: bool = False
    ) -> None:
        self.given, self.names, self.columns = given, names, columns
        self.options, self.mode, self.rows = given.options, given.options.mode.value, len(names)
        self.first_column = 0 if columns is names else len(names)
        self._keeps_roots = keeps_roots
        self.counted = given.with_single_copies() if given.options.soft else given
        """With the taxa that count: soft polytomies need each once."""
        self.has, self.root_doubt = _presence(self.counted), ""
        self.preparation: Mapping[str, Any] = {}
        trees = [each.tree for each in given.trees]
        self.files, self.file_of = files_of(trees[: self.rows])
        self.row_weights = self.column_weights = tree_weights(trees[: self.rows])
        if self.first_column:
            self.column_weights = tree_weights(trees[self.rows :])

    @cached_property
    def weighed(self) -> WeighedTrees:
        """As the embeddings and the verdicts need them."""
        return self.given.without_roots() if self._keeps_roots else self.counted

    @cached_property
    def for_splits(self) -> tuple[WeighedTrees, Flags]:
        """With each taxon once, and [tree, taxon]: whether it has it."""
        is_single = self.has.sum() == sum(len(each.tree.leaves) for each in self.counted.trees)
        if is_single or (single := self.counted.with_single_copies()) is self.counted:
            return self.counted, self.has
        with muted_warnings():
            return single, _presence(single)

    def for_lengths(self) -> tuple[WeighedTrees, Flags]:
        """The same, where a collapsed branch adds nothing to those below it."""
        usual = self.for_splits  # It gives the notes.
        if (own := self.given.with_own_lengths()) is self.given:
            return usual
        with muted_warnings():
            return (single := own.with_single_copies()), _presence(single)

    def check_roots(self) -> None:
        if self.options.rooted and not self.options.table.is_general:
            trees, _, numbers, _ = zip(*self.counted.trees, strict=True)
            self.root_doubt = root_doubt_of(trees, numbers, self.has, self.rows)

    def check_short_branches(self) -> None:
        check_short_branches_of([x.tree for x in self.weighed.trees], self.options.rooted)


def _presence(weighed: WeighedTrees) -> Flags:
    trees, _, numbers, _ = zip(*weighed.trees, strict=True)
    return presence(trees, numbers, weighed.spellings)


def files_of(trees: list[Tree]) -> tuple[list[str], Ints]:
    """Each file once, and each tree's index among them. Trees without a file have the name ''."""
    index: dict[str, int] = {}
    of_tree = [index.setdefault(x.origin[0] if x.origin else "", len(index)) for x in trees]
    return list(index), np.array(of_tree, np.int64)


def prepared_set(
    trees: NamedTrees,
    reference: NamedTrees | None,
    options: Options,
    preparation: Mapping[str, Any],
    of_splits: bool = False,
) -> TreeSet:
    """`preparation` is what the outputs report. Splits alone spare the work of unrooting."""
    (names, rows), (columns, references) = trees, reference or ([], [])
    keeps_roots = of_splits and not (options.rooted or options.soft)
    with condensed_warnings(), collector_paused():
        sides, every = [0] * len(rows) + [1] * len(references), names + columns
        weighed = WeighedTrees(rows + references, sides, options, True, keeps_roots)
        names, columns = (
            [every[i] + suffix for i, suffix in weighed.origins if sides[i] == x] for x in (0, 1)
        )
        found = TreeSet(weighed, names, columns or names, keeps_roots)
    found.preparation = preparation
    return found

"""The matrix of some prepared trees: their embeddings, or one distance between splits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...errors import warn
from ...machine import memory
from ...tree import Flags, Floats, Ints
from ..measures import OF_LENGTHS, OF_SPLITS
from ..tree_set import TreeSet
from .running import Running, run_blocks

_ROWS_AT_ONCE = 256
"""A pass over a matrix holds temporary arrays of this many rows."""


class TaxonCount(NamedTuple):
    taxon: str
    shared: int
    """The pairs of trees that both have it."""
    matched: int
    """Those of them whose embedding has it."""

    @property
    def fraction(self) -> float:
        return self.matched / self.shared


class Certainty(NamedTuple):
    """Of the pairs that share a taxon, those that have it in all, only some or no optimum."""

    in_all: int
    in_some: int
    in_none: int


@dataclass(frozen=True, eq=False, repr=False)
class Cells:
    """A distance between splits has only the first four fields."""

    trees: TreeSet
    measure: str
    """'weight' for the embeddings."""
    values: Floats
    symmetric: bool
    matchable: Ints | None = None
    """The taxa that each pair shares."""
    ceiling: Floats | None = None
    """The most that those allow, unless that is their number."""
    unproven: Mapping[tuple[int, int], float] = field(default_factory=dict)
    stopped: str | None = None
    taxa: Sequence[TaxonCount] = ()
    certainty: dict[str, Certainty] | None = None

    @property
    def of_splits(self) -> bool:
        return self.measure in OF_SPLITS

    @cached_property
    def shared(self) -> Ints:
        """For splits, without the taxa whose copies conflict."""
        if self.matchable is None:
            return shared_counts(self.trees, self.trees.for_splits[1])
        return self.matchable

    @property
    def bound(self) -> Floats:
        bound = self.values.copy()
        for cell, most in self.unproven.items():
            bound[cell] = most
        return bound

    def rows(self, measure: str, rows: Any = slice(None)) -> Floats:
        """Part of a measure, so that the whole need not be held."""
        if self.of_splits or measure == "weight":
            return self.values[rows]
        ceiling = (self.shared if self.ceiling is None else self.ceiling)[rows]
        found = np.full(ceiling.shape, np.nan)
        np.divide(self.values[rows], ceiling, out=found, where=ceiling != 0).clip(0, 1, out=found)
        return found if measure == "similarity" else np.subtract(1, found, out=found)

    def telling(self, rows: Any = slice(None)) -> Floats:
        """The distances, but NaN where two trees share too few taxa to differ."""
        if self.of_splits:
            return self.values[rows].copy()
        found = self.rows("distance", rows)
        found[self.is_too_few(rows)] = np.nan
        return found

    def is_too_few(self, rows: Any) -> Flags:
        """The pairs of different trees that are compared by taxa, and share too few to differ."""
        options, every = self.trees.options, np.arange(self.trees.rows)
        flags, table = self.shared[rows] <= 3 - options.rooted, options.table
        if self.ceiling is not None:
            is_by_name = table.pairs is table.groups is None and not options.asks_nodes
            flags &= (self.ceiling[rows] == 0) | (is_by_name and table.by_kind()[1] == -math.inf)
        return flags if self.trees.first_column else flags & (every != every[rows, None])


def _row_slices(rows: int) -> Iterator[slice]:
    return (slice(top, top + _ROWS_AT_ONCE) for top in range(0, rows, _ROWS_AT_ONCE))


def shared_counts(trees: TreeSet, has: Flags) -> Ints:
    """For each pair, the names that both trees have, in as few bytes as hold that."""
    rows, others = has[: trees.rows], has[trees.first_column :].T.astype(np.float32)
    counts = np.empty((len(rows), others.shape[1]), np.min_scalar_type(rows.shape[1]))
    for part in _row_slices(len(rows)):
        counts[part] = rows[part] @ others
    return counts


def distances(trees: TreeSet, measure: str, running: Running) -> Cells:
    from ..distances.work import DistanceWork

    given = trees.for_lengths() if measure in OF_LENGTHS else trees.for_splits
    work = DistanceWork(*given, trees.rows, measure)
    memory.require(8 * work.rows * work.columns, f"the matrix of {measure}")
    work.remark_on(found := run_blocks(work, running).weight)
    found.flags.writeable = False
    return Cells(trees, measure, found, not trees.first_column)


def embeddings(trees: TreeSet, certainty: bool, running: Running) -> Cells:
    from .blocks import Work

    found = run_blocks(Work(trees.weighed, trees.rows, certainty), running)
    listed = zip(trees.weighed.spellings, found.taxa.T.tolist(), strict=True)
    counts = {name or "": own for name, own in listed if own[0]}
    sure = {k: Certainty(x[2], x[3], x[0] - x[2] - x[3]) for k, x in counts.items() if certainty}

    def share(x: TaxonCount) -> float:
        return (own.in_all + own.in_some / 2) / x.shared if (own := sure.get(x[0])) else x.fraction

    taxa = sorted((TaxonCount(name, *own[:2]) for name, own in counts.items()), key=share)
    solved = found.shared, found.ceiling, found.unproven, found.stopped, taxa
    cells = Cells(
        trees, "weight", found.weight, found.work.symmetric, *solved, sure if certainty else None
    )
    _remark_on(cells)
    return cells


def _remark_on(cells: Cells) -> None:
    ceiling = cells.shared if cells.ceiling is None else cells.ceiling
    empty, few, differ = 0, 0, False
    for rows in _row_slices(len(ceiling)):
        empty += int(np.count_nonzero(ceiling[rows] == 0))
        few += int(np.count_nonzero(cells.is_too_few(rows) & (ceiling[rows] > 0)))
        differ |= bool((cells.values[rows] < ceiling[rows]).any())
    if empty := empty // (1 + cells.symmetric):
        warn(f"{empty:,} pair(s) of trees have no taxon to match, and so no similarity or distance")
    if few := few // (1 + cells.symmetric):
        warn(
            f"{few:,} pair(s) of trees share too few taxa to differ, so their distance is 0; "
            "the heat map and the ranking of trees leave them out"
        )
    if differ:
        cells.trees.check_short_branches()

"""The prepared trees of a matrix, and what has been computed on them so far."""

import math
from collections.abc import Iterator
from contextvars import ContextVar
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...adapters.building import collector_paused
from ...adapters.collection import NamedTrees
from ...errors import condensed_warnings, muted_warnings, note, warn
from ...machine import memory
from ...pair.inputs import WeighedTrees
from ...pair.options import Options
from ...tree import Flags, Floats, Ints
from ...weights.spec import Weights
from ..agreement import Agreement, agreement_of_samples, files_of
from ..measures import OF_LENGTHS, OF_SPLITS
from ..sample import check_short_branches_of, presence, root_doubt_of, tree_weights
from .running import Gathered, Running, run_blocks
from .values import MatrixValues

if TYPE_CHECKING:
    from .blocks import Work

LATER_BYTES: ContextVar[float | None] = ContextVar("later_bytes", default=0)
"""What a command's outputs will need for each cell, or None if they need no matrix."""
_BYTES_PER_CELL = 12
_ROWS_AT_ONCE = 256
"""A pass over a matrix holds temporary arrays of this many rows."""


def row_slices(rows: int) -> Iterator[slice]:
    return (slice(top, min(rows, top + _ROWS_AT_ONCE)) for top in range(0, rows, _ROWS_AT_ONCE))


class Job:
    """The first `rows` trees against the rest, which are references, or against each other."""

    def __init__(
        self, given: WeighedTrees, rows: int, certainty: bool, keeps_roots: bool = False
    ) -> None:
        self.given, self.rows, self.certainty = given, rows, certainty
        self._keeps_roots = keeps_roots
        self.first_column = rows if rows < len(given.trees) else 0
        self.running = Running()
        self._distances: dict[str, Floats] = {}
        self.has = _presence(self.counted)
        self.root_doubt = ""
        trees = [each.tree for each in given.trees]
        self.row_weights = self.column_weights = tree_weights(trees[:rows])
        if self.first_column:
            self.column_weights = tree_weights(trees[rows:])

    @cached_property
    def counted(self) -> WeighedTrees:
        """With the taxa that count: soft polytomies need each once."""
        return self.given.with_single_copies() if self.given.options.soft else self.given

    @cached_property
    def weighed(self) -> WeighedTrees:
        """As the embeddings and the verdicts need them."""
        return self.given.without_roots() if self._keeps_roots else self.counted

    @cached_property
    def _for_splits(self) -> tuple[WeighedTrees, Flags]:
        is_single = self.has.sum() == sum(len(each.tree.leaves) for each in self.counted.trees)
        if is_single or (single := self.counted.with_single_copies()) is self.counted:
            return self.counted, self.has
        with muted_warnings():
            return single, _presence(single)

    def holds(self, measure: str) -> bool:
        return measure in self._distances if measure in OF_SPLITS else "embeddings" in vars(self)

    def distances(self, measure: str) -> Floats:
        if measure not in self._distances:
            from ..distances.work import DistanceWork

            trees, has = self._for_splits
            if measure in OF_LENGTHS and (own := self.given.with_own_lengths()) is not self.given:
                with muted_warnings():
                    trees = own.with_single_copies()
                    has = _presence(trees)
            work = DistanceWork(trees, has, self.rows, measure)
            memory.require(8 * work.rows * work.columns, f"the matrix of {measure}")
            self._distances[measure] = found = run_blocks(work, self.running).weight
            work.remark_on(found)
            found.flags.writeable = False
        return self._distances[measure]

    @cached_property
    def shared_by_splits(self) -> Ints:
        """As `shared`, but without the taxa whose copies conflict."""
        has = self._for_splits[1]
        return shared_counts(has[: self.rows], has[self.first_column :])

    def agreement(self, files: list[str], file_of: Ints) -> Agreement | None:
        with muted_warnings():  # A note on copies would seem to speak of the matrix.
            return agreement_of_samples(*self._for_splits, files, file_of, self.row_weights)

    @cached_property
    def embedding_work(self) -> "Work":
        from .blocks import Work

        return Work(self.weighed, self.rows, self.certainty)

    @cached_property
    def embeddings(self) -> Gathered:
        found = run_blocks(self.embedding_work, self.running)
        vars(self).update(shared=found.shared, embeddings=found)
        ceiling, empty, few, differ = (
            found.shared if found.ceiling is None else found.ceiling,
            0,
            0,
            False,
        )
        for rows in row_slices(self.rows):
            empty += int(np.count_nonzero(ceiling[rows] == 0))
            few += int(np.count_nonzero(self.is_too_few(rows) & (ceiling[rows] > 0)))
            differ |= bool((found.weight[rows] < ceiling[rows]).any())
        if empty := empty // (1 + found.work.symmetric):
            warn(
                f"{empty:,} pair(s) of trees have no taxon to match, and so no similarity or "
                f"distance"
            )
        if few := few // (1 + found.work.symmetric):
            warn(
                f"{few:,} pair(s) of trees share too few taxa to differ, so their distance is 0; "
                "the heat map and the ranking of trees leave them out"
            )
        if differ:
            self.check_short_branches()
        return found

    def check_short_branches(self) -> None:
        check_short_branches_of([x.tree for x in self.weighed.trees], self.weighed.options.rooted)

    @cached_property
    def shared(self) -> Ints:
        """For each pair, the names that both trees have, in as few bytes as hold that."""
        return shared_counts(self.has[: self.rows], self.has[self.first_column :])

    def is_too_few(self, rows: Any) -> Flags:
        """The pairs of different trees that are compared by taxa, and share too few to differ."""
        flags = self.shared[rows] <= 3 - self.weighed.options.rooted
        if (ceiling := self.embeddings.ceiling) is not None:
            table, options = self.weighed.options.table, self.weighed.options
            is_by_name = table.pairs is table.groups is None and not options.asks_nodes
            flags &= (ceiling[rows] == 0) | (is_by_name and table.by_kind()[1] == -math.inf)
        if not self.first_column:
            flags &= np.arange(self.rows) != np.arange(self.rows)[rows, None]
        return flags

    @cached_property
    def single_copies(self) -> WeighedTrees:
        return self.weighed.with_single_copies()


def _presence(weighed: WeighedTrees) -> Flags:
    trees, _, numbers, _ = zip(*weighed.trees, strict=True)
    return presence(trees, numbers, weighed.spellings)


def shared_counts(rows: Flags, columns: Flags) -> Ints:
    counts = np.empty((len(rows), len(columns)), np.min_scalar_type(rows.shape[1]))
    others = columns.T.astype(np.float32)
    for part in row_slices(len(rows)):
        counts[part] = rows[part] @ others
    return counts


def new_matrix(
    trees: NamedTrees,
    reference: NamedTrees | None,
    options: Options,
    certainty: bool,
    measure: str,
    running: Running,
) -> MatrixValues:
    """It computes the measure now. Against one reference, a plain job leaves even that."""
    names, rows = trees
    columns, references = reference or (names, [])
    work = f"a matrix of {len(names):,} by {len(columns):,} trees"
    if (later := LATER_BYTES.get()) is not None:
        size = len(names) * len(columns) * (_BYTES_PER_CELL + later)
        memory.require(
            size, work + ", with its outputs," * bool(later), "try --thin or --reference"
        )
    keeps_roots = measure in OF_SPLITS and not (options.rooted or options.soft)
    with condensed_warnings(), collector_paused():
        sides = [0] * len(rows) + [1] * len(references)
        weighed = WeighedTrees(rows + references, sides, options, True, keeps_roots)
        every = [*names, *(columns if reference else ())]
        kept = [(every[i] + suffix, i < len(rows)) for i, suffix in weighed.origins]
        names = [name for name, is_row in kept if is_row]
        columns = [name for name, is_row in kept if not is_row] if reference else names
        job = Job(weighed, len(names), certainty, keeps_roots)
    is_plain = not (certainty or options.soft or options.has_function)
    job.running = running
    if later is not None and options.rooted and not options.table.is_general:
        own, _, numbers, _ = zip(*job.counted.trees, strict=True)
        job.root_doubt = root_doubt_of(own, numbers, job.has, job.rows)
    if measure in OF_SPLITS:
        if options.soft or options.chosen_penalty or options.table != Weights():
            note(
                f"{measure} goes by names and splits alone; weights, --penalty and --soft do not "
                f"change it"
            )
        if later is not None:
            job.distances(measure)
    elif later is not None and not (is_plain and len(columns) == 1 and running == Running()):
        _ = job.embeddings
    job.running = Running()
    about = options.mode.value, options.chosen_penalty, options.describe_weights(), options.soft
    files, file_of = files_of([rows[i] for i, _ in weighed.origins[: len(names)]])
    return MatrixValues(names, columns, job, *about, measure=measure, _files=(files, file_of))

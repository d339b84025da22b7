"""The results of comparing many trees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...errors import OptionError, recorded_notes
from ...tree import Floats, Ints
from ..agreement import Agreement
from ..measures import OF_SPLITS, checked_measure

if TYPE_CHECKING:
    from ..concordance.counting import BranchCounts
    from .job import Job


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
class MatrixValues:
    """The results for trees against trees. Each is computed when it is first needed."""

    names: list[str]
    """The trees of the rows."""
    columns: list[str]
    """The references, or else the same trees."""
    _job: "Job"
    mode: str
    penalty: float
    weighting: str
    """The weights in words."""
    soft: bool = False
    preparation: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()
    measure: str = "weight"
    """What the matrix holds by default. The others are computed when they are asked for."""
    _files: tuple[list[str], Any] = ([], None)
    """The files of the rows, and each row's index among them."""

    @property
    def _of_splits(self) -> bool:
        return self.measure in OF_SPLITS

    @cached_property
    def _agreement(self) -> Agreement | None:
        """The pieces of a family are no sample, and nor is one tree unless its weight counts."""
        (files, file_of), job = self._files, self._job
        if len(files) < 2 or not all(files) or job.given.options.split_families:
            return None
        trees = np.bincount(file_of, None if job.row_weights is None else job.row_weights.clip(1))
        return job.agreement(files, file_of) if trees.min() > 1 else None

    @property
    def split_frequency_sd(self) -> float | None:
        """For several files that are each a sample: how much their branches' frequencies differ."""
        return self._agreement.split_frequency_sd if self._agreement else None

    @property
    def weights(self) -> Floats:
        return self._job.embeddings.weight

    @property
    def symmetric(self) -> bool:
        return self._is_symmetric(self.measure)

    def _is_symmetric(self, measure: str) -> bool:
        if measure in OF_SPLITS:
            return self.columns is self.names
        return self._job.embedding_work.symmetric

    @property
    def unproven(self) -> Mapping[tuple[int, int], float]:
        """For each cell that is not proven the largest, the most that it may weigh."""
        return self._job.embeddings.unproven if self.soft and not self._of_splits else {}

    @property
    def tree_taxa(self) -> list[int]:
        """The leaves of each tree of the rows."""
        return [len(each.tree.leaves) for each in self._job.counted.trees[: len(self.names)]]

    @cached_property
    def _counts(self) -> dict[str, list[int]]:
        counts, names = self._job.embeddings.taxa, self._job.weighed.spellings
        return {names[t] or "": counts[:, t].tolist() for t in np.flatnonzero(counts[0]).tolist()}

    @cached_property
    def certainty(self) -> dict[str, Certainty] | None:
        if not self._job.certainty:
            return None
        return {name: Certainty(x[2], x[3], x[0] - x[2] - x[3]) for name, x in self._counts.items()}

    @cached_property
    def taxa(self) -> list[TaxonCount]:
        """The least often matched first."""
        counts = [TaxonCount(name, *own[:2]) for name, own in self._counts.items()]
        if sure := self.certainty:
            return sorted(
                counts, key=lambda x: (sure[x.taxon].in_all + sure[x.taxon].in_some / 2) / x.shared
            )
        return sorted(counts, key=lambda x: x.fraction)

    @property
    def optimal(self) -> bool:
        return not self.unproven

    @property
    def stopped(self) -> str | None:
        """Why a search ended early: 'time', 'memory' or 'precision'. None if none did."""
        return self._job.embeddings.stopped if self.unproven else None

    @property
    def bound(self) -> Floats:
        bound = self.weights.copy()
        for cell, most in self._job.embeddings.unproven.items():
            bound[cell] = most
        return bound

    @cached_property
    def shared_taxa(self) -> Ints:
        return self._shared.astype(np.int32)

    @property
    def _shared(self) -> Ints:
        return self._job.shared_by_splits if self._of_splits else self._job.shared

    @cached_property
    def similarity(self) -> Floats:
        """The weight over the most that the pair's shared taxa allow; NaN if they allow nothing."""
        return self._rows("similarity", slice(None))

    def _rows(self, measure: str, rows: Any) -> Floats:
        """Part of a measure, so that the whole need not be held."""
        if (measure := checked_measure(measure)) in OF_SPLITS:
            return self._job.distances(measure)[rows]
        solved = self._job.embeddings
        if measure == "weight":
            return solved.weight[rows]
        ceiling = (solved.shared if solved.ceiling is None else solved.ceiling)[rows]
        found = np.divide(
            solved.weight[rows], ceiling, out=np.full(ceiling.shape, np.nan), where=ceiling != 0
        )
        np.clip(found, 0, 1, out=found)
        return found if measure == "similarity" else np.subtract(1, found, out=found)

    def _telling(self, rows: Any) -> Floats:
        """The distances, but NaN where two trees share too few taxa to differ."""
        if self._of_splits:
            return self._rows(self.measure, rows).copy()
        found = self._rows("distance", rows)
        found[self._job.is_too_few(rows)] = np.nan
        return found

    @property
    def distance(self) -> Floats:
        return self._rows("distance", slice(None))

    @cached_property
    def _concordance(self) -> "BranchCounts":
        from ..concordance.counting import count_branches

        if len(self._job.weighed.trees) != len(self.names) + 1:
            raise OptionError(
                "the verdicts on a reference's branches need --reference with one tree; "
                "--tree-b chooses one of several"
            )
        with recorded_notes() as notes:
            found = count_branches(self._job.single_copies, self._job.row_weights)
            if any(row.contradicted for row in found.counts.values()):
                self._job.check_short_branches()
        vars(self)["notes"] = tuple(dict.fromkeys((*self.notes, *notes)))
        return found

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values() if self._of_splits else self.weights, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<Matrix: {len(self.names)} x {len(self.columns)} trees, {self.mode}>"

    def values(self, measure: str | None = None) -> Floats:
        """The matrix of any measure that `matrix` takes; by default, of the one that it took."""
        return self._rows(measure or self.measure, slice(None))

    def condensed(self, measure: str | None = None) -> Floats:
        """The upper triangle of the distances, row by row, as SciPy's `linkage` takes it."""
        measure = checked_measure(measure or (self.measure if self._of_splits else "distance"))
        if not self._is_symmetric(measure):
            raise OptionError("a condensed matrix needs all pairs, and symmetric weights")
        return np.concatenate([self._rows(measure, i)[i + 1 :] for i in range(len(self.names))])

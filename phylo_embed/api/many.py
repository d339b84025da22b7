"""`matrix`, and its result."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..adapters.collection import Sampling, collect
from ..adapters.readers import Reader
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile, check_not_input
from ..errors import OptionError, note, recorded_notes
from ..machine import memory
from ..machine.threads import Progress
from ..many.matrix.cells import Cells, Certainty, TaxonCount, distances, embeddings, shared_counts
from ..many.matrix.odd_trees import TreeRank, ranked_trees
from ..many.matrix.running import Running
from ..many.measures import MEASURES, OF_SPLITS, checked_measure
from ..many.measures import OF_EMBEDDINGS as OF_EMBEDDINGS
from ..many.tree_set import TreeSet, prepared_set
from ..many.tree_space import tree_space
from ..pair.options import Options, WeightsLike
from ..prepare.options import ForEach
from ..render import outputs
from ..render.files.encoding import as_json
from ..render.files.of_matrix import matrix_record, write_square
from ..render.files.saving import checked_suffix
from ..render.text.matrix import matrix_summary
from ..solver.problem import Matching
from ..tree import Floats, Ints
from ..weights.spec import WeightFunction, Weights
from .arguments import check_types
from .ignored import warn_of_embedding_options, warn_of_side_b
from .released import OtherQuestions

_BYTES_PER_CELL = 12


@dataclass(frozen=True, eq=False, repr=False)
class Matrix(OtherQuestions):
    """Trees against trees. Get one from `matrix`.

    `numpy.asarray` gives the weights, or the distance between splits that was asked for. Any other
    measure is computed when it is first needed.
    """

    names: list[str]
    """The trees of the rows."""
    columns: list[str]
    """The references, or else the same trees."""
    mode: str
    penalty: float
    weighting: str
    """The weights in words."""
    soft: bool
    preparation: Mapping[str, Any]
    measure: str
    _trees: TreeSet
    _certainty: bool
    _notes: list[str]
    _inputs: tuple[InputFile, ...] = ()
    _known: dict[str, Cells] = field(default_factory=dict)
    _OUTPUTS, _DEFAULT, _TREE = outputs.OF_MATRIX, "weight", "reference"

    def _cells(self, measure: str | None = None, running: Running | None = None) -> Cells:
        if (key := _kind(measure or self.measure)) not in self._known:
            self._known[key] = (
                distances(self._trees, key, running or Running())
                if key in OF_SPLITS
                else embeddings(self._trees, self._certainty, running or Running())
            )
        return self._known[key]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._notes)

    @property
    def weights(self) -> Floats:
        return self._cells("weight").values

    @cached_property
    def similarity(self) -> Floats:
        """The weight over the most that the pair's shared taxa allow; NaN if they allow nothing."""
        return self.values("similarity")

    @property
    def distance(self) -> Floats:
        return self.values("distance")

    @property
    def symmetric(self) -> bool:
        return self.columns is self.names and self._cells().symmetric

    @property
    def unproven(self) -> Mapping[tuple[int, int], float]:
        """For each cell that is not proven the largest, the most that it may weigh."""
        return self._cells().unproven if self.soft else {}

    @property
    def optimal(self) -> bool:
        return not self.unproven

    @property
    def stopped(self) -> str | None:
        """Why a search ended early: 'time', 'memory' or 'precision'. None if none did."""
        return self._cells().stopped if self.unproven else None

    @property
    def bound(self) -> Floats:
        return self._cells("weight").bound

    @cached_property
    def shared_taxa(self) -> Ints:
        known = self._known.get(_kind(self.measure))
        shared = known.shared if known else shared_counts(self._trees, self._trees.has)
        return shared.astype(np.int32)

    @property
    def tree_taxa(self) -> list[int]:
        """The leaves of each tree of the rows."""
        return [len(each.tree.leaves) for each in self._trees.counted.trees[: len(self.names)]]

    @cached_property
    def taxa(self) -> list[TaxonCount]:
        """The least often matched first."""
        return list(self._cells("weight").taxa)

    @property
    def certainty(self) -> dict[str, Certainty] | None:
        return self._cells("weight").certainty if self._certainty else None

    @cached_property
    def trees(self) -> list[TreeRank]:
        """A row for each tree, the least similar to the others first."""
        return ranked_trees(self._cells())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self._cells().values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<Matrix: {len(self.names)} x {len(self.columns)} trees, {self.mode}>"

    def values(self, measure: str | None = None) -> Floats:
        """The matrix of any measure that `matrix` takes; by default, of the one that it took."""
        check_types({"measure": measure})
        return self._cells(measure).rows(measure or self.measure)

    def condensed(self, measure: str | None = None) -> Floats:
        """The upper triangle of the distances, row by row, as SciPy's `linkage` takes it."""
        check_types({"measure": measure})
        if not (cells := self._cells(measure)).symmetric:
            raise OptionError("a condensed matrix needs all pairs, and symmetric weights")
        rows = (cells.rows(measure or "distance", i)[i + 1 :] for i in range(len(self.names)))
        return np.concatenate(list(rows))

    def summary(self, width: int = 100) -> str:
        """The settings, and the oddest trees and taxa; with one reference, its weakest branches."""
        check_types({"width": width})
        own, others = matrix_summary(self._cells(), width), self._other_summaries(width, False)
        with suppress(OptionError):  # Unless there is one reference, with one leaf for a taxon.
            others = self._other_summaries(width, True)
        return "\n\n".join([own, *others])

    def to_json(self) -> str:
        return as_json(matrix_record(self._cells(), self.notes, self._agreement))

    def write(self, path: FilePath, what: str | None = None, **options: Any) -> None:
        """Write a measure, or another output, by the extension. '-' prints a measure as TSV."""
        check_types({"what": what, "path": path})
        what = what or self.measure
        if path == "-":
            if hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
                if "utf" not in sys.stdout.encoding.lower():
                    sys.stdout.reconfigure(encoding="utf-8")  # As our files are.
            write_square(sys.stdout, self._cells(what), what, "\t")
        elif what in ("branches", "verdicts", "reference", "drawing"):
            super().write(path, what, **options)
        else:
            self._take_options(what, options)
            outputs.checked_writer(self._OUTPUTS, what, path, self._inputs)
            outputs.write(self._OUTPUTS, what, path, self._held_by(what, path), self._inputs)

    def _held_by(self, what: str, path: FilePath) -> Any:
        if what == "tree-space":
            known = self._known.get(_kind(self.measure)) if self.columns is self.names else None
            return tree_space(self._trees, self.measure, known)
        cells = self._cells(what if what in MEASURES else "weight" if what == "taxa" else None)
        is_json = checked_suffix(path, self._OUTPUTS[what]) == ".json"
        return matrix_record(cells, self.notes, self._agreement) if is_json else cells


def _kind(measure: str) -> str:
    """The embeddings give three measures at once."""
    return measure if (measure := checked_measure(measure)) in OF_SPLITS else "weight"


def matrix(
    trees: Any,
    reference: Any = None,
    *,
    measure: str = "weight",
    weights: WeightsLike = "agreement",
    penalty: float | None = None,
    rooted: bool = True,
    soft: bool = False,
    root_to_root: bool = False,
    edge_weights: WeightFunction | None = None,
    certainty: bool = False,
    burnin: float | str = 0,
    thin: int = 1,
    reader: Reader = "auto",
    exact_names: bool = False,
    name_regex: ForEach[str] = None,
    name_attribute: ForEach[str] = None,
    name_table: Any = None,
    taxonomy: Any = None,
    split_families: bool = False,
    outgroup: Any = None,
    midpoint: bool = False,
    min_support: ForEach[float | str] = None,
    support_field: int | str | None = None,
    min_length: ForEach[float] = None,
    prune_unshared: bool = False,
    checkpoint: FilePath | None = None,
    client: Any = None,
    time_limit: float = 60,
    threads: int | None = None,
    matching: Matching = "auto",
    progress: Progress | None = None,
    clade: str | Iterable[str] | None = None,
) -> Matrix:
    """Compare every pair of `trees`, or each of them with each tree of `reference`.

    Parameters
    ----------
    trees
        A Tree, a path, Newick text or another library's tree, or a list of such. A file or a folder
        gives all its trees, an inner list is a run, and a dictionary's keys name its trees.
    reference
        Compare each tree, as A, with these, as B. By default, every pair.
    measure
        What the matrix holds: the "weight", "similarity" or "distance" of the embeddings; or "rf",
        "rf-normalised", "weighted-rf", "branch-score" or "clustering", which need no embedding.
    weights
        A preset's name, a TOML file, a `Weights`, or a function of two `Node`s.
    penalty
        The cost of each skipped node, from 0 to inf. By default that of the weights, or 0.
    rooted
        If False, the roots mean nothing.
    soft
        Take a polytomy for unknown, so that only contradictions count.
    root_to_root
        Map the two roots to each other.
    edge_weights
        A function of two `Node`s, each standing for the edge above it.
    certainty
        Also find whether each taxon is in all, some or none of the optima.
    burnin
        Drop each file's first trees: a count, a fraction below 1, or "25%".
    thin
        Then keep every Nth tree.
    reader
        The parser: "auto", "dendropy", "ete3" or "builtin".
    exact_names
        Match names letter for letter.
    name_regex
        Take the taxon from a leaf's label: the first group. A tuple has one for A and one for B.
    name_attribute
        Take the taxon from this annotation. It may be a tuple too.
    name_table
        Gives each label its taxon: a file of two columns, ASTRAL's mapping file, a dictionary or a
        DataFrame.
    split_families
        Cut each of `trees` at its duplications into trees without copies.
    taxonomy
        Names the clades: a table of each taxon's lineage or groups, or a tree with named clades.
    outgroup
        Root on a name, number, Taxon or node, or on a list of such. A list of lists is in order of
        preference, and a tuple of two lists has one for A and one for B.
    midpoint
        Root halfway along the longest path.
    min_support
        Collapse branches with less support, on each file's scale; "80/95" gives two thresholds. A
        tuple has one for A and one for B.
    support_field
        Which number of 80/95 is the support, from 1; or the key of the annotation that is.
    min_length
        Collapse internal branches that are shorter, or of length 0.
    prune_unshared
        Remove the taxa that the other tree lacks.
    checkpoint
        Keep finished work in this file, and resume from it.
    client
        A Dask Client, or a scheduler's address.
    time_limit
        The seconds that a search may take.
    threads
        By default, all cores.
    matching
        "auto", "augmenting" or "scaling".
    progress
        Called now and then with the fraction that is done.
    clade
        Taken so that one set of options serves every function. A value that would change the
        question is refused.

    Returns
    -------
    Matrix
        A value for each pair; with one reference, also the trees' verdicts on its branches.

    Notes
    -----
    A cell is the weight that `compare` gives for that pair. The similarity is the weight over the
    most that the shared taxa allow, and the distance is 1 less the similarity.

    Examples
    --------
    >>> matrix(["((A,B),C);", "((A,C),B);"]).weights.tolist()
    [[3.0, 2.0], [2.0, 3.0]]
    """
    check_types(locals())
    return matrix_for(0, locals())


def matrix_for(later: float | None, given: Mapping[str, Any]) -> Matrix:
    """For outputs that need `later` more bytes a cell; with None, they need no cell.

    `given` has arguments of `matrix`. Against one reference, a plain job leaves the cells too.
    """
    chosen, certainty = Options.among(given), bool(given.get("certainty"))
    if chosen.clade:
        raise OptionError("--clade is for two trees, and a matrix has many")
    measure = checked_measure(given["measure"])
    running = Running(*map(given.get, Running._fields))
    with recorded_notes() as notes:
        sampling = Sampling.checked(given.get("burnin", 0), given.get("thin", 1))
        if given["reference"] is None:
            warn_of_side_b(chosen, "there is no reference")
        warn_of_embedding_options(chosen, measure, certainty)
        rows, columns, files = collect(given["trees"], given["reference"], chosen.reader, sampling)
        files += chosen.input_files(given.get("name_table"), given.get("taxonomy"))
        if running.checkpoint:
            check_not_input(running.checkpoint, files)
            files.append(InputFile.at(running.checkpoint))
        if later is not None:
            height, width = len(rows[0]), len((columns or rows)[0])
            job = f"a matrix of {height:,} by {width:,} trees" + ", with its outputs," * bool(later)
            size = height * width * (_BYTES_PER_CELL + later)
            memory.require(size, job, "try --thin or --reference")
        prepared, of_splits = chosen.preparation() | sampling.preparation(), measure in OF_SPLITS
        trees = prepared_set(rows, columns, chosen, prepared, of_splits)
        if later is not None:
            trees.check_roots()
        if of_splits and (chosen.soft or chosen.chosen_penalty or chosen.table != Weights()):
            unheeded = "weights, --penalty and --soft do not change it"
            note(f"{measure} goes by names and splits alone; {unheeded}")
        about = trees.mode, chosen.chosen_penalty, chosen.describe_weights(), chosen.soft, prepared
        found = Matrix(trees.names, trees.columns, *about, measure, trees, certainty, [], (*files,))
        is_plain = not (of_splits or certainty or chosen.soft or chosen.has_function)
        is_left = is_plain and len(trees.columns) == 1 and running == Running()
        if later is not None and not is_left:
            found._cells(measure, running)
    found._notes.extend(notes)
    return found

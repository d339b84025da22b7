"""`matrix`, and its result."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..adapters.collection import Sampling, collect
from ..adapters.readers import Reader
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile, check_not_input
from ..errors import OptionError, recorded_notes
from ..machine.threads import Progress
from ..many.matrix.job import new_matrix
from ..many.matrix.odd_trees import TreeRank, ranked_trees
from ..many.matrix.running import Running
from ..many.matrix.values import MatrixValues
from ..many.measures import checked_measure
from ..pair.options import Options, WeightsLike
from ..prepare.options import ForEach
from ..render import outputs
from ..render.files.encoding import as_json
from ..render.files.of_matrix import matrix_record, write_square
from ..render.text.concordance import concordance_summary
from ..render.text.matrix import agreement_summary, matrix_summary
from ..solver.problem import Matching
from ..tree import Floats, with_fields
from ..weights.spec import WeightFunction
from .arguments import check_types
from .ignored import warn_of_embedding_options, warn_of_side_b
from .results import WithTrees
from .rows import grown

if TYPE_CHECKING:
    from ..many.concordance.counting import Concordance


class Matrix(MatrixValues, WithTrees):
    """Trees against trees. Get one from `matrix`.

    `numpy.asarray` gives the weights, or the distance between splits that was asked for. With one
    reference, its annotated tree is that reference with the verdicts on its branches.
    """

    _OUTPUTS, _DEFAULT, _TREE = outputs.OF_MATRIX, "weight", "reference"

    @property
    def _subject(self) -> "Matrix":
        return self

    @cached_property
    def trees(self) -> list[TreeRank]:
        """A row for each tree, the least similar to the others first."""
        return ranked_trees(self)

    @property
    def branches(self) -> "list[Concordance] | None":
        """For each branch of the reference, how many trees give each verdict; or None without."""
        if self.columns is self.names:
            return None
        return [grown(row, 11) for row in self._concordance.rows.values()]

    def values(self, measure: str | None = None) -> Floats:
        """The matrix of any measure that `matrix` takes; by default, of the one that it took."""
        check_types({"measure": measure})
        return super().values(measure)

    def condensed(self, measure: str | None = None) -> Floats:
        """The upper triangle of the distances, row by row, as SciPy's `linkage` takes it."""
        check_types({"measure": measure})
        return super().condensed(measure)

    def summary(self, width: int = 100) -> str:
        """The settings, and the oddest trees and taxa; with one reference, its weakest branches."""
        check_types({"width": width})
        parts = [matrix_summary(self, width)]
        if self.columns is not self.names and len(self.columns) == 1:
            with suppress(OptionError):
                parts.append(concordance_summary(self, width))
        if self._agreement:
            parts.append(agreement_summary(self._agreement, width))
        return "\n\n".join(parts)

    def to_json(self) -> str:
        return as_json(matrix_record(self))

    def write(self, path: FilePath, what: str | None = None, **options: Any) -> None:
        """Write a measure, or another output, by the extension. '-' prints a measure as TSV."""
        check_types({"what": what, "path": path})
        if path == "-":
            write_square(sys.stdout, self, checked_measure(what or self.measure), "\t")
        else:
            super().write(path, what or self.measure, **options)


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
    chosen = Options.among(locals())
    if chosen.clade:
        raise OptionError("--clade is for two trees, and a matrix has many")
    measure = checked_measure(measure)
    with recorded_notes() as notes:
        sampling = Sampling.checked(burnin, thin)
        if reference is None:
            warn_of_side_b(chosen, "there is no reference")
        warn_of_embedding_options(chosen, measure, certainty)
        rows, columns, files = collect(trees, reference, chosen.reader, sampling)
        files += chosen.input_files(name_table, taxonomy)
        if checkpoint:
            check_not_input(checkpoint, files)
            files.append(InputFile.at(checkpoint))
        found = new_matrix(
            rows, columns, chosen, bool(certainty), measure, Running(checkpoint, client, progress)
        )
    prepared = chosen.preparation() | sampling.preparation()
    result = Matrix(**vars(replace(found, notes=tuple(notes), preparation=prepared)))
    return with_fields(result, _inputs=tuple(files))

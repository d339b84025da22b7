"""`concordance`, and its result."""

from collections.abc import Sequence
from typing import Any

from ..adapters.collection import Sampling, collect
from ..adapters.libraries.dendropy_trees import to_dendropy
from ..adapters.libraries.ete3_trees import to_ete3
from ..adapters.readers import Reader
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile
from ..errors import OptionError, recorded_notes, warn
from ..many.concordance.counting import BranchCounts, check_taxa, count_branches
from ..many.tree_set import prepared_set
from ..pair.options import Options
from ..prepare.options import ForEach
from ..render import outputs
from ..render.annotated import with_concordance
from ..render.files.encoding import as_json
from ..render.files.of_concordance import BranchFactors, concordance_record, factor_rows
from ..render.files.saving import checked_suffix
from ..render.text.concordance import concordance_summary
from ..tree import with_fields
from .arguments import check_types
from .results import option_files


class Concordance:
    """What some genes say of each branch of a species tree. Get one from `concordance`."""

    def __init__(self, found: BranchCounts, notes: Sequence[str], inputs: list[InputFile]) -> None:
        self._found, self._notes, self._inputs = found, tuple(notes), inputs

    @property
    def branches(self) -> list[BranchFactors]:
        """A row for each internal branch of the reference."""
        return list(factor_rows(self._found))

    @property
    def rooted(self) -> bool:
        return self._found.trees.options.rooted

    def summary(self, width: int = 100) -> str:
        """What the command prints, for a terminal of that width."""
        check_types({"width": width})
        return concordance_summary(self._found, self._notes, width)

    __str__ = summary

    def to_json(self) -> str:
        return as_json(concordance_record(self._found, self._notes))

    def to_ete3(self) -> Any:
        """The reference, with the counts and factors in its nodes' features."""
        return to_ete3(*with_concordance(self._found))

    def to_dendropy(self) -> Any:
        """The same, with those in its nodes' annotations."""
        return to_dendropy(*with_concordance(self._found), self.rooted, self._found.tree.namespace)

    def write(self, path: FilePath, what: str | None = None, **options: Any) -> None:
        """Write the table, the annotated tree, the JSON or the figure, as the extension says.

        `what` may be "verdicts", for a row for each gene. The options are the figure's.
        """
        check_types({"path": path, "what": what})
        outputs.checked_writer(outputs.OF_CONCORDANCE, what := what or outputs.ANY, path, ())
        suffix = checked_suffix(path, outputs.OF_CONCORDANCE[what])
        self._inputs += option_files("pies" if suffix in outputs.PICTURES else suffix, options)
        held = concordance_record(self._found, self._notes) if suffix == ".json" else self._found
        outputs.write(outputs.OF_CONCORDANCE, what, path, held, self._inputs, **options)

    def __repr__(self) -> str:
        branches, trees = len(self._found.counts), self._found.trees
        return f"<Concordance: {branches:,} branches, {trees.rows:,} trees, {trees.mode}>"


def concordance(
    genes: Any,
    reference: Any,
    *,
    rooted: bool = False,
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
) -> Concordance:
    """Count the genes that back or contradict each branch of a species tree.

    Parameters
    ----------
    genes
        A Tree, a path, Newick text or another library's tree, or a list of such. A file or a folder
        gives all its trees. In an option for each tree, they are A.
    reference
        The species tree, which is B.
    rooted
        If True, a gene must have the clade. Otherwise an outgroup roots only the picture.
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
    taxonomy
        Names the clades: a table of each taxon's lineage or groups, or a tree with named clades.
    split_families
        Cut each of `genes` at its duplications into trees without copies.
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

    Returns
    -------
    Concordance
        Each branch's counts, its concordance factors and its best rival.

    Notes
    -----
    A gene is decisive for a branch if it has taxa from two of the parts at each of its ends. gCF is
    the percentage of the decisive genes that have the branch (Minh, Hahn and Lanfear 2020).

    Examples
    --------
    >>> found = concordance(["((A,B),(C,D));", "((A,C),(B,D));"], "((A,B),(C,D));")
    >>> [(x.shared, x.decisive, x.gCF) for x in found.branches]
    [(1, 2, 50.0)]
    """
    check_types(locals())
    chosen = Options.among(locals())
    with recorded_notes() as notes:
        sampling = Sampling.checked(burnin, thin)
        rows, columns, files = collect(genes, reference, chosen.reader, sampling)
        files += chosen.input_files(name_table, taxonomy)
        if (count := len(columns[0]) if columns else 0) != 1:
            raise OptionError(
                f"the reference must be one tree, and it has {count:,}; --tree-b, or read_tree in "
                "Python, chooses one"
            )
        prepared = chosen.preparation() | sampling.preparation()
        if chosen.outgroup and not chosen.rooted:
            of_genes, of_reference = chosen.outgroup
            if of_genes and of_genes is not of_reference:
                warn("--outgroup-a has no effect, since the genes are unrooted")
            chosen = with_fields(chosen, outgroup=(None, of_reference))
        trees = prepared_set(rows, columns, chosen, prepared)
        check_taxa(trees)
        found = count_branches(trees)
    return Concordance(found, notes, files)

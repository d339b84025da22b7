"""`monophyly`, and its result."""

from dataclasses import replace
from typing import Any

from ..adapters.collection import Sampling, collect
from ..adapters.libraries.dendropy_trees import to_dendropy
from ..adapters.libraries.ete3_trees import to_ete3
from ..adapters.readers import Reader
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile
from ..errors import recorded_notes
from ..machine.threads import Progress
from ..many.monophyly import Group, GroupTally, GroupVerdicts, group_verdicts
from ..pair.options import Options
from ..prepare.taxonomy import TaxonomyInput
from ..render import outputs
from ..render.files.encoding import as_json
from ..render.files.of_monophyly import monophyly_record, named_tree
from ..render.text.monophyly import monophyly_summary
from .arguments import check_types
from .ignored import warn_of_side_b


class Monophyly:
    """Which groups some trees have as clades. Get one from `monophyly`."""

    def __init__(self, found: GroupVerdicts, inputs: list[InputFile]) -> None:
        self._found, self._inputs = found, inputs

    @property
    def groups(self) -> list[Group]:
        """A row for each tree and each group that it has."""
        return list(self._found.rows())

    @property
    def tallies(self) -> list[GroupTally]:
        """For each group with two members or more, in how many trees it has each verdict."""
        return self._found.tallies()

    @property
    def rooted(self) -> bool:
        return self._found.rooted

    def summary(self, width: int = 100) -> str:
        """What the command prints, for a terminal of that width."""
        check_types({"width": width})
        return monophyly_summary(self._found, width)

    __str__ = summary

    def to_json(self) -> str:
        return as_json(monophyly_record(self._found))

    def to_ete3(self) -> Any:
        """The first tree with its groups' names, and the verdicts in its nodes' features."""
        return to_ete3(*named_tree(self._found)[:2])

    def to_dendropy(self) -> Any:
        """The same, with the verdicts in its nodes' annotations."""
        tree, features, *_ = named_tree(self._found)
        return to_dendropy(tree, features, self.rooted, tree.namespace)

    def write(self, path: FilePath) -> None:
        """Write the table, the named tree, the JSON or the figure, as the extension says."""
        check_types({"path": path})
        outputs.write(outputs.OF_MONOPHYLY, outputs.ANY, path, self._found, self._inputs)

    def __repr__(self) -> str:
        groups, trees = (self._found.sizes > 0).sum(), len(self._found.trees)
        return f"<Monophyly: {groups:,} groups, {trees:,} tree(s), {self._found.mode}>"


def monophyly(
    trees: Any,
    taxonomy: Any = None,
    *,
    rooted: bool = True,
    burnin: float | str = 0,
    thin: int = 1,
    reader: Reader = "auto",
    exact_names: bool = False,
    name_regex: str | None = None,
    name_attribute: str | None = None,
    name_table: Any = None,
    outgroup: Any = None,
    midpoint: bool = False,
    min_support: float | str | None = None,
    support_field: int | str | None = None,
    min_length: float | None = None,
    progress: Progress | None = None,
) -> Monophyly:
    """Say which groups of a taxonomy the trees have as clades, and which tips spoil the others.

    Parameters
    ----------
    trees
        A Tree, a path, Newick text or another library's tree, or a list of such. A file or a folder
        gives all its trees, and a dictionary's keys name its trees.
    taxonomy
        A table of each taxon's lineage or groups, as a file, a dictionary or a DataFrame; or a tree
        with named clades. By default, the groups are the genera of binomial names.
    rooted
        If False, the roots mean nothing, and either side of a branch is a clade.
    burnin
        Drop each file's first trees: a count, a fraction below 1, or "25%".
    thin
        Then keep every Nth tree.
    reader
        The parser: "auto", "dendropy", "ete3" or "builtin".
    exact_names
        Match names letter for letter.
    name_regex
        Take the taxon from a leaf's label: the first group.
    name_attribute
        Take the taxon from this annotation.
    name_table
        Gives each label its taxon: a file of two columns, ASTRAL's mapping file, a dictionary or a
        DataFrame.
    outgroup
        Root on a taxon or a group, or on a list of such. A list of lists is in order of preference.
    midpoint
        Root halfway along the longest path.
    min_support
        Collapse branches with less support, so that a group which only those break is unresolved.
    support_field
        Which number of 80/95 is the support, from 1; or the key of the annotation that is.
    min_length
        Collapse internal branches that are shorter, or of length 0.
    progress
        Called now and then with the fraction that is done.

    Returns
    -------
    Monophyly
        Each group's verdict in each tree, with the intruders and outliers of a broken one.

    Notes
    -----
    Only the taxa that are classified at a group's rank count for it. It is monophyletic if a clade
    has just its members, unresolved if only some children of a polytomy have, and else broken.

    Examples
    --------
    >>> found = monophyly("((Felis_catus,(Lynx_lynx,Felis_chaus)),Felis_manul);")
    >>> [(x.group, x.verdict, x.intruders) for x in found.groups]
    [('Felis', 'broken', ['Lynx_lynx']), ('Lynx', 'single', [])]
    """
    check_types(locals())
    chosen = Options.among({**locals(), "taxonomy": TaxonomyInput(taxonomy)})
    with recorded_notes() as notes:
        sampling = Sampling.checked(burnin, thin)
        warn_of_side_b(chosen, "monophyly has no tree B")
        given, _, files = collect(trees, None, chosen.reader, sampling)
        files += chosen.input_files(name_table, taxonomy)
        found = group_verdicts(given, chosen, progress)
    prepared = chosen.preparation() | sampling.preparation()
    return Monophyly(replace(found, preparation=prepared, notes=tuple(notes)), files)

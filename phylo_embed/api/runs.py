"""`runs`, and its result."""

from collections.abc import Sequence
from typing import Any

from ..adapters.collection import Sampling, collect
from ..adapters.readers import Reader
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile
from ..errors import note, recorded_notes
from ..machine.threads import Progress
from ..many.agreement import Differing
from ..many.runs import ByChance, RunAgreement, run_agreement, weighted_files
from ..pair.options import Options
from ..render import outputs
from ..render.files.encoding import as_json
from ..render.files.of_runs import runs_record
from ..render.files.saving import checked_suffix
from ..render.text.runs import runs_summary
from .arguments import check_types
from .ignored import warn_of_side_b


class Runs:
    """Whether some runs agree. Get one from `runs`."""

    def __init__(self, found: RunAgreement, notes: Sequence[str], inputs: list[InputFile]) -> None:
        self._found, self._notes, self._inputs = found, tuple(notes), inputs

    @property
    def split_frequency_sd(self) -> float:
        return self._found.agreement.split_frequency_sd

    @property
    def by_chance(self) -> ByChance | None:
        """Its `mean` over random deals, and the `p_value`. None if weights are no counts."""
        return self._found.by_chance

    @property
    def names(self) -> list[str]:
        return self._found.names

    @property
    def branches(self) -> list[Differing]:
        """The frequent branches, with their frequency in each run. The most uneven come first."""
        return list(self._found.agreement.differing)

    @property
    def rooted(self) -> bool:
        return self._found.trees.options.rooted

    def summary(self, width: int = 100) -> str:
        """What the command prints, for a terminal of that width."""
        check_types({"width": width})
        return runs_summary(self._found, width)

    __str__ = summary

    def to_json(self) -> str:
        return as_json(runs_record(self._found, self._notes))

    def write(self, path: FilePath) -> None:
        """Write the table of branches, the JSON or the figure, as the extension says."""
        check_types({"path": path})
        is_json = checked_suffix(path, outputs.OF_RUNS[outputs.ANY]) == ".json"
        held = runs_record(self._found, self._notes) if is_json else self._found
        outputs.write(outputs.OF_RUNS, outputs.ANY, path, held, self._inputs)

    def __repr__(self) -> str:
        return f"<Runs: {len(self.names):,} runs, {self._found.trees.mode}>"


def runs(
    trees: Any,
    *,
    rooted: bool = False,
    burnin: float | str | None = None,
    thin: int = 1,
    reader: Reader = "auto",
    exact_names: bool = False,
    name_regex: str | None = None,
    name_attribute: str | None = None,
    name_table: Any = None,
    taxonomy: Any = None,
    outgroup: Any = None,
    midpoint: bool = False,
    min_support: float | str | None = None,
    support_field: int | str | None = None,
    min_length: float | None = None,
    progress: Progress | None = None,
) -> Runs:
    """Say whether runs of one analysis differ more than chance would make them.

    Parameters
    ----------
    trees
        The runs: a list or a dictionary of files, or of lists of trees. Or a folder of such files.
    rooted
        If True, the runs are compared by their clades.
    burnin
        Drop each file's first trees: a count, a fraction below 1, or "25%".
        By default it is a quarter, or none for trees with weights.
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
    taxonomy
        Names the clades: a table of each taxon's lineage or groups, or a tree with named clades.
    outgroup
        Root on a taxon or a group, or on a list of such. A list of lists is in order of preference.
    midpoint
        Root halfway along the longest path.
    min_support
        Collapse branches with less support.
    support_field
        Which number of 80/95 is the support, from 1; or the key of the annotation that is.
    min_length
        Collapse internal branches that are shorter, or of length 0.
    progress
        Called now and then with the fraction that is done.

    Returns
    -------
    Runs
        The `split_frequency_sd`, and what chance would give.

    Notes
    -----
    `split_frequency_sd` is the mean standard deviation, among the runs, of the frequencies of the
    branches that reach 0.1 in one. `by_chance` deals the trees to the runs at random 999 times. A
    chain's successive trees are alike, so that understates chance; and agreement is no proof of
    convergence.

    Examples
    --------
    >>> found = runs([["((A,B),(C,D));"] * 20, ["((A,C),(B,D));"] * 20])
    >>> round(found.split_frequency_sd, 3), found.by_chance.p_value
    (0.707, 0.001)
    """
    check_types(locals())
    chosen = Options.among(locals())
    with recorded_notes() as notes:
        sampling = Sampling.checked(0.25 if burnin is None else burnin, thin)
        warn_of_side_b(chosen, "runs have no tree B")
        given, _, files = collect(trees, None, chosen.reader, Sampling(0, 1))
        files += chosen.input_files(name_table, taxonomy)
        if burnin is None and (listed := weighted_files(given[1])):
            note(f"{listed[0]}: its trees have weights, so it is no chain; took no burn-in")
            sampling = sampling._replace(burnin=0)
        found = run_agreement(given, sampling, chosen, progress)
    return Runs(found, notes, files)

"""`backbone`, and its result."""

import math
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..adapters.collection import Sampling, collect
from ..adapters.readers import Reader
from ..errors import OptionError, recorded_notes
from ..machine.threads import Progress
from ..pair.options import Options, WeightsLike
from ..prepare.options import ForEach
from ..render import outputs
from ..render.files.encoding import as_json
from ..render.files.newick import newick
from ..render.files.of_backbone import backbone_record
from ..render.text.backbone import backbone_summary
from ..solver.problem import Matching
from ..weights.spec import WeightFunction
from .arguments import check_types
from .ignored import warn_of_side_b
from .results import WithTrees, delivered

if TYPE_CHECKING:
    from ..many.backbone import Backbones


class Backbone(WithTrees):
    """The largest tree on which many trees agree. Get one from `backbone`."""

    _OUTPUTS, _DEFAULT, _TREE = outputs.OF_BACKBONE, "backbone", "backbone"
    _subject: "Backbones"

    @property
    def taxa(self) -> list[str]:
        return list(self._subject.found[0].taxa)

    @property
    def tree(self) -> str:
        """As Newick. A support is the share of all the trees that have the branch on these taxa."""
        return newick(self._subject.found[0].tree)

    @property
    def agreeing_trees(self) -> int:
        return self._subject.found[0].agreeing

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no backbone has more taxa."""
        return self._subject.found[0].optimal

    @property
    def stopped(self) -> str | None:
        """Why the search ended early: 'time', 'memory' or 'interrupt'. None if it did not."""
        return self._subject.stopped

    @property
    def bound(self) -> int:
        """No backbone has more taxa."""
        return self._subject.found[0].bound

    @property
    def left_out(self) -> list[str]:
        """The other taxa that every tree has."""
        return list(self._subject.found[0].left_out)

    @property
    def lacking(self) -> dict[str, int]:
        """For each taxon that some trees lack, how many do."""
        return dict(self._subject.lacking)

    @property
    def by_fraction(self) -> dict[float, "Backbone"]:
        """The backbone for each fraction that was given. This one is the first's."""
        return {
            own.fraction: Backbone(replace(self._subject, found=[own]), self._inputs)
            for own in self._subject.found
        }

    def summary(self, width: int = 100) -> str:
        """What the command prints, for a terminal of that width."""
        check_types({"width": width})
        return backbone_summary(self._subject, width)

    __str__ = summary

    def to_json(self) -> str:
        return as_json(backbone_record(self._subject))

    def __repr__(self) -> str:
        doubt, mode = "" if self.optimal else ", not proven", self._subject.options.describe_mode()
        return f"<Backbone: {len(self.taxa):,} taxa{doubt}, {mode}>"


def backbone(
    trees: Any,
    fraction: float | Iterable[float] = 1,
    *,
    rooted: bool = True,
    soft: bool = False,
    burnin: float | str = 0,
    thin: int = 1,
    reader: Reader = "auto",
    exact_names: bool = False,
    name_regex: ForEach[str] = None,
    name_attribute: ForEach[str] = None,
    name_table: Any = None,
    taxonomy: Any = None,
    outgroup: Any = None,
    midpoint: bool = False,
    min_support: ForEach[float | str] = None,
    support_field: int | str | None = None,
    min_length: ForEach[float] = None,
    time_limit: float = 60,
    progress: Progress | None = None,
    weights: WeightsLike = "agreement",
    penalty: float | None = None,
    root_to_root: bool = False,
    edge_weights: WeightFunction | None = None,
    clade: str | Iterable[str] | None = None,
    prune_unshared: bool = False,
    threads: int | None = None,
    matching: Matching = "auto",
) -> Backbone:
    """Find the largest tree on which many trees agree.

    Parameters
    ----------
    trees
        A Tree, a path, Newick text or another library's tree, or a list of such. A file or a folder
        gives all its trees, an inner list is a run, and a dictionary's keys name its trees.
    fraction
        The share of the trees that must agree. Several give `by_fraction`.
    rooted
        If False, the roots mean nothing.
    soft
        Take a polytomy for unknown, so that only contradictions count.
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
    time_limit
        The seconds that a search may take.
    progress
        Called now and then with the fraction that is done.
    weights, penalty, root_to_root, edge_weights, clade, prune_unshared, threads, matching
        Taken so that one set of options serves every function. A value that would change the
        question is refused.

    Returns
    -------
    Backbone
        Its taxa and its tree, and whether it is proven to be the largest.

    Notes
    -----
    The backbone is the most taxa, among those in every tree, to which at least `fraction` of the
    trees restrict alike. With `soft=True`, their clades need only be compatible.

    References
    ----------
    Cranston and Rannala (2007). Summarizing a posterior distribution of trees using agreement
    subtrees. Syst. Biol. 56.

    Examples
    --------
    >>> backbone(["((((A,B),C),D),X);", "((((A,X),B),C),D);"]).taxa
    ['A', 'B', 'C', 'D']
    """
    from ..many.backbone import find_backbones

    check_types(locals())
    chosen = Options.among(locals())
    fractions = list(fraction) if isinstance(fraction, Iterable) else [fraction]
    if (
        chosen.describe_weights() != "agreement"
        or chosen.chosen_penalty
        or chosen.root_to_root
        or chosen.clade
    ):
        raise OptionError(
            "a backbone counts taxa, so it takes no weights, penalty, --root-to-root or --clade"
        )
    for each in fractions or [math.nan]:
        if not (isinstance(each, Real) and 0 < float(each) <= 1):
            raise OptionError(
                f"--fraction must be above 0 and at most 1, such as 0.9, not {each!r}"
            )
    with recorded_notes() as notes:
        sampling = Sampling.checked(burnin, thin)
        warn_of_side_b(chosen, "a backbone has no tree B")
        (_, given), _, files = collect(trees, None, chosen.reader, sampling)
        files += chosen.input_files(name_table, taxonomy)
        if len(given) < 2:
            raise OptionError(
                f"a backbone needs several trees, and {given[0].source} is the only one"
            )
        found = find_backbones(given, list(map(float, fractions)), chosen, progress)
    prepared = chosen.preparation() | sampling.preparation()
    return delivered(Backbone(replace(found, preparation=prepared, notes=tuple(notes)), files))

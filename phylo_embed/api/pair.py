"""`compare`, and its result."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..adapters.readers import Reader
from ..adapters.reading import TreeLike, as_tree
from ..errors import OptionError, checked_count, recorded_notes, warn
from ..machine.threads import Progress
from ..pair.embedding.compare import Analyses, compare_trees
from ..pair.embedding.result import Breakdown, Embedding, Null, Pair, SweepPoint
from ..pair.embedding.sweep import penalty_sweep
from ..pair.options import Options, WeightsLike
from ..prepare.names import ByName
from ..prepare.options import ForEach
from ..render import outputs
from ..render.files.encoding import as_json
from ..render.files.of_pair import result_record
from ..render.text.summary import caption, summary
from ..search.limits import Clock
from ..solver.problem import Matching
from ..tree import with_fields
from ..weights.spec import WeightFunction, checked_penalty
from .arguments import check_types
from .results import Drawable, delivered

if TYPE_CHECKING:
    from ..pair.branches.rows import Branch


class Result(Drawable):
    """A largest weight common subtree embedding of two trees. Get one from `compare`."""

    _OUTPUTS, _DEFAULT, _TREE = outputs.OF_PAIR, "common", "common"
    _subject: Embedding

    @property
    def weight(self) -> float:
        return self._subject.weight

    @property
    def mapping(self) -> tuple[Pair, ...]:
        """The mapped pairs (a, b, label_a, label_b, weight), in preorder of the common tree."""
        return self._subject.mapping

    @property
    def breakdown(self) -> Breakdown:
        """(nodes, edges, penalties), where weight = nodes + edges - penalties."""
        return self._subject.breakdown

    @property
    def skipped(self) -> tuple[list[int | None], list[int | None]]:
        """The positions of the skipped nodes in each tree; None for one that its file lacks."""
        a, b = self._subject.sides
        return a.skipped_positions, b.skipped_positions

    @property
    def taxa(self) -> dict[str, str]:
        """Each taxon's status: 'matched', 'conflict', or 'absent' from the other tree."""
        return ByName(self._subject.taxa, self._other_spellings)

    def _other_spellings(self) -> dict[str, str]:
        inputs = self._subject.inputs
        pairs = (
            (each.taxa[x], inputs.spellings[each.numbers[x]])
            for each in inputs.trees
            for x in each.tree.leaves.tolist()
        )
        return {own: first for own, first in pairs if own and first in self._subject.taxa and first}

    @property
    def shared_taxa(self) -> int:
        """The number of names that leaves of both trees have."""
        return int(self._subject.inputs.same_named.sum())

    @property
    def penalty(self) -> float:
        return self._subject.penalty

    @property
    def soft(self) -> bool:
        return self._subject.inputs.options.soft

    @property
    def optimal(self) -> bool:
        """Whether the weight is proven to be the largest. Only a soft answer can fall short."""
        return self._subject.optimal

    @property
    def stopped(self) -> str | None:
        """Why a search ended early: 'time', 'memory', 'precision' or 'interrupt'. Or None."""
        return self._subject.stopped

    @property
    def bound(self) -> float:
        """No answer weighs more."""
        return self._subject.bound

    @property
    def branches(self) -> "tuple[Branch, ...] | None":
        """A row for each internal branch of both trees; None unless the taxa are one to one."""
        with suppress(OptionError):
            return self._subject.branch_rows
        return None

    @property
    def robinson_foulds(self) -> int | None:
        """The clades, or unrooted the splits, that only one tree has on the shared taxa."""
        with suppress(OptionError):
            return self._subject.verdicts.robinson_foulds
        return None

    @property
    def certainty(self) -> dict[str, str] | None:
        """If asked for: whether 'all', 'some' or 'none' of the optima hold each shared taxon."""
        found = self._subject.certainty
        return found and ByName(
            found, lambda: {x: y for x, y in self._other_spellings().items() if y in found}
        )

    @property
    def null(self) -> Null | None:
        """If permutations were asked for: (permutations, seed, p_value, mean, sd)."""
        return self._subject.null

    @property
    def p_value(self) -> float | None:
        return self.null.p_value if self.null else None

    def sweep(self, penalties: Iterable[float]) -> list[SweepPoint]:
        """(penalty, weight, matched_taxa, skipped_nodes) for the same trees under each penalty."""
        check_types({"penalties": penalties})
        inputs = self._subject.inputs
        options = inputs.options
        return penalty_sweep(inputs, penalties, options.settings(), Clock(options.time_limit))

    def summary(self, width: int = 100) -> str:
        """What the command prints, for a terminal of that width."""
        check_types({"width": width})
        return summary(self._subject, width)

    def to_json(self) -> str:
        return as_json(result_record(self._subject))

    def __repr__(self) -> str:
        return f"<Result: {caption(self._subject)}>"


def compare(
    a: TreeLike,
    b: TreeLike,
    weights: WeightsLike = "agreement",
    penalty: float | None = None,
    rooted: bool = True,
    *,
    soft: bool = False,
    root_to_root: bool = False,
    edge_weights: WeightFunction | None = None,
    certainty: bool = False,
    permutations: int = 0,
    seed: int = 0,
    sweep: Iterable[float] = (),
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
    clade: str | Iterable[str] | None = None,
    prune_unshared: bool = False,
    time_limit: float = 60,
    threads: int | None = None,
    matching: Matching = "auto",
    progress: Progress | None = None,
) -> Result:
    """Find the largest weight common subtree embedding of two trees.

    Parameters
    ----------
    a
        A Tree, a path, Newick text, or another library's tree or node. It is not changed.
    b
        The same, for the second tree.
    weights
        A preset's name, a TOML file, a `Weights`, or a function of two `Node`s.
    penalty
        The cost of each skipped node, from 0 to inf. By default that of the weights, or 0.
    rooted
        If False, the roots mean nothing.
    soft
        Take a polytomy for unknown, so that only contradictions count. With a penalty, or weights
        on clades or edges, the answer is exact for the resolutions that the leaves choose.
    root_to_root
        Map the two roots to each other.
    edge_weights
        A function of two `Node`s, each standing for the edge above it.
    certainty
        Also find whether each taxon is in all, some or none of the optima.
    permutations
        The number of shuffles of B's names, for a p-value.
    seed
        For those shuffles.
    sweep
        Further penalties to solve for.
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
    clade
        Keep one clade of A: its name, or taxa that span it.
    prune_unshared
        Remove the taxa that the other tree lacks.
    time_limit
        The seconds that a search may take.
    threads
        By default, all cores.
    matching
        "auto", "augmenting" or "scaling".
    progress
        Called now and then with the fraction that is done.

    Returns
    -------
    Result
        The embedding, with its weight, mapping, annotated trees and pictures.

    Notes
    -----
    An embedding maps nodes of `a` to nodes of `b` so that both sets span the same tree. It weighs
    the sum of its node pairs and edge pairs, less `penalty` for each node that its paths skip. With
    the defaults it is a maximum agreement subtree, and with `soft=True` a maximum compatible tree.
    A fault in the input raises `PhyloEmbedError`.

    References
    ----------
    Droschinsky, Kriege and Mutzel (2018). Largest weight common subtree embeddings with distance
    penalties. MFCS.

    Examples
    --------
    >>> compare("(((A,B),C),D);", "((A,B),D);", penalty=0.25).weight
    2.75
    """
    check_types(locals())
    chosen = Options.among(locals())
    analyses = Analyses(
        bool(certainty),
        checked_count(permutations, "--permutations", 0),
        checked_count(seed, "--seed", 0),
        list(map(checked_penalty, sweep)),
    )
    with recorded_notes() as notes:
        if seed and not permutations:
            warn("--seed has no effect without --permutations")
        trees = as_tree(a, "tree A", chosen.reader), as_tree(b, "tree B", chosen.reader)
        files = [
            *chosen.input_files(name_table, taxonomy),
            *(tree.file for tree in trees if tree.file),
        ]
        embedding = compare_trees(*trees, chosen, chosen.settings(progress), analyses)
    return delivered(Result(with_fields(embedding, notes=tuple(notes)), files))

"""`moves`, and its result."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ..adapters.readers import Reader
from ..adapters.reading import TreeLike, as_tree
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile
from ..errors import OptionError, condensed_warnings, recorded_notes, warn
from ..machine.threads import Progress
from ..pair.checks import checked_pair
from ..pair.options import Options, WeightsLike
from ..prepare.options import ForEach
from ..render import outputs
from ..render.files.encoding import as_json
from ..render.files.of_moves import moves_record, segments_record
from ..render.text.moves import moves_summary
from ..render.text.segments import segments_summary
from ..search.limits import Clock, ended_by_interrupt
from ..solver.problem import Matching
from ..tree import Floats, with_fields
from ..weights.spec import Pairs, WeightFunction, Weights
from .arguments import check_types
from .results import Drawable, delivered, option_files
from .rows import grown

if TYPE_CHECKING:
    from ..pair.moves.blocks import Blocks
    from ..pair.moves.rows import Move
    from ..pair.moves.segments import Event, SegmentBlocks


class Moves(Drawable):
    """A maximum agreement forest of two trees. Get one from `moves`."""

    _OUTPUTS, _DEFAULT, _TREE = outputs.OF_MOVES, "blocks", "a"
    _subject: "Blocks"

    @property
    def moves(self) -> int:
        return self._subject.moves

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no fewer moves will do."""
        return self._subject.optimal

    @property
    def bound(self) -> int:
        """No answer has fewer moves."""
        return self._subject.bound

    @property
    def stopped(self) -> str | None:
        """Why the search ended early: 'time', 'memory' or 'interrupt'. None if it did not."""
        return self._subject.stopped

    @property
    def blocks(self) -> list[list[str]]:
        """The taxa of each block, as A names them. The first stays; the largest moved is next."""
        return [self._subject.names(links) for links in self._subject.members]

    @cached_property
    def groups(self) -> "list[Move]":
        """For each block that moves: its taxa, sisters, jump, certainty, and what it carries."""
        from ..pair.moves.rows import move_rows

        return [grown(row, 7) for row in move_rows(self._subject)]

    @property
    def shared_taxa(self) -> int:
        return len(self._subject.block)

    def summary(self, width: int = 100) -> str:
        """What the command prints, for a terminal of that width."""
        check_types({"width": width})
        return moves_summary(self._subject, width)

    def to_json(self) -> str:
        return as_json(moves_record(self._subject))

    def __repr__(self) -> str:
        return f"<Moves: {self.moves:,}{'' if self.optimal else ', not proven'}, {self.mode}>"


class Segments:
    """The moves between a first tree and each of several others. Get one from `moves`."""

    def __init__(self, subject: "SegmentBlocks", inputs: Iterable[InputFile] = ()) -> None:
        self._subject, self._inputs = subject, tuple(inputs)

    @cached_property
    def pairs(self) -> list[Moves]:
        """The result for each further tree. They are solved apart, so the sum is no joint
        minimum."""
        return [Moves(pair, self._inputs) for pair in self._subject.pairs]

    @property
    def events(self) -> "list[Event]":
        """Each group that moved, with the further trees in which it did, and how certain that
        is."""
        return [grown(event, 4) for event in self._subject.events]

    @property
    def correlation(self) -> Floats:
        """Of the path lengths of each two trees, in their order. It is NaN without lengths."""
        return self._subject.correlation.copy()

    @property
    def stopped(self) -> str | None:
        return self._subject.stopped

    def summary(self, width: int = 100) -> str:
        """What the command prints, for a terminal of that width."""
        check_types({"width": width})
        return segments_summary(self._subject, width)

    __str__ = summary

    def to_json(self) -> str:
        return as_json(segments_record(self._subject))

    def write(self, path: FilePath, what: str = "events", **options: Any) -> None:
        """Write the "events" as a table or JSON, or each pair's "groups", or draw the "picture"."""
        check_types({"what": what, "path": path})
        self._inputs += option_files(what, options)
        outputs.write(outputs.OF_SEGMENTS, what, path, self._subject, self._inputs, **options)

    def __repr__(self) -> str:
        return f"<Segments: {len(self.events):,} events in {len(self.pairs)} trees>"


@overload
def moves(a: TreeLike, b: TreeLike, **options: Any) -> Moves: ...
@overload
def moves(
    a: TreeLike, b: TreeLike, c: TreeLike, /, *more: TreeLike, **options: Any
) -> Segments: ...
def moves(  # type: ignore[misc]
    a: TreeLike,
    b: TreeLike,
    *more: TreeLike,
    rooted: bool = True,
    certainty: bool = True,
    pairs: Pairs | None = None,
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
    progress: Progress | None = None,
    weights: WeightsLike = "agreement",
    penalty: float | None = None,
    soft: bool = False,
    root_to_root: bool = False,
    edge_weights: WeightFunction | None = None,
    matching: Matching = "auto",
    weight_column: str | int | None = None,
) -> Moves | Segments:
    """Find the fewest moves that turn one tree into the other, and what each moves.

    Parameters
    ----------
    a
        A Tree, a path, Newick text, or another library's tree or node. It is not changed.
    b
        The same, for the second tree.
    *more
        Further trees, such as the other segments of a virus. Each is compared with `a`, and so is
        each of a list `b`. One True or False here is `rooted`.
    rooted
        If False, the roots mean nothing.
    certainty
        Prove which groups are in every answer with the fewest moves.
    pairs
        A table that links two sets of names, one to one.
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
        The seconds that the search for each pair may take.
    threads
        By default, all cores.
    progress
        Called now and then with the fraction that is done.
    weights, penalty, soft, root_to_root, edge_weights, matching
        Taken so that one set of options serves every function. A value that would change the
        question is refused.
    weight_column
        The column of `pairs` with the weights, by its title or from 1. A row is a link if that is
        above 0.

    Returns
    -------
    Moves | Segments
        The number of moves, and the groups of taxa that moved. For three or more trees, that for
        each pair, and the groups that moved in several.

    Notes
    -----
    That is the rooted SPR distance, or unrooted the TBR distance, on the shared taxa and least over
    all ways to resolve the polytomies: one less than the blocks of a maximum agreement forest.

    References
    ----------
    Bordewich and Semple (2005). On the computational complexity of the rooted subtree prune and
    regraft distance. Ann. Comb. 8.

    Examples
    --------
    >>> moves("((((A,B),C),D),E);", "((((B,C),D),A),E);").blocks
    [['B', 'C', 'D', 'E'], ['A']]
    """
    from ..pair.moves.finding import find_moves
    from ..pair.moves.segments import SegmentBlocks, find_segment_moves

    if len(more) == 1 and isinstance(more[0], int | np.bool_ | None):
        rooted, more = bool(more[0]), ()
    check_types(locals())
    is_replaced = pairs is not None and not (isinstance(weights, str) and weights == "agreement")
    weights = weights if pairs is None else Weights(pairs=pairs)
    if weight_column is not None:
        weights = replace(Options(weights).table, weight_column=weight_column)
    chosen = Options.among(locals())
    if (
        chosen.chosen_penalty
        or chosen.root_to_root
        or chosen.edge_weights
        or chosen.table.edge_pairs
    ):
        raise OptionError(
            "moves are counted, so they take no penalty, edge weights or --root-to-root"
        )
    further = [*b, *more] if isinstance(b, list | tuple) else [b, *more]
    if not further:
        raise OptionError("moves needs a tree to compare with the first")
    with recorded_notes() as notes:
        if is_replaced:
            warn("weights= has no effect beside pairs=")
        first = as_tree(a, "tree A", reader)
        roles = (
            ["tree B"] if len(further) == 1 else [f"tree {i}" for i in range(2, 2 + len(further))]
        )
        with condensed_warnings() if further[1:] else nullcontext():
            others = [as_tree(*each, reader) for each in zip(further, roles, strict=True)]
            files = [
                *chosen.input_files(name_table, taxonomy),
                *(x.file for x in (first, *others) if x.file),
            ]
            inputs = [checked_pair(first, other, chosen, single_copies=True) for other in others]
        clocks = [Clock(time_limit, None if further[1:] else progress) for _ in further]
        with ended_by_interrupt(*clocks):
            if further[1:]:
                found = find_segment_moves(inputs, certainty, clocks, progress)
            else:
                found = [find_moves(inputs[0], certainty, clocks[0])]
    found = [with_fields(own, notes=tuple(notes)) for own in found]
    return delivered(
        Segments(SegmentBlocks(found, tuple(notes)), files)
        if further[1:]
        else Moves(found[0], files)
    )

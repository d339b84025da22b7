"""What many trees say of a reference, as tables, an annotated tree and JSON."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

from ...many.concordance.counting import BranchCounts, Votes
from ...pair.branches.verdicts import VERDICTS
from ..annotated import with_concordance
from ..text.concordance import branch_name, concordance_settings
from .encoding import provenance
from .newick import TreeText


class BranchFactors(NamedTuple):
    """The columns of `Votes` with one rival, and the name that the summary gives the branch."""

    position: int | None
    name: str
    clade: str | None
    size: int
    support: str | None
    gCF: float | None
    gDF1: float | None
    gDF2: float | None
    gDFP: float | None
    decisive: float
    shared: float
    contradicted: float
    unresolved: float
    uninformative: float
    best_rival_count: float
    best_rival: tuple[str, ...]
    span: tuple[str, str]
    mode: str


def factor_rows(found: BranchCounts) -> Iterator[BranchFactors]:
    for node in found.counts:
        own = found.row(node)._asdict() | {"name": branch_name(found, node)}
        yield BranchFactors._make([*map(own.get, BranchFactors._fields[:-1]), found.trees.mode])


def factor_table(found: BranchCounts) -> Iterator[Sequence[Any]]:
    yield BranchFactors._fields
    for row in factor_rows(found):
        yield ["; ".join(x) if isinstance(x, tuple) else x for x in row]


def concordance_rows(found: BranchCounts) -> Iterator[list[Any]]:
    """As `matrix --branches` writes them."""
    at = Votes._fields.index("decisive")
    yield [*Votes._fields[:at], "mode", *Votes._fields[at:]]
    for row in map(found.row, found.counts):
        cells = ["; ".join(x) if isinstance(x, tuple) else x for x in row]
        yield [*cells[:at], found.trees.mode, *cells[at:]]


def verdict_rows(found: BranchCounts) -> Iterator[list[Any]]:
    """A branch's column has its position and its span, as in the table of branches."""
    rows = found.counts.values()
    positions = ["added" if row.position is None else str(row.position) for row in rows]
    titles = (
        f"{position}: {row.clade or ' to '.join(row.span)}"
        for position, row in zip(positions, rows, strict=True)
    )
    yield ["tree", *titles, "has_best_rival_of", "mode"]
    for name, verdicts, flags in zip(
        found.trees.names, found.verdicts, found.has_best_rival, strict=True
    ):
        words = map(VERDICTS.__getitem__, verdicts.tolist())
        yield [name, *words, "; ".join(compress(positions, flags)), found.trees.mode]


def reference_text(found: BranchCounts) -> TreeText:
    about = f"The verdicts of {found.trees.rows:,} trees: {concordance_settings(found)}"
    facts = {"mode": found.trees.mode, "trees": found.trees.rows}
    return TreeText(*with_concordance(found), facts, about)


def concordance_record(found: BranchCounts, notes: Sequence[str]) -> dict[str, Any]:
    return {
        **provenance(found.trees.preparation, notes),
        "mode": found.trees.mode,
        "rooted": found.trees.options.rooted,
        "reference": found.trees.columns[0],
        "trees": found.trees.rows,
        "branches": [row._asdict() for row in factor_rows(found)],
    }

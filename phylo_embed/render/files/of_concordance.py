"""The branches of `concordance` as rows and as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...many.concordance.counting import BranchCounts
from ..text.concordance import branch_name
from .encoding import provenance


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


def concordance_record(found: BranchCounts, notes: Sequence[str]) -> dict[str, Any]:
    return {
        **provenance(found.trees.preparation, notes),
        "mode": found.trees.mode,
        "rooted": found.trees.options.rooted,
        "reference": found.trees.columns[0],
        "trees": found.trees.rows,
        "branches": [row._asdict() for row in factor_rows(found)],
    }

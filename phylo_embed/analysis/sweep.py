"""The same comparison under several penalties."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ..comparison import solved
from ..embedding import Status
from ..solver.problem import Settings
from ..study import Setup
from ..weights.spec import checked_penalty


class SweepPoint(NamedTuple):
    penalty: float
    weight: float
    matched_taxa: int
    """Of the first tree."""
    skipped_nodes: int
    """In both trees together."""


def sweep(setup: Setup, penalties: Iterable[float], settings: Settings) -> list[SweepPoint]:
    points = []
    for penalty in sorted(set(map(checked_penalty, penalties))):
        found = solved(replace(setup, problem=setup.problem._replace(penalty=penalty)), settings)
        matched = len(found.sides[0].names(Status.MATCHED))
        skipped = sum(len(side.skipped) for side in found.sides)
        points.append(SweepPoint(penalty, found.weight, matched, skipped))
    return points

"""The same comparison under several penalties."""

from collections.abc import Iterable
from dataclasses import replace

from ...errors import warn
from ...search.limits import Clock, advice
from ...search.mast import solve_any_shape
from ...solver.problem import Settings
from ...weights.spec import checked_penalty
from ..inputs import PairInputs
from .result import Embedding, SweepPoint
from .side import Status


def penalty_sweep(
    inputs: PairInputs, penalties: Iterable[float], settings: Settings, clock: Clock
) -> list[SweepPoint]:
    points, resolved = [], None
    penalties = sorted(set(map(checked_penalty, penalties)))
    if inputs.options.soft:
        from .resolved import Resolved

        if not (resolved := Resolved(inputs, clock)).is_searched:
            warn(
                f"the sweep's search stopped, so it may weigh too little ({advice(clock.stopped)})"
            )
    for penalty in penalties:
        if resolved:
            found: Embedding = resolved.embedding(penalty, settings)
        else:
            charged = replace(inputs, problem=inputs.problem._replace(penalty=penalty))
            found = Embedding(charged, solve_any_shape(charged.problem, settings))
        matched = len(found.sides[0].names(Status.MATCHED))
        points.append(SweepPoint(penalty, found.weight, matched, found.skipped_count))
    return points

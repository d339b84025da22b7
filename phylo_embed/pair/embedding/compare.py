"""Compare two trees: prepare, weigh, solve, and run the analyses that are asked for."""

from collections.abc import Sequence
from typing import NamedTuple

from ...errors import note, warn
from ...search.limits import Clock, advice, ended_by_interrupt
from ...solver.problem import Settings
from ...tree import Tree, with_fields
from ..checks import check_short_branches, checked_pair
from ..options import Options
from ..roots import root_doubt
from .result import Embedding
from .solving import check_certainty, needs_search, solve_pair
from .sweep import penalty_sweep


class Analyses(NamedTuple):
    """What to find out besides the embedding."""

    certainty: bool = False
    permutations: int = 0
    seed: int = 0
    penalties: Sequence[float] = ()


def compare_trees(
    a: Tree, b: Tree, options: Options, settings: Settings, analyses: Analyses
) -> Embedding:
    inputs = checked_pair(a, b, options, progress=settings.progress)
    if analyses.certainty:
        check_certainty(inputs)
    clock = Clock(options.time_limit, settings.progress)
    has_more = analyses.certainty or analyses.permutations or analyses.penalties
    with ended_by_interrupt(*[clock] * needs_search(inputs)):
        embedding = solve_pair(inputs, settings, clock.share(0.8) if has_more else clock)
        check_short_branches(inputs, lambda: embedding.branches)
        if embedding.optimal or (embedding.resolves and not clock.stopped):
            doubt = root_doubt(inputs, embedding.found.a, embedding.found.b, options.soft)
            embedding = with_fields(embedding, root_doubt=doubt)
            if not embedding.optimal:
                note(
                    "the weight is exact for the resolutions of the polytomies that --soft chose; "
                    f"no others weigh over {embedding.bound:,.12g}"
                )
        else:
            digits = 17 if clock.stopped == "precision" else 12
            warn(
                f"the search stopped before it could prove its answer: the optimum weighs from "
                f"{embedding.weight:,.{digits}g} to {embedding.bound:,.{digits}g} "
                f"({advice(clock.stopped)})"
            )
        if analyses.penalties:
            sweep = penalty_sweep(inputs, analyses.penalties, settings, clock.share())
            embedding = with_fields(embedding, sweep=sweep)
        if analyses.certainty:
            from .certainty import certainty

            own = clock.share(0.5 if analyses.permutations else 1)
            embedding = with_fields(embedding, certainty=certainty(embedding, settings, own))
        if analyses.permutations:
            from .significance import permutation_test

            null = permutation_test(
                embedding, analyses.permutations, analyses.seed, settings, clock
            )
            embedding = with_fields(embedding, null=null)
    return with_fields(embedding, stopped=clock.stopped)

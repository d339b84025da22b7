"""Solve one pair, by the paper's solver, by the soft search, or by one after the other."""

import numpy as np

from ...errors import OptionError
from ...search.limits import Clock
from ...search.mast import solve_any_shape
from ...solver.problem import Settings, Solution
from ...topology.links import common_tree
from ..inputs import PairInputs
from .result import Embedding
from .soft import has_polytomy, soft_links, solve_softly, weighs_leaves_alone


def needs_search(inputs: PairInputs) -> bool:
    return inputs.options.soft and has_polytomy(inputs)


def check_certainty(inputs: PairInputs) -> None:
    if needs_search(inputs) and not weighs_leaves_alone(inputs):
        raise OptionError(
            "--certainty needs every optimum, but with clade weights, edge weights, a penalty or "
            "--root-to-root, --soft tries only one resolution of the polytomies; leave one out"
        )


def solve_pair(inputs: PairInputs, settings: Settings, clock: Clock) -> Embedding:
    if inputs.options.soft and not weighs_leaves_alone(inputs):
        from .resolved import Resolved

        return Resolved(inputs, clock).embedding(inputs.problem.penalty, settings)
    return Embedding(inputs, _solution(inputs, settings, clock))


def _solution(inputs: PairInputs, settings: Settings, clock: Clock) -> Solution:
    if not inputs.options.soft:
        return solve_any_shape(inputs.problem, settings)
    links = soft_links(inputs)
    if has_polytomy(inputs):
        return solve_softly(inputs, links, clock)
    found = solve_any_shape(inputs.problem, settings)
    if not found.exact:
        return solve_softly(inputs, links, clock)
    common_tree(links.only(np.isin(links.a, found.a)))
    return found

"""Turn weights into whole numbers, so that every sum in the solver is exact and ties are ties."""

import math
from typing import NamedTuple

import numpy as np

from ..tree import Floats
from ..weights.scores import blocks
from .problem import Problem

# float64 holds whole numbers up to 2**53; a matching adds a few totals together.
_LARGEST_TOTAL = 2.0**50
# Decimals, then decimals of fractions such as 1/3 and 1/7.
_DENOMINATORS = [10**k for k in range(13)] + [720720 * 10**k for k in range(7)]


class Grid(NamedTuple):
    scale: float
    """What each weight is multiplied by."""
    exact: bool
    """False if the weights had to be rounded, by a part in 2**50 of the largest possible total."""
    total: float
    """No embedding weighs more than this after scaling."""

    def whole(self, values: Floats) -> Floats:
        """The scaled weights. None that was not 0 becomes 0."""
        with np.errstate(over="ignore"):
            rounded = values * float(self.scale)
        np.rint(rounded, out=rounded)
        if self.exact or rounded.all():
            return rounded
        return np.sign(values, out=rounded, where=rounded == 0)

    def applied(self, problem: Problem) -> Problem:
        if self.exact and self.scale == 1:
            return problem
        nodes, edges = problem.nodes, problem.edges
        return problem._replace(
            nodes=nodes._replace(rules=nodes.rules.mapped(self.whole)),
            edges=edges and edges._replace(rules=edges.rules.mapped(self.whole)),
            penalty=float(self.whole(np.array([problem.penalty]))[0]),
        )


def choose_grid(problem: Problem, pairs: int, headroom: float = 1) -> Grid:
    """The coarsest grid that holds every weight, or else the finest that cannot overflow.

    An embedding has at most `pairs` pairs, and the caller may multiply totals by `headroom`.
    """
    tables = [scores.rules for scores in (problem.nodes, problem.edges) if scores]
    total = min(problem.most, pairs * sum(rules.largest() for rules in tables))
    parts = [np.concatenate([*(rules.base.ravel() for rules in tables), [problem.penalty]])]
    parts += [rules.weight[part] for rules in tables for part in blocks(len(rules.weight))]
    if total * headroom <= _LARGEST_TOTAL and all(np.array_equal(x, np.rint(x)) for x in parts):
        return Grid(1, True, total)
    for denominator in _DENOMINATORS[1:]:
        scale: float = _least_scale(parts, denominator)
        if scale > 1 and total * scale * headroom <= _LARGEST_TOTAL:
            return Grid(scale, True, total * scale)
    exponent = math.floor(math.log2(_LARGEST_TOTAL / headroom) - math.log2(total or 1))
    scale = 2.0 ** min(exponent, 1000)
    return Grid(scale, False, total * scale)


def _least_scale(parts: list[Floats], denominator: int) -> int:
    """The least divisor of `denominator` that makes all the values whole, or 0."""
    common = denominator
    for values in parts:
        scaled = values[np.abs(values) < 1e200] * denominator
        rounded = np.rint(scaled)
        if not np.all(np.abs(scaled - rounded) <= np.abs(scaled) * 2.0**-50):
            return 0
        if common > 1:
            rests = np.mod(rounded, denominator).astype(np.int64)
            common = math.gcd(common, int(np.gcd.reduce(rests[rests % common > 0])))
    return denominator // common

"""Solve one problem: put its weights on a grid, plan, fill, and trace."""

import numpy as np

from ..errors import OptionError
from ..tree import Ints
from .dense import solve_dense
from .grid import Grid, choose_grid
from .plan import choose_plan
from .problem import Matching, Mode, Problem, Settings, Solution, weights_of
from .sparse import solve_sparse

# Scaling is tried only for two nodes with this many children each, and only where augmenting paths
# seem set to take this many steps an edge. docs/performance.md has the measurements.
SCALING_DEGREE, SCALING_PATIENCE = 2000, 1200


def solve(problem: Problem, settings: Settings) -> Solution:
    """A largest weight common subtree embedding. Root to root, it weighs -inf if there is none."""
    grid = choose_grid(problem, min(len(problem.a.size), len(problem.b.size)))
    patience = choose_patience(problem, grid, settings.matching)
    whole = grid.applied(problem)
    plan = choose_plan(whole, settings.rows)
    oriented = whole.swapped() if plan.swap else whole
    if plan.sparse:
        weight, trail = solve_sparse(oriented, plan.sparse, patience, settings.progress)
    else:
        weight, trail = solve_dense(oriented, settings.threads, patience, settings.progress)
    if problem.mode == Mode.ROOT_TO_ROOT:
        root: Ints = np.zeros(1, np.int64)
        weight = float(weights_of(whole.nodes, root, root)[0] + trail.value[0])
    solution = trail.solution(weight / grid.scale)
    if plan.swap:
        solution = solution._replace(a=solution.b, b=solution.a)
    return solution._replace(exact=grid.exact)


def choose_patience(problem: Problem, grid: Grid, matching: Matching) -> int | None:
    """The steps per edge after which a matching turns to scaling; None for never."""
    degrees = int(problem.a.degree.max()), int(problem.b.degree.max())
    # Its prices reach a total times the square of the vertices.
    fits = grid.exact and grid.total * (sum(degrees) + 1) ** 2 < 2.0**58
    usable = fits and problem.mode != Mode.UNROOTED
    if matching == "scaling":
        if not usable:
            raise OptionError(
                "the scaling matching needs rooted trees, and weights and a penalty that are whole "
                "numbers or short decimals; use --matching auto"
            )
        return 0
    wanted = matching == "auto" and min(degrees) >= SCALING_DEGREE
    return SCALING_PATIENCE if usable and wanted else None

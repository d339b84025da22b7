"""Choose the rows and which tree supplies them, from bounds on the work of each choice."""

from typing import NamedTuple

import numpy as np

from ..errors import OptionError
from ..tree import subtree_sums
from ..weights.scores import partner_sums
from .problem import Mode, Problem, Rows, only_leaves_count
from .sparse import Size

# Rough nanoseconds for each cell that a bound counts. Only their ratios matter.
_INDUCED, _ANCESTRAL, _DENSE, _UNROOTED_FACTOR = 15.0, 4.0, 0.7, 3.0
# Where this share of all pairs is listed, dense rows cost less than the bounds on sparse ones.
_FULL, _MANY_LISTED = 1 / 16, 1 << 16


class Plan(NamedTuple):
    cost: float
    swap: bool
    sparse: Size | None
    """None for dense rows."""


def _is_cheap(problem: Problem, plans: list[Plan]) -> bool:
    """Whether looking for a better plan would cost more than it is likely to save."""
    nodes = len(problem.a.size) + len(problem.b.size)
    return any(plan.cost <= max(2e7, 400 * nodes) for plan in plans)


def choose_plan(problem: Problem, rows: Rows) -> Plan:
    listed, cells = len(problem.nodes.rules.weight), len(problem.a.size) * len(problem.b.size)
    if rows == "auto" and listed > max(_MANY_LISTED, cells * _FULL):
        return _dense_plan(problem)
    plans = [] if rows == "dense" else _sparse_plans(problem, swap=False)
    if plans and not _is_cheap(problem, plans):
        plans += _sparse_plans(problem.swapped(), swap=True)
    if rows == "sparse" and not plans:
        raise OptionError("sparse rows cannot be used with these weights in this mode")
    if rows != "sparse" and not _is_cheap(problem, plans):
        plans.append(_dense_plan(problem))
    return min(plans, key=lambda plan: plan.cost)


def _dense_plan(problem: Problem) -> Plan:
    n, m = len(problem.a.size), len(problem.b.size)
    cost = _DENSE * n * m * (_UNROOTED_FACTOR if problem.mode == Mode.UNROOTED else 1)
    # All the children of a node of A have a row at once.
    held, held_if_swapped = int(problem.a.degree.max()) * m, int(problem.b.degree.max()) * n
    return Plan(cost, held > max(4 * held_if_swapped, 1 << 22), None)


def _sparse_plans(problem: Problem, swap: bool) -> list[Plan]:
    a, b, rules = problem.a, problem.b, problem.nodes.rules
    if rules.base.max() > 0 or (problem.edges and problem.edges.rules.largest() > 0):
        return []
    width = len(b.size)
    own = partner_sums(problem.nodes, np.ones(width, bool)).astype(np.int64)
    below, most = subtree_sums(a.size, own), int(own.max())
    plans = []
    if has_induced_rows(problem):
        row = np.minimum(2 * below, width)
        work = float((row * np.maximum(a.degree, 2)).sum()) / 2
        if problem.mode == Mode.UNROOTED:
            work *= _UNROOTED_FACTOR
        size = Size(True, float(row.sum()), int(row[0]), most)
        plans.append(Plan(_INDUCED * work, swap, size))
    if problem.mode != Mode.UNROOTED and not _is_cheap(problem, plans):
        row = np.minimum(subtree_sums(a.size, partner_sums(problem.nodes, b.depth + 1)), width)
        size = Size(False, float(row.sum()), int(row[0]), most)
        plans.append(Plan(_ANCESTRAL * size.cells, swap, size))
    return plans


def has_induced_rows(problem: Problem) -> bool:
    """Whether skipping is free, and only leaves count."""
    if problem.penalty or problem.edges or problem.mode == Mode.ROOT_TO_ROOT:
        return False
    return only_leaves_count(problem, problem.a.degree > 0, problem.b.degree > 0)

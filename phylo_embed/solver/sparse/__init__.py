"""Solve on sparse rows: grow the table, fill it a stretch at a time, and trace it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ... import memory
from ...tree import Floats, Ints
from ..lookup import indexed
from ..matching.graph import Graph, new_graph
from ..problem import Mode, Problem, Progress
from ..traceback import Trail, new_top, new_trail, trace
from .ancestors import ancestor_table
from .rooted import RootedTable, fill_rooted, new_pending
from .rows import Index, Sources
from .unrooted import UnrootedTable, fill_unrooted, new_subtree

# Between two stretches of this many cells, Python shows progress and can be interrupted.
_STRETCH = 1 << 21
_ADVICE = "try --prune-unshared, or penalty 0"


class Size(NamedTuple):
    """Upper bounds on a sparse table."""

    induced: bool
    cells: float
    widest_row: int
    own_pairs: int
    """The most positive pairs that one node of A has."""


def solve_sparse(
    problem: Problem, size: Size, scaling: bool | None, progress: Progress | None
) -> tuple[float, Trail]:
    a, b, unrooted = problem.a, problem.b, problem.mode == Mode.UNROOTED
    rows, width = len(a.size), len(b.size)
    widest_a, widest_b = int(a.degree.max()), int(b.degree.max())
    planes = 4 if unrooted else 2 if problem.edges else 1
    if size.induced:
        memory.require(size.cells * (4 + 8 * planes), "comparing these trees", _ADVICE)
    ancestors = ancestor_table(b.parent if size.induced else b.parent[:1])
    # The bound on induced rows is close. The other is not, so that table grows as it fills.
    capacity = int(size.cells if size.induced else min(size.cells, _STRETCH)) + width
    start, column = np.zeros(rows + 1, np.int64), np.empty(capacity, np.int32)
    values = np.empty((capacity, planes))
    top = new_top()
    fill = (
        _unrooted_filler(problem, size, top) if unrooted else _rooted_filler(problem, top, scaling)
    )

    u, room = rows - 1, 2 * size.widest_row
    while u >= 0:
        end = int(min(size.cells, start[u + 1] + _STRETCH)) + width
        if end > len(column):
            _grow(column, values, end)
        index = Index(start, column[:end])
        below = np.flatnonzero(a.parent[u : u + a.size[u]] == u) + u
        room = max(room, 2 * int((start[below] - start[below + 1]).sum()))
        edges = widest_a * (min(widest_b, size.widest_row) + 1) if unrooted else 0
        memory.require(40 * (room + edges), "matching the children of two nodes", _ADVICE)
        sources = Sources(
            np.empty((2, room + size.own_pairs), np.int64), np.empty(widest_a, np.int64)
        )
        graph = new_graph(widest_a + width + 3, max(room, edges, 2 * widest_a))
        table: Any = (
            UnrootedTable(index, values, ancestors)
            if unrooted
            else RootedTable(index, values, size.induced)
        )
        u = fill(table, ancestors, sources, graph, u, room)
        if progress:
            progress(1 - (u + 1) / rows)

    if problem.mode == Mode.ROOT_TO_ROOT:
        top[1:3] = 0
    trail = new_trail(rows, widest_b, top)
    nodes = np.arange(rows - 1, -1, -1, dtype=np.int32)
    trace(table, a, b, problem.penalty, unrooted, nodes, trail, graph, scaling)
    return float(top[0]), trail


Filler = Callable[[Any, Any, Sources, Graph, int, int], int]


def _rooted_filler(problem: Problem, top: Floats, scaling: bool | None) -> Filler:
    a, b, penalty = problem.a, problem.b, problem.penalty
    nodes, edges = indexed(problem.nodes), problem.edges and indexed(problem.edges)
    pending = new_pending(b)
    return lambda table, ancestors, sources, graph, u, room: fill_rooted(
        table,
        a,
        b,
        nodes,
        edges,
        penalty,
        ancestors,
        sources,
        pending,
        graph,
        top,
        scaling,
        u,
        room,
    )


def _unrooted_filler(problem: Problem, size: Size, top: Floats) -> Filler:
    a, b, nodes = problem.a, problem.b, indexed(problem.nodes)
    shape = (int(a.degree.max()), 2 * size.widest_row)
    memory.require(8 * shape[0] * shape[1], "comparing these trees unrooted", _ADVICE)
    subtree, lifted = new_subtree(a, b), np.empty(shape)
    return lambda table, _, sources, graph, u, room: fill_unrooted(
        table, a, b, nodes, sources, subtree, lifted, graph, top, u, room
    )


def _grow(column: Ints, values: Floats, capacity: int) -> None:
    """In place, so that the allocator can move pages and not copy them. Older views become void."""
    memory.require(4 * (capacity - len(values)) * values[0].nbytes, "the next step", _ADVICE)
    column.resize(capacity, refcheck=False)
    values.resize((capacity, values.shape[1]), refcheck=False)

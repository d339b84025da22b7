"""Some columns of the graph as a linear or an integer program, solved by HiGHS.

Each state is made as often as it is used, and each row of the trees is used at most once.
"""

import math
import threading
from collections import defaultdict
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array

from ...machine.jit import kernel
from ...tree import Floats, Ints
from ..limits import Clock
from .hypergraph import Hypergraph
from .lagrangian import TOLERANCE, Objective, path_rows, top_rows
from .rounding import ALONE, ROOT_BLOCK

_LP_TOLERANCE = 1e-6
_LEAN = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
"""The programs are nearly whole and have been dived into, so HiGHS's own aids only cost time."""
_SHORT = 20_000
"""A program of up to this many columns is solved without a thread to watch the clock."""

_TINY = 200
"""The same for an integer program."""


class Entries(NamedTuple):
    """Columns of a matrix. Its rows: the trees' rows, one for the root's block, then the states."""

    start: Ints
    row: Ints
    value: Floats
    gain: Floats


def _entries(graph: Hypergraph, objective: Objective, columns: Ints) -> tuple[Any, Floats]:
    heads = graph.arc_start.searchsorted(columns, "right") - 1
    rows, room = np.empty(len(graph.parent), np.int64), 16 * len(columns)
    while True:
        room += 2 * len(rows) + 8
        found = Entries(
            np.zeros(len(columns) + 1, np.int64),
            np.empty(room, np.int64),
            np.empty(room),
            np.zeros(len(columns)),
        )
        if _fill_entries(graph, objective, columns, heads, rows, found):
            break
        room *= 4
    shape, end = (len(rows) + 1 + len(graph.u), len(columns)), found.start[-1]
    matrix = csc_array((found.value[:end], found.row[:end], found.start), shape)
    matrix.sum_duplicates()
    return matrix, found.gain


@kernel
def _fill_entries(
    graph: Hypergraph, objective: Objective, columns: Ints, heads: Ints, rows: Ints, found: Entries
) -> bool:
    arcs, states, first_state, at = len(graph.tails), len(graph.u), len(rows) + 1, 0
    for j, column in enumerate(columns):
        if at + 2 * len(rows) + 4 > len(found.row):
            return False
        is_root = column >= arcs + states
        if column < arcs or is_root:
            found.row[at], found.value[at] = len(rows) if is_root else first_state + heads[j], 1
            at += 1
        for i in range(1 + (column < arcs and graph.tails[column, 1] >= 0)):
            if column < arcs:
                tail, count = graph.tails[column, i], path_rows(graph, heads[j], column, i, rows)
            else:
                tail = (column - arcs) % states
                count = top_rows(graph, objective, tail, is_root, rows)
                found.gain[j] -= not is_root
            if graph.taxon[tail] >= 0:
                found.gain[j] += objective.gain[graph.taxon[tail]]
            else:
                found.row[at], found.value[at] = first_state + tail, -1
                at += 1
            for row in rows[:count]:
                found.row[at], found.value[at] = row, 1
                at += 1
        found.start[j + 1] = at
    return True


class Program:
    """It maximises the objective. Columns can be added between solves."""

    def __init__(self, graph: Hypergraph, objective: Objective, clock: Clock) -> None:
        self.graph, self.objective, self.clock = graph, objective, clock
        self.columns, self._gain = np.zeros(0, np.int64), np.zeros(0)
        self._first_apart = math.inf
        self._shared = len(graph.parent) + 1
        self._place = np.full(self._shared + 2 * len(graph.u), -1, np.int32)
        self._highs: Any = highspy.Highs()
        self._set(output_flag=False, threads=1, **_LEAN)
        self._set(mip_rel_gap=0.0, mip_abs_gap=0.5, mip_feasibility_tolerance=1e-8)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add(self, columns: Ints, apart: bool = False) -> None:
        """Columns that are added `apart` have states of their own, and share only the trees."""
        matrix, gain = _entries(self.graph, self.objective, columns)
        if apart:
            self._first_apart = len(self.columns)
        rows = matrix.indices + apart * len(self.graph.u) * (matrix.indices >= self._shared)
        new = np.unique(rows[self._place[rows] < 0])
        self._place[new] = self._highs.getNumRow() + np.arange(len(new))
        is_shared, count = new < self._shared, len(columns)
        self._highs.addRows(
            len(new), np.where(is_shared, -np.inf, 0), is_shared * 1.0, 0, [], [], []
        )
        self._highs.addCols(
            *(count, -gain, np.zeros(count), np.full(count, np.inf)),
            *(matrix.nnz, matrix.indptr[:-1], self._place[rows], matrix.data),
        )
        self.columns, self._gain = np.append(self.columns, columns), np.append(self._gain, gain)
        self._values, self._is_barred = self._gain, np.zeros(len(self.columns), bool)

    def relaxed(self) -> tuple[float, Floats] | None:
        """The optimum of the linear program and its multipliers, unless time runs out."""
        self._run(len(self.columns) <= _SHORT)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        duals = np.append(self._highs.getSolution().row_dual, 0)[self._place[: self._shared - 1]]
        return -self._highs.getObjectiveValue(), np.maximum(-duals, 0)

    def dive(self, least: float, most: float, solves: int) -> tuple[Ints | None, float]:
        """The blocks of the best answer worth `least` or more, if any is found; and a bound.

        It rounds the most fractional column up, and stops at an answer worth `most`, or after that
        many linear programs. They are nearly whole, so this is mostly far quicker than `best`.
        """
        highs, blocks = self._highs, None
        path: list[tuple[int, float, float, float]] = []  # A column, its old limits, and the cut.
        limits: dict[int, tuple[float, float]] = {}

        def confine(column: int, low: float, high: float) -> None:
            limits[column] = low, high
            highs.changeColBounds(column, low, high)

        bound = np.inf
        while solves and least <= most and self.clock.left:
            solves -= 1
            self._set(objective_bound=TOLERANCE - least)
            self._run(len(self.columns) <= _SHORT)
            status = highs.getModelStatus()
            if status not in (status.kOptimal, status.kInfeasible, status.kObjectiveBound):
                break
            if (
                status == status.kOptimal
                and (worth := -highs.getObjectiveValue()) > least - TOLERANCE
            ):
                amounts = np.array(highs.getSolution().col_value)
                fraction = np.abs(amounts - np.rint(amounts))
                if fraction[column := int(fraction.argmax())] > _LP_TOLERANCE:
                    low, high = limits.get(column, (0, np.inf))
                    path.append((column, low, high, math.floor(amounts[column])))
                    confine(column, path[-1][3] + 1, high)
                    continue
                blocks, least = self._blocks(), round(worth) + 1
            while path and path[-1][3] < 0:
                confine(*path.pop()[:3])
            if not path:
                bound = least - 1
                break
            column, low, high, cut = path[-1]
            path[-1] = column, low, high, -1
            confine(column, low, cut)
        for column in list(limits):
            confine(column, 0, np.inf)
        return blocks, bound

    def best(self, least: float, most: float, nodes: int = 2**31 - 1) -> tuple[Ints | None, float]:
        """The same by HiGHS's own search, for that many nodes or as long as the clock allows."""
        highs, count = self._highs, len(self.columns)
        self._set(objective_bound=np.inf)
        self._run(count <= _SHORT)
        fixed = np.zeros(0, int)
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            gap = TOLERANCE - highs.getObjectiveValue() - least
            solution = highs.getSolution()
            is_idle = np.array(solution.col_value) < _LP_TOLERANCE
            fixed = np.flatnonzero(is_idle & (np.array(solution.col_dual) > gap) & ~self._is_barred)
        # HiGHS takes no cutoff for an integer program, so that is a row.
        every, cutoff = np.arange(count), highs.getNumRow()
        highs.addRow(least - _LP_TOLERANCE, np.inf, count, every, self._values)
        self.bar(fixed, True)
        highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
        self._set(objective_target=0.25 - most, mip_max_nodes=nodes)
        self._run(count <= _TINY, is_integer=True)
        info, status = highs.getInfo(), highs.getModelStatus()
        blocks = (
            self._blocks()
            if info.primal_solution_status == highspy.kSolutionStatusFeasible
            else None
        )
        stops = (status.kOptimal, status.kTimeLimit, status.kInterrupt, status.kSolutionLimit)
        bound = max(-info.mip_dual_bound, least - 1) if status in stops else np.inf
        highs.changeColsIntegrality(count, every, np.zeros(count, np.uint8))
        self.bar(fixed, False)
        highs.deleteRows(1, [cutoff])
        return blocks, least - 1 if status == status.kInfeasible else bound

    def bar(self, columns: Ints, is_barred: bool) -> None:
        count, self._is_barred[columns] = len(columns), is_barred
        self._highs.changeColsBounds(
            count, columns, np.zeros(count), np.full(count, 0 if is_barred else np.inf)
        )

    def hold(self, worth: float) -> None:
        """From now on, only answers of this worth count. No columns can be added after."""
        every = np.arange(len(self.columns))
        self._highs.addRow(worth - _LP_TOLERANCE, np.inf, len(every), every, self._gain)

    def maximise(self, values: Floats) -> None:
        self._values = values
        self._highs.changeColsCost(len(values), np.arange(len(values)), -values)

    def prefer(self, worth: float, columns: Ints, bonus: Floats) -> None:
        """Hold the objective at `worth`, and maximise the bonus of a root's block of `columns`."""
        first = len(self.columns)
        self.add(columns, apart=True)
        self.hold(worth)
        wanted = _entries(self.graph, self.objective._replace(gain=bonus), columns)[1]
        self.maximise(np.append(np.zeros(first), wanted))

    def _blocks(self) -> Ints:
        graph, arcs, states = self.graph, len(self.graph.tails), len(self.graph.u)
        amounts = np.rint(self._highs.getSolution().col_value).astype(int)
        made: dict[tuple[int, bool], list[int]] = defaultdict(list)
        tops = []
        for j in np.repeat(np.arange(len(amounts)), amounts).tolist():
            column, apart = int(self.columns[j]), j >= self._first_apart
            if column < arcs:
                made[int(graph.arc_start.searchsorted(column, "right")) - 1, apart].append(column)
            else:
                tops.append(((column - arcs) % states, apart, column >= arcs + states))
        blocks = np.full(len(self.objective.gain), ALONE)
        for number, (top, apart, is_root) in enumerate(tops, 1):
            stack = [top]
            while stack:
                if (taxon := graph.taxon[state := stack.pop()]) < 0:
                    stack += [x for x in graph.tails[made[state, apart].pop()].tolist() if x >= 0]
                else:
                    blocks[taxon] = ROOT_BLOCK if is_root else number
        return blocks

    def _run(self, is_short: bool, is_integer: bool = False) -> None:
        """A long run is in a thread, since Python cannot act on Ctrl-C while it waits for C."""
        highs = self._highs
        # A linear program counts the time of all runs so far, and an integer one only its own.
        self._set(time_limit=self.clock.seconds + (0 if is_integer else highs.getRunTime()))
        if is_short:
            self._solve()
        else:
            self._run_in_thread()
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            self.clock.stop("time")

    def _solve(self) -> None:
        """Each thread has one scheduler, which refuses a run that asks for other threads. On
        Windows a thread that ends with its scheduler can hang."""
        highspy.Highs.resetGlobalScheduler(False)
        try:
            self._highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(False)

    def _run_in_thread(self) -> None:
        highs, stopped = self._highs, threading.Event()
        callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt

        def check(event: Any) -> None:
            event.interrupt(stopped.is_set())

        for callback in callbacks:
            callback.subscribe(check)
        thread = threading.Thread(target=self._solve, daemon=True)
        thread.start()
        try:
            while thread.is_alive():
                thread.join(0.1)
                if thread.is_alive() and not self.clock.left:
                    stopped.set()
        finally:
            stopped.set()
            thread.join(1)
        for callback in callbacks:
            callback.unsubscribe(check)

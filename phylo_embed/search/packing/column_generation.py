"""Solve the set packing problem on a hypergraph, and prove it, by ever more costly means.

Subgradient steps alone settle most pieces. Then column generation solves the linear program, and a
dive rounds it. Last, reduced-cost fixing leaves the columns that a better answer can have, and the
integer program on those is exact.

maximise Σ saving(L) x(L), so that at most one block L with x(L) = 1 uses each row

Each taxon could be alone, so a block saves |L| - 1 moves, and that of the root saves |L|.
"""

import math
from typing import Any

import numpy as np

from ...tree import Flags, Floats, Ints
from ..limits import Clock
from .hypergraph import Hypergraph
from .lagrangian import (
    TOLERANCE,
    Objective,
    column_count,
    lagrangian_bound,
    new_relaxation,
    reduced_costs,
)
from .rounding import ALONE, ROOT_BLOCK, new_rounding, start_rounding, try_rounding
from .subgradient import count_usage, new_subgradient, take_steps

_MOST_ROUNDS, _LEAST_STEP = 600, 0.02
"""Past these, subgradient steps gain less than the linear program."""
_RECENT = 60
"""The columns of so many last rounds start the linear program."""
_SMOOTHING = (0.1, 0.3, 0.6, 1)
"""Shares of the program's duals. Mixed with the best multipliers, they give better columns."""
_WORK = 1 << 21
"""Between two readings of the clock, about this many arcs are valued."""
_DIVE = 60
"""The linear programs of one dive. If these find nothing, branch and bound is the quicker."""
_NEAR = 0.05
"""A bound this near the optimum fixes nearly all that any bound can."""
_MOST_COLUMNS = 2_000_000
"""HiGHS would need gigabytes for more."""
_FEW_TIES, _MOST_TIES, _MUCH = 1000, 5000, 1 / 8
"""A tie among more than a few columns is worth a program only if that share is at stake."""


class Packing:
    """`blocks` is the best answer so far, `worth` its worth, and `bound` the most that any has."""

    def __init__(
        self,
        graph: Hypergraph,
        objective: Objective,
        clock: Clock,
        multiplier: Floats | None = None,
    ) -> None:
        self.graph = graph
        self.objective = objective
        self.clock = clock
        self.values = new_relaxation(graph)
        multiplier = np.zeros(len(graph.parent)) if multiplier is None else multiplier
        self.subgradient = new_subgradient(graph, multiplier)
        self.rounding = new_rounding(graph, len(objective.gain))
        self._now = self.subgradient.progress[0]
        self.blocks, self._proven = self.rounding.best.block, math.inf

    @property
    def worth(self) -> float:
        return float(self.rounding.best.worth[0])

    @property
    def bound(self) -> float:
        bound = min(self._proven, float(self._now["bound"]))
        return max(self.worth, math.floor(bound + TOLERANCE))

    @property
    def is_open(self) -> bool:
        return self.bound > self.worth and self.clock.left > 0

    def offer(self, blocks: Ints | None) -> None:
        """Take an answer that is at least as good as the best so far."""
        if blocks is not None:
            gains = np.bincount(blocks + 1, self.objective.gain, 2)
            worth = gains[1] + np.maximum(gains[2:] - 1, 0).sum()
            if worth >= self.worth:
                is_idle = (blocks > 0) & ((gains[blocks + 1] <= 1) | (self.objective.gain == 0))
                self.blocks[:] = np.where(is_idle, ALONE, blocks)
                self.rounding.best.worth[0] = worth

    def limit(self, bound: float) -> None:
        """Take a bound that is known from elsewhere."""
        self._proven = min(self._proven, bound)

    def solve(self) -> "Packing":
        graph, objective = self.graph, self.objective
        rounds = min(_RECENT, 1 + _WORK // len(graph.tails))
        take_steps(graph, objective, self.values, self.subgradient, self.rounding, rounds)
        while (
            self.is_open and self._now["rounds"] < _MOST_ROUNDS and self._now["step"] > _LEAST_STEP
        ):
            take_steps(graph, objective, self.values, self.subgradient, self.rounding, rounds)
        if self.is_open:
            self.offer(self._generate_columns().dive(self.worth + 1, self.bound, _DIVE)[0])
        for is_last in (False, True):
            if self.is_open and len(columns := self.unfixed(self.worth + 1)) > _MOST_COLUMNS:
                self.clock.stop("memory")
            elif self.is_open:
                program, aims = self._program(columns), (self.worth + 1, self.bound)
                blocks, bound = program.best(*aims) if is_last else program.dive(*aims, _DIVE)
                self.offer(blocks)
                self.limit(bound)
        return self

    def tighten(self, worth: float) -> None:
        """Bring the multipliers' bound near a worth that is known to be the optimum."""
        self._now["bound"], self._now["step"], self._now["stalled"] = np.inf, 1, 0
        self.subgradient.multiplier[:] = self.subgradient.best_multiplier
        self._now["rounded"], kept = np.inf, self.rounding.best.worth[0]
        # The steps aim at the incumbent's worth, and end once the bound is within 1 of it.
        self.rounding.best.worth[0] = worth - 1 + _NEAR
        rounds = min(_MOST_ROUNDS // 2, 1 + 8 * _WORK // len(self.graph.tails))
        take_steps(self.graph, self.objective, self.values, self.subgradient, self.rounding, rounds)
        self.rounding.best.worth[0] = kept

    def _program(self, columns: Ints) -> Any:
        from .highs import Program

        program = Program(self.graph, self.objective, self.clock)
        program.add(columns)
        return program

    def _recent(self) -> Flags:
        return self.subgradient.usage.last_round > max(0, self._now["rounds"] - _RECENT)

    def _generate_columns(self) -> Any:
        """Add columns until no more of them could raise the optimum past a whole number."""
        graph, objective, subgradient = self.graph, self.objective, self.subgradient
        listed = self._recent()
        program = self._program(np.flatnonzero(listed))
        while self.is_open and (relaxed := program.relaxed()):
            optimum, multiplier = relaxed
            self._now["rounds"] += 1
            for share in _SMOOTHING:
                mixed = share * multiplier + (1 - share) * subgradient.best_multiplier
                if (bound := lagrangian_bound(graph, objective, mixed, self.values)) < self._now[
                    "bound"
                ]:
                    self._now["bound"], subgradient.best_multiplier[:] = bound, self.values.paid
                count_usage(
                    graph, objective, self.values, subgradient.usage, int(self._now["rounds"])
                )
                subgradient.multiplier[:] = mixed
                try_rounding(
                    graph, objective, self.values, self.rounding, subgradient.multiplier, False
                )
            new = np.flatnonzero(self._recent() & ~listed)
            if self.bound <= optimum + 1e-6 or not len(new):
                break
            program.add(new)
            listed[new] = True
        return program

    def unfixed(self, worth: float, as_root: bool = False) -> Ints:
        """The columns that an answer of that worth can have."""
        bound = lagrangian_bound(
            self.graph, self.objective, self.subgradient.best_multiplier, self.values
        )
        return np.flatnonzero(
            reduced_costs(self.graph, self.objective, self.values, as_root)
            <= bound - worth + TOLERANCE
        )

    def prefer(self, bonus: Floats) -> None:
        """Among answers as good as this one, seek that whose root's block has the most bonus."""
        graph, subgradient, values = self.graph, self.subgradient, self.values
        heaviest = Objective(bonus, self.objective.roots, False)
        most = lagrangian_bound(graph, heaviest, np.zeros(len(graph.parent)), values)

        def held() -> float:
            return float(bonus[self.blocks == ROOT_BLOCK].sum())

        if held() >= most:
            return
        before, least = self.blocks.copy(), held()
        start_rounding(graph, self.objective, values, self.rounding)
        try_rounding(graph, self.objective, values, self.rounding, subgradient.multiplier, True)
        if held() < least:
            self.offer(before)
        if held() >= most or not self.clock.left:
            return
        others, own = self.unfixed(self.worth), self.unfixed(self.worth, as_root=True)
        if len(others) + len(own) > _MOST_TIES:
            others, own = (x[self._recent()[x]] for x in (others, own))
        count, is_much = len(others) + len(own), most - held() >= _MUCH * bonus.sum()
        if count <= (_MOST_TIES if is_much else _FEW_TIES):
            program = self._program(others[others < column_count(graph) - len(graph.u)])
            program.prefer(self.worth, own, bonus)
            blocks, bound = program.dive(held() + 1, most, _DIVE * (count <= _FEW_TIES))
            self.offer(blocks)
            if is_much and min(bound, most) > held():
                self.offer(program.best(held() + 1, most, _DIVE)[0])

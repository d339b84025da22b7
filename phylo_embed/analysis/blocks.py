"""A matrix's work, in blocks that threads, workers and checkpoints all handle alike."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..solver.batch import Batch, Counts, Forest, count, joined_keys, new_forest
from ..solver.grid import choose_grid
from ..solver.lookup import Lookup, indexed
from ..solver.problem import Progress, Scores
from ..solver.solve import choose_scaling, solve
from ..study import Member, Study, topology
from ..tree import Floats, Ints
from ..weights.weigher import Keyed

_SMALL_PAIR = 1 << 18
"""Pairs of up to this many cells run in one compiled loop; larger ones get a plan each."""
_BLOCK_CELLS, _MOST_ROWS, _MOST_BLOCKS = 4e7, 2048, 20_000


class Block(NamedTuple):
    """The rows top:bottom and the columns left:right of the matrix."""

    top: int
    bottom: int
    left: int
    right: int


class Outcome(NamedTuple):
    block: Block
    weight: Floats
    """[column, row], like the next two. Below the diagonal of a symmetric matrix it is NaN."""
    ceiling: Floats
    shared: Ints
    taxa: Ints
    """[0, t]: the pairs of different trees that share name t; [1, t]: those that match it."""


class Work:
    """The study's first `rows` trees against its references, or against each other."""

    def __init__(self, study: Study, rows: int) -> None:
        options = study.options
        self.study, self.rows = study, rows
        self._stacks: dict[int, _Stack] = {}
        self.first_column = rows if rows < len(study.members) else 0
        self.columns = len(study.members) - self.first_column
        has_function = bool(options.node_weights or options.edge_weights)
        self.symmetric = not (self.first_column or has_function) and all(
            _is_symmetric(keyed) for keyed in (study.nodes, study.edges) if keyed
        )
        sizes = [len(member.tree) for member in study.members]
        self.width = max(sizes[self.first_column :])
        self.cells = max(sizes[:rows]) * self.width
        self.is_batched = self.cells <= _SMALL_PAIR and not (has_function or options.prune_unshared)
        if self.is_batched:
            problem = study.pair(0, self.first_column).problem
            self.grid = choose_grid(problem, max(sizes))
            self.scaling = choose_scaling(problem, self.grid, options.matching)
            self.penalty = self.grid.applied(problem).penalty

    def block_shape(self) -> tuple[int, int]:
        """Tall, because each column is laid out once a block; and about 50 ms of work."""
        pairs = _BLOCK_CELLS / min(self.cells + 2000, 1e6) / (1 if self.is_batched else 50)
        pairs = max(pairs, self.rows * self.columns / _MOST_BLOCKS)
        height = max(1, min(int(pairs), self.rows, _MOST_ROWS))
        return height, math.ceil(pairs / height)

    def blocks(self, height: int, width: int) -> Iterator[Block]:
        """The widest first, so that the last to finish are short."""
        for left in reversed(range(0, self.columns, width)):
            right = min(left + width, self.columns)
            end = right if self.symmetric else self.rows
            for top in range(0, end, height):
                yield Block(top, min(top + height, end), left, right)

    def run(self, block: Block, check: Progress | None = None) -> Outcome:
        study, (top, bottom, left, right) = self.study, block
        shape = (right - left, bottom - top)
        weight, ceiling = np.full((2, *shape), np.nan)
        taxa = np.zeros((2, len(study.spellings)), np.int64)
        outcome = Outcome(block, weight, ceiling, np.zeros(shape, np.int32), taxa)
        stack = self._stack(top, bottom) if self.is_batched else None
        for column in range(left, right):
            j, at = self.first_column + column, column - left
            end = min(bottom, j + 1) if self.symmetric else bottom
            # A tree is compared with itself too, but that says nothing about its taxa.
            parts = [(top, min(j + 1, end)), (max(top, j + 1), end)]
            for first, last in parts if stack else [(i, i + 1) for i in range(top, end)]:
                if check:
                    check(0)
                if first < last:
                    rows = slice(first - top, last - top)
                    counts = Counts(
                        weight[at, rows], ceiling[at, rows], outcome.shared[at, rows], taxa
                    )
                    tallied = last - first - (last == j + 1)
                    if stack:
                        stack.run(rows, j, tallied, counts)
                    else:
                        self._run_pair(first, j, tallied, counts, check)
        return outcome

    def _stack(self, top: int, bottom: int) -> "_Stack":
        """Kept for the next block with these rows, or with fewer of them."""
        stack = self._stacks.get(top)
        if stack is None or len(stack.forest.start) <= bottom - top:
            stack = self._stacks[top] = _Stack(self, top, bottom)
        return stack

    def _run_pair(
        self, i: int, j: int, tallied: int, counts: Counts, check: Progress | None
    ) -> None:
        setup = self.study.pair(i, j)
        problem, (a, b) = setup.problem, setup.members
        solution = solve(problem, setup.options.settings(check)._replace(threads=1))
        counts.weight[0] = solution.weight
        partner = np.full(len(a.tree), -1, np.int32)
        if solution.weight > -math.inf:
            partner[solution.a] = solution.b
        forest = new_forest([problem.a], [_leaf_numbers(a)])
        nodes, edges = indexed(problem.nodes), problem.edges and indexed(problem.edges)
        _count(forest, partner, b, tallied, nodes, edges, counts)


class _Stack:
    """The trees of a block's rows, end to end."""

    def __init__(self, work: Work, top: int, bottom: int) -> None:
        self.work, study = work, work.study
        members = study.members[top:bottom]
        self.forest = new_forest(
            [topology(x.tree) for x in members], list(map(_leaf_numbers, members))
        )

        def lookup(keyed: Keyed) -> Lookup:
            rules = keyed.rules.mapped(work.grid.whole)
            return indexed(Scores(rules, joined_keys(keyed.keys[top:bottom]), keyed.keys[0]))

        self.nodes, self.edges = lookup(study.nodes), study.edges and lookup(study.edges)
        self.batch = Batch(self.forest, self.nodes, self.edges, work.width)

    def run(self, rows: slice, j: int, tallied: int, counts: Counts) -> None:
        work, study, b = self.work, self.work.study, self.work.study.members[j]
        forest = self.forest._replace(start=self.forest.start[rows.start : rows.stop + 1])
        nodes = self.nodes.against(study.nodes.keys[j])
        edges = self.edges and study.edges and self.edges.against(study.edges.keys[j])
        partner = self.batch.solve(
            *(forest, topology(b.tree), nodes, edges),
            *(work.penalty, study.options.mode, work.scaling, counts.weight),
        )
        _count(forest, partner, b, tallied, nodes, edges, counts)
        counts.weight[:] /= work.grid.scale
        counts.ceiling[:] /= work.grid.scale


def _leaf_numbers(member: Member) -> Ints:
    return member.numbers * member.tree.is_leaf


def _count(
    forest: Forest,
    partner: Ints,
    b: Member,
    tallied: int,
    nodes: Lookup,
    edges: Lookup | None,
    counts: Counts,
) -> None:
    in_b = np.zeros(counts.taxa.shape[1], bool)
    in_b[_leaf_numbers(b)] = True
    in_b[0] = False
    gains = np.zeros(max(len(lookup.entry_start) for lookup in (nodes, edges) if lookup))
    count(forest, partner, in_b, tallied, nodes, edges, gains, np.zeros_like(counts.taxa), counts)


def _is_symmetric(keyed: Keyed) -> bool:
    rules = keyed.rules
    one, two = np.lexsort((rules.key_b, rules.key_a)), np.lexsort((rules.key_a, rules.key_b))
    return (
        np.array_equal(rules.key_a[one], rules.key_b[two])
        and np.array_equal(rules.key_b[one], rules.key_a[two])
        and np.array_equal(rules.weight[one], rules.weight[two])
    )

"""The embeddings of a block of the matrix."""

import math

import numpy as np

from ...errors import OptionError
from ...machine.threads import Progress
from ...pair.embedding.certainty import certainty
from ...pair.embedding.soft import is_binary
from ...pair.embedding.solving import check_certainty, solve_pair
from ...pair.inputs import WeighedTrees
from ...pair.link_taxa import with_links_as_taxa
from ...prepare.steps import PreparedTree
from ...search.limits import Clock, advice
from ...solver.batch import Counts, Terms, new_forest
from ...solver.grid import choose_grid
from ...solver.lookup import indexed
from ...solver.solve import choose_scaling
from ...weights.weigher import Keyed
from .row_batch import Batching, RowBatch, count_pairs, leaf_numbers
from .tiling import Block, Outcome, Tiling

_SMALL_PAIR = 1 << 18
"""Pairs of up to this many cells run in one compiled loop; larger ones get a plan each."""
_BLOCK_CELLS, _MOST_ROWS = 4e7, 2048


class Work(Tiling):
    def __init__(self, weighed: WeighedTrees, rows: int, certainty: bool) -> None:
        super().__init__(weighed, rows)
        options, self.certainty = weighed.options, certainty
        self._batches: dict[int, RowBatch] = {}
        has_function = options.has_function
        self.symmetric = not (self.first_column or has_function) and all(
            _is_symmetric(keyed) for keyed in (weighed.nodes, weighed.edges) if keyed
        )
        sizes = [len(member.tree) for member in weighed.trees]
        width = max(sizes[self.first_column :])
        self.cells = max(sizes[:rows]) * width
        is_small = self.cells <= _SMALL_PAIR
        is_small_search = is_small and _needs_search(weighed)
        self.is_batched = is_small and not (
            has_function
            or options.prune_unshared
            or is_small_search
            or (certainty and any(map(_repeats_a_name, weighed.trees)))
        )
        # A search on small trees is mostly Python, so threads would only wait for each other.
        self.threads = 1 if is_small_search else self.threads
        if self.is_batched:
            problem = weighed.pair(0, self.first_column).problem
            grid = choose_grid(problem, max(sizes), 2 * max(sizes) if certainty else 1)
            scaling = choose_scaling(problem, grid, options.matching)
            terms = Terms(grid.applied(problem).penalty, options.mode, scaling)
            self._batching = Batching(weighed, grid, terms, width, certainty)

    def block_shape(self) -> tuple[int, int]:
        """Tall, because each column is laid out once a block; and about 50 ms of work."""
        pairs = _BLOCK_CELLS / min(self.cells + 2000, 1e6) / (1 if self.is_batched else 50)
        return self._shape_for(pairs, _MOST_ROWS)

    def run(self, block: Block, check: Progress | None = None) -> Outcome:
        top, bottom, left, right = block
        shape = (right - left, bottom - top)
        weight, ceiling = np.full((2, *shape), np.nan)
        taxa, gap = np.zeros(self.count_shape, np.int64), np.zeros(shape)
        shared = np.zeros(shape, np.int32)
        outcome = Outcome(block, weight, ceiling, shared, taxa)
        batch, clock = self._batch(top, bottom) if self.is_batched else None, Clock(math.inf)
        for column in range(left, right):
            j, at = self.first_column + column, column - left
            end = min(bottom, j + 1) if self.symmetric else bottom
            # A tree is compared with itself too, but that says nothing about its taxa.
            parts = [(top, min(j + 1, end)), (max(top, j + 1), end)]
            for first, last in parts if batch else [(i, i + 1) for i in range(top, end)]:
                if check:
                    check(0)
                if first < last:
                    rows = slice(first - top, last - top)
                    counts = Counts(weight[at, rows], ceiling[at, rows], shared[at, rows], taxa)
                    tallied = last - first - (last == j + 1)
                    if batch:
                        batch.run(rows, j, tallied, counts)
                    else:
                        gap[at, rows] = self._run_pair(first, j, tallied, counts, check, clock)
        return outcome._replace(gap=gap, stopped=clock.stopped) if gap.any() else outcome

    def _batch(self, top: int, bottom: int) -> RowBatch:
        """Kept for the next block with these rows, or with fewer of them."""
        batch = self._batches.get(top)
        if batch is None or len(batch.forest.start) <= bottom - top:
            batch = self._batches[top] = RowBatch(self._batching, top, bottom)
        return batch

    def _run_pair(
        self, i: int, j: int, tallied: int, counts: Counts, check: Progress | None, whole: Clock
    ) -> float:
        """Returns the gap."""
        inputs = self.weighed.pair(i, j, check)
        inputs = with_links_as_taxa(inputs) if inputs.options.soft else inputs
        if self.certainty and tallied:
            check_certainty(inputs)
        settings = inputs.options.settings(check)._replace(threads=1)
        clock = Clock(inputs.options.time_limit, check, whole)
        embedding = solve_pair(inputs, settings, clock)
        solved, gap = embedding.as_solved, embedding.found.gap
        solution, problem, (a, b) = solved.found, solved.inputs.problem, solved.inputs.trees
        counts.weight[0] = solution.weight
        partner = np.full(len(a.tree), -1, np.int32)
        if solution.weight > -math.inf:
            partner[solution.a] = solution.b
        forest = new_forest([problem.a], [leaf_numbers(a)])
        nodes, edges = indexed(problem.nodes), problem.edges and indexed(problem.edges)
        count_pairs(forest, partner, b, tallied, nodes, edges, counts)
        if self.certainty and tallied:
            found = None if gap else certainty(embedding, settings, clock)
            if found is None:
                raise OptionError(
                    f"--certainty needs proven optima, and has none for {a.tree.source} and "
                    f"{b.tree.source} ({advice(clock.stopped)})"
                )
            for taxon in np.flatnonzero(inputs.same_named).tolist():
                if (word := found[inputs.spellings[taxon] or ""]) != "none":
                    counts.taxa[2 if word == "all" else 3, taxon] += 1
        return gap


def _repeats_a_name(each: PreparedTree) -> bool:
    return bool(np.bincount(leaf_numbers(each))[1:].max(initial=0) > 1)


def _needs_search(weighed: WeighedTrees) -> bool:
    """Soft polytomies change nothing for binary trees whose leaves match by name, one to one."""
    options, weights = weighed.options, weighed.options.table
    return options.soft and not (
        weights.by_kind()[1] == -math.inf
        and weights.pairs is weights.groups is None
        and not weights.unnamed_equal
        and all(
            is_binary(each.tree, options.rooted) and not _repeats_a_name(each)
            for each in weighed.trees
        )
    )


def _is_symmetric(keyed: Keyed) -> bool:
    rules = keyed.rules
    one, two = np.lexsort((rules.key_b, rules.key_a)), np.lexsort((rules.key_a, rules.key_b))
    return (
        np.array_equal(rules.key_a[one], rules.key_b[two])
        and np.array_equal(rules.key_b[one], rules.key_a[two])
        and np.array_equal(rules.weight[one], rules.weight[two])
    )

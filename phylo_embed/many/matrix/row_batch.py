"""Small trees end to end, to be solved against one tree after another in a compiled loop."""

from typing import NamedTuple

import numpy as np

from ...pair.embedding.certainty import favoured
from ...pair.inputs import WeighedTrees
from ...prepare.steps import PreparedTree
from ...solver.batch import Batch, Counts, Forest, Tally, Terms, count, joined_keys, new_forest
from ...solver.grid import Grid
from ...solver.lookup import Lookup, indexed
from ...solver.problem import topology
from ...tree import Flags, Ints
from ...weights.scores import Scores
from ...weights.weigher import Keyed
from .ties import settled_batch


class Batching(NamedTuple):
    weighed: WeighedTrees
    grid: Grid
    terms: Terms
    width: int
    certainty: bool


class RowBatch:
    """The trees of a block's rows, end to end."""

    def __init__(self, work: Batching, top: int, bottom: int) -> None:
        self.work, self.top, weighed = work, top, work.weighed
        members = weighed.trees[top:bottom]
        self.forest = new_forest(
            [topology(x.tree) for x in members], list(map(leaf_numbers, members))
        )

        def lookup(keyed: Keyed) -> Lookup:
            rules = keyed.rules.mapped(work.grid.whole)
            return indexed(Scores(rules, joined_keys(keyed.keys[top:bottom]), keyed.keys[0]))

        self.nodes, self.edges = lookup(weighed.nodes), weighed.edges and lookup(weighed.edges)
        self.batch = Batch(self.forest, self.nodes, self.edges, work.width, work.terms)

    def run(self, rows: slice, j: int, tallied: int, counts: Counts) -> None:
        work, weighed, b = self.work, self.work.weighed, self.work.weighed.trees[j]
        forest = self.forest._replace(start=self.forest.start[rows.start : rows.stop + 1])
        nodes = self.nodes.against(weighed.nodes.keys[j])
        edges = self.edges and weighed.edges and self.edges.against(weighed.edges.keys[j])
        partner = self.batch.solve(forest, topology(b.tree), nodes, edges, counts.weight)
        count_pairs(forest, partner, b, tallied, nodes, edges, counts)
        if work.certainty and tallied:
            self._settle(rows.start, rows.start + tallied, j, partner, counts)
        counts.weight[:] /= work.grid.scale
        counts.ceiling[:] /= work.grid.scale

    def _settle(self, first: int, end: int, j: int, partner: Ints, counts: Counts) -> None:
        """Count the taxa in all optima and in some, for the trees first:end against tree j."""
        weighed, terms, b = self.work.weighed, self.work.terms, self.work.weighed.trees[j]
        members = slice(self.top + first, self.top + end)
        forest = new_forest(
            [topology(x.tree) for x in weighed.trees[members]],
            list(map(leaf_numbers, weighed.trees[members])),
        )
        factor = 1 + int(np.diff(forest.start).max())

        def spread(keyed: Keyed) -> Scores:
            rules = keyed.rules.mapped(lambda values: factor * self.work.grid.whole(values))
            return Scores(rules, joined_keys(keyed.keys[members]), keyed.keys[j])

        scores, edges = spread(weighed.nodes), weighed.edges and indexed(spread(weighed.edges))

        def solve(doubt: Flags, bonus: float) -> Flags:
            nodes = indexed(favoured(scores, doubt, np.zeros(len(b.tree), bool), bonus))
            batch = Batch(
                forest, nodes, edges, len(b.tree), terms._replace(penalty=factor * terms.penalty)
            )
            return batch.solve(forest, topology(b.tree), nodes, edges, np.empty(end - first)) >= 0

        shared = (forest.taxon > 0) & np.isin(forest.taxon, leaf_numbers(b))
        held = partner[self.forest.start[first] : self.forest.start[end]] >= 0
        seen, missed = settled_batch(forest, solve, shared, held)
        for row, flags in ((2, seen & ~missed), (3, seen & missed)):
            counts.taxa[row] += np.bincount(forest.taxon[flags], minlength=counts.taxa.shape[1])


def leaf_numbers(member: PreparedTree) -> Ints:
    return member.numbers * member.tree.is_leaf


def count_pairs(
    forest: Forest,
    partner: Ints,
    b: PreparedTree,
    tallied: int,
    nodes: Lookup,
    edges: Lookup | None,
    counts: Counts,
) -> None:
    in_b = np.zeros(counts.taxa.shape[1], bool)
    in_b[leaf_numbers(b)] = True
    in_b[0] = False
    gains = np.zeros(max(len(lookup.entry_start) for lookup in (nodes, edges) if lookup))
    tally = Tally(partner, in_b, tallied, gains, np.zeros_like(counts.taxa))
    count(forest, nodes, edges, tally, counts)

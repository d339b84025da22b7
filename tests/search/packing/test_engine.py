"""The engine's parts, each against a naive statement."""

import math
import random
from itertools import chain, product

import numpy as np
import pytest
from cases import bushy_tree, some
from oracles import agrees_softly, edges_of, sides, soft_sets

from phylo_embed.search.agreement_forest import fewest_moves
from phylo_embed.search.compatible_tree import most_compatible
from phylo_embed.search.limits import Clock
from phylo_embed.search.packing.column_generation import Packing
from phylo_embed.search.packing.hypergraph import build
from phylo_embed.search.packing.lagrangian import (
    Objective,
    best_hyperpath,
    lagrangian_bound,
    new_relaxation,
)
from phylo_embed.topology.cluster_reduction import common_clades
from phylo_embed.topology.restriction import on_leaves

both_modes = pytest.mark.parametrize("rooted", [True, False])
NAMES = "ABCDEFG"
NO_TOPS = np.zeros(0, int)


def random_pairs(count, taxa):
    """Two trees, and then both as the engine takes them."""
    for seed in range(count):
        rng = random.Random(seed)
        trees = [bushy_tree(rng, NAMES[:taxa], rng.choice([2, 3, 5])) for _ in "ab"]
        leaves = (np.array([tree.labels.index(x) for x in NAMES[:taxa]]) for tree in trees)
        yield *trees, *(on_leaves(*each, True).clades for each in zip(trees, leaves, strict=True))


def hyperpaths(graph):
    """For each state, every way to make it: its taxa, and its arcs."""
    found = []
    for state, taxon in enumerate(graph.taxon):
        ways = {(frozenset(NAMES[taxon]), ())} if taxon >= 0 else set()
        for arc in range(*graph.arc_start[state : state + 2]):
            for parts in product(*(found[x] for x in graph.tails[arc] if x >= 0)):
                taxa, arcs = zip(*parts, strict=True)
                ways.add((frozenset().union(*taxa), (arc, *chain(*arcs))))
        found.append(ways)
    return found


def forests(a, b):
    """Every agreement forest, the root's block first."""
    trees, allowed = (sides(a), sides(b)), soft_sets(a, b, True)

    def split(left, taken):
        if not left:
            yield ()
        for block in allowed if left else ():
            if (
                min(left) in block
                and block <= left
                and not (own := edges_of(trees, block, False)) & taken
            ):
                yield from ((block, *rest) for rest in split(left - block, taken | own))

    for first in allowed:
        yield from (
            (first, *rest) for rest in split(trees[0][0] - first, edges_of(trees, first, True))
        )


@both_modes
def test_the_hyperpaths_are_exactly_the_sets_that_agree(rooted):
    for a, b, one, two in random_pairs(40, 6):
        tops = NO_TOPS if rooted else np.flatnonzero(one.taxon < 0)
        graph = build(one, two, tops, 1 << 20, Clock(math.inf))
        assert graph.is_exact
        ways = hyperpaths(graph)
        found = {taxa for root in graph.roots for taxa, _ in ways[root]}
        assert all(agrees_softly(sides(a), sides(b), taxa, rooted) for taxa in found)
        # A set that is part of a larger one need not have a hyperpath of its own.
        assert all(any(own <= taxa for taxa in found) for own in soft_sets(a, b, rooted))


def test_any_multipliers_give_a_valid_bound(search_route):
    rng, tight = np.random.default_rng(0), 0
    for a, b, one, two in random_pairs(25, 6):
        worth = 7 - min(map(len, forests(a, b)))
        graph = build(one, two, NO_TOPS, 1 << 20, Clock(math.inf))
        objective, values = Objective(np.ones(6), graph.roots, True), new_relaxation(graph)
        for scale in (0, 0.1, 0.5, 1, 3):
            multipliers = scale * rng.random(len(graph.parent))
            assert lagrangian_bound(graph, objective, multipliers, values) >= worth - 1e-9
        packing = Packing(graph, objective, Clock(math.inf)).solve()
        assert packing.worth == packing.bound == worth
        tight += (
            lagrangian_bound(graph, objective, packing.subgradient.best_multiplier, values)
            < worth + 1
        )
    assert tight


def test_fixing_removes_no_column_of_an_answer_that_is_good_enough():
    removed = 0
    for *_, one, two in random_pairs(25, 7):
        graph = build(one, two, NO_TOPS, 1 << 20, Clock(math.inf))
        objective = Objective(np.ones(7), graph.roots, True)
        packing = Packing(graph, objective, Clock(math.inf)).solve()
        arcs, states = len(graph.tails), len(graph.u)
        every = [
            *range(arcs),
            *(arcs + np.flatnonzero(graph.taxon < 0)),
            arcs + states + graph.roots[0],
        ]
        for column in np.setdiff1d(every, packing.unfixed(packing.worth)):
            program = packing._program(np.array(every))
            program._highs.changeColBounds(every.index(column), 1, np.inf)
            relaxed = program.relaxed()
            assert relaxed is None or relaxed[0] < packing.worth - 1e-6
            removed += 1
    assert removed > 100


def test_cluster_reduction_keeps_the_optimum():
    reduced = 0
    for *_, one, two in random_pairs(some(150), 7):
        reduced += len(common_clades(one, two).clades.parent) > 8
        graph, clock = build(one, two, NO_TOPS, 1 << 20, Clock(math.inf)), Clock(math.inf)
        weights = np.arange(1.0, 8)
        whole = weights[best_hyperpath(graph, Objective(weights, graph.roots, False))].sum()
        assert most_compatible(one, two, weights, True, clock).weight == whole
        forest = Packing(graph, Objective(np.ones(7), graph.roots, True), clock).solve()
        assert fewest_moves(one, two, True, clock).moves == 7 - forest.worth
    assert reduced > some(30)

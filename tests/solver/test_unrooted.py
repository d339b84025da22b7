import math
import random

import numpy as np
import pytest
from cases import FAMILIES, Case, preorder, problem_of, random_case
from oracles import neighbours

from phylo_embed.solver.problem import Settings
from phylo_embed.solver.solve import solve


def weight(case):
    return solve(problem_of(case), Settings()).weight


def rerooted(case, root, rng):
    """Tree A from another root, with its children shuffled."""
    around, children, stack = neighbours(case.a), {}, [(root, -1)]
    edge_of = {}
    while stack:
        node, above = stack.pop()
        children[node] = [x for x in around[node] if x != above]
        rng.shuffle(children[node])
        edge_of[node] = max(node, above)
        stack += [(child, node) for child in children[node]]
    parent, order = preorder(children, root)
    return case._replace(
        a=parent, node=case.node[order], edge=case.edge[[edge_of[x] for x in order]]
    )


def swapped(case):
    return case._replace(a=case.b, b=case.a, node=case.node.T, edge=case.edge.T)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_optimum_is_the_best_over_all_pairs_of_roots(family):
    rng = random.Random(1)
    for seed in range(15):
        case = random_case(seed, "unrooted", family, largest=9)
        best = max(
            weight(rerooted(swapped(rerooted(case, u, rng)), v, rng)._replace(mode="rooted"))
            for u in range(len(case.a))
            for v in range(len(case.b))
        )
        assert weight(case) == pytest.approx(best)


@pytest.mark.parametrize("family", FAMILIES)
def test_rerooting_reordering_and_swapping_change_nothing(family):
    rng = random.Random(2)
    for seed in range(60):
        case = random_case(seed, "unrooted", family, largest=60)
        expected = weight(case)
        for _ in range(2):
            case = swapped(rerooted(case, rng.randrange(len(case.a)), rng))
            assert weight(case) == pytest.approx(expected)


def test_a_skipped_top_may_end_at_a_leaf_of_the_other_tree():
    #    0        0     Only 1-0 and 2-1 may be mapped, so the top of A is skipped
    #   / \       |     while both ends of B's only edge are used.
    #  1   2      1
    node = np.full((3, 2), -math.inf)
    node[1, 0] = node[2, 1] = 1
    case = Case([-1, 0, 0], [-1, 0], node, np.zeros((3, 2)), 0.25, "unrooted")
    assert (weight(case), weight(case._replace(mode="rooted"))) == (1.75, 1)

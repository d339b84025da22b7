"""The shortcuts for deep trees and hubs, forced on small ones, against the paper's solver."""

import random
import signal
import threading
from bisect import bisect

import numpy as np
import pytest
from cases import Case, ladder, problem_of, random_parents, some
from oracles import weight_by_definition

from phylo_embed import Weights, compare
from phylo_embed.adapters.reading import as_tree
from phylo_embed.errors import TooLargeError
from phylo_embed.machine import memory
from phylo_embed.pair.embedding import certainty
from phylo_embed.search.mast import agreement
from phylo_embed.search.mast import heavy_paths as paths
from phylo_embed.search.mast.problems import links_of
from phylo_embed.solver import dense
from phylo_embed.solver.problem import Settings
from phylo_embed.solver.solve import solve
from phylo_embed.tree import Tree
from phylo_embed.weights.scores import weights_of


@pytest.fixture
def every_shape_is_awkward(monkeypatch):
    monkeypatch.setattr(agreement, "_DEEP", -1)
    monkeypatch.setattr(paths, "_STRETCH", 7)


def any_pair(seed):
    """Deep, bushy or with hubs; unrelated, or the same but for a few names."""
    rng = random.Random(seed)
    shapes = [random_parents(rng, rng.choice([2, 6, 20, 60, 150])) for _ in range(2)]
    trees = []
    for parent in [shapes[0]] * 2 if seed % 2 else shapes:
        leaves = [u for u in range(len(parent)) if u not in parent]
        for _ in range(rng.choice([0, 1, 3, 50])):
            i, j = rng.choices(range(len(leaves)), k=2)
            leaves[i], leaves[j] = leaves[j], leaves[i]
        names = {u: f"t{i}" for i, u in enumerate(leaves)}
        trees.append(Tree.bare(parent, [names.get(u) for u in range(len(parent))]))
    values = rng.choice([[1], [1, 2], [0.1, 0.7, 9]])
    return *trees, Weights(pairs={(f"t{i}", f"t{i}"): rng.choice(values) for i in range(150)})


def check(seed, rooted):
    result = compare(*any_pair(seed), rooted=rooted)
    problem, found = result._subject.inputs.problem, result._subject.found
    assert found.weight == solve(problem, Settings()).weight
    assert links_of(problem)
    a, b = problem.a.parent.tolist(), problem.b.parent.tolist()
    table = weights_of(problem.nodes, *np.indices((len(a), len(b))).reshape(2, -1))
    table = table.reshape(len(a), len(b))
    case = Case(a, b, table, np.zeros_like(table), 0, result.mode)
    mapping = dict(zip(found.a.tolist(), found.b.tolist(), strict=True))
    assert weight_by_definition(case, mapping) == pytest.approx(result.weight)
    assert result.to_json()


@pytest.mark.parametrize("rooted", [True, False])
def test_the_shortcuts_give_an_optimal_embedding(every_shape_is_awkward, rooted):
    for seed in range(some(200)):
        check(seed, rooted)


def test_also_as_plain_python_and_out_of_room(every_shape_is_awkward, plain_python, monkeypatch):
    monkeypatch.setattr(paths, "_SETS_PER_TAXON", 1)
    for seed in range(some(25)):
        check(seed, True)


def test_ladders_agree_on_a_longest_increasing_subsequence():
    order = list(range(2, 30_000))
    random.Random(1).shuffle(order)
    piles = []
    for x in order:
        piles[bisect(piles, x) : bisect(piles, x) + 1] = [x]
    other = "(" * 29_999 + "t0,t1)" + "".join(f",t{i})" for i in order) + ";"
    assert compare(ladder(30_000), other).weight == 2 + len(piles)


def test_big_unrooted_hubs_and_trunks_fit_in_little_memory(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 0)
    star = ",".join(f"t{i}" for i in range(30_000))
    assert compare(f"({star});", f"({star});", rooted=False).weight == 30_000
    a, b = f"(((a,b),c),{star},(d,e));", f"((a,(b,c)),d,e,{star});"
    assert compare(a, b, rooted=False).weight == 30_003
    other = ladder(30_000).replace("t9)", "x)").replace("t10)", "t9)").replace("x", "t10")
    assert compare(ladder(30_000), other, rooted=False).weight == 29_999


@pytest.mark.parametrize("rooted", [True, False])
def test_swaps_change_no_certainty(rooted, monkeypatch):
    monkeypatch.setattr(certainty, "_PLAIN_SOLVES", 0)
    for seed in range(some(60)):
        with monkeypatch.context() as patch:
            patch.setattr(certainty, "links_of", lambda _: None)
            right = compare(*any_pair(seed), rooted=rooted, certainty=True).certainty
        assert compare(*any_pair(seed), rooted=rooted, certainty=True).certainty == right


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"weights": "shape"}, "try weights on taxa alone, or a part"),
        ({"penalty": 1, "rooted": False}, "try penalty 0, or rooted trees"),
    ],
)
def test_a_refusal_advises_only_what_applies(options, advice, monkeypatch):
    tree = as_tree(ladder(9), "a ladder")
    monkeypatch.setattr(memory, "fits", lambda _: False)
    with pytest.raises(TooLargeError, match=advice):
        compare(tree, tree, **options)


def test_ctrl_c_stops_one_long_matching(monkeypatch):
    """Weights of i * j make each path of the matching long, so that one call takes a minute."""
    weights, star = np.outer(*[np.arange(2500.0)] * 2), [-1] + [0] * 2499
    problem = problem_of(Case(star, star, weights, np.zeros(1), 0.0, "rooted"))
    compare(ladder(9), ladder(9), "shape")
    fill, calls = dense.fill, []

    def interrupted(*arguments):
        if 0 in arguments[4].nodes:
            main = threading.main_thread().ident
            threading.Timer(0.3, signal.pthread_kill, (main, signal.SIGINT)).start()
            calls.append(arguments[5].graph)
        fill(*arguments)

    monkeypatch.setattr(dense, "fill", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        solve(problem, Settings(rows="dense"))
    signal.signal(signal.SIGINT, before)
    assert (calls[0].mate[:2499] < 0).any()

"""Why a search ends early, and what is kept when it does."""

import json
import os
import random
import signal
import time
from fractions import Fraction
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from cases import MAMMALS, bushy_tree, some

from phylo_embed import InputWarning, Weights, backbone, compare, moves
from phylo_embed.search import limits
from phylo_embed.search.backbone.pairwise import pairwise_bound
from phylo_embed.search.packing import highs
from phylo_embed.topology.sample import new_sample

NAMES = [f"t{i}" for i in range(8)]


def agreeing_sets(a, b):
    def clades(tree):
        return [set(tree.labels[i : i + size]) - {None} for i, size in enumerate(tree.size)]

    pairs = list(filter(all, ((x & y, x - y, y - x) for x in clades(a) for y in clades(b))))
    for size in range(1, len(NAMES) + 1):
        for taxa in map(set, combinations(NAMES, size)):
            if not any(all(taxa & part for part in own) for own in pairs):
                yield taxa


@pytest.mark.parametrize("sizes", [(1e-6, 2e-6, 1e9), (1e-6, 1e3), (0.1**0.5, 2**0.5, 3.0)])
def test_a_soft_optimum_is_exact_or_says_precision(sizes, search_route):
    rng, proven = random.Random(1), 0
    for _ in range(some(20)):
        a, b = (bushy_tree(rng, NAMES, rng.choice([2, 4])) for _ in "ab")
        weight = {name: rng.choice(sizes) * rng.randint(1, 3) for name in NAMES}
        found = compare(a, b, soft=True, weights=Weights(pairs={(x, x): weight[x] for x in NAMES}))
        exact = {name: Fraction(f"{x:.15g}") for name, x in weight.items()}
        best = max(sum(exact[x] for x in taxa) for taxa in agreeing_sets(a, b))
        ours = sum(exact[x] for x, status in found.taxa.items() if status == "matched")
        assert found.stopped == (None if found.optimal else "precision")
        assert best - ours < 1e-12 if found.optimal else found.bound >= float(best)
        proven += found.optimal
    assert proven or search_route != "as it is"


def hard_trees(count):
    rng = random.Random(5)
    return [bushy_tree(rng, [f"t{i}" for i in range(50)], 6) for _ in range(count)]


@pytest.fixture
def ctrl_c(monkeypatch):
    """It comes the first time that a search reads its clock."""
    seconds, sent = limits.Clock.seconds.fget, []

    def read(clock):
        if not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))
        return seconds(clock)

    monkeypatch.setattr(limits.Clock, "seconds", property(read))


@pytest.mark.parametrize(
    "search",
    [
        lambda: moves(*hard_trees(2)),
        lambda: compare(*hard_trees(2), soft=True, certainty=True, permutations=5),
        lambda: backbone(hard_trees(5), 0.8),
    ],
)
def test_ctrl_c_still_comes_and_carries_the_result(search, ctrl_c):
    with pytest.raises(KeyboardInterrupt) as caught:
        search()
    assert json.loads(caught.value.result.to_json())["stopped"] == "interrupt"


def test_the_command_prints_and_writes_after_ctrl_c(cli, tmp_path, ctrl_c):
    ran = cli("moves", *MAMMALS, "-o", tmp_path / "moves.json")
    assert (ran.status, "moves" in ran.out) == (130, True)
    assert json.loads((tmp_path / "moves.json").read_text())["stopped"] == "interrupt"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--colours missing.tsv", "missing.tsv"),
        ("--colours example_trees/links.csv --colour-by age", "no column 'age'"),
        ("--colour-by age", "needs --colours"),
        ("--size 1x1", "from 2 to 100"),
    ],
)
def test_a_fault_in_a_picture_shows_before_the_search(flags, cause, cli, tmp_path, monkeypatch):
    monkeypatch.delattr("phylo_embed.pair.moves.finding.find_moves")
    assert cause in cli("moves", *MAMMALS, "--tanglegram", tmp_path / "t.png", *flags.split()).err


@pytest.mark.parametrize("rooted", [True, False])
@pytest.mark.parametrize("soft", [True, False])
def test_pairs_of_trees_bound_the_backbone(rooted, soft):
    rng, useful = random.Random(2), 0
    for least in (2, 3, 4, 5, 6) * some(2):
        trees = [bushy_tree(rng, NAMES, 3) for _ in range(6)]
        taxon = np.array([int(x[1:]) if x else -1 for tree in trees for x in tree.labels])
        sample = new_sample(trees, taxon, len(NAMES))
        bound = pairwise_bound(sample, least, rooted, soft, limits.Clock(60))
        assert len(backbone(trees, least / 6, rooted=rooted, soft=soft).taxa) <= bound
        useful += bound < len(NAMES)
    assert useful >= 4 * some(2)


@pytest.mark.parametrize("rooted", [True, False])
def test_a_backbone_out_of_memory_says_so_and_keeps_a_true_bound(rooted, monkeypatch):
    trees = hard_trees(3)
    best = backbone(trees, rooted=rooted)
    full = SimpleNamespace(fits=lambda _: False)
    monkeypatch.setattr("phylo_embed.search.backbone.triplet_dp.memory", full)
    with pytest.warns(InputWarning, match="more time would not help"):
        found = backbone(trees, rooted=rooted)
    assert found.stopped == "memory"
    assert len(found.taxa) <= len(best.taxa) <= found.bound


@pytest.mark.parametrize("search_route", ["linear programs"], indirect=True)
def test_ctrl_c_ends_a_linear_program_that_is_under_way(search_route, monkeypatch):
    solve, ends = highs.Program._solve, []

    def interrupted(program):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.5)  # The thread that watches the clock looks ten times a second.
        program._set(presolve="off")
        solve(program)
        ends.append(program._highs.getModelStatus().name)

    monkeypatch.setattr(highs, "_SHORT", 0)
    monkeypatch.setattr(highs.Program, "_solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        moves(*hard_trees(2))
    assert ends == ["kInterrupt"]

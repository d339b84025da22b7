"""The arrays of a full table are worked on in blocks, which changes no value."""

import tracemalloc

import numpy as np
import pytest

from phylo_embed import Weights, compare, read_tree
from phylo_embed.weights import scores
from phylo_embed.weights.scores import Keys, Rules, Scores, partner_sums, weights_of


@pytest.mark.parametrize("seed", range(20))
def test_listed_weights_are_found_in_any_order(seed, monkeypatch):
    monkeypatch.setattr(scores, "_BLOCK", 7)
    rng, count = np.random.default_rng(seed), 12
    codes = rng.permutation(count**2)[: rng.integers(count**2)]
    key_a, key_b = np.divmod(np.sort(codes) if seed % 2 else codes, count)
    rules = Rules(rng.normal(size=(2, 2)), count, key_a, key_b, rng.normal(size=len(codes)))
    a, b = (Keys(rng.integers(2, size=9), rng.integers(-1, count, (2, 9))) for _ in range(2))
    listed = dict(zip(zip(key_a, key_b, strict=True), rules.weight, strict=True))
    expected = rules.base[np.ix_(a.kind, b.kind)]
    for layer, u, v in np.ndindex(2, 9, 9):
        expected[u, v] = listed.get((a.key[layer, u], b.key[layer, v]), expected[u, v])
    both = Scores(rules, a, b)
    assert (weights_of(both, *np.indices((9, 9)).reshape(2, -1)) == expected.ravel()).all()
    partners = [sum(listed.get((x, y), 0) > 0 for x in own for y in b.key.flat) for own in a.key.T]
    assert partner_sums(both, np.ones(9, bool)).tolist() == partners


def test_one_fine_weight_in_a_late_block_sets_the_grid(monkeypatch):
    monkeypatch.setattr(scores, "_BLOCK", 2)
    pairs = {"A": 0.5, "B": 1.5, "C": 0.5, "D": 0.2, "E": 0.001}
    assert compare("(A,B,C,D,E);", "(A,B,C,D,E);", Weights(pairs=pairs)).weight == 2.701


def test_a_full_table_stays_in_arrays(write, monkeypatch):
    monkeypatch.setattr(scores, "_BLOCK", 1 << 12)
    names = [f"t{i}" for i in range(1024)]
    rows = "".join(f"{name}{',0.5' * 1024}\n" for name in names)
    path, clades = write("m", ",".join(["", *names]) + "\n" + rows), names
    while clades[1:]:
        clades = [f"({x},{y})" for x, y in zip(clades[::2], clades[1::2], strict=True)]
    tree = read_tree(write("t", clades[0] + ";"))
    compare(tree, tree, Weights(pairs=path)).summary()  # It loads the kernels.
    tracemalloc.start()
    assert "Weight" in (result := compare(tree, tree, Weights(pairs=path))).summary()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.weight == 512
    assert peak < 48 * 1024**2  # A tuple and a float for each cell would take over 100 bytes.

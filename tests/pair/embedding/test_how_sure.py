import math
import random

import numpy as np
import pytest
from cases import MAMMALS, Case, random_newick, some, taxon_tree
from oracles import every_embedding

from phylo_embed import Weights, compare
from phylo_embed.pair.embedding import certainty
from phylo_embed.weights.scores import weights_of


def by_enumeration(result):
    """For each name, whether all, some or none of the optimal embeddings map a leaf that has it."""
    inputs = result._subject.inputs
    a, b = (member.tree for member in inputs.trees)
    table = weights_of(inputs.problem.nodes, *np.indices((len(a), len(b))).reshape(2, -1))
    table = table.reshape(len(a), len(b))
    case = Case(
        a.parent.tolist(),
        b.parent.tolist(),
        table,
        np.zeros_like(table),
        result.penalty,
        result.mode,
    )
    held = [
        {a.labels[u] for u in mapping if a.is_leaf[u]}
        for weight, mapping in every_embedding(case)
        if weight > result.weight - 1e-9
    ]
    counts = {
        name: sum(name in own for own in held) for name in set(a.leaf_names) & set(b.leaf_names)
    }
    return {
        name: {0: "none", len(held): "all"}.get(count, "some") for name, count in counts.items()
    }


@pytest.mark.parametrize("options", [{}, {"rooted": False}, {"root_to_root": True}], ids=str)
def test_certainty_equals_enumeration(options):
    rng, words = random.Random(1), set()
    for _ in range(some(70)):
        if rng.random() < 0.5:
            a, b = (random_newick(rng, "ABCD") for _ in range(2))
        else:
            a, b = (taxon_tree(rng, rng.randint(3, 7), "ABC") for _ in range(2))
            if not set(a.leaf_names) & set(b.leaf_names):
                continue
        pairs = rng.choice(
            [None, {("A", "A"): 0.3, ("B", "B"): 0.1, ("C", "C"): 0.2}, {("A", "A"): 0}]
        )
        weights = Weights(rng.choice(["agreement"] * 3 + ["shape"]), pairs=pairs)
        result = compare(
            a, b, weights, rng.choice([0, 0.1, 1, math.inf]), certainty=True, **options
        )
        assert result.certainty == by_enumeration(result)
        words |= set(result.certainty.values())
    assert words == {"all", "some", "none"}


def test_two_copies_of_one_taxon_do_not_hide_that_another_can_be_left_out():
    result = compare("((A,A),B);", "((A,B),A);", certainty=True)
    assert result.certainty == {"A": "all", "B": "some"}


def test_certainty_does_not_solve_once_for_each_taxon(monkeypatch):
    solves, solve = [], certainty.solve_any_shape
    monkeypatch.setattr(
        certainty, "solve_any_shape", lambda *given: solves.append(1) or solve(*given)
    )
    tree = random_newick(random.Random(1), [f"((a{i},b{i}),c{i})" for i in range(100)])
    other = tree.replace("((a", "((x").replace("),c", "),a").replace("((x", "((c")
    assert set(compare(tree, other, certainty=True).certainty.values()) == {"some"}
    assert len(solves) < 6


def test_the_p_value_is_calibrated_on_independent_trees():
    rng, names = random.Random(1), [f"t{i}" for i in range(12)]
    # Unequal weights make ties rare, so that p is uniform and not merely conservative.
    weights = Weights(pairs={(name, name): 1 + rng.random() for name in names})
    pairs = [[random_newick(rng, names) for _ in "ab"] for _ in range(some(150))]
    p = np.array(
        [compare(*pair, weights, permutations=19, seed=i).p_value for i, pair in enumerate(pairs)]
    )
    for level in (0.05, 0.25, 0.5, 0.75):
        assert abs(np.mean(p <= level + 1e-9) - level) < 3 * math.sqrt(level * (1 - level) / len(p))


def test_the_null_depends_on_the_seed_and_not_on_the_threads():
    one, two, other = (
        compare(*MAMMALS, permutations=49, seed=seed, threads=threads).null
        for seed, threads in ((1, 1), (1, 3), (2, 1))
    )
    assert one == two
    assert one.mean != other.mean
    assert one.p_value == 1 / 50
    assert compare("(A,B);", "(A,B);", permutations=9).null[2:] == (1, 2, 0)


def test_a_sweep_gives_what_each_penalty_gives():
    for point in compare(*MAMMALS).sweep([math.inf, 0, 0.5]):
        alone = compare(*MAMMALS, penalty=point.penalty)
        matched = list(alone.taxa.values()).count("matched")
        assert point[1:] == (alone.weight, matched, sum(map(len, alone.skipped)))

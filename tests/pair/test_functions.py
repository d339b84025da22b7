"""Weight functions: for one kind of pair, and for all."""

import math
import pickle
import random

import dendropy
import pytest
from cases import random_parents

from phylo_embed import InputWarning, PhyloEmbedError, Tree, Weights, compare, matrix, read_tree
from phylo_embed.weights.spec import PRESETS

SLOTS = [f"{x}_{y}" for x in ("leaf", "internal", "mixed") for y in ("same", "different")]


def slot_of(u, v):
    kind = ["internal", "mixed", "leaf"][u.is_leaf + v.is_leaf]
    is_same = {u.taxon, *u.names} & {v.taxon, *v.names} - {None}
    return f"{kind}_{'same' if is_same else 'different'}"


def by_size(u, v):
    return [-math.inf, 0, 0.5, 2, -1][(3 * u.size + v.size + u.position) % 5]


def named_tree(rng):
    shape = random_parents(rng, rng.randint(3, 12))
    inner = [None, None, "P", "Q", "P; Q", "A"]
    return Tree.bare(
        shape, [rng.choice(inner if u in shape else "ABC") for u in range(len(shape) - 1)] + ["A"]
    )


@pytest.mark.parametrize("slot", SLOTS)
def test_a_function_for_one_kind_is_called_for_that_kind_and_equals_a_whole_function(slot):
    for seed in range(25):
        rng, called = random.Random(seed), []
        trees, penalty = (named_tree(rng), named_tree(rng)), rng.choice([0, 0.25])

        def own(u, v, called=called):
            called.append((u.position, v.position, slot_of(u, v)))
            return by_size(u, v)

        def whole(u, v):
            kind = slot_of(u, v)
            return by_size(u, v) if kind == slot else PRESETS["clades"][SLOTS.index(kind)]

        found = compare(*trees, Weights("clades", **{slot: own}), penalty)
        assert found.weight == compare(*trees, whole, penalty).weight
        assert {kind for *_, kind in called} <= {slot}
        assert len(set(called)) == len(called)


def test_a_table_overrides_a_function_and_a_matrix_and_soft_polytomies_take_one():
    trees = "((A,B,C)X,D);", "(((A,B),C)X,D);"
    weights = Weights(
        "clades", internal_same=lambda u, v: u.size, leaf_same=lambda u, v: 2, pairs={("D", "D"): 5}
    )
    assert compare(*trees, weights).weight == 2 + 2 + 3 + 5
    assert compare(*trees, weights, soft=True).weight == 3 * 2 + 3 + 5
    assert matrix(trees, weights=weights).weights[0, 1] == 12
    new = Weights(internal_different=lambda u, v: 0.25)
    assert compare(*trees, new, soft=True).weight == 4 + 0.25 * 3 - 0.25


def test_a_function_sees_one_taxon_and_one_name_however_they_are_spelled():
    text = "((Homo_sapiens,Pan_paniscus)Great_apes,Mus_caroli);"
    a = dendropy.Tree.get(data=text, schema="newick")

    def by_taxon(u, v):
        if u.is_leaf or v.is_leaf:
            return 1 if u.taxon == v.taxon else -math.inf
        return len(set(u.names) & set(v.names))

    assert compare(a, text, by_taxon).weight == 4
    assert compare("((A_1,B_1),C_1);", "((A,B),C);", by_taxon, name_regex="^[A-C]").weight == 3
    with pytest.warns(InputWarning, match="'Homo sapiens' and 'Homo_sapiens'; compare Node.taxon"):
        compare(a, text, lambda u, v: 0 if u.label == v.label else -math.inf)


def test_a_whole_function_keeps_only_its_unusual_weights_and_reports_progress(monkeypatch):
    monkeypatch.setattr("phylo_embed.weights.functions._MANY_PAIRS", 100)
    star, shown = f"({','.join(f't{i}' for i in range(50))});", []
    with pytest.warns(InputWarning, match="all 2,601 pairs of nodes; Weights"):
        found = compare(
            star, star, lambda u, v: 1 if u.taxon == v.taxon else -1, progress=shown.append
        )
    assert (found.weight, len(found._subject.inputs.problem.nodes.rules.weight)) == (51, 51)
    assert len(shown) > 50


def test_a_faulty_function_is_named_and_a_node_can_be_pickled(tmp_path):
    with pytest.raises(PhyloEmbedError, match="weight for 'A' and 'A' must be a number"):
        compare("(A,B);", "(A,B);", Weights(leaf_same=lambda u, v: None))
    with pytest.raises(PhyloEmbedError, match="a function of two nodes"):
        Weights(leaf_same=lambda u: 1)
    with pytest.raises(PhyloEmbedError, match="whether a weight function has changed"):
        matrix(["(A,B);"] * 2, weights=Weights(leaf_same=by_size), checkpoint=tmp_path / "log")
    node = Tree.bare([-1, 0], ["X", "A"]).node(0)
    assert pickle.loads(pickle.dumps(node)) == node


def test_a_function_for_named_clades_is_called_once_for_each_on_the_birds(corpus):
    trees = [read_tree(corpus / f"birds_ott_{x}.nwk") for x in ("taxonomy", "supertree")]
    calls = []
    weights = Weights("clades", internal_same=lambda u, v: calls.append(u.names) or 1)
    assert compare(*trees, weights).weight == compare(*trees, "clades").weight == 716
    assert len(calls) == len(set(calls)) > 4000


@pytest.mark.parametrize("tree", ["((A,B)'70:X',(C,D,E)'70:Y');", "((C,D,E)'70:Y',(A,B)'70:X');"])
def test_unrooted_a_clade_beside_the_root_has_its_own_size_and_support(tree):
    weights = Weights("clades", internal_same=lambda u, v: u.size + u.support)
    assert compare(tree, tree, weights, rooted=False).weight == 150


@pytest.mark.parametrize("order", [1, -1])
def test_a_taxons_spelling_does_not_depend_on_the_order_of_the_trees(order):
    weights = Weights(leaf_same=lambda u, v: {"a_b": 10}.get(u.taxon, 1))
    assert compare(*["((a_b,C),D);", "(('a b',C),D);"][::order], weights).weight == 12

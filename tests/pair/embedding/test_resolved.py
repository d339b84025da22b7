"""Soft polytomies with weights on clades or edges, or a penalty."""

import csv
import json
import math
import random
import warnings
from itertools import combinations, product

import numpy as np
import pytest
from cases import Case, bushy_pairs, bushy_tree, preorder, problem_of, some, some_seeds
from oracles import weight_by_definition

from phylo_embed import InputWarning, PhyloEmbedError, Weights, compare, matrix
from phylo_embed.adapters.reading import as_tree
from phylo_embed.render.annotated import annotated
from phylo_embed.render.scene.facing import new_scene
from phylo_embed.render.scene.untangle import crossings
from phylo_embed.solver.problem import Settings
from phylo_embed.solver.solve import solve

pytestmark = pytest.mark.filterwarnings("ignore::phylo_embed.InputWarning")
both_modes = pytest.mark.parametrize("rooted", [True, False])
NO, NEW = -math.inf, (None, False)
EDGES = {("x", "x"): 1, ("y", "y"): 0.5, ("x", "y"): -1}
PAIRS = {("A", "A"): 3, ("B", "B"): 0.5, ("Aves", "Canis"): 2, ("C", "Aves"): 1.5}
GROUPS = {"A": "g", "B": "g"}
# With a penalty, the path to C skips too many nodes, which the bound does not know.
WITH_A_GAP = "((A,B,C,D)Aves,E);", "((((A,B),(((((C,V),W),X),Y),Z)),D)Aves,E);"


def clades(one, two):
    """Each is a label, and whether it is a leaf's."""
    return 1 if one[0] and one[0] == two[0] else NO if one[1] or two[1] else 0


def nameless_gain(one, two):
    return clades(one, two) or 0.25 * (one[0] is None) + 0.5 * (two[0] is None)


def grouped(one, two):
    return 0.5 if {one[0], two[0]} == set(GROUPS) else clades(one, two)


def liking(one, two):
    return 0.5 if one == two else -0.25 * (one is None)


WAYS = {
    "clades": ({"weights": "clades"}, clades, None),
    "labels": ({"weights": "labels"}, lambda x, y: 1 if x[0] == y[0] else NO, None),
    "pairs": (
        {"weights": Weights("clades", pairs=PAIRS)},
        lambda x, y: PAIRS.get((x[0], y[0]), clades(x, y)),
        None,
    ),
    "groups": ({"weights": Weights("clades", groups=GROUPS)}, grouped, None),
    "function": (
        {"weights": lambda x, y: nameless_gain((x.label, x.is_leaf), (y.label, y.is_leaf))},
        nameless_gain,
        None,
    ),
    "edge table": (
        {"weights": Weights("clades", edge_label="k", edge_pairs=EDGES)},
        clades,
        lambda x, y: EDGES.get((x, y), 0),
    ),
    "edge function": (
        {
            "weights": "clades",
            "edge_weights": lambda x, y: liking(x.annotations.get("k"), y.annotations.get("k")),
        },
        clades,
        liking,
    ),
}


def named_tree(rng, taxa, widest=3):
    names = rng.sample(["Aves", "Canis", "Felis", "", ""], 5) + [""] * len(taxa)
    parts = list(taxa)
    while len(parts) > 1:
        count = min(len(parts), rng.randint(2, widest))
        below = [parts.pop(rng.randrange(len(parts))) for _ in range(count)]
        inner = ",".join(f"{x}[&&NHX:k={rng.choice('xy')}]" for x in below)
        parts.append(f"({inner}){names.pop(0)}")
    return parts[0] + ";"


def described(tree):
    """Each node's label and kind, and the label of each edge by its two ends."""
    nodes = list(zip(tree.labels, tree.is_leaf.tolist(), strict=True))
    edges = {
        frozenset((x, int(tree.parent[x]))): (tree.annotations[x] or {}).get("k")
        for x in range(1, len(tree))
    }
    return nodes, edges


def hung(nodes, edges):
    """The parents, the nodes and the labels of the edges above them, in preorder from node 0."""
    children, reached = [[] for _ in nodes], [0]
    for x in reached:
        children[x] = [y for edge in edges if x in edge for y in edge if y not in reached]
        reached += children[x]
    parent, order = preorder(children)
    above = [edges.get(frozenset((x, order[p]))) for x, p in zip(order, parent, strict=True)]
    return parent, [nodes[x] for x in order], [None, *above[1:]], order


def every_resolution(nodes, edges, rooted):
    """The partial ones too. A new node takes two or more of a node's edges, and leaves it two."""
    parent, *_, order = found = hung(nodes, edges)
    yield found[:3]
    for i, x in enumerate(order):
        own = [e for e in edges if x in e and not (rooted and i and order[parent[i]] in e)]
        for count in range(2, len(own) - (not rooted)):
            for moved in combinations(own, count):
                split = {e - {x} | {len(nodes)} if e in moved else e: k for e, k in edges.items()}
                split[frozenset((x, len(nodes)))] = None
                yield from every_resolution([*nodes, NEW], split, rooted)


def case_of(a, b, node, edge, result):
    nodes = np.array([[node(x, y) for y in b[1]] for x in a[1]], float)
    edges = np.array([[edge(x, y) if edge else 0 for y in b[2]] for x in a[2]], float)
    return Case(a[0], b[0], nodes, edges, result.penalty, result.mode)


def as_solved(result, side):
    embedding = result._subject
    given, tree = (x.inputs.trees[side].tree for x in (embedding, embedding.as_solved))
    if tree is given:
        return hung(*described(tree))[:3]
    above = [*hung(*described(given))[2], None]
    edges = [above[x] for x in embedding.resolutions[side].edge]
    return tree.parent.tolist(), described(tree)[0], edges


def spelled(parent, nodes, edges):
    def text(x):
        return str((nodes[x], edges[x], sorted(text(y) for y, p in enumerate(parent) if p == x)))

    return text(0)


@pytest.mark.parametrize("mode", [{}, {"rooted": False}, {"root_to_root": True}], ids=str)
@pytest.mark.parametrize("way", WAYS)
def test_the_best_of_all_resolutions_lies_between_the_weight_and_the_bound(way, mode):
    options, node, edge = WAYS[way]
    better = []
    for seed in some_seeds(8, lambda: better):
        rng = random.Random(f"{way} {seed}")
        trees = [named_tree(rng, "ABCD" + rng.choice(["E", "E", own])) for own in "FG"]
        asked = options | mode | {"penalty": rng.choice([0, 0.25, 0.25, 2, math.inf])}
        try:
            hard = compare(*trees, **asked)
        except PhyloEmbedError:
            assert (way, mode) == ("labels", {"root_to_root": True})
            better.append(seed)
            continue
        result = compare(*trees, soft=True, **asked)
        every = [
            {spelled(*x): x for x in every_resolution(*described(own.tree), result.rooted)}
            for own in result._subject.inputs.trees
        ]
        best = max(
            solve(problem_of(case_of(a, b, node, edge, result)), Settings()).weight
            for a, b in product(*(own.values() for own in every))
        )
        assert hard.weight <= result.weight <= best <= result.bound
        assert (result.optimal, result.stopped) == (result.weight == result.bound, None)
        nodes, edges, penalties = result.breakdown
        assert nodes + edges - penalties == result.weight
        if result.weight > hard.weight:
            better.append(seed)

        solved, found = [as_solved(result, i) for i in (0, 1)], result._subject.as_solved.found
        assert all(spelled(*tree) in own for tree, own in zip(solved, every, strict=True))
        case = case_of(*solved, node, edge, result)
        mapping = dict(zip(found.a.tolist(), found.b.tolist(), strict=True))
        assert weight_by_definition(case, mapping) == result.weight
        assert solve(problem_of(case), Settings()).weight == result.weight
    assert better


@pytest.mark.parametrize(
    ("a", "b", "options", "weight", "bound"),
    [
        ("((A,B,C,D)X,E);", "(((A,B),(C,D))X,E);", {"weights": "clades"}, 6, 6),
        ("((A,B,C,D),E);", "(((A,(B,X)),(C,D)),E);", {"penalty": 0.25}, 4.75, 5),
        ("(((A,B),C),D);", "((A,B),D);", {"penalty": 0.25}, 2.75, 2.75),
        (
            "((A,B,C,D)X,E,F);",
            "(((A,B),(C,D))X,E,F);",
            {"weights": "clades", "rooted": False},
            7,
            7,
        ),
        (
            "((E,F,C,D)X,A,B);",
            "(((E,F),(C,D))X,A,B);",
            {"weights": "clades", "rooted": False},
            7,
            7,
        ),
    ],
)
def test_hand_cases(a, b, options, weight, bound):
    result = compare(a, b, soft=True, **options)
    assert (result.weight, result.bound, result.optimal) == (weight, bound, weight == bound)


@both_modes
def test_neither_the_order_of_the_trees_nor_that_of_children_matters(rooted):
    def shuffled(rng, tree, x=0):
        below = [shuffled(rng, tree, y) for y in tree.children(x)]
        rng.shuffle(below)
        return f"({','.join(below)})" * bool(below) + (tree.labels[x] or "") + ";" * (x == 0)

    options = {"weights": "clades", "penalty": 0.25, "rooted": rooted, "soft": True}
    for seed in range(some(60)):
        rng = random.Random(seed)
        a, b = (as_tree(named_tree(rng, "ABCDEFGHIJKL", 5), "a tree") for _ in "ab")
        one, two = compare(a, b, **options), compare(*(shuffled(rng, x) for x in (b, a)), **options)
        assert (one.weight, one.bound) == (two.weight, two.bound)


@pytest.mark.parametrize("way", ["clades", "function", "edge table"])
def test_without_a_root_names_and_edge_labels_weigh_the_same_from_any_fork(way):
    def text(nodes, edges, x, above=None):
        below = [text(nodes, edges, y, x) for e in edges if x in e for y in e - {x, above}]
        end = ";" if above is None else f"[&&NHX:k={edges[frozenset((x, above))]}]"
        return f"({','.join(below)})" * bool(below) + (nodes[x][0] or "") + end

    options = WAYS[way][0] | {"penalty": 0.25, "rooted": False, "soft": True}
    for seed in range(30):
        rng = random.Random(seed)
        trees = [as_tree(named_tree(rng, "ABCDEFGHIJ", 5), "a tree") for _ in "ab"]
        if all(x.degree[0] > 2 for x in trees):
            turned = [text(*described(x), rng.choice(x.parent[1:].tolist())) for x in trees]
            assert compare(*turned, **options).weight == compare(*trees, **options).weight


@both_modes
def test_the_outputs_count_alike_and_judge_the_trees_as_given(rooted):
    for _, a, b in bushy_pairs(some(40), 12):
        result = compare(a, b, penalty=0.125, rooted=rooted, soft=True)
        plain, record = compare(a, b, rooted=rooted, soft=True), json.loads(result.to_json())
        assert result.breakdown.penalties == 0.125 * sum(map(len, result.skipped))
        assert result.breakdown.nodes - result.breakdown.penalties == result.weight
        for side, letter in enumerate("ab"):
            tree, features = annotated(result._subject, letter)
            assert len(tree) == len(annotated(plain._subject, letter)[0])
            shown = sum((x["status"] == "skipped") + x.get("skipped_new", 0) for x in features)
            listed = sum(x[f"skipped_{letter}"] for x in record["mapping"])
            assert shown == listed == len(record["skipped"][letter]) == len(result.skipped[side])
            placed = [x[side] for x in result.mapping if x[side] is not None]
            assert sorted(placed) == sorted(x["position"] for x in features if "weight" in x)
        assert [x[:6] for x in result.branches] == [x[:6] for x in plain.branches]
        scene = new_scene(result._subject)
        assert len(result.mapping) < 5 or crossings(*scene.links[:, scene.kind == 0]) == 0


def test_a_new_node_has_no_name_and_no_position_and_costs_the_penalty():
    # The names gain more than B and C, so A is reached through the new node that joins it to B.
    trees = "((A,B,C)Aves,(D,E,F,G,H,I));", "(((A,B)Aves,C),(((D,E),(F,G)),(H,I)));"
    result = compare(*trees, Weights(internal_same=4), 0.5, soft=True)
    assert (result.weight, result.bound, result.skipped) == (10, 13, ([None], [1]))
    assert [x.label_a for x in result.mapping if x.a is None] == [None] * 4
    assert (result.to_ete3("a") & "Aves").skipped_new == 1
    assert "1 in A (1 of them new), 1 in B" in result.summary()


def test_every_output_gives_the_bound_and_none_blames_a_search(cli, tmp_path):
    trees = [tmp_path / "a.nwk", tmp_path / "b.nwk"]
    for path, text in zip(trees, WITH_A_GAP, strict=True):
        path.write_text(text)
    flags = "-o c.nhx -o c.nex -o c.tsv -o c.json --output-a a.nhx --output-b b.nex --taxa t.tsv "
    flags += "--branches b.tsv --tanglegram t.svg --report r.html --sweep-output s.tsv"
    words = [tmp_path / x if "." in x else x for x in flags.split()]
    ran = cli("compare", *trees, "--soft", "--penalty", "0.5", "--sweep", "0,0.5", *words)
    assert "exact for the resolutions" in ran.out
    assert "none over 5" in ran.out
    assert not any(x in ran.out + ran.err for x in ("stopped", "--time-limit", "warning"))
    assert all("resolutions" in path.read_text() for path in words[1::2])
    rows = list(csv.DictReader((tmp_path / "c.tsv").read_text().splitlines(), delimiter="\t"))
    assert {row["bound"] for row in rows} == {"5"}


def test_a_sweep_has_the_weights_of_single_comparisons():
    for _, a, b in bushy_pairs(10, 10):
        points = compare(a, b, soft=True, sweep=[0, 0.25, math.inf])._subject.sweep
        for point in points:
            assert point.weight == compare(a, b, penalty=point.penalty, soft=True).weight


def test_each_shuffle_is_resolved_anew():
    resolved, nearly = "((((A,B),C),D),((E,F),(G,H)));", "(((A,B,C),D),((E,F),(G,H)));"
    options = {"soft": True, "penalty": 0.25}
    assert compare(resolved, "(A,B,C,D,E,F,G,H);", permutations=9, **options).null[2:] == (1, 8, 0)
    assert compare(resolved, nearly, permutations=49, **options).p_value < 0.1


def test_certainty_is_refused_only_with_a_polytomy():
    options = {"penalty": 0.25, "certainty": True}
    binary = "(((A,B),C),D);", "(((A,C),B),D);"
    assert compare(*binary, soft=True, **options).certainty == compare(*binary, **options).certainty
    with pytest.raises(PhyloEmbedError, match="--certainty needs every optimum"):
        matrix(list(WITH_A_GAP), soft=True, **options)


def test_a_search_out_of_time_says_so_and_keeps_a_true_bound(monkeypatch):
    rng, names = random.Random(1), [f"t{i}" for i in range(60)]
    trees = bushy_tree(rng, names, 40), bushy_tree(rng, names, 40)
    best = compare(*trees, penalty=0.01, soft=True)
    monkeypatch.setattr("phylo_embed.search.packing.hypergraph._STRETCH", 1)
    with pytest.warns(InputWarning, match="stopped before it could prove"):
        result = compare(*trees, penalty=0.01, soft=True, time_limit=0)
    assert (result.stopped, best.stopped) == ("time", None)
    assert compare(*trees, penalty=0.01).weight <= result.weight < best.bound <= result.bound


@both_modes
@pytest.mark.parametrize("widest", [2, 4])
@pytest.mark.parametrize("way", ["clades", "labels", "edge table", "function"])
def test_a_matrix_has_the_weights_and_bounds_of_its_pairs(way, widest, rooted):
    rng, options = random.Random(3), WAYS[way][0] | {"penalty": 0.25, "rooted": rooted}
    trees = [named_tree(rng, rng.sample("ABCDEFGHI", 8), widest) for _ in range(4)]
    found = matrix(trees, soft=True, **options)
    pairs = [[compare(a, b, soft=True, **options) for b in trees] for a in trees]
    assert found.weights.tolist() == [[x.weight for x in row] for row in pairs]
    assert found.bound.tolist() == [[x.bound for x in row] for row in pairs]
    assert (found.optimal, found.stopped) == (widest == 2, None)
    assert (found.weights <= found._cells().ceiling).all()
    assert way not in ("clades", "labels") or (found.similarity.diagonal() == 1).all()


def test_more_time_repeats_no_cell_whose_search_had_ended(tmp_path):
    options = {"soft": True, "penalty": 0.5, "checkpoint": (path := tmp_path / "checkpoint")}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        first, stored = matrix(list(WITH_A_GAP), **options), path.read_bytes()
        again = matrix(list(WITH_A_GAP), time_limit=600, **options)
    assert first.unproven == again.unproven == {(0, 1): 5, (1, 0): 5}
    assert path.read_bytes() == stored
    assert not any("--time-limit" in str(x.message) for x in caught)
    assert "exact for the chosen resolutions" in again.summary()


def test_the_bird_taxonomy_agrees_with_the_phylogeny(corpus):
    trees = corpus / "birds_ott_taxonomy.nwk", corpus / "birds_ott_supertree.nwk"
    result = compare(*trees, "clades", 0.25, soft=True)
    assert result.weight == pytest.approx(17592.75, rel=0.005)
    assert result.weight == result.breakdown.nodes - 0.25 * sum(map(len, result.skipped))

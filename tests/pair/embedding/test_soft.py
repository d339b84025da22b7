import random
from functools import cache

import pytest
from cases import MAMMALS, bushy_pairs, bushy_tree, random_newick, some
from oracles import agrees_softly, sides, soft_sets

from phylo_embed import InputWarning, PhyloEmbedError, Weights, compare, matrix
from phylo_embed.render.annotated import common_tree
from phylo_embed.render.scene.facing import new_scene
from phylo_embed.render.scene.untangle import crossings
from phylo_embed.search import compatible_tree as compatible
from phylo_embed.search.packing.states import joined_trees

NEW_TREES = joined_trees
both_modes = pytest.mark.parametrize("rooted", [True, False])


def matched(result):
    return frozenset(name for name, status in result.taxa.items() if status == "matched")


def hard_pair(taxa=400):
    rng, names = random.Random(1), [f"t{i}" for i in range(taxa)]
    return bushy_tree(rng, names, 40), bushy_tree(rng, names, 40)


@cache
def solved_naively(rooted):
    return [
        (a, b, {x: rng.choice([1, 1, 2, 0.5, 7]) for x in "ABCDEFGH"}, soft_sets(a, b, rooted))
        for rng, a, b in bushy_pairs(some(100), 8)
    ]


@both_modes
def test_the_optimum_equals_exhaustive_search(rooted, search_route):
    for a, b, weight, allowed in solved_naively(rooted):
        weights = Weights(pairs={(name, name): own for name, own in weight.items()})
        result = compare(a, b, weights, rooted=rooted, soft=True)
        best = max(sum(map(weight.get, taxa)) for taxa in allowed)
        assert (result.weight, result.bound, result.optimal) == (best, best, True)
        assert matched(result) in allowed
        assert sum(map(weight.get, matched(result))) == best


@both_modes
def test_every_route_gives_the_same_weight_on_larger_trees(rooted, search_route):
    found = [compare(a, b, rooted=rooted, soft=True).weight for _, a, b in bushy_pairs(12, 20)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("phylo_embed.search.packing.hypergraph.joined_trees", NEW_TREES)
        assert found == [
            compare(a, b, rooted=rooted, soft=True).weight for _, a, b in bushy_pairs(12, 20)
        ]


@both_modes
def test_binary_pieces_weigh_the_same_in_the_papers_solver(rooted, monkeypatch):
    rng, names = random.Random(2), [f"t{i}" for i in range(30)]
    pairs = [[f"(({random_newick(rng, names)[:-1]},(x,y,z)),w);" for _ in "ab"] for _ in range(10)]
    expected = [compare(*trees, rooted=rooted, soft=True).weight for trees in pairs]
    monkeypatch.setattr(compatible, "_SMALL", 0)
    assert [compare(*trees, rooted=rooted, soft=True).weight for trees in pairs] == expected


@both_modes
def test_the_common_tree_has_the_clades_of_both_and_its_links_do_not_cross(rooted):
    for _, a, b in bushy_pairs(some(80), 12):
        result = compare(a, b, rooted=rooted, soft=True)
        taxa = matched(result)

        def parts(tree, taxa=taxa):
            below = {side & taxa for side in sides(tree)}
            return {
                x if rooted or min(taxa) in x else taxa - x
                for x in below
                if 1 < len(x) < len(taxa) - (not rooted)
            }

        assert parts(common_tree(result._subject)[0]) == parts(a) | parts(b)
        for positions in zip(*(pair[:2] for pair in result.mapping), strict=True):
            own = [position for position in positions if position is not None]
            assert len(set(own)) == len(own)
        scene = new_scene(result._subject)
        assert len(taxa) < 3 or crossings(*scene.links[:, scene.kind == 0]) == 0


@both_modes
def test_certainty_equals_exhaustive_search(rooted):
    for _, a, b in bushy_pairs(some(40), 7):
        allowed = soft_sets(a, b, rooted)
        optima = [taxa for taxa in allowed if len(taxa) == len(allowed[-1])]
        words = {0: "none", len(optima): "all"}
        assert compare(a, b, rooted=rooted, soft=True, certainty=True).certainty == {
            name: words.get(sum(name in taxa for taxa in optima), "some")
            for name in sides(a)[0] & sides(b)[0]
        }


def test_a_star_agrees_with_every_shuffle_and_a_tree_with_few():
    resolved, nearly = "((((A,B),C),D),((E,F),(G,H)));", "(((A,B,C),D),((E,F),(G,H)));"
    assert compare(resolved, "(A,B,C,D,E,F,G,H);", soft=True, permutations=9).null[2:] == (1, 8, 0)
    assert compare(resolved, nearly, soft=True, permutations=49).p_value < 0.1


def test_a_clade_that_one_tree_lacks_has_no_position_there():
    result = compare("((A:1,B:1)Pair:1,C:1);", "(A:2,B:2,C:2);", soft=True)
    assert [pair[:4] for pair in result.mapping[:2]] == [
        (0, 0, None, None),
        (1, None, "Pair", None),
    ]
    assert (result.to_ete3() & "Pair").length_b == 0
    assert len(list(result.to_ete3("b").traverse())) == 4


def test_two_sets_of_names_agree_through_one_to_one_links():
    weights = Weights(pairs={(x, x.lower() * 2): 2 for x in "ABC"})
    assert compare("((A,B),C);", "(aa,bb,cc);", weights, soft=True).weight == 6


@pytest.mark.parametrize(
    ("a", "options", "cause"),
    [
        ("(A,B,C);", {"penalty": 0.5, "certainty": True}, "--certainty"),
        ("(A,B,C);", {"weights": "shape"}, "pairs of leaves alone"),
        ("(A,B,C);", {"weights": Weights(groups={"A": "g", "B": "g"})}, "link several"),
        ("(A,B,C);", {"time_limit": -1}, "--time-limit"),
    ],
)
def test_what_cannot_be_done_exactly_is_refused_by_name(a, options, cause):
    with pytest.raises(PhyloEmbedError, match=cause):
        compare(a, "((A,B)x,C);", soft=True, **options)


def test_a_search_out_of_time_gives_a_valid_answer_and_a_bound_and_claims_no_more(monkeypatch):
    trees = hard_pair(60)
    best = compare(*trees, soft=True)
    monkeypatch.setattr("phylo_embed.search.packing.hypergraph._STRETCH", 1)
    with pytest.warns(InputWarning, match="stopped before it could prove"):
        result = compare(*trees, soft=True, time_limit=0, certainty=True)
    assert compare(*trees).weight <= result.weight <= best.weight == best.bound <= result.bound
    assert (result.optimal, result.certainty) == (False, None)
    assert agrees_softly(*map(sides, trees), matched(result), True)
    assert "at least" in str(result)
    assert "not proven" in repr(result)


@both_modes
@pytest.mark.parametrize("widest", [2, 5])
def test_a_matrix_has_the_weights_of_its_pairs(rooted, widest):
    rng = random.Random(3)
    trees = [bushy_tree(rng, rng.sample("ABCDEFGHIJKL", 9), widest) for _ in range(5)]
    found = matrix(trees, soft=True, rooted=rooted)
    assert found.weights.tolist() == [
        [compare(a, b, soft=True, rooted=rooted).weight for b in trees] for a in trees
    ]
    assert found.optimal


def test_a_matrix_marks_what_is_not_proven_and_resumes_with_more_time(
    monkeypatch, tmp_path, capsys
):
    trees, checkpoint = hard_pair(60), tmp_path / "checkpoint"
    monkeypatch.setattr("phylo_embed.search.packing.hypergraph._STRETCH", 1)
    for _ in range(2):
        hasty = matrix(trees, soft=True, time_limit=0, checkpoint=checkpoint)
        assert list(hasty.unproven) == [(0, 1), (1, 0)]
    hasty.write("-")
    assert capsys.readouterr().out.count(">=") == 2
    proven = matrix(trees, soft=True, checkpoint=checkpoint)
    assert proven.optimal
    assert hasty.weights[0, 1] <= proven.weights[0, 1] <= hasty.bound[0, 1]
    with pytest.raises(PhyloEmbedError, match="other trees or options"):
        matrix(trees, checkpoint=checkpoint)


def test_every_output_names_the_mode(cli, tmp_path):
    files = [tmp_path / f"out.{x}" for x in ("nhx", "nex", "tsv", "json")]
    options = [x for path in files for x in ("-o", path)]
    ran = cli(
        "compare",
        *MAMMALS,
        "--soft",
        *options,
        "--tanglegram",
        tmp_path / "t.svg",
        "--report",
        tmp_path / "r.html",
    )
    assert "soft polytomies" in ran.out
    assert all("soft" in path.read_text() for path in tmp_path.iterdir())

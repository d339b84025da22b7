import csv
import pickle
import random
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from cases import MAMMALS, bushy_pairs, bushy_tree, random_newick, some
from oracles import best_forest, is_forest

from phylo_embed import InputWarning, moves, read_tree

both_modes = pytest.mark.parametrize("rooted", [True, False])


@cache
def solved_naively(rooted):
    return [(a, b, *best_forest(a, b, rooted)) for _, a, b in bushy_pairs(some(70), 8)]


@both_modes
def test_the_moves_equal_exhaustive_search(rooted, search_route):
    for a, b, fewest, staying in solved_naively(rooted):
        found = moves(a, b, rooted)
        assert (found.moves, found.bound, found.optimal) == (fewest, fewest, True)
        assert len(found.blocks) == fewest + 1
        assert is_forest(a, b, found.blocks, rooted)
        sizes = list(map(len, found.blocks))
        assert sizes[rooted:] == sorted(sizes[rooted:], reverse=True)
        if rooted and search_route == "as it is":
            assert sizes[0] == staying


@both_modes
def test_binary_trees_take_as_many_moves_as_maffe_says(rooted):
    maffe = pytest.importorskip("maffe")
    for seed in range(some(16)):
        rng = random.Random(seed)
        taxa = range(1, 8 + (4 * seed if rooted else seed % 11))  # Unrooted, maffe is slow.
        trees = [random_newick(rng, map(str, taxa)) for _ in "ab"]
        theirs = maffe.rspr_dist(*trees) if rooted else len(maffe.solve_unrooted(trees)) - 1
        assert moves(*trees, rooted, certainty=False).moves == theirs


def test_a_clade_that_moved_whole_is_one_move_with_its_sisters_and_supports():
    a = "((((A,B)99,(X,(Y,Z))Movers)80,(C,D)99)99,(((E,F)99,(G,H))70,(I,J)));"
    b = "(((A,B)1,(C,D)1)0.6,((((E,F)1,((X,Y),Z))0.9,(G,H))0.95,(I,(J,Q))));"
    assert moves(a, b).moves == 2
    same_inside = moves(a, b.replace("((X,Y),Z)", "(X,Y,Z)"))
    assert same_inside.groups == [
        (1, ["X", "Y", "Z"], "Movers", ["A", "B"], ["E", "F"], "99", "0.95")
    ]
    text = " ".join(str(same_inside).split())
    assert text.startswith("1 move turns one tree into the other (proven to be the fewest).")
    assert "all 3 Movers (X, Y, Z) beside A, B in A, and E, F in B" in text
    assert "Absent from A 1: Q" in text


def test_a_new_root_takes_moves_only_in_rooted_mode():
    found = moves("(((A,B),C),D);", "(((D,C),B),A);")
    assert (found.moves, moves("(((A,B),C),D);", "(((D,C),B),A);", rooted=False).moves) == (2, 0)


def test_two_sets_of_names_are_compared_through_links():
    trees = "((A,B),(C,D));", "(((w,x),y),z);"
    assert moves(*trees, pairs=dict.fromkeys(zip("ABCD", "wxyz", strict=True), 1)).moves == 1
    assert moves(*trees, pairs={("A", "w"): 1, ("A", "x"): 1}).blocks == [["A – w", "A – x"]]


@both_modes
@pytest.mark.parametrize("stretch", [1, 1 << 22])
def test_a_search_out_of_time_gives_a_forest_and_a_bound(rooted, stretch, monkeypatch):
    rng, names = random.Random(5), [f"t{i}" for i in range(40)]
    a, b = bushy_tree(rng, names, 6), bushy_tree(rng, names, 6)
    fewest = moves(a, b, rooted, certainty=False).moves
    monkeypatch.setattr("phylo_embed.search.packing.hypergraph._STRETCH", stretch)
    monkeypatch.setattr("phylo_embed.search.packing.column_generation._WORK", 0)
    with pytest.warns(InputWarning, match="stopped before it could prove"):
        found = moves(a, b, rooted, time_limit=0)
    assert found.bound <= fewest <= found.moves
    assert is_forest(a, b, found.blocks, rooted)
    assert "not proven" in str(found)
    assert "fewest" not in str(found)


def test_a_wrong_forest_is_never_given_out(monkeypatch):
    for blocks in ([0, 0, 0, 0], [1, 2, 1, 2]):
        monkeypatch.setattr(
            "phylo_embed.pair.moves.finding.fewest_moves",
            lambda *_, x=blocks: SimpleNamespace(block=np.array(x)),
        )
        with pytest.raises(RuntimeError, match="do not agree"):
            moves("((A,B),(C,D));", "((A,C),(B,D));")


def test_the_command_writes_each_taxons_block_and_both_trees(cli, tmp_path):
    paths = [tmp_path / name for name in ("m.csv", "a.nex", "b.nhx")]
    found = cli(
        "moves", *MAMMALS, "-o", paths[0], "--output-a", paths[1], "--output-b", paths[2], "--json"
    ).json
    block = {name: str(i) for i, names in enumerate(found["blocks"]) for name in names}
    assert (len(found["blocks"]), found["optimal"]) == (found["moves"] + 1, True)
    rows = list(csv.DictReader(paths[0].read_text().splitlines()))
    assert {row["taxon"]: row["block"] for row in rows if row["status"] != "absent"} == block
    for tree in map(read_tree, paths[1:]):
        assert tree.annotations[tree.labels.index("Whale")]["block"] == block["Whale"]
    result = moves(*MAMMALS)
    assert (result.to_ete3("b") & "Whale").block == int(block["Whale"])
    assert result.to_dendropy().find_node_with_taxon_label("Whale").annotations.get_value(
        "block"
    ) == int(block["Whale"])


def test_a_group_unpacks_as_it_was_released_and_names_its_newer_fields():
    (group,) = pickle.loads(pickle.dumps(moves("((A,B),C);", "((A,C),B);").groups))
    assert (len(group), len(group._fields)) == (7, 7)
    assert (group.certainty, group._asdict()["carries"]) == ("some", 1)

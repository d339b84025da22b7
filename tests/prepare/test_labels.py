"""Which part of a label is a support, a name or an identifier, and what a name stands for."""

import random
from dataclasses import replace

import dendropy
import numpy as np
import pytest
from cases import Case, bushy_tree, random_parents
from oracles import recurrence, sides

from phylo_embed import InputWarning, Tree, Weights, compare, matrix, read_tree

SHAPE = "(((A,B){},C){},(D,E){}){};"
DATED = "(((A:6,B:6){}:3,C:9){}:20,(D:5,E:5){}:24){};"
TETRAPODS = "((Frog,(Newt,Olm)Caudata)Amphibia,((Hen,Duck)Aves,(Cat,Dog))Amniota)Tetrapoda;"


def ladder_with(labels):
    return "(" * len(labels) + "t" + "".join(f",t{i}){x}" for i, x in enumerate(labels)) + ";"


@pytest.mark.parametrize(
    ("tree", "names", "identifiers", "supports"),
    [
        (
            SHAPE.format("'f__X; g__Y'", "'o__; f__'", "g__", "'k__A|p__B'"),
            "k__A p__B f__X g__Y",
            2,
            0,
        ),
        (SHAPE.format("N2", "N1", "N3", "N0"), "", 4, 0),
        (SHAPE.format("n5", "n9", "n7", ""), "", 3, 0),
        (SHAPE.format("Inner1", "Inner2", "Felidae", "NoName"), "Felidae", 3, 0),
        (SHAPE.format("mrcaott1ott2", "ott81461", "", ""), "ott81461", 1, 0),
        (SHAPE.format("N1", "", "N2", ""), "N1 N2", 0, 0),
        ("((A,B)N1,(C,D)N2);", "N1 N2", 0, 0),
        (SHAPE.format("L2", "L1", "L3", ""), "L1 L2 L3", 0, 0),
        (SHAPE.format("SAR11", "20A", "B.1.1.7", "H3N2/1968"), "H3N2/1968 20A SAR11 B.1.1.7", 0, 0),
        (
            "(" + ",".join(f"(a{i},b{i})L{i}" for i in range(9)) + ");",
            "L0 L1 L2 L3 L4 L5 L6 L7 L8",
            0,
            0,
        ),
        (ladder_with([f"v{i * 7 % 10}" for i in range(10)]), "", 10, 0),
        (SHAPE.format("Felidae/95", "80", "Canidae/40", ""), "Felidae Canidae", 0, 3),
        (SHAPE.format("Clade/2", "", "", ""), "Clade/2", 0, 0),
        (SHAPE.format("98__iesFJ", "77__RztRs", "100__Gj2gh", ""), "", 3, 3),
        (SHAPE.format("NODE_000000295.00", "NODE_0000001", "NODE_00000030.4", ""), "", 3, 2),
        (DATED.format("'14'", "'13'", "'25'", ""), "", 3, 0),
        (DATED.format(40, 30, 90, ""), "", 0, 3),
        (SHAPE.format("'95'", "'40'", "'100'", ""), "", 0, 3),
        (ladder_with([(i * 17) % 41 + 50 for i in range(40)]), "", 40, 0),
        (SHAPE.format(207598, 314146, 8782, 32524), "32524 314146 207598 8782", 0, 0),
        ("((562,564)561,(590,547)1903409)543;", "543 561 1903409", 0, 0),
        (SHAPE.format(1999, 850, 1400, ""), "", 0, 3),
    ],
)
def test_info_shows_what_each_label_is(tree, names, identifiers, supports, cli, write):
    found = cli("info", write("t.nwk", tree), "--json").json
    assert found["clade_names"] == names.split()
    assert (len(found["identifiers"]), found["supports"]) == (identifiers, supports)


def test_two_clades_gain_once_if_they_share_a_name_and_take_the_best_of_their_rows():
    rows = {("P", "Q"): 3, ("P", "R"): 2, ("Q;R", "P"): 5, ("R", "R"): -1}
    for seed in range(80):
        rng, trees = random.Random(seed), []
        for shape in (shapes := [random_parents(rng, rng.randint(3, 12)) for _ in "ab"]):
            inner = (";".join(sorted(rng.sample("PQRA", rng.randint(0, 2)))) for _ in shape)
            labels = [x or None if u in shape else rng.choice("ABC") for u, x in enumerate(inner)]
            trees.append(Tree.bare(shape, [*labels[:-1], "A"]))
        pairs = rng.choice([{}, rows])

        def weight(u, v, pairs=pairs):
            one, two = (set((x.label or "").split(";")) - {""} for x in (u, v))
            listed = [
                pairs[x, y] for x, y in pairs if x in one | {u.label} and y in two | {v.label}
            ]
            unnamed = -np.inf if u.is_leaf or v.is_leaf else 0
            return max(listed) if listed else 1 if one & two else unnamed

        a, b = ([tree.node(x) for x in range(len(tree))] for tree in trees)
        table = np.array([[weight(u, v) for v in b] for u in a], float)
        expected = recurrence(Case(*shapes, table, np.zeros_like(table), 0.25, "rooted"))
        assert compare(*trees, Weights("clades", pairs=pairs or None), 0.25).weight == expected


def named_everywhere(tree):
    return replace(
        tree,
        labels=tuple(
            x or f"c{''.join(sorted(own))}{i}"
            for i, (x, own) in enumerate(zip(tree.labels, sides(tree), strict=True))
        ),
    )


def test_after_rooting_and_pruning_each_name_is_on_a_node_with_its_taxa():
    for seed in range(80):
        rng = random.Random(seed)
        tree = named_everywhere(bushy_tree(rng, "ABCDEFGH", 3))
        other = f"({','.join(taxa := rng.sample('ABCDEFGH', 6))});"
        options = {"outgroup": taxa[0], "prune_unshared": True}
        prepared = compare(tree, other, **options)._subject.inputs.trees[0].tree
        kept = {x: own for i, own in enumerate(sides(prepared)) for x in prepared.names_of(i)}
        for node in np.flatnonzero(tree.degree):
            own = sides(tree)[node] & set(taxa)
            assert kept.get(tree.labels[node], own) == own
            assert tree.labels[node] in kept or taxa[0] in own or len(own) < 2


def test_a_name_that_rerooting_breaks_gains_nothing_and_still_chooses_its_taxa():
    with pytest.warns(InputWarning, match="no node keeps the name.s. 'Tetrapoda', 'Amphibia'"):
        found = compare(TETRAPODS, TETRAPODS, "clades", 1, outgroup="Frog")
    assert found.weight == 7 + 3
    assert "Amphibia" not in found.to_json().split('"weight"', 1)[1]
    assert compare(TETRAPODS, TETRAPODS, "clades", outgroup="Amphibia").weight == 7 + 5
    assert compare(TETRAPODS, TETRAPODS, outgroup="Frog", clade="Amphibia").shared_taxa == 3


def test_a_pruned_taxon_costs_its_clade_neither_its_name_nor_a_penalty():
    trees = "(((A,B),X)Felidae,C);", "((A,B)Felidae,C);"
    assert compare(*trees, "clades", 0.25, prune_unshared=True).weight == 4


@pytest.mark.parametrize("options", [{}, {"min_support": 70}, {"prune_unshared": True}])
def test_unrooted_the_names_beside_the_root_do_not_go_by_their_order(options):
    one, two = "((A,B),Z)'40:X'", "(C,(D,E))'40:Y'"
    weights = [
        compare(f"({x},{y});", "((A,B)X,(C,(D,E))Y);", "clades", 0.25, False, **options).weight
        for x, y in ((one, two), (two, one))
    ]
    assert weights[0] == weights[1]


def test_a_chain_and_the_branch_at_an_unrooted_root_have_all_their_names():
    tree = "((((A,B)g__X)f__X,C)Left,(D,E)Right);"
    rows = compare(tree, tree, rooted=False).branches
    assert [row.clade for row in rows[:2]] == ["f__X; g__X", "Right; Left"]


def test_an_identifier_chooses_a_node_and_is_written_as_typed(tmp_path):
    tree = DATED.format("'14'", "'13'", "'25'", "")
    found = compare(tree, tree, "clades", clade="13")
    assert (found.weight, found.branches[0].clade) == (3, None)
    found.write(tmp_path / "c.nwk")
    assert ")'14':" in (tmp_path / "c.nwk").read_text()
    assert compare(tree, tree, Weights(pairs={("14", "14"): 2})).weight == 7


def test_a_pattern_gives_no_clade_a_name_that_another_would_get_too():
    a, b = "((A,B)Pan_1,(C,D)Pan_2,(E,F)Homo_3);", "((A,B)Pan,(C,D),(E,F)Homo);"
    assert compare(a, b, "clades", name_regex=("^([^_]+)", None)).weight == 7


def test_a_dendropy_tree_has_the_same_names_as_its_text():
    text = "(((A,B)g__Y,C)f__,(D,E)NODE_0000001);"
    assert compare(dendropy.Tree.get(data=text, schema="newick"), text, "clades").weight == 6


def test_the_papers_general_trees_keep_every_label_as_typed():
    assert compare(*[SHAPE.format("N2", "N1", "N3", "N0")] * 2, "labels").weight == 9
    assert (
        compare(SHAPE.format("'X; Y'", "", "", ""), SHAPE.format("X", "", "", ""), "labels").weight
        < 9
    )


def test_a_sample_whose_clade_weights_match_no_name_is_warned_of():
    with pytest.warns(InputWarning, match="has 'Felidae', and .* only identifiers such as 'Node1'"):
        matrix(["((A,B)Felidae,C);", "((A,B)Node1,C);"], weights="clades")


@pytest.mark.parametrize(("penalty", "weight"), [(0, 5251), (0.25, 4776.75)])
def test_the_gtdb_names_of_two_real_trees_gain_weight(corpus, penalty, weight):
    trees = (read_tree(corpus / f"wol_{x}_gtdb.nwk") for x in ("astral", "concat"))
    assert compare(*trees, "clades", penalty).weight == weight


@pytest.mark.parametrize(
    ("a", "b", "weight"),
    [
        (
            "(((A:6,B:6)'14':3,C:9.01):20,((D:5,E:5)'25':4,F:9)'37':20);",
            "(((A,C)100,B)100,((D,E)100,F)100);",
            5,
        ),
        (
            "(((562,208962)561,(28901,54736)590)543,(666,670)662);",
            "(((562,28901)100,(208962,54736)100)100,(666,670)100);",
            4,
        ),
        ("(((1,2)561,(3,4)590)543,(5,6)662);", "(((1,3)100,(2,4)100)100,(5,6)100);", 6),
        ("(((a,b)2.3.4.4b,(c,d)2.3.2.1c)2.3,(e,f)2.2);", "(((a,b),(e,f)),(c,d));", 4),
    ],
)
def test_only_supports_are_collapsed(a, b, weight):
    assert compare(a, b, soft=True, min_support=70).weight == weight


@pytest.mark.parametrize(
    ("tree", "weight"),
    [
        ("(((A,B)N3/40,C)N2/99,(D,E)N4/100)N1;", 5),
        ("(((A,B)n3_40,C)n2_99,(D,E)n4_100)n1;", 5),
        ("(((A,B)'N3; X',C)N2,(D,E)N4)N1;", 6),
        ("(((A,B)'95:207598',C)'90:314146',(D,E)'80:1549675');", 8),
    ],
)
def test_a_part_of_a_label_is_judged_by_itself(tree, weight):
    assert compare(tree, tree, "clades").weight == weight


def test_unrooted_a_roots_name_that_cannot_gain_costs_nothing():
    trees = "((A,B),(C,(D,E)Y))Root;", "(A,B,(C,(D,E)Y));"
    assert compare(*trees, "clades", 1, rooted=False).weight == 6


def test_a_clade_is_found_by_its_label_as_typed_and_a_repeated_name_gets_a_note():
    tree = "((((A,B)'95:f__X; g__Y',E),(C,D)g__Y),(G,F));"
    assert compare(tree, tree, clade="95:f__X; g__Y").shared_taxa == 2
    with pytest.warns(InputWarning, match="2 clades are 'g__Y'"):
        compare(tree, tree, clade="g__Y")

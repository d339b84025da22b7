"""What a branch's support is, and on what scale."""

from itertools import permutations

import pytest

import phylo_embed
from phylo_embed import InputWarning, PhyloEmbedError, compare, matrix, read_tree

SHAPE = "((((A,B){},C){},D){},((E,F){},(G,H){}){}){};"


def kept(tree, **options):
    """The supports of the branches that stay."""
    return [row.support for row in compare(tree, tree, **options).branches if row.tree == "A"]


@pytest.mark.parametrize(
    "numbers",
    [
        (12, 11, 10, 14, 15, 13, 9),  # ape
        (12, 11, 10, 14, 15, 13, ""),
        (9, 10, 11, 12, 13, 14, 15),  # From the tips up
        (3, 2, 1, 5, 6, 4, 0),
        (1, 2, 3, 4, 5, 6, ""),
        (3, 5, 7, 10, 13, 14, 15),  # With the leaves, in postorder
        (3, 2, 1, 9, 12, 8, 0),  # and in preorder
        (504, 503, 502, 506, 507, 505, 501),
    ],
)
def test_node_numbers_are_no_supports(numbers):
    with pytest.warns(InputWarning, match="nodes are numbered"):
        assert kept(SHAPE.format(*numbers), min_support=70) == [None] * 6


@pytest.mark.parametrize(
    "numbers",
    [
        (95, 96, 97, 98, 99, 100),
        (71, 72, 73, 74, 75, 76),
        (12, 45, 67, 70, 88, 100),
        (999, 850, 1000, 700, 920, 430),
    ],
)
def test_supports_that_all_differ_stay_supports(numbers):
    assert sorted(map(int, kept(SHAPE.format(*numbers, "")))) == sorted(numbers)


def test_one_tree_that_looks_numbered_takes_the_meaning_of_its_file(write):
    path = write("g.nwk", SHAPE.format(12, 11, 10, 14, 15, 13, "") + SHAPE.format(*[90] * 6, ""))
    rows = matrix(path, SHAPE.format(*[""] * 7), min_support=70).branches
    assert {(row.shared, row.unresolved) for row in rows} == {(1, 1)}
    assert kept(read_tree(path, 1), min_support=70) == []


def test_the_scale_is_that_of_the_whole_file(write, cli):
    path = write("g.nwk", "(((A,B)1,C)0,D);\n(((A,B)100,C)80,D);\n")
    assert kept(read_tree(path, 1), min_support=70) == []
    assert kept(read_tree(path, 2), min_support=0.9) == ["100"]
    assert cli("info", path, "--json").json["support"]["scales"] == [100]
    with pytest.warns(InputWarning, match="ambiguous: all are 0 or 1"):
        assert kept("(((A,B)1,C)0,D);", min_support=70) == ["1"]
    with pytest.warns(InputWarning, match="counts out of 1000"):
        assert kept("(((A,B)990,C)400,D);", min_support=70) == ["990"]


def test_a_threshold_for_one_tree_is_taken_as_given_with_a_warning():
    with pytest.warns(InputWarning, match="did you mean 0.7"):
        assert kept("(((A,B)0.9,C)0.5,D);", min_support=(70, None)) == []


def test_each_number_of_a_support_has_its_own_threshold_and_scale():
    tree = "((((A,B)90/0.99/99,C)90/0.5/99,D)70/1/100,E);"
    assert kept(tree, min_support="80/95/95") == ["90/0.99/99"]
    assert len(kept(tree, min_support=95, support_field=2)) == 2
    assert kept("(((A,B)0.96,C)0.9,D);", min_support="80/95") == ["0.96"]
    with pytest.raises(PhyloEmbedError, match="have 3 numbers"):
        kept(tree, min_support="80/95")


def test_a_chain_is_one_branch_with_its_highest_support_and_its_whole_length():
    tree = "(((((A:1,B:1)30:1)90:1),C:1)95:1.5,D:1);"
    assert kept(tree, min_support=70) == ["95", "90"]
    assert kept(tree, min_length=1.8) == ["90"]


@pytest.mark.parametrize("options", [{"rooted": False}, {"outgroup": "E"}])
@pytest.mark.parametrize("root", ["({},{});", "({},{})Root;", "(({},{}));"])
def test_the_edges_at_a_root_that_goes_have_the_lower_support(root, options):
    if "Root" in root and "outgroup" in options:
        root = "({},{})100;"
    for children in permutations(["((A,B)100)", "(C,(D,E)90)40"]):
        found = compare(
            root.format(*children), "((A,C),(B,(D,E)));", soft=True, min_support=70, **options
        )
        assert found.weight == 5


def test_a_short_branch_is_named_only_where_it_is_contradicted(recwarn):
    tree = "(((A:1,B:1):1e-6,C:1):1,(D:1,E:1):1);"
    compare(tree, "(((A,B),D),(C,E));")
    assert not recwarn.list
    for job in (
        compare,
        phylo_embed.moves,
        lambda *x: matrix(x),
        lambda *x: phylo_embed.backbone(x),
    ):
        with pytest.warns(InputWarning, match="min_length="):
            job(tree, "(((A,C),B),(D,E));")


def test_no_real_file_is_taken_for_numbered_or_ambiguous(corpus, cli):
    paths = [x for x in corpus.iterdir() if x.suffix not in (".tsv", ".csv", ".xz")]
    supports = {x.name: cli("info", x, "--json").json["support"] for x in paths}
    assert not [name for name, own in supports.items() if own["rejected"]]
    assert supports["pythonidae_beast_mcc.tre"]["source"] == "the annotation 'posterior'"
    assert supports["onekp_first100_genes.tre"]["scales"] == [100]


def test_trees_with_posteriors_and_with_percentages_in_one_file_each_keep_their_scale(write):
    path = write("t.nwk", "(((A,B)[&posterior=0.9],C)[&posterior=0.5],D);\n(((A,B)90,C)50,D);")
    rows = matrix(path, "(((A,B),C),D);", min_support=70).branches
    assert [row.shared for row in rows] == [0, 2]


@pytest.mark.parametrize(
    ("tree", "supports"),
    [
        ("(((A,B)208[&&NHX:B=12],C)95[&&NHX:B=100],D);", ["100", "12"]),
        ("(((A,B)80/95[&bootstrap=95],C)70/99[&bootstrap=99],D);", ["70/99", "80/95"]),
        ("(((A,B)0.98[&bootstrap=75],C)0.5[&bootstrap=40],D);", ["0.5", "0.98"]),
    ],
)
def test_an_annotation_outranks_only_a_label_that_may_be_a_nodes_number(tree, supports):
    assert kept(tree) == supports


@pytest.mark.parametrize("field", ["gCF", 2])
def test_a_support_field_that_no_tree_has_is_pointed_out(field):
    with pytest.warns(InputWarning, match="has no effect"):
        assert kept("(((A,B)90,C)50,D);", support_field=field, min_support=70) == ["90"]

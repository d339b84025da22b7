"""Taxonomies as they come, and the names that they give."""

import pandas as pd
import pytest

from phylo_embed import InputWarning, PhyloEmbedError, backbone, compare, matrix, monophyly, moves

TREE = "(((A,B),C),(D,E));"
LINEAGES = {"A": "f__F;g__G", "B": "f__F;g__G", "C": "f__F;g__", "D": "f__H;g__I", "E": "f__H;g__J"}


def groups(taxonomy, tree=TREE, **options):
    found = monophyly(tree, taxonomy, **options).groups
    return [(x.group, x.rank, x.size) for x in found]


PREFIXED = [("f__F", "family", 2), ("g__G", "genus", 2)]
LEVELS = [("F", "level 1", 2), ("G", "level 2", 2)]
RANKED = [("F", "family", 2), ("G", "genus", 2)]
TABLES = [
    ("A\tf__F; g__G; s__\nB\tf__F; g__G; s__\nC\tUnassigned\n", PREFIXED),
    (
        "Feature ID\tTaxon\tConfidence\n#q2:types\tc\tn\nA\tf__F;g__G\t0.9\nB\tf__F;g__G\t1\n",
        PREFIXED,
    ),
    (
        "user_genome\tclassification\tclosest\nA\tf__F;g__G\tf__X;g__Y\nB\tf__F;g__G\tN/A\n"
        "C\tUnclassified Bacteria\tN/A\n",
        PREFIXED,
    ),
    ("OTU\tSize\tTaxonomy\nA\t9\tF(100);G(98);G_unclassified(98);\nB\t4\tF(99);G(87);\n", LEVELS),
    ("A,F;G;uncultured bacterium\nB,F;G;metagenome\n", LEVELS),
    ("A\tf__F|g__G\nB\tf__F|g__G\n", PREFIXED),
    ("A;f__F;g__G\nB;f__F;g__G\n", PREFIXED),
    ("A\tf:F(1.0),g:G(0.9)\nB\tf:F(1.0),g:G(0.8)\n", [("f:F", "family", 2), ("g:G", "genus", 2)]),
    ("genus,family,reads,tip\nG,F,5,A\nG,F,7,B\nNA,NA,1,C\n", RANKED),
    ('"","family","genus"\n"A","F","G"\n"B","F","G"\n', RANKED),
    ("tip\thost\nA\tpig (2009)\nB\tpig (2009)\nC\tunknown\n", [("pig (2009)", "host", 2)]),
    ("tip\tcluster\nA\t1\nB\t1\n", [("1", "cluster", 2)]),
    ("A\tF Incertae sedis\nB\tF_Incertae_sedis\n", [("F Incertae sedis", "group", 2)]),
    ("[&R] (((A,B)G)F,(C,Z)90);", [("F", "clade", 2), ("G", "clade", 2)]),
    ("(((A1,A2)A,B)G,C);", [("G", "clade", 2), ("A", "clade", 1)]),
]


@pytest.mark.parametrize(("text", "expected"), TABLES)
def test_a_taxonomy_is_read_as_it_comes(write, text, expected):
    assert groups(write("taxonomy.txt", text)) == expected


def test_python_objects_serve_as_taxonomies():
    assert groups(pd.DataFrame({"family": "F", "genus": "G"}, index=["A", "B"])) == RANKED
    assert groups({"A": ["F", "G"], "B": ("F", "G")}) == LEVELS
    with pytest.raises(PhyloEmbedError, match="taxonomy must be"):
        groups(7)


def test_the_pattern_for_names_also_cuts_the_taxonomy():
    found = groups("(((A_1,A_2)S,A_3,B_1)G,C_1);", name_regex="^[A-Z]")
    assert found == [("G", "clade", 2)]


def test_unclassified_tips_and_names_with_two_parents_get_notes():
    with pytest.warns(InputWarning) as caught:
        groups({"A": "F;G", "B": "H;G"})
    text = " ".join(str(x.message) for x in caught)
    assert "3 of the 5 tips have no place" in text and "'G' under 'F' and 'H'" in text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A\tF;G\nA\tF;H\n", "line 2: has 'A' again, with other groups"),
        ("P\tF;G\nQ\tF;H\n", "has no leaf of the trees"),
        ("A\tNA\nB\tg__\n", "gives no leaf of the trees a group"),
        ("((A,B)90,C);", "has no named clade"),
    ],
)
def test_a_bad_taxonomy_is_refused(write, text, cause):
    with pytest.raises(PhyloEmbedError, match=f"taxonomy.txt.*{cause}"):
        groups(write("taxonomy.txt", text))


@pytest.mark.parametrize("text", [TABLES[i][0] for i in (0, 1, 2, 3, 4, 8, 9)])
def test_a_taxonomy_in_place_of_a_tree_is_refused_in_one_line(cli, write, text):
    ran = cli("matrix", write("taxonomy.txt", text))
    assert ran.status == 2 and ran.err.count("\n") == 1 and "--taxonomy" in ran.err


@pytest.mark.parametrize("text", ["t 1\t(A,B)C;x\t(A,B);", "(A,family,genus);", "A;\nB;"])
def test_odd_trees_are_not_taken_for_taxonomies(cli, write, text):
    assert "--taxonomy" not in cli("info", write("trees.nwk", text)).err


def test_names_gain_weight_and_join_the_labels():
    found = compare("(((A,B)Own,C)95,(D,E)node7);", TREE, "clades", taxonomy=LINEAGES)
    assert found.weight == 8
    names = {x.name for x in found.to_ete3("a").traverse() if x.children}
    assert names == {"", "Own; g__G", "f__F", "node7; f__H"}


def test_unrooted_the_names_do_not_depend_on_the_root():
    trees = TREE, "(A,(B,(C,(D,E))));", "(D,E,(C,(A,B)));"
    found = matrix(trees, weights="clades", taxonomy=LINEAGES, rooted=False).values()
    assert set(found.flat) == {8}


def test_a_group_serves_as_the_clade_and_as_the_outgroup():
    turned = "(D,(U,(E,(C,(A,B)))));"
    assert compare(TREE, TREE, taxonomy=LINEAGES, clade="F").shared_taxa == 3
    assert compare(turned, turned, taxonomy=LINEAGES, clade="H", rooted=False).shared_taxa == 3
    assert moves(TREE, turned, taxonomy=LINEAGES, outgroup="f__H").moves == 0
    assert len(backbone([TREE, turned], taxonomy=LINEAGES, outgroup="h").taxa) == 5
    with pytest.raises(PhyloEmbedError, match="has no 'g__F'"):
        compare(TREE, TREE, taxonomy=LINEAGES, clade="g__F")
    with pytest.warns(InputWarning, match="'f__F' is no clade.*2 of its 3 taxa"):
        monophyly("((A,B),(D,(E,(C,(X,Y)))));", LINEAGES | {"X": "f__H", "Y": "f__H"}, outgroup="F")


def test_a_checkpoint_knows_the_names(tmp_path):
    options = {"weights": "clades", "checkpoint": tmp_path / "work"}
    matrix([TREE, TREE], taxonomy=LINEAGES, **options)
    with pytest.raises(PhyloEmbedError, match="other trees or options"):
        matrix([TREE, TREE], taxonomy=LINEAGES | {"C": "f__H"}, **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A\tg__E;s__coli\nD\tg__C;s__coli\n", {"g__E": [1], "g__C": [1], "s__coli": [1, 1]}),
        ("A\tM;V;C\nB\tM;S;V;C\nC\tM;V;P\n", {"M": [3], "S": [1], "V": [3], "C": [2], "P": [1]}),
        (
            "id\tplace\nA\tSite (1)\nB\tSite (2)\nC\tnot collected\n",
            {"Site (1)": [1], "Site (2)": [1]},
        ),
        ("id\thost\nA\tHuman\nB\thuman\nC\tuncultured soil bacterium\n", {"Human": [2]}),
        ("id\tlineage\nA\tF|G\nB\tF|H\n", {"F": [2], "G": [1], "H": [1]}),
        ("strain\tcountry\tdivision\nA\tPeru\tLima\n", {"Peru": [1], "Lima": [1]}),
    ],
)
def test_groups_are_neither_merged_nor_split_by_their_spelling(write, text, expected):
    found = {}
    for name, _, size in groups(write("taxonomy.tsv", text)):
        found.setdefault(name, []).append(size)
    assert found == expected


@pytest.mark.parametrize("rooted", [True, False])
def test_an_unclassified_tip_that_moves_contradicts_no_group(rooted):
    a, b = "((((A,U),B),C),((D,E),X));", "(((A,B),C),(((D,U),E),X));"
    table = LINEAGES | {"X": "f__K"}
    assert "3 shared, 0 contradicted" in compare(a, b, taxonomy=table, rooted=rooted).summary(200)
    table |= {"U": "f__K;g__K"}
    assert "Contradicted in A" in compare(a, b, taxonomy=table, rooted=rooted).summary(200)


@pytest.mark.parametrize("least", [None, 50])
def test_the_group_around_an_unrooted_files_root_has_its_name_and_support(tmp_path, least):
    tree, table = "(A,B,((C,X)88,(D,E)40)99);", dict(zip("ABCXDE", "ppqqrr", strict=True))
    found = monophyly(tree, table, rooted=False, min_support=least)
    found.write(tmp_path / "named.nwk")
    assert found.groups[0].support == "99"
    assert "(A,B)'99:p'" in (tmp_path / "named.nwk").read_text()


def test_marks_go_to_the_right_rank_and_the_right_copy():
    table = {"A": "X;X", "B": "X;X", "C": "X;Y", "F": "X;Y", "D": "Z;Z", "E": "Z;Z"}
    tree = monophyly("((((A,B),D),(C,F)),(D,E));", table).to_ete3()
    assert (tree & "A").up.verdict == "monophyletic"
    assert ["X" in getattr(x, "intruder_of", "") for x in tree.search_nodes(name="D")].count(
        True
    ) == 1


def test_a_backbone_has_the_names():
    assert "'1:g__G'" in backbone([TREE, TREE], taxonomy=LINEAGES).tree

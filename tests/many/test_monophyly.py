"""Which groups hold. tests/topology/test_groups.py has the definition of the nearest candidate."""

import csv
import random

import pytest
from cases import EXAMPLES, HOSTILE, MAMMALS, bushy_tree, some, svg_texts
from oracles import sides

from phylo_embed import PhyloEmbedError, compare, monophyly, read_tree

TREE = "(((A,B)90,(C,X)40)80,(D,E)70);"
GROUPS = dict(zip("ABCXDE", "pppqqq", strict=True))


def rows(*given, **options):
    return {x.group: x for x in monophyly(*given, **options).groups}


@pytest.mark.parametrize("rooted", [True, False])
def test_verdicts_are_those_of_the_definition(rooted):
    seen = set()
    for seed in range(some(150)):
        rng = random.Random(seed)
        tree = bushy_tree(rng, "ABCDEFG", rng.choice([2, 5]))
        table = {x: f"f__{rng.choice('pq')};g__{rng.choice(['', *'wxy'])}" for x in "ABCDEF"}
        below = sides(tree)
        clades = [*below, *([] if rooted else [below[0] - x for x in below])]
        for row in monophyly(tree, table, rooted=rooted).groups:
            members = {x for x, own in table.items() if row.group in own.split(";")}
            counted = {x for x, own in table.items() if row.rank == "family" or own[-1] != "_"}
            rivals = [x & counted for x in below if x & members and x & counted - members]
            rivals = [x for x in rivals if members - x and (rooted or counted - x - members)]
            holds = members in [x & counted for x in clades]
            verdict = "monophyletic" if holds else "broken" if rivals else "unresolved"
            assert row.verdict == (verdict if row.size > 1 else "single")
            assert (row.size, row.strict) == (len(members), row.size > 1 and members in clades)
            assert {*row.outliers} <= members and {*row.intruders} <= counted - members
            assert bool(row.intruders + row.outliers) == (row.verdict == "broken")
            seen.add((row.verdict, row.strict))
    assert len(seen) == 5


@pytest.mark.parametrize("table", ["wol_ncbi_lineages.txt.xz", "wol_ncbi_taxonomy.qza"])
def test_the_published_verdicts_of_the_web_of_life_hold(corpus, table):
    folder = corpus.parent / "taxonomy"
    found = monophyly(corpus / "wol_astral_10k.nwk", folder / table).groups
    words = {True: "yes", False: "no"}
    ours = {
        (x.group, str(x.size), words[x.verdict == "monophyletic"], words[x.strict])
        for x in found
        if x.size > 1 and x.rank != "strain"
    }
    with open(folder / "expected-monophyly.tsv", newline="") as stream:
        expected = set(map(tuple, list(csv.reader(stream, delimiter="\t"))[1:]))
    assert len(expected) == 1980 and ours == expected


def test_a_group_that_only_weak_branches_break_is_unresolved():
    found = rows(TREE, GROUPS)["p"]
    assert (found.verdict, found.intruders, found.rival_support) == ("broken", ["X"], "40")
    found = rows(TREE, GROUPS, min_support=50)
    assert [found["p"].verdict, found["q"].verdict] == ["unresolved", "broken"]
    assert (found["q"].outliers, found["q"].rival_support) == (["X"], "80")
    assert rows(TREE, GROUPS | {"X": "p"})["p"].support == "80"


def test_trees_count_by_their_weights():
    found = monophyly(
        ["[&W 3] ((A,B),(C,D));", "[&W 1] ((A,C),(B,D));"], {"A": "p", "B": "p", "C": "q"}
    )
    assert found.tallies == [("p", "group", 2, 3, 0, 1)]
    assert "0 always hold, 1 sometimes" in found.summary()


def test_without_a_taxonomy_the_groups_are_genera():
    tree = "((Felis_catus_1,'Felis chaus'),(Candidatus_Aa_bb,Candidatus_Cc_dd),s17,Uncultured_sp);"
    found = {x: own.size for x, own in rows(tree).items()}
    assert found == {"Felis": 2, "Candidatus_Aa": 1, "Candidatus_Cc": 1}
    with pytest.raises(PhyloEmbedError, match=r"no leaf has a binomial name.*--taxonomy"):
        monophyly(TREE)


def test_the_command_writes_a_table_a_named_tree_and_figures(cli, tmp_path):
    table, tree, figure = paths = [tmp_path / x for x in ("a.tsv", "a.nhx", "a.svg")]
    given = "--taxonomy", EXAMPLES / "mammals_taxonomy.tsv"
    ran = cli("monophyly", MAMMALS[1], *given, *(x for path in paths for x in ("-o", path)))
    assert "- Edentata (superorder), 3 taxa: 1 outlier (Pangolin of Pholidota)" in ran.out
    assert "Artiodactyla\torder\t2\tbroken" in table.read_text()
    assert "Carnivora; Ferae" in read_tree(tree).labels
    assert "Rodentia (2)" in svg_texts(figure)
    assert cli("monophyly", *MAMMALS, *given, "-o", figure).status == 0
    assert {"Ungulata (9)", "1 of 2"} <= set(svg_texts(figure))
    assert "is also an input" in cli("monophyly", MAMMALS[1], "--taxonomy", table, "-o", table).err


@pytest.mark.parametrize("count", [1, 2])
def test_names_stay_text_in_the_figures(tmp_path, count):
    names = [x for x in HOSTILE if ";" not in x]
    tree = "(" + ",".join(f"(a{i},b{i})" for i in range(len(names))) + ");"
    table = {f"{x}{i}": name for i, name in enumerate(names) for x in "ab"}
    monophyly([tree] * count, table).write(path := tmp_path / "groups.svg")
    assert {f"{x} (2)" for x in names} <= set(svg_texts(path))


@pytest.mark.parametrize("rooted", [True, False])
def test_compare_names_the_taxa_that_break_a_named_clade(rooted):
    found = {
        x.clade: x.broken_by for x in compare(*MAMMALS, rooted=rooted).branches if x.tree == "A"
    }
    assert (found["Edentata"], found["Xenarthra"], found[None]) == (("Pangolin",), (), ())
    assert found["Insectivora"] == ("Tenrec",)

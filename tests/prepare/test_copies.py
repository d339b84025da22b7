"""Copies, families, tables of names, and outgroups."""

import random
import re
from collections import Counter
from itertools import chain

import numpy as np
import pytest
from cases import bushy_tree, some_seeds
from oracles import clash, sides

from phylo_embed import InputWarning, PhyloEmbedError, backbone, compare, matrix, moves
from phylo_embed.prepare import families
from phylo_embed.prepare.families import family_pieces
from phylo_embed.prepare.rooting import rooted_above, rootless


@pytest.mark.parametrize("rooted", [True, False])
def test_a_taxon_stays_if_no_branch_contradicts_its_copies_being_a_clade(rooted):
    outcomes = Counter()
    for seed in some_seeds(150, lambda: len(outcomes) == 3):
        rng = random.Random(seed)
        tree = bushy_tree(rng, ["A1", "A2", "A3", "B1", "B2", "C1", "D1"], rng.choice([2, 5]))
        below = sides(tree)
        expected = {
            taxon
            for taxon in "ABCD"
            if not any(
                clash(x, {y for y in below[0] if y[0] == taxon}, below[0], rooted) for x in below
            )
        }
        options = {"rooted": rooted, "name_regex": "^."}
        assert set(chain(*moves(tree, "(A,B,C,D);", **options).blocks)) == expected
        assert compare(tree, "(A,B,C,D);", soft=True, **options).weight == len(expected)
        assert set(backbone([tree, "(A,B,C,D);"], soft=True, **options).taxa) == expected
        outcomes[len(expected)] += 1
    assert len(outcomes) == 3


def test_the_embedding_still_chooses_the_best_copies_and_one_note_serves_a_run(recwarn):
    gene, species = "(((A,B),C),(A,D));", "(((A,B),C),D);"
    result, many = compare(gene, species), matrix([gene] * 5, species)
    assert (result.weight, many.weights[0, 0], recwarn.list) == (4, 4, [])
    assert {row.verdict for row in result.branches} == {"shared", "uninformative"}
    recwarn.clear()
    assert [row.decisive for row in many.branches] == [5, 0]
    (note,) = recwarn.list
    assert re.search("5 time.*'A'.*split_families", str(note.message))


def test_a_tree_may_lose_every_taxon():
    assert matrix(["((A,B),(A,B));", "((A,B),C);"], "((A,B),C);").branches[0].decisive == 1


def events(tree):
    below = [{name[0] for name in own} for own in sides(tree)]
    return sum(
        0 if not below[x] & below[y] else 3 - (below[x] == below[node]) - (below[y] == below[node])
        for node in np.flatnonzero(tree.degree == 2)
        for x, y in [tree.children(node)]
    )


def initials(tree):
    return [name and name[0] for name in tree.labels]


def test_a_family_is_rooted_where_it_needs_the_fewest_events_and_its_pieces_have_no_copies():
    for seed in range(60):
        rng = random.Random(seed)
        tree = rootless(bushy_tree(rng, [f"{rng.choice('ABCDE')}{i}" for i in range(10)], 2), ())
        bits = [sum({1 << ord(name[0]) for name in own}) for own in sides(tree)]
        costs = [events(rooted_above(tree, x, 0.5, ())) for x in range(1, len(tree))]
        best = [x for x, cost in enumerate(costs, 1) if cost == min(costs)]
        assert families._best_edges(tree, bits) == best
        pieces = [own.leaf_names for own in family_pieces(tree, initials, False, False, ())]
        assert sorted(chain(*pieces)) == sorted(tree.leaf_names)
        assert all(len({name[0] for name in own}) == len(own) for own in pieces)


def test_the_fungal_families_decide_every_branch(corpus):
    found = matrix(
        *(corpus / f"fungi_{x}.nwk" for x in ("families", "species")),
        rooted=False,
        name_regex=("^([A-Z][a-z]+_[a-z]+)_", None),
        split_families=True,
    )
    assert (len(found.branches), found.names[0]) == (19, "fungi_families.nwk:1/1")
    assert min(row.decisive for row in found.branches) >= 48


GENE, SPECIES = "(((s_1,s2),s3),(s4,s5));", "((Felis_catus,Dog),(Cow,Pig));"


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"sample{x}species\ns 1{x}Felis catus\ns2{x}Felis_catus\ns3{x}Dog\ns4{x}Cow\ns5{x}Pig\n"
            for x in "\t,;"
        ),
        "\ufeffFelis catus: s_1, s2\r\nDog:s3\r\n\r\nCow:s4,\r\nPig:s5",
        "# map\nFelis_catus\t2\ts_1\ts2\nDog\t1\ts3\nCow\t1\ts4\nPig\t1\ts5\n",
        "s_1  'Felis catus'\ns2 Felis_catus\ns3 Dog\ns4 Cow\ns5 Pig\ns5 Pig\n",
    ],
)
def test_every_form_of_a_name_table_is_read(text, write):
    assert compare(GENE, SPECIES, name_table=write("map", text)).weight == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("s2,Cat\ns3,Dog\ns2,Cow\n", "map, line 3: gives 's2' the taxon 'Cow', but it has 'Cat'"),
        ("Cat:s2,s3\nDog:s3\n", "map, line 2: gives 's3'"),
        ("Cat 2 s2 s3\nDog 2 s4\n", "map, line 2: 'Dog' should have 2 labels"),
        ("s2 Cat\ns3 Canis lupus\n", "map, line 2: expected a label and its taxon"),
    ],
)
def test_a_faulty_name_table_is_refused_with_its_line(text, cause, write):
    with pytest.raises(PhyloEmbedError, match=cause):
        compare(GENE, SPECIES, name_table=write("map", text))


def test_outgroups_in_python_keep_their_released_forms():
    trees = ["(A,B,(C,(N,F)));", "(A,B,(C,N));", "(A,B,C);"]
    with pytest.warns(InputWarning, match="left out 1 tree.*'tree 3'"):
        assert matrix(trees, outgroup=[["F"], ["N"]]).names == ["tree1", "tree2"]
    assert len(matrix(trees, outgroup="F", rooted=False).names) == 3
    assert len(backbone(trees, outgroup=["F", "N"]).taxa) == 4
    for outgroup, weight in (((["A"], ["F"]), 2), ([["A"], ["F"]], 5), (["A", None], 4)):
        assert compare(trees[0], trees[0], outgroup=outgroup).weight == weight
    with pytest.raises(PhyloEmbedError, match="none of the 3 trees can be rooted"):
        matrix(trees, outgroup="Z")


def test_a_name_table_with_a_header_may_have_more_columns(write, cli):
    table = write("names.tsv", "label\ttaxon\tremarks\nA1\tA\tskull\n")
    trees = write("a.nwk", "((A1,B),C);"), write("b.nwk", "((A,B),C);")
    ran = cli("compare", *trees, "--name-table", table, "--json")
    assert (ran.json["weight"], "ignored 'remarks'" in ran.err) == (3, True)

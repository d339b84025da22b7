import csv
import random

import dendropy
import numpy as np
import pytest
from cases import bushy_pairs, random_newick, some
from dendropy.calculate import treecompare
from oracles import clash, sides, subsets

from phylo_embed import compare
from phylo_embed.pair.branches.few import are_contradicted
from phylo_embed.render.files.newick import newick

both_modes = pytest.mark.parametrize("rooted", [True, False])


def prepared(result):
    """For each letter: the tree, each node's names, and the node at each position."""
    trees = (each.tree for each in result._subject.inputs.trees)
    return {
        letter: (tree, sides(tree), {position: x for x, position in enumerate(tree.positions)})
        for letter, tree in zip("AB", trees, strict=True)
    }


@both_modes
def test_each_verdict_and_rival_is_as_defined(rooted):
    seen = set()
    for _, a, b in bushy_pairs(150, 14):
        result = compare(a, b, rooted=rooted)
        trees, taxa = prepared(result), sides(a)[0] & sides(b)[0]
        for row in result.branches:
            (_, own, node), (other, theirs, their_node) = (
                trees[row.tree],
                trees["AB"[row.tree == "A"]],
            )
            clade = own[node[row.position]] & taxa
            rivals = [x for x, side in enumerate(theirs) if clash(clade, side, taxa, rooted)]
            same = [clade] if rooted else [clade, taxa - clade]
            expected = (
                "contradicted"
                if rivals
                else "shared"
                if any(side & taxa in same for side in theirs)
                else "unresolved"
            )
            is_trivial = not 1 < len(clade) < len(taxa) - (not rooted)
            assert row.verdict == ("uninformative" if is_trivial else expected)
            if rivals:
                assert their_node[row.rival_position] in rivals
                if rooted or other.degree[0] != 2:
                    assert int(row.rival_support or 0) == max(
                        int(other.supports[x] or 0) for x in rivals
                    )
            seen.add(row.verdict)
    assert len(seen) == 4


@both_modes
def test_robinson_foulds_is_dendropys(rooted):
    for _, a, b in bushy_pairs(60, 14):
        shared, namespace = sides(a)[0] & sides(b)[0], dendropy.TaxonNamespace()
        if len(shared) > 3:
            rooting = "force-rooted" if rooted else "force-unrooted"
            trees = [
                dendropy.Tree.get(
                    data=newick(x), schema="newick", taxon_namespace=namespace, rooting=rooting
                )
                for x in (a, b)
            ]
            for tree in trees:
                tree.retain_taxa_with_labels(shared)
            assert compare(a, b, rooted=rooted).robinson_foulds == treecompare.symmetric_difference(
                *trees
            )


@both_modes
def test_a_branch_is_broken_by_the_fewest_conflicting_taxa(rooted):
    for _, a, b in bushy_pairs(some(60), 10):
        result = compare(a, b, rooted=rooted, soft=True)
        trees, taxa = prepared(result), sides(a)[0] & sides(b)[0]
        conflicts = {name for name, status in result.taxa.items() if status == "conflict"}
        for row in result.branches:
            (_, own, node), theirs = trees[row.tree], trees["AB"[row.tree == "A"]][1]
            clade = own[node[row.position]]
            cures = [
                gone
                for gone in subsets(conflicts)
                if not any(clash(clade, x, taxa - gone, rooted) for x in theirs)
            ]
            assert frozenset(row.broken_by) in cures
            assert len(row.broken_by) == len(cures[0])


def test_the_summary_names_the_best_supported_contradiction():
    a, b = "((((A,B)99,C)99,D)99,((E,F)80,G)99);", "((((A,C)0.5,B)1,D)1,((E,G)0.9,F)1);"
    text = " ".join(str(compare(a, b)).split())
    assert "A's (E, F) with support 80 against B's (E, G) with support 0.9" in text
    assert "3 shared, 2 contradicted" in text
    assert "--soft" not in text


def test_the_default_says_that_resolution_counts_as_conflict():
    trees = "((A,B),C);", "(A,B,C);"
    assert "counts as conflict here; --soft" in " ".join(str(compare(*trees)).split())
    assert "--soft" not in str(compare(*trees, soft=True))
    assert [node.verdict for node in compare(*trees).to_ete3("a").children[:1]] == ["unresolved"]


def test_the_edges_at_a_named_two_way_root_are_one_branch():
    result = compare("((A,B),(C,D))Root;", "((A,C),(B,D));", rooted=False)
    assert [(row.tree, row.verdict) for row in result.branches] == [
        ("A", "contradicted"),
        ("B", "contradicted"),
    ]


def test_repeated_names_get_verdicts_only_where_they_are_asked_for(cli, write, tmp_path):
    a, b = write("a", "(((A,B),D),(A,C));"), write("b", "(((A,B),D),C);")
    assert cli("compare", a, b, "--json").json["branches"] is None
    ran = cli("compare", a, b, "--branches", tmp_path / "b.tsv")
    assert (ran.status, "no clade: 'A'" in ran.err) == (0, True)
    assert "shared" in (tmp_path / "b.tsv").read_text()


def test_the_table_names_a_group_and_what_spoils_it(cli, write, tmp_path):
    a, b = (
        write("a", "((A,B,C,D)Good,(E,F,G,H)Bad);"),
        write("b", "((((A,B),(C,D))90,E)70,(F,(G,H)));"),
    )
    assert cli("compare", a, b, "--soft", "--branches", tmp_path / "b.csv").status == 0
    rows = {
        row["clade"]: row for row in csv.DictReader((tmp_path / "b.csv").read_text().splitlines())
    }
    assert rows["Good"]["verdict"] == "shared"
    assert [rows["Bad"][x] for x in ("verdict", "size", "rival_support", "broken_by")] == [
        "contradicted",
        "4",
        "70",
        "E",
    ]


def test_the_headline_counts_unshared_taxa_and_never_rounds_up_to_all():
    assert str(compare("((A,B),(C,(d1,e1)));", "((A,B),(C,(d2,e2)));")).startswith(
        "The trees agree on 3 of their 3 shared taxa (100%). "
        "2 more taxa are only in A, and 2 only in B."
    )
    rest = random_newick(random.Random(1), [f"t{i}" for i in range(300)])[:-1]
    assert "(99%)" in str(compare(f"(({rest},A),B);", f"(({rest},B),A);"))
    assert "(67%)" in str(compare("((A,B),C);", "((A,C),B);"))


@pytest.mark.parametrize("rooted", [True, False])
def test_a_few_clades_get_the_verdicts_that_all_get(rooted):
    tested = 0
    for _, a, b in bushy_pairs(some(200), 12):
        if (branches := compare(a, b, rooted=rooted)._subject.branches) is None:
            continue
        for side, own in enumerate(branches.sides):
            for nodes in np.array_split(np.flatnonzero(own.verdict >= 0), 2):
                found = are_contradicted(branches.links, side, nodes)
                assert found.tolist() == (own.rival[nodes] >= 0).tolist()
                tested += found.sum()
    assert tested > some(300)

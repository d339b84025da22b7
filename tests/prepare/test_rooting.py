"""Outgroups, midpoints and clades, where polytomies, ties and roots meet."""

import random
from itertools import permutations

import numpy as np
import pytest
from cases import bushy_tree
from oracles import sides

from phylo_embed import InputWarning, backbone, compare, matrix, moves
from phylo_embed.prepare.outgroup import rooted_on_outgroup

RESOLVED = "((O1,O2),((A,B),(C,D)));"


def test_the_ingroup_is_the_largest_union_of_neighbours_without_the_outgroup():
    for seed in range(150):
        rng = random.Random(seed)
        tree = bushy_tree(rng, "ABCDEFGH", 4)
        outgroup, below = set(rng.sample("ABCDEFGH", rng.randint(1, 4))), sides(tree)
        ways = [
            [*(below[y] for y in tree.children(x)), below[0] - below[x]] for x in range(len(tree))
        ]
        most = max(sum(len(way) for way in own if not way & outgroup) for own in ways)
        leaves = np.array([x for x in tree.leaves if tree.labels[x] in outgroup])
        rooted = rooted_on_outgroup(tree, leaves, lambda own: own.labels, ())
        (ingroup,) = (own for x in rooted.children(0) if not (own := sides(rooted)[x]) & outgroup)
        assert len(ingroup) == most


@pytest.mark.parametrize("tree", ["(O1,O2,(A,B),(C,D));", "(A,B,(O1,(C,D),O2));"])
def test_an_outgroup_in_a_polytomy_is_set_apart_but_adds_no_branch_to_an_unrooted_tree(tree):
    outgroup = {"outgroup": ["O1", "O2"]}
    assert compare(tree, RESOLVED, **outgroup).weight == 6
    assert moves(tree, RESOLVED, **outgroup).moves == 0
    assert compare(tree, RESOLVED, rooted=False, **outgroup).robinson_foulds == 1


def test_an_outgroup_that_only_a_weak_branch_scatters_makes_no_conflict():
    tree = "((O1,(A,B)99)20,(O2,(C,D)99)20);"
    assert compare(tree, RESOLVED, outgroup=["O1", "O2"], soft=True, min_support=70).weight == 6
    with pytest.warns(InputWarning, match="no branch separates"):
        assert compare(tree, RESOLVED, outgroup=["O1", "O2"], soft=True).weight == 4


def test_a_midpoint_on_a_node_is_found_with_decimal_lengths_and_its_branches_can_collapse():
    trees = [f"({','.join(x)});" for x in permutations(["A:0.3", "B:0.1", "(C:0.1,D:0.2)50:0.1"])]
    assert not matrix(trees, midpoint=True, measure="rf").values().any()
    assert compare(trees[0], trees[1], midpoint=True, min_support=70).branches == ()


@pytest.mark.parametrize("tree", ["(((A,B),(C,D)),(E,(F,G)));", "(A,B,((C,D),(E,(F,G))));"])
def test_an_unrooted_clade_is_the_smallest_side_that_has_its_taxa(tree):
    assert sorted(compare(tree, tree, rooted=False, clade=["A", "D"]).taxa) == list("ABCD")
    found = compare(tree, tree, rooted=False, clade=["A", "G"], outgroup="B")
    assert sorted(found.taxa) == list("ACDEFG")


def test_merged_copies_stand_at_their_mean_also_around_an_unrooted_root():
    trees = ["(A:1,A:9,(B:1,(C:1,D:1):1):1);", "(A:6,B:1,(C:1,D:1):1);"]
    assert not matrix(trees, rooted=False, measure="weighted-rf").values().any()


def test_a_distance_after_collapsing_leaves_out_only_the_weak_branch():
    trees = ["((A:1,B:1)40:5,C:1,(D:1,E:1)99:1);", "(A:1,B:1,C:1,(D:1,E:1)99:1);"]
    found = matrix(trees, rooted=False, soft=True, min_support=70)
    assert not found.values("weighted-rf").any()


@pytest.mark.parametrize("rooted", [True, False])
def test_a_root_with_one_child_is_a_taxon_only_if_another_tree_has_it_on_a_leaf(rooted):
    hanging = "((((A,B),C),D))E;"
    assert compare(hanging, "((((A,B),C),D),E);", rooted=rooted).weight == 5
    assert "E" not in compare(hanging, "(((A,B),C),D);", rooted=rooted).taxa


def test_a_tree_of_two_leaves_that_are_one_taxon_is_no_fault_for_a_backbone():
    found = backbone(["(a1,a2);", "((a1,b),c);"], rooted=False, name_table={"a1": "A", "a2": "A"})
    assert found.taxa == ["A"]


def test_a_sampled_ancestors_branch_has_its_position_in_every_table(tmp_path):
    tree = "(((A:1,B:1)F[&sampled_ancestor=true]:1,C:3):1,D:4);"
    found = matrix([tree, "(((A,C),B),(F,D));"], tree)
    assert [(row.position, row.size) for row in found.branches] == [(1, 4), (2, 3), (2, 2)]
    found.write(tmp_path / "v.tsv", "verdicts")
    assert "None" not in found.summary() + (tmp_path / "v.tsv").read_text()
    assert None not in [pair.a for pair in compare(tree, tree).mapping]


def test_a_leafs_branch_keeps_its_length_when_a_weak_node_on_it_goes():
    trees = [
        "((A:1,B:1):1,C:1,E:6);",
        "((A:1,B:1):1,C:1,(E:1)30:5);",
        "(((A:1,B:1):1,C:1)30:4,(E:1):1);",
    ]
    found = matrix(trees, rooted=False, min_support=70, measure="weighted-rf")
    assert not found.values().any()


def test_a_family_that_is_rooted_anew_is_not_split_by_its_old_root():
    trees = ["((O,(A,B)),((A,B),(C,D)));", "(O,(A,B),((A,B),(C,D)));"]
    assert matrix(trees, split_families=True, outgroup="O").tree_taxa == [5, 5]

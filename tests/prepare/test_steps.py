import random
from dataclasses import replace

import numpy as np
import pytest
from cases import random_newick, splits
from oracles import path

from phylo_embed import InputWarning, PhyloEmbedError, Weights, compare
from phylo_embed.adapters.reading import as_tree
from phylo_embed.prepare.outgroup import rooted_on_outgroup
from phylo_embed.prepare.rooting import rooted_at_midpoint, unrooted
from phylo_embed.render.files.newick import newick


def prepared(text, **options):
    return newick(compare(text, text, **options)._subject.sides[0].tree, supports=False)


def labels(tree):
    return tree.labels


def supported_trees():
    rng = random.Random(1)
    for _ in range(100):
        tree = as_tree(random_newick(rng, "ABCDEFGHI"[: rng.randint(3, 9)]), "tree")
        tree = replace(
            tree,
            lengths=np.array([np.nan] + [rng.randint(1, 9) for _ in range(len(tree) - 1)]),
            supports=tuple(
                str(x) if tree.degree[x] and tree.depth[x] > 1 else None for x in range(len(tree))
            ),
        )
        yield rng, tree


def test_rooting_keeps_each_length_and_support_with_its_split():
    for rng, tree in supported_trees():
        leaf = rng.choice(tree.leaves.tolist())
        rooted = rooted_on_outgroup(tree, np.array([leaf]), labels, ())
        assert splits(rooted) == splits(unrooted(tree, ())) == splits(tree)
        assert tree.labels[leaf] in [rooted.labels[child] for child in rooted.children(0)]
        assert all(tree.labels[rooted.positions[x]] == rooted.labels[x] for x in rooted.leaves)


def test_the_midpoint_is_equally_far_from_the_farthest_leaf_on_each_side():
    for _, tree in supported_trees():
        rooted = rooted_at_midpoint(tree, labels, ())
        reach = {}
        for leaf in rooted.leaves.tolist():
            nodes = path(rooted.parent.tolist(), leaf, 0)[:-1]
            reach[nodes[-1]] = max(reach.get(nodes[-1], 0), rooted.lengths[nodes].sum())
        one, two = sorted(reach.values())[-2:]
        assert one == pytest.approx(two)
        assert splits(rooted) == splits(tree)


def test_an_edge_label_moves_with_its_edge():
    weights = Weights(edge_label="c", edge_pairs={("red", "red"): 10})
    a, b = "(A,B,(C,(D,E))[&c=red]);", "((((A,B)[&c=red],C),D),E);"
    assert compare(a, b, weights, outgroup="E").weight == 15
    assert compare(a, b, weights, rooted=False).weight == 15


def test_positions_survive_preparation():
    result = compare("(A,B,(C,D));", "((A,B),C,D);", outgroup="D")
    positions = {pair.label_a: pair[:2] for pair in result.mapping if pair.label_a}
    assert positions == {"A": (1, 2), "B": (2, 3), "C": (4, 4), "D": (5, 5)}
    assert result.mapping[0][:2] == (None, None)


def test_an_outgroup_may_be_a_clade_or_span_the_old_root():
    assert prepared("(A,B,(C,D)Out);", outgroup="Out") == "((C,D)Out,(A,B));"
    assert prepared("(A,B,(C,D));", outgroup=["A", "B"]) == "((C,D),(A,B));"


def test_outgroup_faults_are_reported():
    with pytest.raises(PhyloEmbedError, match="has no 'Z'"):
        prepared("(A,B,(C,D));", outgroup="Z")
    with pytest.warns(InputWarning, match="no branch separates"):
        prepared("((A,B),E,(C,D));", outgroup=["A", "C"])
    with pytest.raises(PhyloEmbedError, match="needs branch lengths"):
        prepared("(A,B,(C,D));", midpoint=True)


def test_collapsing_uses_the_chosen_support_and_says_which():
    tree = "(((A:1,B:1)40/99:2,C:1)99/40:1,D:1);"
    with pytest.warns(InputWarning, match="the last number of supports such as 99/40"):
        assert prepared(tree, min_support=50) == "((A:1,B:1):3,C:2,D:1);"
    assert prepared(tree, min_support=50, support_field=1) == "((A:3,B:3,C:1):1,D:1);"


@pytest.mark.parametrize(("support", "threshold"), [(0.9, 70), (90, 0.7)])
def test_a_threshold_on_another_scale_is_put_on_the_files(support, threshold):
    with pytest.warns(InputWarning, match=f"{threshold} is {70 if support > 1 else 0.7} there"):
        prepared(f"((A,B){support},C);", min_support=threshold)


def test_short_branches_collapse_but_leaves_stay():
    assert prepared("((A:0,B:1):0,C:1);", min_length=1e-6) == "(A:0,B:1,C:1);"


@pytest.mark.parametrize("rooted", [True, False])
def test_pruning_spares_the_penalty_and_still_reports_the_taxa(rooted):
    trees = "(((((A,X),B),C),D),Z);", "(((A,B),C),D);"
    result = compare(*trees, penalty=0.25, rooted=rooted, prune_unshared=True)
    assert (result.weight, result.skipped, result.taxa["X"]) == (4, ([], []), "absent")
    assert compare(*trees, penalty=0.25, rooted=rooted).weight < 4

import math
import random
from collections import Counter
from itertools import combinations

import pytest
from cases import EXAMPLES, bushy_tree, random_newick, some
from oracles import clash, sides, subsets

from phylo_embed import InputWarning, PhyloEmbedError, backbone, compare, read_tree
from phylo_embed.adapters.reading import as_tree
from phylo_embed.render.files.newick import newick

both_modes = pytest.mark.parametrize("rooted", [True, False])


def shape(tree, taxa, rooted):
    below = {side & taxa for side in tree}
    return frozenset(
        x if rooted or min(taxa) in x else taxa - x
        for x in below
        if 1 < len(x) < len(taxa) - (not rooted)
    )


def most_agreeing(trees, taxa, rooted, soft):
    shapes = [shape(tree, taxa, rooted) for tree in trees]
    if not soft:
        return max(Counter(shapes).values())
    clashing = {
        (i, j)
        for (i, one), (j, two) in combinations(enumerate(shapes), 2)
        if any(clash(x, y, taxa, rooted) for x in one for y in two)
    }
    return max(
        len(own)
        for own in subsets(range(len(trees)))
        if not clashing & set(combinations(sorted(own), 2))
    )


def samples(count):
    """Trees of every degree, which are copies of one with some names swapped."""
    for seed in range(count):
        rng, names = random.Random(seed), "ABCDEFG"[: 7 if seed % 8 else seed // 8 + 1]
        widest, trees = rng.choice([2, 3, 7]), []
        base = newick(bushy_tree(rng, names, widest), supports=False)
        for _ in range(rng.randint(2, 5)):
            swapped = "".join(rng.sample(names, min(len(names), rng.choice([0, 2, 2, 3]))))
            trees.append(
                as_tree(base.translate(str.maketrans(swapped, swapped[1:] + swapped[:1])), "tree")
                if rng.random() < 0.8
                else bushy_tree(rng, names + "X", widest)
            )
        yield trees


@both_modes
@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("fraction", [1, 0.7, 0.4])
def test_the_backbone_equals_exhaustive_search(rooted, soft, fraction, monkeypatch):
    monkeypatch.setattr("phylo_embed.search.backbone.local_search._PERTURBATIONS", 0)
    unproven = 0
    for trees in samples(some(50)):
        found, naive = backbone(trees, fraction, rooted=rooted, soft=soft), list(map(sides, trees))
        least, shared = (
            math.ceil(fraction * len(trees)),
            frozenset.intersection(*(x[0] for x in naive)),
        )
        best = next(
            len(x)
            for x in reversed(subsets(shared))
            if most_agreeing(naive, x, rooted, soft) >= least
        )
        taxa, reported = frozenset(found.taxa), sides(as_tree(found.tree, "tree"))
        assert len(taxa) <= best <= found.bound
        assert found.optimal or (soft and fraction < 1)
        unproven += not found.optimal
        assert reported[0] == taxa == shared - set(found.left_out)
        fitting = [
            shape(x, taxa, rooted) <= shape(reported, taxa, rooted)
            if soft
            else shape(x, taxa, rooted) == shape(reported, taxa, rooted)
            for x in naive
        ]
        assert least <= found.agreeing_trees <= sum(fitting)
        assert soft or found.agreeing_trees == sum(fitting)
    assert unproven < some(10)


@both_modes
@pytest.mark.parametrize("widest", [2, 4, 12])
def test_copies_of_two_trees_have_the_papers_agreement_subtree(rooted, widest, monkeypatch):
    monkeypatch.setattr("phylo_embed.search.backbone.strict._WORK", 1)
    for seed in range(6):
        rng, names = random.Random(seed), [f"t{i}" for i in range(70 if rooted else 25)]
        a, b = (bushy_tree(rng, names, widest) for _ in "ab")
        assert len(backbone([a, b, a], rooted=rooted).taxa) == compare(a, b, rooted=rooted).weight


def test_the_tree_has_the_lengths_of_its_paths_and_the_share_of_each_branch():
    trees = [
        "(((A:1,X:1):2,B:1):4,(C:1,D:2):1);",
        "((A,B),((C,X),D));",
        "(((A,B),X),(C,D));",
        "((A,C),(B,(D,X)));",
    ]
    assert backbone(trees, 0.75).tree == "((A:3,B:1)0.75:4,(C:1,D:2)0.75:1);"
    assert backbone(trees[:1] * 2 + trees[1:3], rooted=False).tree.count(":5") == 1


def test_the_summary_names_what_is_left_out_and_what_some_trees_lack():
    found = backbone(["((((A,R),B),C),Z);", "(((A,B),(C,R)),Y);", "((((A,B),C),R),Y);"])
    text = " ".join(str(found).split())
    assert text.startswith("All 3 trees agree on 3 of the 4 taxa that every tree has (proven")
    assert "Left out 1: R Some trees lack 2: Y (1), Z (2)" in text


def test_several_fractions_give_a_table_and_the_tree_is_written(cli, tmp_path):
    arguments = "backbone", EXAMPLES / "genes.nwk", "--burnin", 2, "--fraction", "1,0.5"
    record = cli(*arguments, "--json", "-o", tmp_path / "b.nex", "-o", tmp_path / "b.csv").json
    sizes = [own["size"] for own in record["fractions"]]
    assert sizes[0] == len(record["taxa"]) < sizes[1]
    assert (record["trees"], record["preparation"]) == (28, {"burnin": 2})
    assert sorted(read_tree(tmp_path / "b.nex").leaf_names) == sorted(record["taxa"])
    assert [line.split()[:2] for line in cli(*arguments).out.splitlines()[-2:]] == [
        ["1", str(sizes[0])],
        ["0.5", str(sizes[1])],
    ]


@both_modes
def test_a_search_out_of_time_gives_its_true_count_and_a_bound(rooted):
    rng, names = random.Random(1), [f"t{i}" for i in range(20)]
    trees = [random_newick(rng, names) for _ in range(8)]
    best = backbone(trees, 0.3, rooted=rooted)
    with pytest.warns(InputWarning, match="stopped before it could prove"):
        found = backbone(trees, 0.3, rooted=rooted, time_limit=0)
    assert len(found.taxa) <= len(best.taxa) == best.bound <= found.bound
    assert found.agreeing_trees >= 3
    assert "not proven" in str(found)


@pytest.mark.parametrize(
    ("trees", "options", "cause"),
    [
        (["(A,B);"], {}, "several trees"),
        (["(A,B);", "(C,D);"], {}, "no taxon is in all 2"),
        (["(A,B);"] * 2, {"fraction": 90}, "at most 1"),
        (["(A,B);"] * 2, {"penalty": 1}, "takes no weights, penalty"),
    ],
)
def test_what_has_no_backbone_is_refused(trees, options, cause):
    with pytest.raises(PhyloEmbedError, match=cause):
        backbone(trees, **options)

"""A disagreement that comes from the roots is pointed out, and no other."""

import random

import pytest
from cases import MAMMALS, ladder, random_newick, svg_texts

from phylo_embed import Weights, backbone, compare, matrix, moves, read_trees
from phylo_embed.adapters.reading import as_tree
from phylo_embed.prepare.rooting import rooted_above, rootless

PAIR = "(A,(B,(C,(D,(E,O)))));", "(O,(E,(D,(C,(A,B)))));"


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("question", "numbers"),
    [
        (compare, "2 of 6 taxa as rooted, and on 6"),
        (lambda *x: compare(*x, soft=True), "2 of 6 taxa as rooted, and on 6"),
        (lambda *x: compare(*x, penalty=0.5), "2 of 6 taxa as rooted, and on 6"),
        (moves, "2 of 6 taxa as rooted, and on 6"),
        (lambda *x: backbone(x), "8 branches as rooted, and in 0"),
        (lambda *x: matrix(x), "8 branches as rooted, and in 0"),
        (matrix, "in 0 of 1 decisive trees as rooted, and in 1 of 1"),
    ],
)
def test_the_summary_gives_both_numbers(question, numbers):
    assert f"{numbers} with --unrooted" in words(question(*PAIR).summary())


def test_the_caption_gives_them_too(tmp_path):
    compare(*PAIR).tanglegram(tmp_path / "t.svg")
    assert "as rooted, and on 6 with --unrooted" in " ".join(svg_texts(tmp_path / "t.svg"))


def test_a_large_pair_gets_the_exact_numbers():
    tree = as_tree(ladder(500), "a")
    other = rooted_above(rootless(tree, ()), len(tree) - 6, 0.5, ())
    found = compare(tree, other)
    assert found.weight < 500
    assert f"{found.weight:.0f} of 500 taxa as rooted, and on 500" in words(found.summary())


def test_real_conflict_is_not_blamed_on_the_roots():
    rng, names = random.Random(0), [f"t{i}" for i in range(80)]
    for pair in (MAMMALS, [random_newick(rng, names) for _ in "ab"]):
        for found in (compare(*pair), matrix(pair), compare(*pair, rooted=False)):
            assert "mislead" not in found.summary()


def test_nothing_is_said_if_groups_let_every_taxon_match():
    weights = Weights(groups={"A": "g", "B": "g"}, group_weight=1)
    found = compare("(A,(B,((C,D),E)));", "(B,(A,(E,(C,D))));", weights)
    assert (found.weight, "mislead" in found.summary()) == (5, False)


def test_the_fungal_families_back_dikarya_only_unrooted(corpus):
    genes, species = (list(read_trees(corpus / f"fungi_{x}.nwk")) for x in ("families", "species"))
    found = matrix(genes, species, name_regex="^([^_]+_[^_]+)", split_families=True)
    assert "16 more is in 28 of 174 decisive trees as rooted, and in 102 of 159" in words(
        found.summary()
    )


def test_deep_trees_are_checked_on_a_sample():
    names = [f"t{i}" for i in range(4000)]
    a, b = (
        "(" * 3999 + own[0] + "".join(f",{x})" for x in own[1:]) + ";"
        for own in (names, names[::-1])
    )
    assert "of 3,000 sampled taxa as rooted, and on 3,000" in compare(a, b).summary(1000)

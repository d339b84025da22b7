"""Parasites with several hosts: each link is a taxon."""

import random

import pytest
from cases import bushy_tree, some

from phylo_embed import Weights, compare, matrix, moves, read_tree
from phylo_embed.render.files.newick import newick

HOSTS, LICE = "(((a1,a2),(b1,b2)),((c1,c2),(d1,d2)));", "((A,B),(C,D));"
SISTERS = {(f"{x}{i}", x.upper()): 1 for x in "abcd" for i in (1, 2)}


def spelled_out(tree, links, side):
    text = newick(tree, supports=False)
    for leaf in tree.leaf_names:
        own = [f"{x}{y}".swapcase() + "_" for x, y in links if (x, y)[side] == leaf]
        text = text.replace(
            leaf, f"({','.join(own)})" if own[1:] else own[0] if own else leaf + "0"
        )
    return text


@pytest.mark.parametrize("rooted", [True, False])
def test_links_give_what_trees_with_a_leaf_for_each_link_give(rooted):
    for seed in range(some(30)):
        rng = random.Random(seed)
        hosts, lice = [f"h{i}x" for i in range(6)], [f"p{i}x" for i in range(5)]
        trees = bushy_tree(rng, hosts, 3), bushy_tree(rng, lice, 3)
        links = sorted({(rng.choice(hosts), rng.choice(lice)) for _ in range(8)})
        pairs = dict.fromkeys(links, 1)
        plain = [spelled_out(tree, links, side) for side, tree in enumerate(trees)]
        found = compare(*trees, Weights(pairs=pairs), soft=True, rooted=rooted)
        assert found.weight == compare(*plain, soft=True, rooted=rooted).weight
        assert moves(*trees, pairs=pairs, rooted=rooted).moves == moves(*plain, rooted=rooted).moves


def test_outputs_name_hosts_and_parasites(tmp_path):
    found = compare(HOSTS, LICE, Weights(pairs=SISTERS | {("d2", "A"): 1}), soft=True)
    assert found.summary().startswith("8 of 9 links are consistent")
    assert "d2 – A" in found.summary()
    assert set(found.taxa.values()) == {"matched"}
    assert ("a2", "A") in [(pair.label_a, pair.label_b) for pair in found.mapping]
    assert moves(HOSTS, LICE, pairs=SISTERS | {("d2", "A"): 1}).blocks[1] == ["d2 – A"]
    assert matrix(HOSTS, LICE, weights=Weights(pairs=SISTERS), soft=True).weights[0, 0] == 8


def test_permutations_shuffle_leaves_and_not_links():
    """Of the 24 ways to name four lice, 8 give the same tree."""
    found = compare(HOSTS, LICE, Weights(pairs=SISTERS), soft=True, permutations=150)
    assert found.p_value == pytest.approx(1 / 3, abs=0.1)


def test_the_gophers_and_their_lice(corpus):
    trees = [read_tree(corpus / f"gopher_{x}.nwk") for x in ("host", "lice")]
    table = corpus / "gopher_links.csv"
    assert compare(*trees, Weights(pairs=table), soft=True).summary().startswith("11 of 17 links")
    assert moves(*trees, pairs=table).moves == 6


def test_without_soft_the_summary_says_how_many_links_could_count():
    links = {("A", "p"): 1, ("B", "p"): 1, ("C", "q"): 1, ("D", "q"): 1}
    given = "((A,B),(C,D));", "(p,q);", Weights(pairs=links)
    assert "at most 2 of the 4 links could be used. --soft" in compare(*given).summary(200)
    soft = compare(*given, soft=True).summary(200)
    assert "4 of 4 links" in soft and "at most" not in soft and "tree B, 2 leaves" in soft


def test_the_false_rows_of_a_long_table_are_no_links(write):
    rows = [f"h{i},p{j},{str(i == j).upper()}\n" for i in range(4) for j in range(4)]
    table = write("links.csv", "".join(["host,parasite,present\n", *rows]))
    assert moves("((h0,h1),(h2,h3));", "((p0,p1),(p2,p3));", pairs=table).moves == 0


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("h,p,weight\nA,x,1\n,y,5\n", {}, "no first label"),
        ("h,p,weight\nA,x,0.2\nB,y,\n", {}, "took 1 for the empty weight of 'B'"),
        (",x,y,z\nA,1,.8,.8\nB,.8,1,.8\nC,.8,.8,1\n", {"soft": True}, "links most pairs"),
        ("A,x\nB,x\nC,y\n", {"permutations": 3}, "other order"),
    ],
)
def test_a_table_that_may_mislead_gets_a_note(write, text, options, said):
    with pytest.warns(UserWarning, match=said):
        compare("((A,B),C);", "((x,y),z);", Weights(pairs=write("t.csv", text)), **options)

"""`jump` and `correlation`, against their definitions on the trees as they were written."""

import csv
import random
from itertools import combinations, product
from statistics import fmean

import numpy as np
import pytest
from cases import some
from reassortment import segment
from spelling import newick, random_tree

from phylo_embed import PhyloEmbedError, matrix, moves
from phylo_embed.pair.moves import correlation, jumps

TAXA = [f"t{i}" for i in range(14)]
# x leaves A for D: its path to A grows from 2 to 8. The mean path is 6.2 in both trees.
PAIR = "(((A:1,x:1):1,B:2):2,(C:2,D:2):2);", "((A:2,B:2):2,(C:2,(D:1,x:1):1):2);"


def naive_paths(root, taxa):
    """Between the taxa, which may repeat, with the mean over copies and scaled to a mean of 1."""
    above = {}

    def walk(node, edges):
        for child in node.children:
            walk(child, edges | {id(child): child.length})
        above.setdefault(node.label, []).append(edges)

    def path(x, y):
        both = product(above[x], above[y])
        return fmean(sum((p | q)[e] for e in p.keys() ^ q.keys()) for p, q in both) * (x != y)

    walk(root, {})
    paths = np.array([[path(x, y) for x in taxa] for y in taxa])
    mean = paths.sum() / (len(taxa) * (len(taxa) - 1))
    return paths / mean if mean > 0 else None


def naive_jumps(trees, found):
    ends = [(name.split(" – ") * 2)[:2] for block in found.blocks for name in block]
    block = np.repeat(range(len(found.blocks)), list(map(len, found.blocks)))
    a, b = (
        naive_paths(tree, own) for tree, own in zip(trees, zip(*ends, strict=True), strict=True)
    )
    for group in found.groups:
        pairs = list(product(*(np.flatnonzero(block == x) for x in (group.block, group.inside))))
        if pairs and a is not None and b is not None:
            pair = min(pairs, key=lambda own: (round(a[own], 9), b[own]))
            yield pytest.approx(b[pair] - a[pair], abs=1e-8)
        else:
            yield None


def awkward(rng, count, copies=(0,)):
    trees = [random_tree(rng, TAXA, copies, False) for _ in range(count)]
    lengths = rng.choice([None, [0, 0, 0, 1], [1], [-1, 0, 1, 2, 3], [0.1, 0.2, 0.3]])
    for node in (node for tree in trees for node in tree.walk() if lengths):
        node.length = rng.choice(lengths)
    options = {"rooted": rng.random() < 0.5, "certainty": False}
    options |= rng.choice([{}, {"midpoint": True}, {"outgroup": "t3"}, {"prune_unshared": True}])
    return trees, options | rng.choice([{}, {"min_support": 70}, {"min_length": 0}])


@pytest.mark.parametrize("kind", ["plain", "copies", "links", "clade", "chunks"])
def test_jumps_equal_their_definition(kind, monkeypatch):
    if kind == "chunks":
        monkeypatch.setattr(jumps, "_PAIRS_AT_ONCE", 3)
    checked = 0
    for seed in range(some(40)):
        rng = random.Random(f"{kind} {seed}")
        trees, options = awkward(rng, 2, {"copies": [2, 5], "links": [0, 2]}.get(kind, [0]))
        if kind == "links":
            options["pairs"] = {(rng.choice(TAXA), rng.choice(TAXA)): 1 for _ in range(4)}
            options["pairs"] |= {(x, x): 1 for x in TAXA}
        options |= {"clade": ["t1", "t9"]} if kind == "clade" else {}
        try:
            found = moves(*map(newick, trees), **options)
        except PhyloEmbedError:  # A tree lacks the outgroup, or a taxon of the clade.
            continue
        assert [x.jump for x in found.groups] == list(naive_jumps(trees, found)), seed
        checked += sum(x.jump is not None for x in found.groups)
    assert checked > some(40)


def test_correlations_equal_their_definition():
    checked = 0
    for seed in range(some(30)):
        trees, options = awkward(random.Random(seed), 3)
        options.pop("outgroup", None)
        options.pop("prune_unshared", None)
        found = moves(*map(newick, trees), **options).correlation
        for i, j in combinations(range(3), 2):
            taxa = sorted(set(trees[i].taxa) & set(trees[j].taxa))
            paths = [naive_paths(trees[x], taxa) for x in (i, j)]
            if all(own is not None for own in paths):
                wanted = np.corrcoef([own[np.triu_indices(len(taxa), 1)] for own in paths])[0, 1]
                assert found[i, j] == found[j, i] == pytest.approx(wanted, abs=1e-8)
                checked += 1
    assert checked > some(60)


def test_a_jump_is_in_mean_paths_whatever_the_scale_and_the_unshared_taxa():
    wider = "(((A:20,B:20):20,(C:20,(D:10,x:10):10):20):5,alone);"
    for other in (PAIR[1], wider):
        assert [(x.taxa, x.jump) for x in moves(PAIR[0], other).groups] == [
            (["x"], pytest.approx(6 / 6.2))
        ]


@pytest.mark.parametrize(
    "other",
    [
        "((A,B),(C,(D,x)));",
        "((A,B):2,(C,(D,x):1):2);",
        "((A:0,B:0):0,(C:0,(D:0,x:0):0):0);",
    ],
)
def test_without_lengths_there_is_no_jump_and_the_clustering_distance_stands_in(other):
    assert [x.jump for x in moves(PAIR[0], other).groups] == [None]
    assert "B lacks branch lengths" in moves(PAIR[0], other).summary()
    found = moves(*PAIR, other)
    assert np.isnan(found.correlation[2]).all()
    assert found.correlation[0, 1] < found.correlation[0, 0] == 1
    distance = matrix([PAIR[0], other], measure="clustering").values()[0][1]
    assert "\nWithout branch lengths in tree 3" in found.summary()
    assert f"{distance:.2f}" in found.summary().partition("Without")[2].splitlines()[3]


def test_a_sample_is_stated_and_goes_by_the_names(monkeypatch):
    trees = [segment(120, 3, far, far) for far in range(3)]
    whole = moves(*trees).correlation
    monkeypatch.setattr(correlation, "MOST_TAXA", 80)
    found = moves(*trees)
    assert 0 < abs(found.correlation - whole).max() < 0.15
    assert moves(*trees[::-1]).correlation[::-1, ::-1] == pytest.approx(found.correlation)
    assert "sample of 80 shared taxa" in found.summary(200)


def test_segments_that_keep_their_lineage_stand_together_and_have_no_far_jump(cli, tmp_path):
    far = {"HA": 0, "M1": 2, "PB1": 0, "NA": 3, "PB2": 0}
    for seed, (name, count) in enumerate(far.items()):
        (tmp_path / name).write_text(segment(200, 4, count, seed))
    (colours := tmp_path / "colours.csv").write_text("taxon,lineage\nVic/1,Victoria\n")
    table, picture, files = tmp_path / "events.tsv", tmp_path / "p.svg", [tmp_path / x for x in far]
    asked = "--events", table, "--draw", picture, "--size", "6x8", "--colours", colours
    assert np.shape(cli("moves", *files, *asked, "--json").json["correlation"]) == (5, 5)
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    assert {row["tree"] for row in rows if float(row["jump"]) > 1} == {"M1", "NA"}
    assert 'width="432pt" height="576pt"' in picture.read_text()
    assert "Victoria" in picture.read_text()
    order = [line.split()[1] for line in moves(*files).summary().splitlines()[2:7]]
    places = sorted(map(order.index, ("HA", "PB1", "PB2")))
    assert places[2] - places[0] == 2


def test_a_group_is_called_by_its_clade_in_the_summary_the_table_and_the_picture(tmp_path):
    a = "((((A:1,x:1):1,B:2)Cats:2,(C:2,D:2)Dogs:2):1,E:5);"
    found = moves(a, "(((A:2,B:2):2,(C:2,(D:1,x:1):1):2):1,E:5);")
    assert found.summary().startswith("1 group of 1 jumped far")
    assert "x (in Cats)" in found.summary()
    found.write(table := tmp_path / "events.csv", "events")
    (row,) = csv.DictReader(table.read_text().splitlines())
    wanted = {"taxa": "x", "within": "Cats", "sister_a": "A", "sister_b": "D", "certainty": "all"}
    assert {key: row[key] for key in wanted} == wanted
    found.tanglegram(picture := tmp_path / "moves.svg")
    assert "1 taxon of Cats, jump" in picture.read_text()


def test_the_far_jumps_of_the_swine_pair_are_the_changes_of_subtype(corpus):
    trees = (corpus / f"swine_h1_{name}.nwk" for name in ("ha", "na"))
    found = moves(*trees, midpoint=True, min_support=0.95, min_length=1e-5, certainty=False)
    is_n1 = [
        x[0].split("|")[2] in ("classicalSwine", "pdm", "LAIV-Classical") for x in found.blocks
    ]
    changed = [x.jump for x in found.groups if is_n1[x.block] != is_n1[x.inside]]
    others = [x.jump for x in found.groups if is_n1[x.block] == is_n1[x.inside]]
    assert (len(changed), min(changed) > 1.2, round(max(others), 1)) == (42, True, 0.3)
    assert len(found.summary().splitlines()) <= 40

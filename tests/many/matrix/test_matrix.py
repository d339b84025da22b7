import random
from collections import Counter

import numpy as np
import pytest
from cases import EXAMPLES, some, taxon_tree
from scipy.spatial.distance import squareform

from phylo_embed import InputWarning, PhyloEmbedError, Weights, compare, matrix, read_trees
from phylo_embed.adapters.reading import as_tree
from phylo_embed.many.matrix import blocks
from phylo_embed.render.files.newick import newick

GENES = EXAMPLES / "genes.nwk"
OPTIONS = [
    {},
    {"penalty": 0.1},
    {"rooted": False},
    {"rooted": False, "penalty": 0.5, "weights": "shape"},
    {"root_to_root": True, "weights": Weights(internal_different=-0.5)},
    {"weights": Weights(pairs={("A", "B"): 3})},
    {"weights": Weights(edge_label="c", edge_pairs={("x", "x"): 0.5})},
    {"prune_unshared": True, "penalty": 0.25},
    {"weights": lambda u, v: u.is_leaf - v.is_leaf / 2},
]


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks.Work, "block_shape", lambda work: (4, 3))


@pytest.mark.parametrize("options", OPTIONS, ids=range(len(OPTIONS)))
@pytest.mark.parametrize("largest_batched", [0, 10**6])
def test_each_entry_is_what_compare_gives(options, largest_batched, small_blocks, monkeypatch):
    monkeypatch.setattr(blocks, "_SMALL_PAIR", largest_batched)
    rng = random.Random(1)
    texts = [newick(taxon_tree(rng, rng.randint(2, 25), "ABCDEFGH")) for _ in range(4 + some(5))]
    trees = [as_tree(f"(Z,{text[:-1]});".replace("B", "B[&c=x]"), "tree") for text in texts]
    results = [[compare(a, b, **options) for b in trees] for a in trees]
    expected = np.array([[result.weight for result in row] for row in results])
    found = matrix(trees, threads=2, **options)
    assert np.array_equal(found, expected)
    assert found.shared_taxa.tolist() == [[x.shared_taxa for x in row] for row in results]
    assert np.array_equal(matrix(trees, trees[:2], **options), expected[:, :2])
    assert np.nanmax(found.similarity) <= 1


@pytest.mark.parametrize("largest_batched", [0, 10**6])
def test_the_taxon_table_counts_pairs_and_finds_the_rogue(
    largest_batched, small_blocks, monkeypatch
):
    monkeypatch.setattr(blocks, "_SMALL_PAIR", largest_batched)
    trees = list(read_trees(GENES))[:14]
    counts = Counter(
        item
        for i, a in enumerate(trees)
        for b in trees[i + 1 :]
        for item in compare(a, b).taxa.items()
    )
    taxa = matrix(trees).taxa
    assert taxa[0].taxon == "Rogue"
    for name, shared, matched in taxa:
        assert (matched, shared - matched) == (counts[name, "matched"], counts[name, "conflict"])


def test_similarity_is_normalised_for_shared_taxa_and_missing_without_any():
    with pytest.warns(InputWarning, match="2 pair"):
        found = matrix(["((A,B),(C,X));", "(((A,C),B),Y);", "(P,Q);"])
    assert found.similarity[0].tolist()[:2] == [1, 2 / 3]
    assert (found.weights[0, 2], np.isnan(found.distance[0, 2])) == (0, True)


def test_similarity_stays_1_for_equal_trees_under_any_preset():
    for preset in ("clades", "labels", "shape"):
        assert matrix(["((A,B)x,C);"] * 2, weights=preset).similarity.min() == 1


def test_the_condensed_form_is_scipys():
    found = matrix(GENES)
    assert np.array_equal(squareform(found.condensed()), found.distance)
    with pytest.raises(PhyloEmbedError, match="all pairs"):
        matrix(GENES, EXAMPLES / "species.nwk").condensed()


def test_burn_in_and_thinning_apply_to_each_file(write):
    runs = [
        write(name, "#NEXUS\nbegin trees;" + "".join(f"tree s{i}=(A,B);" for i in range(8)))
        for name in ("one.t", "two.t")
    ]
    assert matrix(runs[0], burnin=5).names == ["s5", "s6", "s7"]
    assert matrix(runs, burnin=0.25, thin=4).names == ["one.t:3", "one.t:7", "two.t:3", "two.t:7"]
    with pytest.raises(PhyloEmbedError, match="leaves no tree"):
        matrix(runs, burnin=8)


def test_a_note_about_every_tree_is_given_once():
    with pytest.warns(InputWarning, match="and 4 more like this") as caught:
        matrix(["(A,B,C);"] * 5)
    assert len(caught) == 1


def test_a_checkpoint_cut_anywhere_resumes_to_the_same_result(tmp_path, small_blocks, monkeypatch):
    path = tmp_path / "run.checkpoint"
    whole, stored = matrix(GENES, checkpoint=path), path.read_bytes()
    runs, run = [], blocks.Work.run
    monkeypatch.setattr(blocks.Work, "run", lambda *given: runs.append(1) or run(*given))
    for end in (len(stored) // 3, len(stored) - 1, len(stored)):
        path.write_bytes(stored[:end])
        runs.clear()
        resumed = matrix(GENES, checkpoint=path)
        assert (resumed.taxa, resumed.similarity.tolist()) == (
            whole.taxa,
            whole.similarity.tolist(),
        )
        assert len(runs) == stored[end:].count(b"\n")


def test_a_checkpoint_from_other_inputs_or_options_is_refused(tmp_path, write):
    path, links = tmp_path / "run.checkpoint", write("links", "A,B,1")
    matrix(GENES, checkpoint=path, weights=Weights(pairs=links))
    stored = path.read_bytes()
    for options in ({"penalty": 1}, {"rooted": False}, {"thin": 2}, {"midpoint": True}, {}):
        write("links", "A,B,1" if options else "A,B,2")
        with pytest.raises(PhyloEmbedError, match="other trees or options"):
            matrix(GENES, checkpoint=path, weights=Weights(pairs=links), **options)
    with pytest.raises(PhyloEmbedError, match="not a checkpoint"):
        matrix(GENES, checkpoint=links)
    assert (path.read_bytes(), links.read_text()) == (stored, "A,B,2")


def test_outputs_that_cannot_fit_are_refused_before_the_run(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("phylo_embed.machine.memory.fits", lambda size: size < 15 * 30 * 30)
    monkeypatch.setattr("phylo_embed.adapters.formats.newick.nodes._BYTES_PER_NODE", 0)
    monkeypatch.setattr(blocks.Work, "run", None)
    ran = cli("matrix", "example_trees/genes.nwk", "--heatmap", tmp_path / "map.png")
    assert "30 by 30 trees, with its outputs, needs" in ran.err

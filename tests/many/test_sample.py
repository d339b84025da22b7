"""Weights, sampled ancestors, burn-in, and sets of files."""

import random

import pytest
from cases import bushy_tree, some, svg_texts

from phylo_embed import InputWarning, PhyloEmbedError, backbone, compare, matrix
from phylo_embed.render.files.newick import newick


@pytest.mark.parametrize("rooted", [True, False])
def test_a_tree_of_weight_k_counts_as_k_trees(rooted):
    for seed in range(some(12)):
        rng = random.Random(seed)
        texts = [newick(bushy_tree(rng, "ABCDEFG", rng.choice([2, 2, 3]))) for _ in range(4)]
        counts = [1, 2, 3, 4]
        weighted = [f"[&W {k}/10] {text}" for k, text in zip(counts, texts, strict=True)]
        repeated = [text for k, text in zip(counts, texts, strict=True) for _ in range(k)]
        for fraction in (0.3, 0.5, 0.7, 0.9, 1):
            one, two = (backbone(x, fraction, rooted=rooted) for x in (weighted, repeated))
            assert (len(one.taxa), one.optimal) == (len(two.taxa), True)
        one, two = (matrix(x, texts[0], rooted=rooted) for x in (weighted, repeated))
        assert [x[12:16] for x in one.branches] == [x[12:16] for x in two.branches]
        one, two = (matrix(texts[0], x, rooted=rooted) for x in (weighted, repeated))
        assert one.trees[0].mean_similarity == pytest.approx(two.trees[0].mean_similarity)


@pytest.mark.parametrize(
    "text",
    [
        "(((A:1,B:1):1,F:0.0):1,C:3);",
        "(((A:1,B:1):1)F[&sampled_ancestor=true]:1,C:3);",
        "((A:1,B:1)F[&index=4,sampled_ancestor=TRUE]:1,C:3);",
        "#NEXUS\nbegin trees; translate 1 A, 2 B, 3 C, 4 F;\ntree t = "
        "(((1:1,2:1)0.9:1)4:1,3:3);\nend;",
        "#NEXUS\nbegin taxa; taxlabels A B C F; end;\nbegin trees; tree t = (((A,B))F,C);\nend;",
    ],
)
def test_a_sampled_ancestor_is_a_taxon(text):
    assert compare(text, "(((A,B),F),C);").weight == 4


def test_the_name_of_a_clade_is_no_taxon():
    for text in ("(((A,B))F,C);", "(((A,B))F[&sampled_ancestor=false],C);"):
        assert compare(text, "(((A,B),F),C);").shared_taxa == 3


def test_a_burn_in_spares_a_single_reference(write):
    sample, one = write("s.t", "((A,B),C);\n" * 8), write("r.nwk", "((A,B),C);")
    for burnin in (2, 0.25, "25%"):
        assert matrix(sample, one, burnin=burnin, thin=2).weights.shape == (3, 1)
        assert matrix(sample, sample, burnin=burnin, thin=2).weights.shape == (3, 3)
    with pytest.raises(PhyloEmbedError, match="25%, not 100%"):
        matrix(sample, burnin="100%")


def test_a_folder_gives_one_tree_for_each_run_in_natural_order(write, tmp_path):
    tree = "((A,B),(C,D));\n"
    for name in (
        "g10.treefile",
        "g2.treefile",
        "g2.contree",
        "g2.bionj",
        "RAxML_bestTree.x",
        "RAxML_bipartitions.x",
    ):
        write(name, tree)
    write("g2.iqtree", f"IQ-TREE 2.2\n{tree}")
    write("g2.fasta", ">A\nACGT\n")
    write("g2.nex", "#NEXUS\nbegin data; matrix A ACGT; end;")
    write("notes.txt", "Done (at last);\n")
    with pytest.warns(InputWarning, match="took 3 tree file.*passed over 7"):
        assert matrix(tmp_path).names == ["RAxML_bipartitions.x", "g2.treefile", "g10.treefile"]
    write("g3.treefile", "((A,B),C));")
    with pytest.raises(PhyloEmbedError, match=r"g3.treefile, line 1"):
        matrix(tmp_path)


def test_files_of_one_name_get_the_shortest_paths_that_differ(write, tmp_path):
    names = ["x/ha/tree.nwk", "y/ha/tree.nwk", "x/na/tree.nwk", "x/other.nwk"]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    paths = [write(name, "((A,B),C);") for name in names]
    found = matrix(paths[1:], paths[0])
    assert found.columns + found.names == [*names[:2], "na/tree.nwk", "other.nwk"]


def test_too_few_shared_taxa_are_no_agreement(tmp_path):
    trees = ["(((A,B),C),(D,E));", "(((A,C),B),(D,E));", "((A,B),(X,Y));"]
    with pytest.warns(InputWarning, match="2 pair.* too few"):
        found = matrix(trees)
    assert [str(row.mean_similarity) for row in found.trees] == ["0.8", "0.8", "nan"]
    found.write(tmp_path / "h.svg", "heatmap")
    assert any("too few shared taxa" in text for text in svg_texts(tmp_path / "h.svg"))


def test_the_tree_with_most_of_the_weight_is_not_the_oddest(write):
    shapes = ["(((A,B),C),(D,E))", "(((A,D),E),(B,C))", "(((A,E),D),(B,C))"]
    for weights in ([0.9, 0.05, 0.05], [18, 1, 1]):
        text = "".join(f"[&W {w}] {x};" for w, x in zip(weights, shapes, strict=True))
        assert matrix(write("t.nwk", text), measure="rf").trees[-1].tree == "t.nwk:1"


def test_files_of_one_family_each_are_no_runs(write):
    paths = [write(f"{i}.nwk", "((((A,B),C),D),(((A,C),B),D));") for i in range(2)]
    assert matrix(paths, split_families=True, measure="rf").split_frequency_sd is None

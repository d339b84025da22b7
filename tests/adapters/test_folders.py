"""A gene counts once, however many files its program left."""

import gzip

import pytest

from phylo_embed import matrix

pytestmark = pytest.mark.filterwarnings("ignore::phylo_embed.InputWarning")
TREE = b"((A,B),(C,D));"


def _taken(names, write, tmp_path):
    for name in names:
        write(name, gzip.compress(TREE) if name.endswith(".gz") else TREE)
    return matrix(tmp_path, measure="rf").names


@pytest.mark.parametrize("ending", ["", ".gz"])
@pytest.mark.parametrize(
    ("form", "kinds"),
    [
        ("{1}.fa.{0}", "treefile contree ufboot bionj runtrees tbe.tree cf.tree cf.branch"),
        ("{1}.raxml.{0}", "supportFBP supportTBE bestTree startTree mlTrees consensusTreeMR"),
        ("{1}.raxml.{0}", "supportTBE bestTree bestPartitionTrees ancestralTree lastTree.TMP"),
        ("RAxML_{0}.{1}", "bipartitions bipartitionsBranchLabels bestTree rootedTree randomTree"),
        ("RAxML_{0}.{1}", "bestTree MajorityRuleConsensusTree parsimonyTree bootstrap"),
    ],
)
def test_the_best_file_of_each_run_is_taken(form, kinds, ending, write, tmp_path):
    names = [form.format(kind, gene) + ending for kind in kinds.split() for gene in ("g1", "g2")]
    assert _taken(names, write, tmp_path) == names[:2]


def test_the_searches_of_one_raxml_run_are_one_gene(write, tmp_path):
    names = ["RAxML_bestTree.g.1", "RAxML_bestTree.g.2", "RAxML_result.g.1.RUN.0"]
    assert _taken(names, write, tmp_path) == names[:2]


def test_files_that_only_share_a_stem_are_all_taken(write, tmp_path):
    names = ["g.1.nwk", "g.2.nwk.gz", "g.nwk", "g.raxml.x.tre", "g.raxml.y.tre", "g.tre"]
    assert _taken(names, write, tmp_path) == names


def test_a_compressed_copy_is_the_same_gene(write, tmp_path):
    write("g3.nwk", "")
    names = ["g1.nwk", "g2.nwk.bz2", "g3.nwk.gz", "g1.nwk.gz", "g1.nwk.xz", "g2.nwk.gz"]
    assert _taken(names, write, tmp_path) == names[:3]


def test_the_summaries_of_mrbayes_are_no_further_runs(write, tmp_path):
    for name in ("x.nex.run1.t", "x.nex.run2.t", "x.nex.con.tre", "x.nex.trprobs", "y.con.tre"):
        write(name, "((A,B),C);")
    assert matrix(tmp_path).names == ["x.nex.run1.t", "x.nex.run2.t", "y.con.tre"]

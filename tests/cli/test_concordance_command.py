"""`concordance`, and what `matrix` shows."""

import csv
import re

import pandas
import pytest
from cases import EXAMPLES, svg_texts

from phylo_embed import PhyloEmbedError, concordance, matrix, read_tree
from phylo_embed.render.figures.concordance import concordance_figure
from phylo_embed.render.text.matrix import matrix_table

GENES, SPECIES = EXAMPLES / "genes.nwk", EXAMPLES / "species.nwk"


def test_a_branch_has_one_name_in_the_summary_the_table_and_the_figure(cli, tmp_path):
    table, figure, tree = (tmp_path / x for x in ("t.tsv", "f.svg", "t.nex"))
    ran = cli("concordance", GENES, "--reference", SPECIES, "-o", table, "-o", figure, "-o", tree)
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    assert min(rows, key=lambda x: float(x["gCF"]))["name"] in ran.out
    texts = svg_texts(figure)
    for row in rows:
        assert {row["name"].split()[0], row["shared"], row["decisive"]} <= set(texts)
    assert "penalty" not in " ".join(texts)
    assert sum("gCF" in (x or ()) for x in read_tree(tree).annotations) == len(rows)
    assert list(pandas.DataFrame(concordance(GENES, SPECIES).branches)) == list(rows[0])


def test_it_is_unrooted_unless_asked_and_counts_as_matrix_does(cli):
    for flags in ([], ["--rooted"]):
        found = cli("concordance", GENES, "--reference", SPECIES, "--json", *flags).json
        assert [(x["gCF"], tuple(x["best_rival"])) for x in found["branches"]] == [
            (x.gCF, x.best_rival) for x in matrix(GENES, SPECIES, rooted=bool(flags)).branches
        ]


def test_an_outgroup_roots_only_the_picture(recwarn):
    found = concordance(["((A,B),(C,D));"] * 2, "((A,B),((C,Out),D));", outgroup="Out")
    assert sorted(x.decisive for x in found.branches) == [0, 2]
    assert [str(x.message) for x in recwarn] == ["no gene has 'Out', so those taxa do not count"]
    assert (
        min(concordance_figure(found._found).axes[0].texts[:5], key=lambda x: x._y)._text == "Out"
    )


def test_a_pie_shows_only_the_decisive_genes():
    found = concordance(["((A,B),(C,D));", *["(A,B,C);"] * 9], "((A,B),(C,D));")
    slice_and_hole = concordance_figure(found._found).axes[0].collections[-1].get_facecolors()
    assert slice_and_hole[:, 0].tolist() == [0, 1] * 2  # On both sides of the root.


@pytest.mark.parametrize(
    "reference", ["A;", "(A,B);", "(A:1,B:1,C:1,D:1);", "(((A,B):1,(C,D):0));"]
)
def test_any_reference_can_be_drawn(reference, tmp_path):
    for lengths in (False, True):
        concordance("((A,B),(C,D));", reference).write(tmp_path / "f.svg", lengths=lengths)
        assert "A" in svg_texts(tmp_path / "f.svg")


def test_faults_and_idle_flags_are_named(cli, write):
    assert "--reference FILE" in cli("concordance", GENES).err
    assert "must be one tree" in cli("concordance", GENES, "--reference", GENES).err
    given = "concordance", GENES, "--reference", (own := write("s.nex", SPECIES.read_text()))
    assert "is also an input" in cli(*given, "-o", own).err
    for flags in (["--lengths"], ["--size", "5x5"], ["--outgroup-a", "A"]):
        assert f"{flags[0]} has no effect" in cli(*given, *flags).err
    with pytest.raises(PhyloEmbedError, match="is also an input"):
        concordance(GENES, own).write(own)


@pytest.mark.parametrize("command", ["compare", "moves", "matrix", "runs", "compile", "--help"])
def test_the_help_shows_no_types_of_python(command, cli):
    assert not re.search(r"<\w+|--matching", cli(command, "--help").out)


def test_a_terminal_gets_a_rounded_matrix_with_numbered_columns():
    cells = matrix(GENES, thin=4, measure="clustering")._cells()
    head, first, *_ = matrix_table(cells, "clustering", 80).splitlines()
    assert head.split() == list("12345678")
    assert list(map(float, first.split()[2:])) == pytest.approx(cells.values[0], abs=0.0005)
    assert matrix_table(cells, "clustering", 40) == ""


def test_a_heat_map_names_its_files(write, tmp_path):
    files = [write(x, "((A,B),(C,D));((A,C),(B,D));") for x in ("one.t", "two.t")]
    matrix(files, measure="rf").write(tmp_path / "h.svg", "heatmap")
    assert {"one.t", "two.t"} <= set(svg_texts(tmp_path / "h.svg"))

import csv

import pytest
from cases import EXAMPLES, MAMMALS

from phylo_embed import __version__

GENES = EXAMPLES / "genes.nwk"


def test_the_summary_is_as_pinned(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    write("a.nwk", "((((A,X),B)Apes,C),(D,E));")
    write("b.nwk", "((((A,E),B),C),D);")
    assert cli("compare", "a.nwk", "b.nwk", "--penalty", 0.25).out == (
        """\
The trees agree on 4 of their 5 shared taxa (80%). 1 more taxon is only in A.

Tree A             a.nwk, 6 leaves
Tree B             b.nwk, 5 leaves
Mode               rooted, agreement weights, penalty 0.25
Weight             3.75 = 4 for nodes + 0 for edges - 0.25 in penalties
Skipped nodes      1 in A, 0 in B
Matched            4
In conflict        1: E
Absent from B      1: X
Named clades of A  0 shared, 1 contradicted, 0 untestable
Contradicted in A  Apes (2 taxa)
Branches of A      3 contradicted, 1 uninformative
Branches of B      3 contradicted
RF distance        6 (Robinson-Foulds, on the shared taxa)
Contradiction      for example: A's (A, B, C) with no support given against B's (A, E) with no
                   support given

Common tree (labels in A / B)  weight  skipped in A, B
●
├─●
│ ├─● Apes / -
│ │ ├─●
│ │ │ └── A                         1
│ │ └── B                           1
│ └── C                             1
└── D                               1  1, 0
"""
    )


def test_json_has_the_promised_fields(cli, write):
    tree = write("a.nwk", "((A,B),C);")
    options = "--penalty inf --certainty --permutations 9 --sweep 0,inf --json"
    record = cli("compare", tree, tree, *options.split()).json
    expected = {"format": 1, "weight": 3, "rooted": True, "penalty": "inf", "shared_taxa": 3}
    expected |= {"common_tree": "((A,B),C);", "certainty": dict.fromkeys("ABC", "all")}
    assert expected.items() <= record.items()
    pair = {"a": 2, "b": 2, "label_a": "A", "label_b": "A", "weight": 1}
    assert pair.items() <= record["mapping"][2].items()
    assert 0 < record["p_value"] <= 1
    assert [point["penalty"] for point in record["sweep"]] == [0, "inf"]


def test_options_override_the_weights_file(cli):
    weights = "--weights", EXAMPLES / "weights.toml", "--json"
    assert cli("compare", *MAMMALS, *weights).json["penalty"] == 0.1
    assert cli("compare", *MAMMALS, *weights, "--penalty", 0).json["penalty"] == 0


def test_an_option_for_one_tree_leaves_the_other_alone(cli, write):
    a, b = write("a", "((x_A,y_B)0.4,z_C);"), write("b", "((A,B)40,C);")
    options = "--name-regex-a _(.) --min-support-a 0.5 --min-support-b 50 --json"
    assert cli("compare", a, b, *options.split()).json["common_tree"] == "(x_A,y_B,z_C);"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.nwk", MAMMALS[1]], "missing.nwk: no such file"),
        ([EXAMPLES, MAMMALS[1]], "cannot be read"),
        (["-", "-"], "only once"),
        ([*MAMMALS, "--weights", MAMMALS[0]], "not valid TOML"),
        ([*MAMMALS, "--penalty", "-1"], "penalty"),
        ([*MAMMALS, "--preset", "clade"], "did you mean 'clades'"),
        ([*MAMMALS, "--unrooted", "--root-to-root"], "exclude each other"),
        ([*MAMMALS, "--unrooted", "--matching", "scaling"], "needs rooted"),
        ([*MAMMALS, "--edge-pairs", EXAMPLES / "links.csv"], "needs --edge-label"),
        ([*MAMMALS, "--threads", "0"], "--threads"),
        ([*MAMMALS, "--permutations", "-1"], "--permutations"),
        ([*MAMMALS, "--sweep", "0;1"], "--sweep"),
        ([*MAMMALS, "--tree-b", "2"], "holds 1"),
        ([*MAMMALS, "-o", "out.doc"], "must end in"),
        ([*MAMMALS, "-o", "nowhere/out.nwk"], "no folder"),
        ([*MAMMALS, "-o", "out.json"], "another output"),
        (["out.json", MAMMALS[1]], "also an input"),
    ],
)
def test_a_fault_gives_one_message_status_2_and_no_file(
    arguments, cause, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    ran = cli("compare", *arguments, "-o", "out.json")
    assert (ran.status, ran.out, list(tmp_path.iterdir())) == (2, "", [])
    (line,) = ran.err.splitlines()
    assert line.startswith("error: ")
    assert cause in line


def test_info_counts_the_trees_and_names_the_leaves(cli):
    record = cli("info", GENES, "--json").json
    assert (record["trees"], "Rogue" in record["leaves"]) == (30, True)
    assert "marked rooted" in cli("info", MAMMALS[1]).out


def test_the_version_is_printed(cli):
    assert cli("--version").out == f"phylo-embed {__version__}\n"


def test_matrix_prints_a_table_with_names_in_the_first_row_and_column(cli, write):
    path = write("t", "((A,B),C);((A,C),B);")
    ran = cli("matrix", path)
    assert ran.out == "\tt:1\tt:2\nt:1\t3\t2\nt:2\t2\t3\n"
    assert "rooted, agreement weights, penalty 0" in ran.err
    options = "--reference", path, "--tree-b", 2, "--measure", "similarity"
    assert cli("matrix", path, *options).out.splitlines()[1:] == ["t:1\t0.666666666667", "t:2\t1"]


def test_matrix_writes_phylip_and_a_long_table(cli, write, tmp_path):
    path, phylip, long = (
        write("t", "((A,B),C);((A,C),B);(X,Y);"),
        tmp_path / "d.phy",
        tmp_path / "l.csv",
    )
    assert "written as 1" in cli("matrix", path, "-o", phylip, "--long", long).err
    assert phylip.read_text().splitlines()[:2] == ["3", "t_1        0.000000 0.333333 1.000000"]
    rows = list(csv.DictReader(long.read_text().splitlines()))
    assert [(row["shared_taxa"], row["distance"][:4]) for row in rows] == [
        ("3", "0.33"),
        *[("0", "NA")] * 2,
    ]

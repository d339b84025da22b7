"""Every kind of table, from every holder and in every usual layout, means the same."""

import csv
import gzip
import io
import pickle
import random
import sys
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest

from phylo_embed import InputWarning, PhyloEmbedError, Weights, compare, matrix, moves, read_tree
from phylo_embed.adapters.tables import TableFile, files, labelled_table, read_sheet, workbook
from phylo_embed.adapters.text import decoding
from phylo_embed.prepare.names import Names

HOSTS, LICE = "((A,B),C);", "((x,y),z);"
JANE = """#NEXUS
BEGIN HOST;
  TREE * Host1 = ((a,b),('c c',d));
ENDBLOCK;
BEGIN PARASITE;
  TREE * Para1 = ((p1,p2),p3);
ENDBLOCK;
BEGIN DISTRIBUTION;
  RANGE [as in the field notes]
"""


def as_text(rows, delimiter=",", **options):
    csv.writer(text := io.StringIO(), delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def as_workbook(*sheets):
    book = openpyxl.Workbook()
    for i, rows in enumerate(sheets):
        sheet = book.create_sheet() if i else book.active
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def as_artifact(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("id/metadata.yaml", "uuid: id\n")
        archive.writestr("id/provenance/artifacts/other/data/x.tsv", "a\tb\n")
        for name, text in members.items():
            archive.writestr("id/data/" + name.replace("_", "."), text)
    return data.getvalue()


def numbered(rows, corner, first):
    return [[*corner, *rows[0]], *([i, *row] for i, row in enumerate(rows[1:], first))]


def with_column(rows, at, title, value):
    return [[*x[:at], value if i else title, *x[at:]] for i, x in enumerate(rows)]


def frame(rows):
    return pytest.importorskip("pandas").DataFrame(rows[1:], columns=rows[0])


def as_floats(rows):
    return [[float(x) if isinstance(x, int) else x for x in row] for row in rows]


FORMS = {
    "csv": as_text,
    "no header": lambda rows: as_text(rows[1:], "\t"),
    "spaces": lambda rows: as_text(rows, " "),
    "write.csv": lambda rows: as_text(numbered(rows, [""], 1), quoting=csv.QUOTE_ALL),
    "write.table": lambda rows: as_text(numbered(rows, [], 1), " ", quoting=csv.QUOTE_ALL),
    "to_csv": lambda rows: as_text(numbered(rows, [""], 0)),
    "to_csv twice": lambda rows: as_text(numbered(rows, ["Unnamed: 0"], 0)),
    "row names": lambda rows: as_text([["", *rows[0]], *([x[0], *x] for x in rows[1:])]),
    "labels later": lambda rows: as_text(with_column(rows, 0, "country", "FR"), ";"),
    "line breaks": lambda rows: as_text(with_column(rows, 9, "notes", "dead,\nfrozen")),
    "lineages": lambda rows: as_text(with_column(rows, 9, "lineage", "k__a;p__b;c__c")),
    "floats": lambda rows: as_text(as_floats(rows)),
    "missing": lambda rows: as_text([*rows, *([x, x] for x in ("NA", "#N/A", "None", ""))]),
    "upper case": lambda rows: as_text([[str(x[0]).upper(), *x[1:]] for x in rows]),
    "title": lambda rows: "Field work, 2026\n\n" + as_text(rows),
    "fence": lambda rows: "```csv\n" + as_text(rows) + "```\n",
    "xlsx": lambda rows: as_workbook(
        [["Read me"], ["by", "me"]], [[], *([None, *x] for x in rows)]
    ),
    "qza": lambda rows: as_artifact(t_tsv=as_text([rows[0], ["#q2:types", "x"], *rows[1:]], "\t")),
    "frame": frame,
    "frame of floats": lambda rows: frame(as_floats([*rows, [None] * len(rows[0])])),
    "frame with an index": lambda rows: frame(rows).set_index(rows[0][0]),
    "shuffled frame": lambda rows: frame(with_column(rows, 0, "year", 2001)).iloc[::-1],
    "dictionary": lambda rows: {x[0]: x[1] for x in rows[1:]},
}


@pytest.mark.parametrize("labels", [("s1", "s2", "s3"), (101, 102, 103), (1, 2, 3)], ids=str)
@pytest.mark.parametrize("form", FORMS)
def test_all_four_kinds_of_table_take_the_same_forms(form, labels, write):
    def table(header, *columns):
        given = FORMS[form]([header, *map(list, zip(labels, *columns, strict=True))])
        return write(header[1], given) if isinstance(given, str | bytes) else given

    tree = "(({},{}),{});".format(*labels)
    pairs = table(["host", "parasite", "weight"], "xyz", [1.5, 2.5, 4.5])
    if form == "dictionary":
        pairs = dict(zip(pairs.items(), [1.5, 2.5, 4.5], strict=True))
    assert compare(tree, LICE, Weights(pairs=pairs)).weight == 8.5
    each = table(["taxon", "weight"], [1.5, 2.5, 4.5])
    assert compare(tree, tree, Weights(pairs=each)).weight == 8.5
    assert compare(tree, LICE, name_table=table(["sample", "species"], "xyz")).weight == 3
    groups = table(["id", "diet"], ["fruit", "meat", "fruit"])
    result = compare(tree, "(({2},{1}),{0});".format(*labels), Weights(groups=groups))
    assert result.weight == 2
    assert compare(f"({labels[0]},q);", f"({labels[2]},r);", Weights(groups=groups)).weight == 0.5
    if form in ("csv", "labels later", "write.table", "xlsx", "frame of floats", "dictionary"):
        colour = {x.get_text(): x.get_color() for x in result.tanglegram(colours=groups).texts}
        assert colour[str(labels[0])] == colour[str(labels[2])] != colour[str(labels[1])]
        assert "fruit" in colour


MATRICES = {
    **{x: FORMS[x] for x in FORMS if x not in ("no header", "dictionary", "row names", "missing")},
    "no corner": lambda rows: as_text([rows[0][1:], *rows[1:]], "\t"),
    "decimal commas": lambda rows: as_text(rows, ";").replace(".", ","),
    "NA": lambda rows: as_text([[x or "NA" for x in row] for row in rows]),
    "empty": lambda rows: as_text([[x or "" for x in row] for row in rows], "\t"),
    "turned": lambda rows: as_text(zip(*rows, strict=True)),
    "unnamed index": lambda rows: frame(rows).set_index("host").rename_axis(None),
}


@pytest.mark.parametrize(("size", "are_numbers"), [(3, False), (4, True), (40, False), (40, True)])
@pytest.mark.parametrize("form", MATRICES)
def test_a_matrix_weighs_as_its_list_of_pairs(form, size, are_numbers, write, monkeypatch):
    monkeypatch.setattr(files, "_IN_MEMORY", 500)
    monkeypatch.setattr(decoding, "_CHUNK", 701)
    rng = random.Random(size)
    hosts, lice = (
        [first + i if are_numbers else f"{name}{i}" for i in rng.sample(range(size), size)]
        for first, name in ((100, "hö"), (500, "p"))
    )
    values = {(x, y): rng.choice([0, 0.25, 1.5, 2.75, -1.5]) for x in hosts for y in lice}
    given = MATRICES[form]([["host", *lice], *([x, *(values[x, y] for y in lice)] for x in hosts)])
    given = write("m", given) if isinstance(given, str | bytes) else given
    a, b = (f"({','.join(map(str, sorted(own)))});" for own in (hosts, lice))
    listed = {(str(x), str(y)): weight for (x, y), weight in values.items() if weight}
    found, expected = (compare(a, b, Weights(pairs=x)) for x in (given, listed))
    assert (found.weight, found.mapping) == (expected.weight, expected.mapping)


@pytest.mark.parametrize("marks", [("x", ""), ("X", "-"), ("TRUE", "FALSE"), ("yes", "no")])
def test_a_matrix_may_have_marks(marks, write):
    rows = [["", *"xyz"], *([x, *(marks[i != j] for j in range(3))] for i, x in enumerate("ABC"))]
    assert compare(HOSTS, LICE, Weights(pairs=write("m", as_text(rows)))).weight == 3


@pytest.mark.parametrize("width", [3, 40])
@pytest.mark.parametrize(
    ("cell", "cause"),
    [("lots", "'lots' is not a weight"), ("inf", "the weight of 'B'"), ("1.200", "point in 1.200")],
)
def test_a_fault_in_a_matrix_is_named_with_its_line(width, cell, cause, write):
    lice = [f"p{i}" for i in range(width)]
    rows = [["", *lice], ["A", *["0,5"] * width], ["B", *["1"] * (width - 1), cell]]
    with pytest.raises(PhyloEmbedError, match=f"m, line 3: .*{cause}"):
        compare(HOSTS, f"({','.join(lice)});", Weights(pairs=write("m", as_text(rows, ";"))))


@pytest.mark.parametrize(
    ("table", "weight"),
    [
        ("1,2\n2,3\n3,1\n", 3),
        ("1,2,5\n2,1,5\n", 11),
        ("a,b,weight\n1,2,3\n2,1,3\n", 7),
        ("1,2.5\n2,3\n", 6.5),
        ("taxon,abundance\n1,20\n2,3\n", 24),
        ("taxon,weight\n1,2\n2,3\n", 6),
        (",1,2,3\n1,0,4,0\n2,4,0,0\n", 9),
    ],
)
def test_numbers_are_labels_where_the_trees_have_them(table, weight, write):
    assert compare("((1,2),3);", "((1,2),3);", Weights(pairs=write("t", table))).weight == weight


def test_a_clade_can_be_weighed_against_itself(write):
    tree = "((A,B)Felidae,C);"
    assert compare(tree, tree, Weights(pairs=write("t", "Felidae\t10\n"))).weight == 13
    assert compare(tree, tree, write("w.toml", 'pairs = [["Felidae", 10]]')).weight == 13


HITS = "q,s,identity,score\nA,x,99,5\nA,x,80,7\nB,y,90,0\nC,z,70,NA\n"


def test_the_weight_column_is_chosen_by_title_or_number_everywhere(write, cli, tmp_path):
    hits, trees = write("hits.csv", HITS), (write("a", HOSTS), write("b", LICE))
    for column in ("Score", 4, "4"):
        assert compare(*trees, Weights(pairs=hits, weight_column=column)).weight == 7
    table = pytest.importorskip("pandas").read_csv(hits).iloc[::-1]
    assert compare(*trees, Weights(pairs=table, weight_column=4)).weight == 7
    assert compare(*trees, write("w.toml", 'pairs = "hits.csv"\nweight_column = 3')).weight == 259
    assert moves(*trees, pairs=hits, weight_column="score").shared_taxa == 1
    ran = cli("moves", *trees, "--pairs", hits, "--weight-column", "identity", "--json")
    assert ran.json["shared_taxa"] == 3
    matrix(trees, weights=Weights(pairs=hits, weight_column=3), checkpoint=tmp_path / "log")
    with pytest.raises(PhyloEmbedError, match="log"):
        matrix(trees, weights=Weights(pairs=hits, weight_column=4), checkpoint=tmp_path / "log")


@pytest.mark.parametrize(
    ("table", "column", "cause"),
    [
        (HITS, "bits", "no column 'bits'; its first row has 'q'"),
        (HITS, 5, "no column '5'; it has 4 columns"),
        (HITS, 0, "a number from 1"),
        (None, 3, "needs --pairs"),
        (",x,y,z\nA,1,0,0\nB,0,1,0\n", 2, "is a matrix"),
        ("A,x,99,5\n", None, "--weight-column"),
        ('A,x,"1\nB,y,2\nC,z,3\n', None, "line 1: a quotation mark is not closed"),
        ('a,b,notes\nA,x,"\nB,y,"\n', None, "line 2: a quotation mark is not closed"),
    ],
)
def test_a_table_that_cannot_be_told_is_refused(table, column, cause, write):
    with pytest.raises(PhyloEmbedError, match=cause):
        compare(HOSTS, LICE, Weights(pairs=table and write("t", table), weight_column=column))


def test_a_label_that_no_tree_has_is_named_beside_its_leaf(write):
    with pytest.warns(InputWarning, match="'X101' nearly matches '101'"):
        compare(HOSTS, "(101,y);", Weights(pairs=write("t", ",X101,y\nA,1,0\nB,0,1\n")))
    with pytest.warns(InputWarning, match="'s-1' nearly matches 's_1'"):
        compare("(s_1,s_2);", LICE, name_table={"s-1": "x", "s_2": "y", "other": "z"})


def test_case_joins_no_labels_that_the_trees_tell_apart():
    assert compare("((ab,AB),C);", "((X,AB),C);", name_table={"ab": "X"}).weight == 3
    assert compare("((a,b),c);", "((A,B),C);", name_table={"a": "C", "c": "A"}).weight == 2


def test_a_leaf_may_be_called_na(write):
    assert compare("(NA,HA);", LICE, Weights(pairs=write("t", "NA,x\nHA,y\n"))).weight == 2


def test_a_name_table_whose_taxa_come_first_says_so(write):
    table = write("t", "species,sample\nx,s1\nx,s2\ny,s3\n")
    with pytest.warns(InputWarning, match="took 'sample' for the labels"):
        assert compare("((s1,s2),s3);", LICE, name_table=table).shared_taxa == 2


def test_ordinary_tables_get_no_note(write):
    links, names = write("l", "host,parasite\nA,x\nB,y\nC,\n"), write("n", "A x\nB y\nQ z\n")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        compare(HOSTS, LICE, Weights(pairs=links))
        compare(HOSTS, LICE, name_table=names)
        compare(HOSTS, HOSTS, Weights(pairs={("A", "B"): 0.5}, groups=write("g", "A,g\nB,g\n")))


@pytest.mark.parametrize(
    "ranges",
    ["p1 : a, p2: b,\np3:'c c';\nENDBLOCK;", "p1: a\np2: b\np3: c c\nEND;", "p1: a b, p2:b, p3:d;"],
)
def test_janes_file_has_two_trees_and_their_links(ranges, write):
    path = write("j.nex", JANE + ranges)
    host, parasite = read_tree(path, 1), read_tree(path, "Para1")
    for trees in ((host, parasite), (parasite, host)):
        assert compare(*trees, Weights(pairs=path)).weight == 3


def test_an_archive_is_read_from_a_pipe_and_is_never_replaced(write, cli, monkeypatch):
    tree, other = write("t.qza", as_artifact(tree_nwk=HOSTS)), write("b.nwk", LICE)
    book = gzip.compress(as_workbook([["A", "x", 2], ["B", "y", 3]]))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(book)))
    assert cli("compare", tree, other, "--pairs", "-", "--json").json["weight"] == 5
    assert len(matrix(tree.parent).names) == 2
    (link := tree.with_name("link.nwk")).symlink_to(tree)
    assert "is also an input" in cli("compare", tree, tree, "-o", link).err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (as_artifact(table_biom="x"), "holds 'table.biom'"),
        (as_artifact(), "no QIIME 2 artifact"),
        (as_artifact(t_tsv="A\tx\n")[:-30], "damaged"),
        (as_artifact(t_tsv="A\tx\n" * 3000), "longer than the limit"),
        (as_workbook([["A", "x"]]), "unpacked, longer than the limit"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_an_archive_is_refused_with_the_cause(content, cause, write, monkeypatch):
    monkeypatch.setattr(decoding, "LONGEST_TEXT", 10_000)
    monkeypatch.setattr(workbook, "LONGEST_TEXT", 10_000)
    with pytest.raises(PhyloEmbedError, match=f"t: .*{cause}"):
        compare(HOSTS, LICE, Weights(pairs=write("t", content)))


def test_a_workbook_that_declares_an_entity_is_refused(write):
    source = zipfile.ZipFile(io.BytesIO(as_workbook([["A", "x"]])))
    with zipfile.ZipFile(data := io.BytesIO(), "w") as changed:
        for name in source.namelist():
            declared = b'<!DOCTYPE a [<!ENTITY e "x">]>' * name.endswith("sheet1.xml")
            changed.writestr(name, declared + source.read(name))
    with pytest.raises(PhyloEmbedError, match="the workbook cannot be read"):
        compare(HOSTS, LICE, Weights(pairs=write("t", data.getvalue())))


def test_a_long_table_is_read_once_and_can_be_sent_to_a_worker(write, monkeypatch):
    monkeypatch.setattr(files, "_IN_MEMORY", 5)
    table = TableFile(path := write("t", "Ä,x\nB,y\n"))
    assert table.pages
    path.unlink()
    assert pickle.loads(pickle.dumps(table)).text == table.text == "Ä,x\nB,y\n"


def test_a_dataframe_is_copied():
    names = [f"p{i}" for i in range(40)]
    table = pytest.importorskip("pandas").DataFrame(np.eye(3, 40), [*"ABC"], names)
    weights = Weights(pairs=table)
    table.iloc[:] = 7.0
    assert compare("(A,B,C);", f"({','.join(names)});", weights).weight == 3


def test_a_few_leaves_are_found_in_a_long_table_of_many_columns(write):
    rows = [["kingdom", "id", "lineage"], *(["B", f"g{i}", "k__a; p__b"] for i in range(5000))]
    known = Names([["g4321", "g4999"]], False).in_tables()
    table = labelled_table(read_sheet(write("t", as_text(rows)), known), known)
    assert (table.header, table.labels, table.others) == (rows[0], [1], [2, 0])
    assert table.column(1)[-1] == "g4999"


def test_a_name_table_is_read_knowing_both_trees(write):
    table = write("t", "S1,x\ns2,y\ns3,z\n")
    assert compare(LICE, "((s1,s2),s3);", name_table=table).weight == 3

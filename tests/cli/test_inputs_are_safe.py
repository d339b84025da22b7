"""No output replaces an input, and a result outlives an output that cannot be replaced."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import phylo_embed
from phylo_embed import PhyloEmbedError, Weights, backbone, compare, matrix, moves

pytestmark = pytest.mark.filterwarnings("ignore::phylo_embed.InputWarning")
ONE, TWO = "(((A,B),C),(D,E));", "(((A,C),B),(D,E));"
FILES = {
    "a.nwk": ONE,
    "b.nwk": TWO,
    "many.nwk": (ONE + TWO) * 20,
    "g/g1.nwk": ONE,
    "g/g2.nwk": TWO,
    "g/empty.nwk": "",
    "t.csv": "A,A\nB,B\n",
    "w.toml": 'pairs = "t.csv"',
}


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("g")
    for name, text in FILES.items():
        Path(name).write_text(text)
    os.link("a.nwk", "hard.nex")
    os.link("w.toml", "w.json")
    os.symlink("g/g2.nwk", "soft.nex")
    yield
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "line",
    [
        "backbone g -o g/g1.nwk",
        "backbone g -o soft.nex",
        "backbone g --name-table t.csv -o t.csv",
        "matrix g --checkpoint g/empty.nwk",
        "matrix a.nwk --reference g -o soft.nex",
        "matrix g --weights w.toml --taxa t.csv",
        "matrix g --weights w.toml -o w.json",
        "compare a.nwk b.nwk --output-b hard.nex",
        "compare a.nwk b.nwk --tanglegram t.png --colours t.csv --taxa t.csv",
        "moves b.nwk b.nwk a.nwk --pairs t.csv -o t.csv",
        "moves b.nwk a.nwk --output-a hard.nex",
    ],
)
def test_a_command_refuses_before_its_work(line, cli):
    ran = cli(*line.split())
    assert (ran.status, ran.out, "is also an input" in ran.err) == (2, "", True)


def test_a_file_on_standard_input_is_an_input():
    with open("a.nwk") as stdin:
        command = [sys.executable, "-m", "phylo_embed", "compare", "-", "b.nwk", "-o", "a.nwk"]
        ran = subprocess.run(command, stdin=stdin, capture_output=True, text=True)
    assert (ran.returncode, "is also an input" in ran.stderr) == (2, True)


def test_two_names_of_one_file_are_not_two_outputs(cli):
    for one, two in [("hard.nex", "a.nwk"), ("new.nwk", "g/../new.nwk")]:
        assert "is also another output" in cli("backbone", "g", "-o", one, "-o", two).err


def test_a_rerun_replaces_its_tables_and_is_told_to_move_its_trees(cli):
    line = ["matrix", "g", "-o", "g/m.tsv", "-o", "g/m.json", "--checkpoint", "g/saved"]
    assert [cli(*line).status for _ in range(2)] == [0, 0]
    first, second = (cli("backbone", "g", "-o", "g/core.nwk") for _ in range(2))
    assert (first.status, second.status, "move it out" in second.err) == (0, 2, True)


def _trees():
    return phylo_embed.read_tree("a.nwk"), phylo_embed.read_tree("b.nwk")


@pytest.mark.parametrize(
    ("job", "path", "what"),
    [
        (lambda: compare("a.nwk", TWO), "hard.nex", "a"),
        (lambda: compare(*_trees()), "b.nwk", "common"),
        (lambda: compare(list(phylo_embed.read_trees("many.nwk"))[30], ONE), "many.nwk", "common"),
        (lambda: compare(ONE, TWO, "w.toml"), "t.csv", "taxa"),
        (lambda: compare(ONE, TWO, Weights.from_file("w.toml")), "w.json", "common"),
        (lambda: compare(ONE, TWO, Weights(groups="t.csv")), "t.csv", "taxa"),
        (lambda: moves(ONE, TWO, ONE, name_table="t.csv"), "t.csv", "events"),
        (lambda: moves(*_trees(), ONE).pairs[1], "hard.nex", "a"),
        (lambda: backbone("g", [1, 0.5]).by_fraction[0.5], "g/g1.nwk", "backbone"),
        (lambda: backbone({"x": [*_trees(), ONE, TWO]}, burnin=1), "a.nwk", "backbone"),
        (lambda: matrix("g", "a.nwk"), "hard.nex", "reference"),
    ],
)
def test_a_result_spares_its_inputs_from_any_folder(job, path, what, monkeypatch):
    result = job()
    monkeypatch.chdir("g")
    with pytest.raises(PhyloEmbedError, match="is also an input"):
        result.write(f"../{path}", what)


def test_pictures_and_checkpoints_spare_the_inputs():
    result = compare(*_trees())
    for method, path in [("tanglegram", "x.png"), ("draw", "x.svg"), ("report", "x.html")]:
        os.symlink("a.nwk", path)
        with pytest.raises(PhyloEmbedError, match=r"is also an input, a\.nwk"):
            getattr(result, method)(path)
    with pytest.raises(PhyloEmbedError, match="is also an input"):
        matrix("g", checkpoint="g/empty.nwk")


def test_an_input_is_known_after_a_renaming_and_its_namesake_elsewhere_is_none(monkeypatch):
    Path("own.nwk").write_text(ONE)
    result = compare("own.nwk", TWO)
    os.rename("own.nwk", "moved.nwk")
    with pytest.raises(PhyloEmbedError, match="is also an input"):
        result.write("moved.nwk")
    monkeypatch.chdir("g")
    Path("own.nwk").write_text("old")
    result.write("own.nwk")
    assert Path("own.nwk").read_text().startswith("(")


def test_an_output_that_is_held_open_leaves_the_result_beside_it(cli, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    line = ["compare", "a.nwk", "b.nwk", "--taxa", "out.tsv"]
    cli(*line)
    wanted = Path("out.tsv").read_text()
    monkeypatch.setattr(Path, "replace", refuse)
    for name in ("out.new.tsv", "out.new2.tsv"):
        ran = cli(*line)
        assert (ran.status, f"the result is in {name}" in ran.err) == (2, True)
        assert Path(name).read_text() == wanted
    assert not list(Path().glob(".*"))


def test_an_output_that_became_read_only_during_the_work_does_too(cli, monkeypatch):
    def locking(*given, **named):
        Path("out.nwk").touch(0o444)
        return compare(*given, **named)

    monkeypatch.setattr(phylo_embed, "compare", locking)
    ran = cli("compare", "a.nwk", "a.nwk", "-o", "out.nwk")
    assert "the result is in out.new.nwk" in ran.err
    assert (Path("out.nwk").read_text(), Path("out.new.nwk").read_text()) == ("", ONE + "\n")

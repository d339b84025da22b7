"""What only a process of its own can show: imports, signals, terminals and installation."""

import os
import pty
import random
import signal
import subprocess
import sys
import time
import zipfile

import pytest
from cases import MAMMALS, ROOT, ladder, random_newick

from phylo_embed import compare, matrix

COMMAND = [sys.executable, "-m", "phylo_embed"]


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def imported(*arguments):
    ran = python("-X", "importtime", *COMMAND[1:], *arguments, check=True)
    return {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}


def test_help_imports_no_heavy_library():
    modules = imported("compare", "--help")
    assert "click" in modules
    assert not modules & {"numpy", "numba", "dendropy", "ete3", "matplotlib", "jinja2"}


def test_the_usual_outputs_need_no_qt_ete3_or_dask(tmp_path):
    compare(*MAMMALS)
    modules = imported("compare", *MAMMALS, "--tanglegram", tmp_path / "t.svg")
    assert "matplotlib" in modules
    assert not modules & {"PyQt5", "ete3", "distributed"}


@pytest.fixture
def many_trees(write):
    rng, names = random.Random(1), [f"t{i}" for i in range(100)]
    matrix(["(A,B);"] * 2)  # So that the processes find the kernels compiled.
    return lambda count: write("trees", "".join(random_newick(rng, names) for _ in range(count)))


@pytest.mark.parametrize("command", ["compare", "matrix"])
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(command, many_trees, write, tmp_path):
    """Each of these would run for minutes."""
    if command == "matrix":
        arguments = [many_trees(2500)]
    else:
        compare(ladder(600), ladder(600), "shape")
        arguments = [write("deep", ladder(40_000))] * 2 + ["--preset", "shape", "--unrooted"]
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, command, *arguments, "-o", tmp_path / "out.tsv"],
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    try:
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == 130
    finally:
        process.kill()
        os.close(screen)
    assert b"Comparing" in shown
    assert not (tmp_path / "out.tsv").exists()


def test_ctrl_c_ends_the_command_within_one_endless_step():
    endless = """
import ctypes, os, signal
from phylo_embed import cli
from phylo_embed.api import pair
def solve(*_):
    signal.signal(signal.SIGINT, lambda *_: None)  # As in a kernel, Python does not act on it.
    os.kill(os.getpid(), signal.SIGINT)
    while True:
        ctypes.CDLL(None).sleep(1)
pair.compare_trees = solve
cli.main()
"""
    assert python("-c", endless, "compare", *MAMMALS, timeout=60).returncode == 130


def test_a_killed_run_resumes_to_the_same_result(many_trees, tmp_path, cli):
    trees, checkpoint = many_trees(250), tmp_path / "checkpoint"
    process = subprocess.Popen(
        [*COMMAND, "matrix", trees, "--checkpoint", checkpoint, "--threads", "1"]
    )
    while not checkpoint.exists() or checkpoint.read_bytes().count(b"\n") < 3:
        assert process.poll() is None
        time.sleep(0.01)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    resumed = cli("matrix", trees, "--checkpoint", checkpoint, "--json")
    assert "resuming" in resumed.err
    assert resumed.json == cli("matrix", trees, "--json").json


def test_the_wheel_compiles_once_says_so_and_leaves_its_folder_alone(tmp_path):
    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT, check=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    installed = sorted(site.rglob("*"))
    variables = {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    variables |= {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def run(*words):
        arguments = *COMMAND[1:], "compare", *words
        return python(*arguments, cwd=tmp_path, env=os.environ | variables, check=True)

    assert run(*MAMMALS, "--report", "report.html").stderr == ""
    assert not (tmp_path / "cache" / "phylo_embed").exists()
    (tmp_path / "large").write_text(random_newick(random.Random(1), map(str, range(4000))))
    first, second = (run("large", "large") for _ in range(2))
    assert "compiling" in first.stderr
    assert (second.stderr, second.stdout) == ("", first.stdout)
    assert sorted(site.rglob("*")) == installed
    kernels = [path.name.split("-")[0] for path in (tmp_path / "cache").rglob("*.nbi")]
    assert "rooted.fill_rooted" in kernels


def test_a_pattern_that_the_shell_left_is_expanded_but_no_options_value(
    cli, write, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name in ("b.nwk", "a.nwk", "[a].nwk"):
        write(name, "((A,B),C);")
    assert cli("matrix", "?.nwk", "--json").json["names"] == ["a.nwk", "b.nwk"]
    assert cli("compare", "?.nwk", "--name-regex", "[A-Ca]*.*", "--json").json["weight"] == 3
    assert cli("matrix", "a.nwk", "--reference", "b.*", "--thin", "1.0").status == 0
    assert "matches 2" in cli("matrix", "a.nwk", "--reference", "?.nwk").err
    assert "[a].nwk" in cli("info", "[a].nwk").out
    assert "*.tre: no such file" in cli("matrix", "*.tre").err


def test_a_printed_matrix_is_utf8_whatever_the_locale(write):
    files = [write(name, "((A,B),C);") for name in ("水.nwk", "b.nwk")]
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    ran = subprocess.run([*COMMAND, "matrix", *files], capture_output=True, env=variables)
    assert "水.nwk" in ran.stdout.decode()


def test_a_note_that_cannot_be_printed_costs_no_file(write, tmp_path):
    words = [*COMMAND, "compare", *[write("t", "(A,B,C);")] * 2, "-o", tmp_path / "a.nwk"]
    with open("/dev/full", "w") as full:
        subprocess.run(words, stderr=full, stdout=subprocess.DEVNULL)
    assert (tmp_path / "a.nwk").exists()


def test_a_closed_standard_output_costs_no_file(tmp_path):
    words = [*COMMAND, "compare", *MAMMALS, "-o", tmp_path / "a.nwk"]
    ran = subprocess.run(words, stderr=subprocess.PIPE, preexec_fn=lambda: os.close(1))
    assert (ran.returncode, ran.stderr) == (0, b"") and (tmp_path / "a.nwk").exists()

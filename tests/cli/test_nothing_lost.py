"""Nothing is lost, and no failure is a traceback."""

import os
import signal
import subprocess
import sys

import pytest
from cases import EXAMPLES, MAMMALS

COMMAND = [sys.executable, "-m", "phylo_embed"]


def test_a_checkpoint_knows_a_table_that_came_through_a_pipe(write, tmp_path):
    trees = write("trees", "((A,B),C);((A,C),B);")

    def run(weight):
        line = f'"$@" matrix {trees} --checkpoint {tmp_path}/log --pairs <(echo A,A,{weight})'
        return subprocess.run(["bash", "-c", line, "-", *COMMAND], capture_output=True, text=True)

    assert "\t7\t" in run(5).stdout
    assert "resuming" in run(5).stderr
    assert "other trees or options" in run(6).stderr


def test_a_table_that_the_weights_file_names_is_not_overwritten(cli, write):
    table, weights = write("links.csv", "Cat,Dog\n"), write("w.toml", 'pairs = "links.csv"')
    assert "is also an input" in cli("compare", *MAMMALS, "--weights", weights, "-o", table).err
    assert table.read_text() == "Cat,Dog\n"


def test_an_output_that_cannot_be_written_is_found_before_the_trees_are_read(cli, write):
    kept = write("kept.nwk", "mine")
    kept.chmod(0o444)
    assert (
        "kept.nwk: cannot be written: it is read-only"
        in cli("compare", "no", "no2", "-o", kept).err
    )
    assert (
        "/proc/out.nwk: cannot be written" in cli("compare", "no", "no2", "-o", "/proc/out.nwk").err
    )
    kept.chmod(0o640)
    assert cli("compare", *MAMMALS, "-o", kept).status == 0
    assert kept.stat().st_mode & 0o777 == 0o640


def test_a_full_disk_is_one_line(tmp_path):
    with open("/dev/full", "w") as full:
        ran = subprocess.run(
            [*COMMAND, "compare", *MAMMALS], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (ran.returncode, ran.stderr) == (2, "error: standard output: No space left on device\n")
    line = (
        f'trap "" XFSZ; ulimit -f 1; "$@" matrix {EXAMPLES}/genes.nwk --checkpoint {tmp_path}/log'
    )
    ran = subprocess.run(["bash", "-c", line, "-", *COMMAND], capture_output=True, text=True)
    assert ran.returncode == 2
    assert "log: cannot be written: File too large" in ran.stderr.splitlines()[-1]
    assert "Traceback" not in ran.stderr


@pytest.mark.parametrize("library", ["click", "numpy"])
def test_ctrl_c_during_an_import_ends_quietly(library, write, tmp_path):
    write(
        f"{library}.py",
        "import os, time\ntry:\n os.kill(os.getpid(), 2); time.sleep(9)\n"
        "finally:\n raise ImportError",
    )
    ran = subprocess.run(
        [*COMMAND, "compare", *MAMMALS],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (ran.returncode, ran.stderr) == (130, "")

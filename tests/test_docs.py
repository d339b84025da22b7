"""Run every example of the manual. A `text` block holds lines of the output of the block before."""

import os
import re
import shutil
import socket
import subprocess
import sys
import sysconfig
from dataclasses import fields
from pathlib import Path

import pytest
from cases import MAMMALS, ROOT, some

import phylo_embed
from phylo_embed.cli.commands import app
from phylo_embed.pair.options import Options

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "example_trees/README.md"]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
EXAMPLES = [
    pytest.param(*block, id=f"{page.stem} {number}")
    for page in PAGES
    for number, block in enumerate(BLOCK.findall(page.read_text(encoding="utf-8")), 1)
    if "pytest" not in block[1]  # That is this run: .ci/run takes the command from the README.
]
# The other sections time the compiler, which no small input makes quick.
SECTIONS = [
    *("peers", "branches", "many", "growth", "plot", "soft", "moves", "samples", "reading"),
    *("shapes", "dense", "large", "hubs", "real", "distances", "groups", "functions"),
]
QUICK = f"--quick --only {' '.join(SECTIONS[: some(len(SECTIONS))])}"
# In place of SLURM, each job is a process group on this machine.
SLURM = {
    "sbatch": 'setsid bash -c "$(cat "$1")" >/dev/null 2>&1 &\necho "Submitted batch job $!"',
    "scancel": 'kill -- "-$1" 2>/dev/null || true',
}
LOOPBACK = "{'host': '127.0.0.1', 'dashboard_address': '127.0.0.1:0'}"


@pytest.fixture
def clone(tmp_path, code):
    """A copy of the project, and the variables to run in it."""
    folder, tools = tmp_path / "clone", tmp_path / "bin"
    # The installed package has its kernels compiled, so only an example that installs gets another.
    unused = [".*", "__pycache__", "tests", *["phylo_embed"] * ("venv" not in code)]
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*unused))
    tools.mkdir()
    for name, script in SLURM.items():
        (tools / name).write_text(f"#!/usr/bin/env bash\n{script}\n")
        (tools / name).chmod(0o755)
    return folder, os.environ | {
        "PATH": os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]]),
        "DASK_JOBQUEUE__SLURM__SCHEDULER_OPTIONS": LOOPBACK,
        "DASK_JOBQUEUE__SLURM__WORKER_EXTRA_ARGS": "['--dashboard-address', '127.0.0.1:0']",
        "MPLBACKEND": "agg",
    }


@pytest.mark.parametrize(("language", "code", "shown"), EXAMPLES)
def test_an_example_runs_and_prints_what_the_manual_shows(language, code, shown, clone, request):
    folder, variables = clone
    if language == "toml":
        (folder / "given.toml").write_text(code)
        code = f"phylo-embed compare {MAMMALS[0]} {MAMMALS[1]} --weights given.toml"
    if "--draw" in code or "ete3_style" in code:
        request.getfixturevalue("qt")
    if "benchmarks/" in code:
        if not shutil.which("Rscript"):
            pytest.skip("needs phangorn: apt-get install r-cran-phangorn")
        code, shown = f"{code.strip()} {QUICK}", "Every answer that has a second source agrees"
    if "venv" in code:
        # The new environment borrows this one's libraries, so nothing is downloaded.
        variables |= {"PYTHONPATH": sysconfig.get_path("purelib"), "PIP_NO_INDEX": "1"}
        variables |= {"PIP_NO_BUILD_ISOLATION": "0"}
    with socket.create_server(("127.0.0.1", 0)) as free:
        code = code.replace("8786", str(free.getsockname()[1]))
    shell = [sys.executable, "-c"] if language == "python" else ["bash", "-ec"]
    with (folder / "printed").open("w+") as printed:
        ran = subprocess.run(
            [*shell, code], cwd=folder, env=variables, stdout=printed, stderr=printed, timeout=400
        )
        printed.seek(0)
        output = printed.read()
    assert ran.returncode == 0, output
    for line in shown.splitlines():
        assert line.split() == [] or " ".join(line.split()) in " ".join(output.split()), output


def test_the_examples_pass_a_users_type_checker_and_a_misspelt_name_does_not(tmp_path):
    codes = [x.values[1] for x in EXAMPLES if x.values[0] == "python"]
    for number, code in enumerate(codes):
        (tmp_path / f"example_{number}.py").write_text(code, encoding="utf-8")
    (tmp_path / "misspelt.py").write_text("from phylo_embed import compair")
    # The other libraries are not followed, which saves most of the time.
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {ROOT}\ncheck_untyped_defs = True\nignore_missing_imports = True\n"
        "follow_imports = skip\n[mypy-phylo_embed.*]\nfollow_imports = silent\n"
    )
    ran = subprocess.run(
        [sys.executable, "-m", "mypy", "."], cwd=tmp_path, capture_output=True, text=True
    )
    errors = [line for line in ran.stdout.splitlines() if ": error:" in line]
    assert len(codes) > 5 and [x.partition(":")[0] for x in errors] == ["misspelt.py"], ran.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            titles = re.findall(
                r"^#+ (.*)", (page.parent / (target or page)).read_text("utf-8"), re.M
            )
            assert anchor in [re.sub(r"[^\w ]", "", x).lower().replace(" ", "-") for x in titles]


def test_the_reference_names_every_option_and_public_member():
    commands, python = ((ROOT / f"docs/{x}.md").read_text("utf-8") for x in ("commands", "python"))
    for command in (app.get_command(None, name) for name in app.list_commands(None)):
        for flag in (flag for each in command.params for flag in each.opts if flag[0] == "-"):
            assert re.search(f"`{flag}[` ]", commands), flag
    kinds = phylo_embed.Result, phylo_embed.Moves, phylo_embed.Backbone, phylo_embed.Matrix
    kinds += phylo_embed.Concordance, phylo_embed.Runs
    members = [name for kind in kinds for name in dir(kind)]
    members += [field.name for kind in (Options, phylo_embed.Matrix) for field in fields(kind)]
    for name in (*phylo_embed.__all__, *members):
        assert re.search(f"`{name}[`(]", python) or re.match("_(?!_version)", name), name


def test_the_map_of_the_paper_names_code_that_exists():
    method = "".join((ROOT / f"docs/{x}.md").read_text("utf-8") for x in ("method", "searches"))
    places = re.findall(r"`(?:\w+\.)?(\w+)` in `([\w/]+\.py)`", method)
    assert len(places) > 10
    for name, path in places:
        source = (ROOT / "phylo_embed" / path).read_text("utf-8")
        assert re.search(rf"(def|class) {name}\b|^{name} =", source, re.MULTILINE), name

import gc
import json
import math
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from filelock import FileLock
from hypothesis import settings
from numba.core.dispatcher import Dispatcher

from phylo_embed.cli.commands import run
from phylo_embed.machine.jit import Budget

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each process compiles the package anew.
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Or its threads spin at the start of each process.
Budget.seconds = Budget.each = 0  # Kernels are compiled, unless a test asks for `plain_python`.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
gc.set_threshold(200_000)  # As the command does. The libraries' objects are many, and stay.


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """.ci/run installs everything, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("PHYLO_EMBED_NO_SKIP"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr[-1]}"
    return report


def pytest_collection_modifyitems(items):
    """The longest test runs midway: its kernels are then compiled, and no worker waits for it."""
    for item in [x for x in items if x.name.endswith("[performance 1]")]:
        items.remove(item)
        items.insert(len(items) // 4, item)


def pytest_sessionfinish():
    gc.freeze()  # Or the exit spends seconds on collecting what Numba and the libraries hold.


@pytest.fixture(scope="session", autouse=True)
def each_kernel_is_compiled_once(tmp_path_factory):
    """A worker waits for another that is compiling the same kernel, and then loads it."""
    folder, usual = tmp_path_factory.getbasetemp().parent, Dispatcher.compile

    def in_turn(dispatcher, signature):
        if dispatcher.stats.cache_path is None:
            return usual(dispatcher, signature)
        with FileLock(folder / f"{dispatcher.py_func.__name__}.lock"):
            return usual(dispatcher, signature)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Dispatcher, "compile", in_turn)
        yield


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("PHYLO_EMBED_CORPUS")
    if not folder:
        pytest.skip("PHYLO_EMBED_CORPUS does not name the folder of real trees")
    return Path(folder).resolve()


@pytest.fixture
def plain_python(monkeypatch):
    monkeypatch.setattr(Budget, "seconds", math.inf)
    monkeypatch.setattr(Budget, "numbers", math.inf)


@pytest.fixture
def write(tmp_path):
    """Put text or bytes in a file of this test's folder, and give its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    """Run the command in this process."""
    return lambda *arguments: Ran(run(list(map(str, arguments))), *capsys.readouterr())


@pytest.fixture(scope="session")
def qt():
    from phylo_embed import PhyloEmbedError
    from phylo_embed.render.ete import qt

    try:
        qt.start(window=False)
    except PhyloEmbedError as error:
        pytest.skip(str(error))


@pytest.fixture(params=["as it is", "no branch tracked", "linear programs", "integer programs"])
def search_route(request, monkeypatch):
    """Force the searches down each of the routes that only hard pieces take."""
    from phylo_embed.search.packing import column_generation, hypergraph

    if request.param != "as it is":
        trees = hypergraph.joined_trees

        def untracked(a, b, _):
            found = trees(a, b, 0)
            is_binary = np.diff(found.child_start) <= 2
            return found._replace(tracked=np.concatenate((is_binary[found.parent], is_binary)))

        monkeypatch.setattr(hypergraph, "joined_trees", untracked)
    if "programs" in request.param:
        monkeypatch.setattr(column_generation, "_MOST_ROUNDS", 0)
        steps = column_generation.take_steps
        monkeypatch.setattr(column_generation, "take_steps", lambda *given: steps(*given[:-1], 1))
    if request.param == "integer programs":
        monkeypatch.setattr(column_generation, "_DIVE", 0)
        monkeypatch.setattr(
            column_generation.Packing,
            "_generate_columns",
            lambda self: self._program(np.zeros(1, int)),
        )
    return request.param

import os
import subprocess
import sys
from itertools import product

import pytest
from cases import FAMILIES, MAMMALS, MODES, bushy_pairs, problem_of, random_case

from phylo_embed import compare, matrix, moves
from phylo_embed.solver.problem import Settings
from phylo_embed.solver.solve import solve


def answers():
    """From every kernel."""
    for mode, family, seed in product(MODES, FAMILIES, range(4)):
        for rows in ("auto", "dense"):
            found = solve(problem_of(random_case(seed, mode, family, 24)), Settings(rows=rows))
            yield found.weight, found.a.tolist(), found.b.tolist()
    yield compare(*MAMMALS, matching="scaling", weights="shape").weight
    for (_, a, b), rooted in product(bushy_pairs(6, 11), (True, False)):
        result = compare(a, b, soft=True, rooted=rooted)
        yield result.mapping, result.branches, moves(a, b, rooted).groups
        yield matrix([a, b], rooted=rooted).weights.tolist()


def test_plain_python_gives_what_the_compiled_kernels_give(request):
    compiled = list(answers())
    request.getfixturevalue("plain_python")
    assert list(answers()) == compiled


def run(script, cache, **more):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache), **more}
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=variables
    )
    assert ran.returncode == 0, ran.stderr
    return ran


COMPILING = """
import numpy as np
from phylo_embed.machine.jit import Budget
from phylo_embed.topology.ancestors import common_ancestors
Budget.seconds = Budget.each = 0
assert common_ancestors(np.array([-1, 0, 0]), np.array([1]), np.array([2])) == 0
"""


def test_a_cache_is_used_and_a_damaged_or_blocked_one_only_costs_a_compilation(tmp_path):
    assert ["compiling" in run(COMPILING, tmp_path).stderr for _ in range(2)] == [True, False]
    files = list(tmp_path.rglob("*.nb?"))
    for path in files:
        path.write_bytes(b"")
    assert ["compiling" in run(COMPILING, tmp_path).stderr for _ in range(2)] == [True, False]
    for path in files:
        path.unlink()
        path.mkdir()
    assert "compiling" in run(COMPILING, tmp_path).stderr


def test_each_processor_has_a_folder_of_its_own(tmp_path):
    import numba

    for name in ("generic", ""):
        run(COMPILING, tmp_path, **({"NUMBA_CPU_NAME": name} if name else {}))
    folders = [x.name for x in (tmp_path / "phylo_embed").iterdir()]
    assert len(folders) == 2 and all(numba.__version__ in x for x in folders)
    assert sum(x.startswith("generic-") for x in folders) == 1


def test_a_home_that_cannot_be_written_is_not_named(write, tmp_path):
    blocked, script = write("home", ""), BRIEF.format(True)
    first, second = (run(script, blocked, TMPDIR=str(tmp_path)) for _ in range(2))
    (folder,) = tmp_path.glob("phylo_embed-*")
    assert str(folder) in first.stdout and any(folder.rglob("*.nbi")) and not second.stderr
    folder.chmod(0o777)  # Others could now put code there.
    assert "cannot be written, so every run" in run(COMPILING, blocked, TMPDIR=str(tmp_path)).stderr


WITHOUT = {
    "Compiler": "import numba.core.compiler as c; numba.njit(lambda: 1)(); del c.Compiler",
    "_nrt": """
usual = numba.njit
def njit(*given, **options):
    return usual(*given, **{k.replace("_nrt", "_gone"): x for k, x in options.items()})
numba.njit = njit
""",
    "get_call_template": """
from phylo_embed.machine import compiler
lean = compiler._lean
def changed(*given):
    found = lean(*given)
    found.get_call_template = lambda: None
    return found
compiler._lean = changed
""",
}
WITH_HELPERS = """
import numpy as np
from phylo_embed.machine.jit import Budget, helper, highest_bit, inlined, kernel
Budget.seconds = Budget.each = 0
twice = helper(lambda x: 2 * x)
bits = inlined(lambda x: highest_bit(twice(x)))
total = kernel(lambda x: bits(x[0]) + bits(x[1]))
assert total(np.array([4, 100])) == 10 and total.dispatcher.signatures
"""


@pytest.mark.parametrize("part", WITHOUT)
def test_kernels_compile_without_a_private_part_of_numba(part, tmp_path):
    script = f"import numba\n{WITHOUT[part]}\n{WITH_HELPERS}{COMPILING}"
    script += "from phylo_embed.machine.compiler import _Way; print(_Way.is_lean)"
    assert run(script, tmp_path).stdout.strip() == str(part == "Compiler")


def test_the_callers_own_numba_code_still_compiles():
    compare(*MAMMALS)
    from numba.experimental import jitclass

    @jitclass
    class Counter:
        value: int

        def __init__(self):
            self.value = 3

    import numba

    assert numba.njit(lambda: Counter().value)() == 3


BRIEF = """
from phylo_embed.api import warming
from phylo_embed.cli import run
from phylo_embed.machine.jit import Budget
Budget.seconds = 0
def job():
    warming.matrix(["((A,B),(C,D));", "((A,C),(B,E));"], measure="rf")
warming._jobs = lambda: [job]
run(["compile"]) if {} else job()
"""


def test_a_brief_kernel_is_compiled_only_by_the_compile_command(tmp_path):
    asked = [False, True, True]
    said = ["compiling" in run(BRIEF.format(x), tmp_path).stderr for x in asked]
    assert said == [False, True, False]

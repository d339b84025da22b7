"""The whole command, and the real trees."""

import os
import random
import subprocess
import sys
import tempfile
import time
from functools import partial

from inputs import pair
from measure import GIB, ROOT, Report, agree, comparing, fastest, phangorn, seconds

import phylo_embed

_PEAK = """
import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
from phylo_embed.cli import main
main()
"""


def _python(*arguments: object, **variables: str) -> str:
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout


def compile_kernels() -> None:
    """In a process of its own, or the compiler's memory would count as ours."""
    _python("-m", "phylo_embed", "compile")


def startup(report: Report) -> None:
    files = (
        ROOT / "example_trees" / x for x in ("mammals_morphology.nwk", "mammals_molecular.nex")
    )
    command = ("-m", "phylo_embed", "compare", *files)

    def first() -> None:
        with tempfile.TemporaryDirectory() as cache:
            _python(*command, NUMBA_CACHE_DIR=cache)

    *ours, imports = fastest(
        first,
        lambda: _python(*command),
        lambda: _python("-c", "import numpy, dendropy"),
        rounds=1 if report.quick else 9,
    )
    for when, elapsed in zip(("with no kernel compiled", "warm"), ours, strict=True):
        work = f"The command on the example pair, {when}"
        report.ratio(work, elapsed, imports, "`import numpy, dendropy`", 1.5)


_FIRST_JOBS = {
    "matrix onekp_first100_genes.tre --reference onekp_species.nwk --unrooted --branches b.tsv": 1,
    "compare birds_jetz.nwk birds_mctavish.nwk --penalty 0.25": 4,
    "compare birds_jetz.nwk birds_mctavish.nwk --soft": 6,
    "matrix song_mammals_424genes.tre --unrooted -o m.tsv": 6,
    "backbone cetaceans_mrbayes.trees --unrooted --burnin 0.25 --fraction 0.9": 3,
}


def first_runs(report: Report) -> None:
    """What an empty cache costs, in units of Numba's least compilation."""
    least = partial(_python, "-c", "import numba; numba.njit(lambda x: x + 1)(1)")
    for job, most in _FIRST_JOBS.items() if report.corpus("") else ():
        words = [
            x if not (path := report.corpus(x)) or not path.exists() else path for x in job.split()
        ]
        with tempfile.TemporaryDirectory() as folder:
            run = partial(
                subprocess.run,
                [sys.executable, "-m", "phylo_embed", *words],
                cwd=folder,
                env=os.environ | {"NUMBA_CACHE_DIR": folder},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                check=True,
            )
            (first,), (later, unit) = fastest(run, rounds=1), fastest(run, least, rounds=2)
        units = (first - later) / unit
        measured = f"{seconds(first)}, then {seconds(later)}: {units:.1f} units of {seconds(unit)}"
        report.row(f"`{job}`", measured, f"{most} units", units <= most)


def _command(report: Report, work: str, limit: float | None, *arguments: object) -> float:
    begun = time.perf_counter()
    peak = 1024 * int(_python("-c", _PEAK, "compare", *arguments).split()[-1])
    elapsed = time.perf_counter() - begun
    target = (f"{limit} GiB", peak <= limit * GIB) if limit else ("", None)
    report.row(work, f"{seconds(elapsed)}, {peak / GIB:.2f} GiB", *target)
    return elapsed


def real(report: Report) -> None:
    for options in ({}, {"rooted": False}, {"rooted": False, "penalty": 0.25}):
        comparing(pair("yule", 1000), **options)()
    for leaves, names in (
        ("10,575", ("wol_astral_10k.nwk", "wol_concat_10k.nwk")),
        ("54,327", ("microbiome_ml_54k.nwk.xz", "microbiome_nj_54k.nwk.xz")),
    )[: 1 if report.quick else 2]:
        paths = [path for name in names if (path := report.corpus(name))]
        if paths:
            _real_pair(report, f"The {leaves}-leaf pair", paths, is_largest=leaves == "54,327")


def _real_pair(report: Report, work: str, paths: list, is_largest: bool) -> None:
    trees = tuple(map(phylo_embed.read_tree, paths))
    results = [phylo_embed.compare(*trees) for _ in range(6)]
    reading, solving, charged, summary, record = fastest(
        lambda: list(map(phylo_embed.read_tree, paths)),
        comparing(trees),
        comparing(trees, penalty=0.25),
        lambda: results.pop().summary(),
        lambda: results.pop().to_json(),
        rounds=3,
    )
    whole = _command(report, f"{work}: the command", 1 if is_largest else None, *paths)
    rest = max(0, whole - reading - solving - summary)
    report.row(
        f"{work}: where that goes",
        f"start and exit {seconds(rest)}, reading {seconds(reading)}, solving {seconds(solving)}, "
        f"summary {seconds(summary)} (JSON {seconds(record)})",
    )
    if is_largest:
        _command(report, f"{work}: the command, with JSON", 1, *paths, "--json")
        _command(report, f"{work}: the command, penalty 0.25", 1, *paths, "--penalty", 0.25)
        report.row(f"{work}: solving, penalty 0.25", seconds(charged))
        _command(report, f"{work}: the command, unrooted", None, *paths, "--unrooted")
    elif not report.quick:
        options = ("--unrooted", "--penalty", 0.25)
        _command(report, f"{work}: the command, unrooted, penalty 0.25", 2, *paths, *options)
        for mode, rooted in (("rooted", True), ("unrooted", False)):
            jobs = (comparing(trees, rooted=rooted, certainty=x) for x in (False, True))
            plain, sure = fastest(*jobs, rounds=2)
            report.row(
                f"{work}: certainty, {mode}", f"{seconds(sure)}, {sure / plain:.0f}× one solve"
            )


def many(report: Report) -> None:
    if not (path := report.corpus("song_mammals_424genes.tre")):
        return
    trees = list(phylo_embed.read_trees(path))[: report.size(424)]
    count, rng = len(trees) * (len(trees) - 1) // 2, random.Random(1)
    sample = [rng.sample(range(len(trees)), 2) for _ in range(report.size(1000))]
    weights = phylo_embed.matrix(trees).weights
    theirs, answers = phangorn([(trees[i], trees[j]) for i, j in sample])
    agree("gene trees", tuple(answers), tuple(weights[i, j] for i, j in sample))
    one, two = fastest(
        *(lambda n=n: phylo_embed.matrix(trees, threads=n) for n in (1, 2)), rounds=9
    )
    ratio = theirs / len(sample) / (two / count)
    each = seconds(theirs / len(sample))
    measured = f"{1e6 * two / count:.1f} µs a pair, {ratio:.0f}× phangorn's {each}"
    report.row(
        f"The {count:,} pairs of 424 gene trees, two threads", measured, "200×", ratio >= 200
    )
    measured = f"{1e6 * one / count:.1f} µs a pair on one; two give {one / two:.2f}×"
    report.row("The same, by threads", measured, "1.7×", one / two >= 1.7)

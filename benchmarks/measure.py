"""Timing, peak memory, phangorn, and the report that the sections fill."""

import ctypes
import gc
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import phylo_embed
from phylo_embed.render.files.newick import newick
from phylo_embed.tree import Tree

GIB = 2**30
ROOT = Path(__file__).parent.parent


@dataclass
class Report:
    """Prints a Markdown table. `quick` shrinks every input, to check that the benchmark runs."""

    quick: bool
    plot: Path | None = None
    missed: list[str] = field(default_factory=list)

    def size(self, full: int) -> int:
        return max(8, full // 100) if self.quick else full

    def row(self, work: str, measured: str, target: str = "", met: bool | None = None) -> None:
        verdict = "" if met is None or self.quick else "met" if met else "**missed**"
        self.missed += [work] if "missed" in verdict else []
        print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)

    def ratio(
        self, work: str, ours: float, other: float, yardstick: str, most: float | None = None
    ) -> None:
        measured = (
            f"{seconds(ours)}, {float(f'{ours / other:.2g}'):g}× {yardstick} ({seconds(other)})"
        )
        self.row(work, measured, *((f"at most {most}×", ours <= most * other) if most else ()))

    def trees(self, *names: str) -> list[Tree]:
        paths = filter(None, map(self.corpus, names))
        return [tree for path in paths for tree in phylo_embed.read_trees(path)]

    def corpus(self, name: str) -> Path | None:
        folder = os.environ.get("PHYLO_EMBED_CORPUS")
        if not folder:
            self.row(name, "not measured: PHYLO_EMBED_CORPUS is not set")
        return Path(folder, name) if folder else None


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1e3:.3g} ms"


def agree(work: str, *answers: Any) -> None:
    if len(set(answers)) != 1:
        raise SystemExit(f"{work}: the answers differ: {answers}")


def comparing(trees: tuple[Tree, Tree], **options: Any) -> Callable[[], float]:
    """`compare` on trees already read, with the names matched and the mapping built."""

    def run() -> float:
        result = phylo_embed.compare(*trees, **options)
        return result.weight if result.mapping else 0.0

    return run


def fastest(*jobs: Callable[[], Any], rounds: int = 7) -> list[float]:
    """Each job's best time. They take turns, so a slow spell of the machine hits them alike."""
    times = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            begun = time.perf_counter()
            job()
            times[i] = min(times[i], time.perf_counter() - begun)
    return times


def _status(name: str) -> int:
    return 1024 * int(re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def once(job: Callable[[], Any]) -> tuple[float, int, int]:
    """The time, the peak resident bytes, and their growth during the job. Linux only."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, (elapsed,) = _status("VmRSS"), fastest(job, rounds=1)
    return elapsed, _status("VmHWM"), _status("VmHWM") - before


_MAST = """
    suppressMessages(library(phangorn))
    given <- file("stdin", "r")
    while (length(path <- readLines(given, 1))) {
        trees <- read.tree(path)
        one <- function(i) length(mast(trees[[i]], trees[[i + 1]], tree = FALSE, rooted = TRUE))
        time <- system.time(sizes <- sapply(seq(1, length(trees), 2), one), gcFirst = FALSE)
        cat(time[["elapsed"]], sizes, fill = 1e9)
    }
"""


@cache
def _r() -> Any:
    """One process, since loading phangorn takes seconds. It ends with its input."""
    command = ["Rscript", "-e", _MAST]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def phangorn(pairs: list[tuple[Tree, Tree]]) -> tuple[float, list[float]]:
    """The time of `mast` on rooted binary trees already read, and its answers."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trees.nwk")
        path.write_text("".join(f"{newick(x)}\n" for two in pairs for x in two))
        print(path, file=_r().stdin, flush=True)
        elapsed, *sizes = map(float, _r().stdout.readline().split())
    return elapsed, sizes

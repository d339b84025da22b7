"""Measure phylo_embed beside its yardsticks, and print a Markdown table.

Needs Linux, the test extra, and Rscript with phangorn. PHYLO_EMBED_CORPUS names the real trees.
"""

import argparse
import warnings
from pathlib import Path

from commands import compile_kernels, first_runs, many, real, startup
from dense_rows import dense, hubs, large, vectors
from distances import distances
from full_tables import tables
from functions import functions
from matchings import matchings
from measure import Report
from monophyly import groups
from readers import reading
from searches import branches, moves, samples, soft
from shapes import shapes
from sparse_rows import growth, peers, plot

import phylo_embed
from phylo_embed.machine.jit import Budget

SECTIONS = (
    *(startup, soft, branches, moves, samples, reading, peers, shapes, growth, real, many),
    *(
        distances,
        groups,
        functions,
        first_runs,
        dense,
        vectors,
        large,
        hubs,
        tables,
        matchings,
        plot,
    ),
)


def main() -> None:
    names = [section.__name__ for section in SECTIONS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="these sections")
    parser.add_argument("--plot", type=Path, help="draw time against leaves in this file")
    parser.add_argument(
        "--quick", action="store_true", help="tiny inputs, whose times mean nothing"
    )
    given = parser.parse_args()
    warnings.simplefilter("ignore", phylo_embed.InputWarning)
    Budget.seconds = Budget.each = 0  # Times are those of warm kernels, but for whole commands.
    if not given.quick:
        compile_kernels()
    report = Report(given.quick, given.plot)
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    for section in SECTIONS:
        if section.__name__ in given.only:
            section(report)
    print(f"\nEvery answer that has a second source agrees. Targets missed: {len(report.missed)}.")


if __name__ == "__main__":
    main()

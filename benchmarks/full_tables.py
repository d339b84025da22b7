"""A weight for every pair of leaves, from a matrix in a file or a DataFrame."""

import tempfile
from pathlib import Path

import baseline
import numpy as np
from inputs import pair
from measure import Report, agree, comparing, fastest, once

import phylo_embed
from phylo_embed import Weights
from phylo_embed.tree import Tree


def _scalar_score(trees: tuple[Tree, Tree], values: np.ndarray) -> float:
    table = np.pad(values, (0, 1), constant_values=-np.inf)
    table[-1, -1] = 0
    labels = [np.where(x.is_leaf, np.cumsum(x.is_leaf) - 1, len(values)) for x in trees]
    return baseline.score(*trees, *labels, table)


def _measure(report: Report, size: int, form: str, work: str, folder: str) -> None:
    trees = pair("yule", count := report.size(size))
    rows, columns = ([tree.labels[x] for x in tree.leaves] for tree in trees)
    values, path = np.random.default_rng(size).uniform(0.01, 1, (count, count)), Path(folder, "m")
    with path.open("w") as file:
        print("", *columns, sep=",", file=file)
        for label, row in zip(rows, values, strict=True):
            print(label, ",".join([form] * count) % tuple(row), sep=",", file=file)

    def load() -> np.ndarray:
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, count + 1))

    def whole(table: object) -> float:
        result = phylo_embed.compare(*trees, Weights(pairs=table))
        return result.weight if result.summary() and result.to_json() else 0.0

    values, tables = load(), {f"a file with {work}": path}
    if form == "%.3f":
        import pandas

        tables["a DataFrame"] = pandas.DataFrame(values, rows, columns)
    solve = comparing(trees, weights="shape")
    for source, table in tables.items():
        agree(source, round(whole(table), 6), round(_scalar_score(trees, values), 6))
        ours, plain = fastest(
            lambda table=table: whole(table),
            lambda: (load(), solve()),
            rounds=2 if size > 2000 else 5,
        )
        name = f"A full table of {size:,} by {size:,}, from {source}"
        report.ratio(name, ours, plain, "`loadtxt` and a dense solve", 5)
        each = once(lambda table=table: whole(table))[2] / count**2
        report.row("The same: memory", f"{each:.1f} bytes a cell", "at most 32", each <= 32)


def tables(report: Report) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _measure(report, 1500, "%.3f", "3 decimals", folder)
        _measure(report, 1500, "%.18e", "19 digits", folder)
        _measure(report, 5000, "%.3f", "3 decimals", folder)

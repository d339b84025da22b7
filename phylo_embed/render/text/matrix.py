"""The summary of a matrix: its settings, its oddest trees and its oddest taxa."""

import numpy as np

from ...adapters.folders import short_names
from ...many.agreement import LEAST_FREQUENCY, Agreement
from ...many.matrix.odd_trees import as_shown, mean_distance, oddest_first
from ...many.matrix.values import MatrixValues
from ...many.measures import OF_SPLITS
from .words import (
    aligned,
    and_then,
    counted,
    few,
    number,
    percent,
    preparation_line,
    printable,
    settings_line,
    wrapped,
)

_ODDEST, _MOST_COLUMNS = 8, 12


def matrix_settings(matrix: MatrixValues) -> str:
    about = settings_line(
        matrix.mode + ", soft polytomies" * matrix.soft, matrix.weighting, matrix.penalty
    )
    if matrix._of_splits:
        about = f"{'un' * (matrix.mode == 'unrooted')}rooted, {OF_SPLITS[matrix.measure]}"
    return "; ".join(filter(None, (about, preparation_line(matrix.preparation))))


def matrix_caption(matrix: MatrixValues) -> str:
    resolved = _resolved_cells(matrix) and f"{_resolved_cells(matrix)}."
    return and_then(and_then(matrix_settings(matrix), resolved), matrix._job.root_doubt)


def _resolved_cells(matrix: MatrixValues) -> str:
    if not matrix.unproven or matrix.stopped:
        return ""
    gap = max(most - matrix.weights[cell] for cell, most in matrix.unproven.items())
    return (
        f"{counted(len(matrix.unproven), 'cell is', 'cells are')} exact for the chosen resolutions "
        f"of the polytomies; others could add at most {number(gap)} to a weight"
    )


def matrix_headline(matrix: MatrixValues) -> str:
    rows, columns = len(matrix.names), len(matrix.columns)
    return f"compared {rows:,} by {columns:,} trees: {matrix_settings(matrix)}"


def matrix_summary(matrix: MatrixValues, width: int) -> str:
    distances, kind = mean_distance(matrix), "distance" if matrix._of_splits else "similarity"
    means = as_shown(matrix, distances)
    known, weights = means[~np.isnan(means)], matrix._job.row_weights
    weights = None if weights is None else weights[~np.isnan(means)] + 1e-300
    trees = [
        f"{printable(matrix.names[i], 60)} ({means[i]:.2f})"
        for i in oddest_first(distances)[: min(_ODDEST, len(known))]
    ]
    taxa = [
        f"{printable(x.taxon, 60)} ({percent(x.matched, x.shared)})"
        for x in ([] if matrix._of_splits else matrix.taxa[:_ODDEST])
    ]
    facts = [
        (
            kind.capitalize(),
            f"{np.average(known, weights=weights):.2f} on average; "
            f"a tree's mean is from {known.min():.2f} to {known.max():.2f}"
            if len(known)
            else "none: no two trees share enough taxa to differ",
        ),
        ("Oddest trees", ", ".join(trees) + f"; with the mean {kind}" * bool(trees)),
        ("Oddest taxa", ", ".join(taxa) + "; with how often each is matched" * bool(taxa)),
        (
            "Not proven",
            _resolved_cells(matrix)
            or counted(len(matrix.unproven), "cell") * bool(matrix.unproven),
        ),
    ]
    lines = ["C" + matrix_headline(matrix)[1:], *wrapped(matrix._job.root_doubt, width)]
    return "\n".join([*lines, "", *aligned([x for x in facts if x[1]], width)])


def agreement_summary(found: Agreement, width: int) -> str:
    short = short_names(found.files)
    lines = wrapped(
        f"The {len(found.files)} files differ by a split_frequency_sd of "
        f"{found.split_frequency_sd:.4f}: the mean standard deviation of the frequencies of the "
        f"{counted(found.branches, 'branch', 'branches')} that reach {LEAST_FREQUENCY} in one of "
        f"them, on the {found.taxa:,} taxa that every tree has. Runs of one analysis bring it "
        "towards 0 as they grow, and below 0.01 is a common aim. Small samples give more by "
        "chance, "
        "and a low value does not prove convergence: runs can miss the same trees.",
        width,
    )
    if found.differing and len(found.files) <= _MOST_COLUMNS:
        files = ", ".join(printable(short[file], 40) for file in found.files)
        lines += [
            "",
            *wrapped(f"The branches that differ most, with their shares of {files}:", width),
        ]
        lines += [
            f"  {' '.join(f'{x:.2f}' for x in own.frequencies)}  {few(own.taxa, 4)}"
            for own in found.differing
        ]
    return "\n".join(lines)

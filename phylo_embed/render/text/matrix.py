"""The summary of a matrix: its settings, its oddest trees and its oddest taxa."""

import numpy as np

from ...many.agreement import Agreement
from ...many.matrix.cells import Cells
from ...many.matrix.odd_trees import as_shown, mean_distance, oddest_first
from ...many.measures import OF_SPLITS
from ...many.tree_set import TreeSet
from . import words
from .words import aligned, and_then, counted, number, percent, printable, settings_line, wrapped

_ODDEST, _MOST_LINES = 8, 60
_MOST_RUNS = 32
"""More files than this are taken for genes."""


def matrix_settings(trees: TreeSet, measure: str) -> str:
    options, penalty = trees.options, trees.options.chosen_penalty
    about = settings_line(options.describe_mode(), options.describe_weights(), penalty)
    if measure in OF_SPLITS:
        about = f"{'un' * (not options.rooted)}rooted, {OF_SPLITS[measure]}"
    return "; ".join(filter(None, (about, words.preparation_line(trees.preparation))))


def matrix_caption(matrix: Cells, trees: TreeSet) -> str:
    """The cells are of those trees, or of some of them."""
    resolved = _resolved_cells(matrix) and f"{_resolved_cells(matrix)}."
    return and_then(and_then(matrix_settings(trees, matrix.measure), resolved), trees.root_doubt)


def _resolved_cells(matrix: Cells) -> str:
    if not matrix.unproven or matrix.stopped:
        return ""
    gap = max(most - matrix.values[cell] for cell, most in matrix.unproven.items())
    return (
        f"{counted(len(matrix.unproven), 'cell is', 'cells are')} exact for the chosen resolutions "
        f"of the polytomies; others could add at most {number(gap)} to a weight"
    )


def matrix_headline(trees: TreeSet, measure: str) -> str:
    about = matrix_settings(trees, measure)
    return f"compared {trees.rows:,} by {len(trees.columns):,} trees: {about}"


def matrix_table(matrix: Cells, measure: str, width: int) -> str:
    """Rounded, and with numbered columns. Nothing if it would not fit a screen or two."""
    trees, values = matrix.trees, matrix.rows(measure, slice(_MOST_LINES))
    if trees.rows > _MOST_LINES or 2 * len(trees.columns) > width:
        return ""
    known = np.abs(values[np.isfinite(values)])
    places = max(0, 2 - int(np.log10(known.max()) // 1)) if (known % 1).any() else 0
    cells = [[f"{x:.{places}f}".replace("nan", "NA") for x in row] for row in values.tolist()]
    for i, j in matrix.unproven:
        cells[i][j] = ("<=" if measure == "distance" else ">=") + cells[i][j]
    cells.insert(0, [str(j) for j in range(1, len(trees.columns) + 1)])
    heads, keys = (
        [f"{i:>2} {printable(x, 40)}" for i, x in enumerate(own, 1)]
        for own in (trees.names, trees.columns)
    )
    left, each = max(map(len, heads)), 1 + max(len(x) for row in cells for x in row)
    rows = zip(["", *heads], cells, strict=True)
    lines = [head.ljust(left) + "".join(x.rjust(each) for x in row) for head, row in rows]
    lines += ["", "Columns:", *keys] * bool(trees.first_column)
    return "\n".join(lines) if len(lines[0]) <= width else ""


def matrix_summary(matrix: Cells, width: int) -> str:
    distances, kind = mean_distance(matrix), "distance" if matrix.of_splits else "similarity"
    means = as_shown(matrix, distances)
    known, weights = means[~np.isnan(means)], matrix.trees.row_weights
    weights = None if weights is None else weights[~np.isnan(means)] + 1e-300
    trees = [
        f"{printable(matrix.trees.names[i], 60)} ({means[i]:.2f})"
        for i in oddest_first(distances)[: min(_ODDEST, len(known))]
    ]
    taxa = [
        f"{printable(x.taxon, 60)} ({percent(x.matched, x.shared)})" for x in matrix.taxa[:_ODDEST]
    ]
    mean = "none: no two trees share enough taxa to differ"
    if len(known):
        mean = f"{np.average(known, weights=weights):.2f} on average; "
        mean += f"a tree's mean is from {known.min():.2f} to {known.max():.2f}"
    unproven = counted(len(matrix.unproven), "cell") * bool(matrix.unproven)
    facts = [
        (kind.capitalize(), mean),
        ("Oddest trees", ", ".join(trees) + f"; with the mean {kind}" * bool(trees)),
        ("Oddest taxa", ", ".join(taxa) + "; with how often each is matched" * bool(taxa)),
        ("Not proven", _resolved_cells(matrix) or unproven),
    ]
    lines = ["C" + matrix_headline(matrix.trees, matrix.measure)[1:]]
    lines += wrapped(matrix.trees.root_doubt, width)
    return "\n".join([*lines, "", *aligned([x for x in facts if x[1]], width)])


def agreement_summary(found: Agreement | None, width: int) -> list[str]:
    if not found or len(found.files) > _MOST_RUNS:
        return []
    text = (
        f"The {len(found.files)} files have a split_frequency_sd of {found.split_frequency_sd:.4f}."
        " If they are runs of one analysis, `runs` tells whether that is more than chance."
    )
    return ["\n".join(wrapped(text, width))]

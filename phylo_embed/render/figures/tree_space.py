"""The trees of a matrix as points."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...adapters.folders import short_names
from ...many.matrix.values import MatrixValues
from ...many.tree_space import TreeSpace, tree_space
from ...tree import Floats
from .. import style
from ..text.matrix import matrix_caption
from ..text.words import counted, printable
from .canvas import LITERAL, new_figure

_MARKS, _AREA, _LITTLE, _MOST_NAMED = "os^Dv<>p", 16, 0.5, 10


def tree_space_figure(matrix: MatrixValues) -> Figure:
    space, (files, file_of), rows = tree_space(matrix), matrix._files, len(matrix.names)
    is_row, short = space.trees < rows, short_names(filter(None, files))
    names = [short.get(file, "trees") for file in files]
    group = file_of[space.trees[is_row]]
    if len(files) > len(_MARKS):
        names, group = [counted(len(files), "file")], np.zeros_like(group)
    lines = textwrap.wrap(_caption(matrix, space), 108)
    foot = 0.15 * len(lines) + 0.15
    figure = new_figure(6.5, 5.2 + foot, layout="constrained")
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, foot / (5.2 + foot), 1, 5.2 / (5.2 + foot)))
    axes, keys = figure.subplots(), {}
    for i, name in enumerate(names):
        own, colour = space.points[is_row][group == i], style.group_colour((i + 1) % len(_MARKS))
        places, counts = _stacked(own, float(np.abs(space.points).max()) or 1)
        look: dict[str, Any] = {"marker": _MARKS[i], "color": colour, "alpha": 0.8}
        area = _AREA * counts**0.7
        axes.scatter(places[:, 0], places[:, 1], area, facecolors="none", linewidths=0.9, **look)
        keys[f"{printable(name, 40)} ({len(own):,})"] = Line2D([], [], ls="", mfc="none", **look)
    if len(references := space.points[~is_row]):
        look = {"marker": "*", "color": style.INK, "ls": "", "ms": 13, "mec": "white", "mew": 0.6}
        title = counted(len(references), "reference")
        if len(matrix.columns) == 1:
            title = f"reference: {printable(matrix.columns[0], 40)}"
        keys[title] = axes.plot(*references.T, **look)[0]
    if is_row.sum() <= _MOST_NAMED:
        for tree, point in zip(space.trees[is_row], space.points[is_row], strict=True):
            label = printable(matrix.names[tree], 30)
            axes.annotate(label, point, (4, 4), textcoords="offset points", fontsize=7, **LITERAL)
    axes.set_aspect("equal", "datalim")
    for i, (axis, share) in enumerate(zip((axes.xaxis, axes.yaxis), space.shares, strict=True), 1):
        shown = "" if np.isnan(share) else f": {share:.0%} of the squared distances"
        axis.set_label_text(f"Axis {i}{shown}", fontsize=8)
    axes.tick_params(labelsize=7)
    axes.spines[["top", "right"]].set_visible(False)
    legend = figure.legend(
        keys.values(), ["-"] * len(keys), loc="outside upper left", ncols=2, frameon=False
    )
    for text, title in zip(legend.get_texts(), keys, strict=True):
        text.set(text=title, fontsize=8, **LITERAL)
    figure.text(
        0.02, 0.1 / (5.2 + foot), "\n".join(lines), fontsize=7.5, linespacing=1.4, **LITERAL
    )
    return figure


def _stacked(points: Floats, extent: float) -> tuple[Floats, Any]:
    places, counts = np.unique((points / extent).round(6) + 0.0, axis=0, return_counts=True)
    return places * extent, counts


def _caption(matrix: MatrixValues, space: TreeSpace) -> str:
    total, shown = len(matrix._job.given.trees), space.shares.sum()
    measure = "" if matrix._of_splits else "embedding distance, "
    parts = [f"Classical scaling: {measure}{matrix_caption(matrix)}."]
    parts.append("A larger mark is several trees in one place.")
    if space.chosen < total:
        parts.append(
            f"An evenly spaced subset of {space.chosen:,} of the {total:,} trees is taken."
        )
    if left_out := space.chosen - len(space.trees):
        parts.append(f"Left out: {counted(left_out, 'tree')} without a distance to every other.")
    if np.isnan(shown):
        parts.append("All the distances are 0.")
    elif shown < _LITTLE:
        parts.append(
            f"Caution: the two axes show only {shown:.0%} of the squared distances, so trees that "
            "lie close here may be far apart."
        )
    return " ".join(parts)

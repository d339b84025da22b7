"""The trees of a matrix as points."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...adapters.folders import short_names
from ...many.tree_space import TreeSpace
from ...tree import Floats
from .. import style
from ..text.matrix import matrix_caption
from ..text.words import counted, printable
from .canvas import LITERAL, new_figure

_MARKS, _AREA, _LITTLE, _MOST_NAMED = "os^Dv<>p", 16, 0.5, 10


def tree_space_figure(space: TreeSpace) -> Figure:
    figure = captioned_figure(6.5, 5.2, space_caption(space))
    draw_tree_space(figure.subplots(), space)
    return figure


def captioned_figure(width: float, height: float, caption: str) -> Figure:
    lines = textwrap.wrap(caption, int(16.7 * width))
    foot = 0.15 * len(lines) + 0.15
    figure = new_figure(width, total := height + foot, layout="constrained")
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, foot / total, 1, height / total))
    figure.text(0.02, 0.1 / total, "\n".join(lines), fontsize=7.5, linespacing=1.4, **LITERAL)
    return figure


def file_colour(index: int) -> str:
    """Blue and then vermilion, which differ most."""
    return style.group_colour(1 - index if index < 2 else index)


def draw_tree_space(axes: Axes, space: TreeSpace, most_files: int = len(_MARKS)) -> None:
    """With a legend above the figure. More files than that get one colour."""
    matrix, files = space.source, space.source.files
    is_row, short = space.trees < matrix.rows, short_names(filter(None, files))
    names = [short.get(file, "trees") for file in files]
    group, keys = matrix.file_of[space.trees[is_row]], {}
    if len(files) > most_files:
        names, group = [counted(len(files), "file")], np.zeros_like(group)
    for i, name in enumerate(names):
        own, colour = space.points[is_row][group == i], file_colour(i)
        places, counts = _stacked(own, float(np.abs(space.points).max()) or 1)
        look: dict[str, Any] = {"marker": _MARKS[i % len(_MARKS)], "color": colour, "alpha": 0.8}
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
    legend = axes.figure.legend(
        keys.values(), ["-"] * len(keys), loc="outside upper left", ncols=2, frameon=False
    )
    for text, title in zip(legend.get_texts(), keys, strict=True):
        text.set(text=title, fontsize=8, **LITERAL)


def _stacked(points: Floats, extent: float) -> tuple[Floats, Any]:
    places, counts = np.unique((points / extent).round(6) + 0.0, axis=0, return_counts=True)
    return places * extent, counts


def space_caption(space: TreeSpace) -> str:
    total, shown = space.total, space.shares.sum()
    measure = "" if space.cells.of_splits else "embedding distance, "
    parts = [f"Classical scaling: {measure}{matrix_caption(space.cells, space.source)}."]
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

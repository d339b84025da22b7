"""The heat map of a matrix."""

import textwrap
from collections.abc import Mapping

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from ...adapters.folders import short_names
from ...many.matrix.cells import Cells
from ...many.matrix.odd_trees import as_shown, clustered, mean_distance, oddest_first, row_order
from ...many.measures import OF_SPLITS
from ...tree import Floats, Ints
from .. import style
from ..text.matrix import matrix_caption
from ..text.words import printable
from .canvas import LITERAL, flowed, mark_width, new_figure, text_width
from .tree_space import file_colour

_MOST_LABELS, _MOST_ODD, _MOST_PIXELS, _MOST_FILES = 80, 10, 2000, 12
_STRIP, _LINE = 0.16, 0.16


def heat_map(matrix: Cells) -> Figure:
    is_square, title = not matrix.trees.first_column, OF_SPLITS.get(matrix.measure, "similarity")
    if len(matrix.trees.columns) == 1 < len(matrix.trees.names):
        return _ranked_plot(matrix)
    rows, linkage = row_order(matrix)
    columns = rows if is_square else clustered(matrix.telling().T)[0]
    labels = [
        [printable(names[i], 40) for i in order] if len(order) <= _MOST_LABELS else []
        for names, order in ((matrix.trees.names, rows), (matrix.trees.columns, columns))
    ]
    beside, below = (max((text_width(x, 7) for x in own), default=0.2) + 0.25 for own in labels)
    odd = [] if labels[0] else oddest_first(mean_distance(matrix))[:_MOST_ODD].tolist()
    odd_names = {int(np.argmax(rows == i)): printable(matrix.trees.names[i], 40) for i in odd}
    beside = max([beside, *(text_width(name, 7) + 0.45 for name in odd_names.values())])
    height, width = (
        max(0.125 * len(own), min(0.5 * len(own), 3.0)) if own else 6.0 for own in labels
    )
    about = _caption(matrix)
    left, bottom = 0.15 + 0.9 * (linkage is not None), below + 0.45 + 0.15 * about.count("\n")
    files = _file_keys(matrix)
    left, legend = left + _STRIP * bool(files), flowed(files, 5.2, 7.5)
    top = 0.15 + _LINE * (legend[-1][1] + 1 if files else 0)
    total = np.array([max(left + width + beside + 0.95, 5.5), bottom + max(height, 1.5) + top] * 2)
    figure = new_figure(*total[:2])

    axes = figure.add_axes(tuple([left, bottom, width, height] / total))
    sample = [order[:: 1 + len(order) // _MOST_PIXELS] for order in (rows, columns)]
    distance = np.array([matrix.telling(i)[sample[1]] for i in sample[0].tolist()])
    colours = matplotlib.colormaps["viridis_r" if matrix.of_splits else "viridis"].with_extremes(
        bad="#DDDDDD"
    )
    extent = (-0.5, len(columns) - 0.5, len(rows) - 0.5, -0.5)
    image = axes.imshow(
        as_shown(matrix, distance),
        colours,
        aspect="auto",
        interpolation="none",
        extent=extent,
    )
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    axes.tick_params(length=0)
    for axis, own, order, turn in zip(
        (axes.yaxis, axes.xaxis), labels, (rows, columns), (0, 90), strict=True
    ):
        axis.set_ticks(range(len(own)), own, fontsize=7, rotation=turn, **LITERAL)
        axis.set_label_text("" if own else f"{len(order):,} trees", fontsize=8)
    if odd_names:
        axes.set_ylabel("")
        _name_rows(axes, odd_names, len(rows), height)
    bar = figure.add_axes(
        tuple([left + width + beside, bottom, 0.14, min(max(height, 1.5), 2.5)] / total)
    )
    figure.colorbar(image, bar).set_label(matrix.measure if matrix.of_splits else title, fontsize=8)
    bar.tick_params(labelsize=7)
    if files:
        strip = figure.add_axes(
            tuple([left - _STRIP + 0.02, bottom, _STRIP - 0.05, height] / total)
        )
        shades = to_rgba_array([key.colour for key in files])[matrix.trees.file_of[sample[0]]]
        strip.imshow(shades[:, None], aspect="auto", interpolation="none")
        strip.set_axis_off()
    for across, line, key in legend:
        for shift, text, colour in ((0, *key[:2]), (mark_width(key, 7.5), key.meaning, style.INK)):
            at = (0.15 + across + shift) / total[0], 1 - _LINE * (line + 1.2) / total[1]
            figure.text(*at, text, color=colour, fontsize=7.5, **LITERAL)
    if linkage is not None:
        tree = figure.add_axes(tuple([0.12, bottom, 0.9, height] / total))
        tree.plot(*_dendrogram(linkage, rows), color=style.INK, linewidth=0.5)
        tree.set(xlim=(1.02 * linkage[-1, 2] or 1, 0), ylim=extent[2:])
        tree.set_axis_off()
    grey = "; grey: too few shared taxa to tell" if np.isnan(distance).any() else ""
    if matrix.unproven:
        y, x = (
            np.argsort(order)[list(own)]
            for order, own in zip((rows, columns), zip(*matrix.unproven, strict=True), strict=True)
        )
        axes.scatter(x, y, 14, style.CONFLICT, marker="x", linewidths=0.8)
        grey += "; ✕: not proven"
    grey += f". The {len(odd)} least similar trees are named" * bool(odd)
    meaning = "Similarity: the weight over the most that the shared taxa allow"
    meaning = f"The {title}, on the taxa that each pair shares" if matrix.of_splits else meaning
    text = f"{meaning}{grey}.\n{about}."
    figure.text(0.12 / total[0], 0.1 / total[1], text, fontsize=7.5, linespacing=1.4, **LITERAL)
    return figure


def _file_keys(matrix: Cells) -> list[style.Key]:
    """None where a strip would tell nothing: for one file, for many, or for one to each tree."""
    files = matrix.trees.files
    if not 1 < len(files) <= min(_MOST_FILES, matrix.trees.rows - 1):
        return []
    short = short_names(filter(None, files))
    names = (printable(short.get(file, "trees"), 40) for file in files)
    return [style.Key("■", file_colour(i), name) for i, name in enumerate(names)]


def _caption(matrix: Cells) -> str:
    about = matrix_caption(matrix, matrix.trees)
    return textwrap.fill(about[0].upper() + about[1:], 88, break_on_hyphens=False)


def _name_rows(axes: Axes, names: Mapping[int, str], rows: int, height: float) -> None:
    """Name a few rows on the right, pushed apart and each with a line to its row."""
    gap, order = 0.125 * rows / height, sorted(names)
    places = np.maximum.accumulate(np.array(order) - gap * np.arange(len(order)))
    places = np.minimum(places, rows - 0.5 - gap * (len(order) - 0.5)) + gap * np.arange(len(order))
    across = axes.get_yaxis_transform()
    line = {"arrowstyle": "-", "lw": 0.5, "color": style.INK, "shrinkB": 0, "relpos": (0, 0.5)}
    for row, place in zip(order, places, strict=True):
        axes.annotate(
            names[row],
            (1, row),
            (1.04, place),
            across,
            across,
            line,
            fontsize=7,
            va="center",
            **LITERAL,
        )


def _ranked_plot(matrix: Cells) -> Figure:
    """Against one reference, in the order that the heat map would have."""
    rows, values = row_order(matrix)[0], as_shown(matrix, matrix.telling()[:, 0])
    is_named = len(rows) <= _MOST_LABELS
    height = max(1.5, 0.125 * len(rows)) if is_named else 4.5
    figure = new_figure(6.5, height + 1.3, layout="constrained")
    axes = figure.subplots()
    is_unproven = np.array([(row, 0) in matrix.unproven for row in rows.tolist()])
    for flags, colour, mark in (
        (~is_unproven, style.MATCHED, "o"),
        (is_unproven, style.CONFLICT, ">"),
    ):
        axes.plot(
            values[rows][flags],
            np.flatnonzero(flags),
            mark,
            color=colour,
            markersize=4 if is_named else 2,
        )
    axes.set(
        xlim=np.array([-0.02, 1.02]) * np.fmax.reduce(values, initial=1),
        ylim=(len(rows) - 0.5 + len(rows) / 100, -0.5 - len(rows) / 100),
    )
    axes.set_xlabel(
        f"{matrix.measure if matrix.of_splits else 'Similarity'} to "
        f"{printable(matrix.trees.columns[0], 50)}" + " (▸: not proven)" * bool(matrix.unproven),
        fontsize=8,
        **LITERAL,
    )
    if is_named:
        axes.set_yticks(
            range(len(rows)), [printable(matrix.trees.names[i], 40) for i in rows], **LITERAL
        )
    else:
        axes.set_ylabel(f"{len(rows):,} trees, by rank", fontsize=8)
        odd = np.flatnonzero(~np.isnan(values[rows]))[-_MOST_ODD:].tolist()
        for i, row in enumerate(reversed(odd)):
            text = f"{printable(matrix.trees.names[rows[row]], 40)}  ({values[rows[row]]:.2f})"
            axes.text(
                1.02,
                0.02 + 0.03 * i,
                text,
                transform=axes.transAxes,
                fontsize=7,
                color=style.CONFLICT,
                **LITERAL,
            )
        axes.plot(values[rows[odd]], odd, "o", color=style.CONFLICT, markersize=3)
    axes.tick_params(labelsize=7)
    axes.grid(axis="x", linewidth=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(_caption(matrix), fontsize=8, loc="left", **LITERAL)
    return figure


def _dendrogram(linkage: Floats, order: Ints) -> tuple[list[float], list[float]]:
    """One line with gaps. SciPy's own drawing recurses."""
    place, height = np.argsort(order).tolist(), [0.0] * len(order)
    xs, ys = [], []
    for one, two, joined, _ in linkage.tolist():
        i, j = int(one), int(two)
        xs += [height[i], joined, joined, height[j], np.nan]
        ys += [place[i], place[i], place[j], place[j], np.nan]
        place.append((place[i] + place[j]) / 2)
        height.append(joined)
    return xs, ys

"""Which groups hold: one tree folded at a rank, or a grid of groups by trees."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ...errors import OptionError
from ...many.monophyly import GroupVerdicts, Holding
from ...topology.groups import Counted
from ...tree import Ints
from .. import style
from ..scene.group_folds import group_folds
from ..text.monophyly import monophyly_caption, monophyly_headline
from ..text.words import counted, number, printable
from .canvas import flowed, mark_width, new_figure, put, text_width

# In inches and points.
_MARGIN, _LINE, _ROW, _FONT, _TREE = 0.15, 0.17, 0.115, 6.5, 3.4
_MOST_GROUPS, _MOST_TREES = 60, 40
_KEYS = {
    Holding.MONOPHYLETIC: style.Key("●", style.MATCHED, "monophyletic"),
    Holding.UNRESOLVED: style.Key("○", style.ABSENT, "unresolved"),
    Holding.BROKEN: style.Key("✕", style.CONFLICT, "broken"),
    Holding.SINGLE: style.Key("·", style.ABSENT, "only one member"),
}


def monophyly_figure(found: GroupVerdicts) -> Figure:
    if not (found.sizes > 1).any():
        raise OptionError("no group has two members in a tree, so there is nothing to draw")
    return _folded_tree(found) if len(found.trees) == 1 else _grid(found)


def _page(
    found: GroupVerdicts, width: float, body: float, keys: list[style.Key], about: str
) -> Axes:
    """Axes in inches, with the legend and the caption below a body of that height."""
    placed = flowed(keys, width - 2 * _MARGIN, 7.5)
    text = f"{monophyly_headline(found)} {about} {monophyly_caption(found)}."
    lines = textwrap.wrap(text, int(16.5 * (width - 2 * _MARGIN)), break_on_hyphens=False)
    first = placed[-1][1] + 1
    height = body + _LINE * (first + len(lines)) + 2 * _MARGIN
    axes = new_figure(width, height).add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, width), ylim=(height, 0), autoscale_on=False)
    axes.set_axis_off()
    for x, line, key in placed + [
        (0, first + i, style.Key("", "", own)) for i, own in enumerate(lines)
    ]:
        y = body + _MARGIN + _LINE * (line + 0.5)
        put(axes, _MARGIN + x, y, key.mark, 7.5, color=key.colour or style.INK)
        put(axes, _MARGIN + x + mark_width(key, 7.5), y, key.meaning, 7.5)
    return axes


def _folded_tree(found: GroupVerdicts) -> Figure:
    rank, nodes, group, taxa, others, left_out = group_folds(found)
    keys = [_KEYS[Holding(x)] for x in found.verdicts[0, group].tolist()]
    labels = [
        f"{printable(found.taxonomy.groups[x].name, 44)} ({count:,}"
        + f" of {found.sizes[x]:,}" * bool(count < found.sizes[x])
        + f", and {counted(rest, 'other')}" * bool(rest)
        + ")"
        for x, count, rest in zip(group.tolist(), taxa.tolist(), others.tolist(), strict=True)
    ]
    start = _MARGIN + _TREE + 0.17
    end = start + max(text_width(label, _FONT) for label in labels) + 0.08
    split = [x for x in dict.fromkeys(group.tolist()) if (group == x).sum() > 1]
    about = f"The tree is folded by {printable(rank, 30)}; (n) counts a clade's classified taxa."
    about += f" Small clades with {left_out:,} of those are not drawn." * bool(left_out)
    legend = [key for key in _KEYS.values() if key in keys]
    legend += [style.Key("]", style.CONFLICT, "the parts of one group")] * bool(split)
    row = _ROW if len(nodes) > 30 else 1.5 * _ROW
    y = _MARGIN + row * (np.arange(len(nodes)) + 0.5)
    axes = _page(
        found,
        max(6.0, end + 0.06 * len(split) + _MARGIN),
        y[-1] + row,
        legend,
        about + " The root is only for drawing." * (not found.rooted),
    )
    _draw_clades(axes, Counted(found.trees[0].tree, nodes), y, taxa, keys, row)
    for at, key, label in zip(y.tolist(), keys, labels, strict=True):
        put(axes, start - 0.08, at, key.mark, _FONT, color=key.colour, ha="center")
        put(axes, start, at, label, _FONT, color=key.colour if key.mark == "✕" else style.INK)
    for i, own in enumerate(sorted(split, key=lambda x: np.ptp(y[group == x]))):
        x, rows = end + 0.06 * i, np.flatnonzero(group == own)
        colour = keys[rows[0]].colour
        ticks = [[(start + text_width(labels[j], _FONT) + 0.03, y[j]), (x, y[j])] for j in rows]
        axes.add_collection(LineCollection(ticks, colors=colour, linewidths=0.35, linestyles=":"))
        axes.plot([x] * len(rows), y[rows], ".-", color=colour, linewidth=0.7, markersize=2.5)
    return axes.figure  # type: ignore[return-value]


def _draw_clades(
    axes: Axes, tree: Counted, rows: np.ndarray, taxa: Ints, keys: list[style.Key], row: float
) -> None:
    """A cladogram whose leaves are wedges, the longer the more taxa they have."""
    height, y, last = np.zeros((3, len(tree.parent)))
    y[tree.leaf] = rows
    for node in range(len(height) - 1, -1, -1):
        if tree.degree[node]:
            y[node] = (y[node + 1] + last[node]) / 2
        if node:
            above = tree.parent[node]
            height[above], last[above] = (
                max(height[above], height[node] + 1),
                max(last[above], y[node]),
            )
    tip, wedge = _MARGIN + _TREE, 0.7 * np.log(taxa) / np.log(max(2, taxa.max()))
    x = _MARGIN + (_TREE - 0.8) * (1 - height / max(1, height[0]))
    x[tree.leaf] = tip - wedge
    above = np.maximum(tree.parent, 0)
    elbows = np.array([[x[above], y[above]], [x[above], y], [x, y]]).transpose(2, 0, 1)
    axes.add_collection(LineCollection(list(elbows), colors=style.STAYS, linewidths=0.7))
    corners = [
        [(tip - own, at), (tip, at - 0.42 * row), (tip, at + 0.42 * row)]
        for own, at in zip(wedge, rows, strict=True)
    ]
    colours = [key.colour if own else "none" for key, own in zip(keys, wedge, strict=True)]
    axes.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0))


def _grid(found: GroupVerdicts) -> Figure:
    _, _, holds, unresolved, broken = found.counts
    tested, groups = np.flatnonzero(found.sizes > 1), found.taxonomy.groups
    kind = np.where(holds == 0, 1, np.where(unresolved + broken > 0, 0, 2))[tested]
    chosen = np.lexsort((-found.sizes[tested], kind))[:_MOST_GROUPS]
    shown = tested[chosen]
    labels = [f"{printable(groups[x].name, 44)} ({found.sizes[x]:,})" for x in shown.tolist()]
    totals = [
        f"{number(round(holds[x], 3))} of {number(round(found.counts[-3:, x].sum(), 3))}"
        for x in shown
    ]
    names = [printable(x, 40) for x in found.names] if len(found.names) <= _MOST_TREES else []
    left = _MARGIN + max(text_width(label, _FONT) for label in labels) + 0.08
    top = _MARGIN + max((text_width(name, _FONT) for name in names), default=0.15) + 0.05
    cell, row = min(0.22, 4.5 / len(found.names)), 1.2 * _ROW
    right, bottom = left + cell * len(found.names), top + row * len(shown)
    about = "Groups on which the trees differ come first; (n) counts a group's taxa."
    about += (
        f" {counted(len(tested) - len(shown), 'more group is', 'more groups are')} not drawn."
        * (len(tested) > len(shown))
    )
    legend = [
        key._replace(mark=key.mark if names else "■")
        for x, key in _KEYS.items()
        if x != Holding.SINGLE
    ]
    legend.append(style.Key("□", style.ABSENT, "fewer than two members"))
    axes = _page(found, max(6.0, right + 1.2), bottom, legend, about)
    colours = ["white", "white", *(_KEYS[x].colour for x in list(Holding)[2:])]
    values = found.verdicts[:, shown].T
    edges = np.linspace(left, right, len(found.names) + 1), np.linspace(top, bottom, len(shown) + 1)
    look = {"edgecolors": "white", "linewidth": 0.6} if names else {"rasterized": True}
    axes.pcolormesh(
        *edges, values, cmap=ListedColormap(colours), vmin=0, vmax=len(colours) - 1, **look
    )
    for i, (label, total) in enumerate(zip(labels, totals, strict=True)):
        y = top + row * (i + 0.5)
        put(axes, left - 0.05, y, label, _FONT, ha="right")
        put(axes, right + 0.08, y, total, _FONT)
        for j in np.flatnonzero(values[i] > Holding.SINGLE).tolist() if names else ():
            put(
                axes,
                left + cell * (j + 0.5),
                y,
                _KEYS[values[i, j]].mark,
                5,
                color="white",
                ha="center",
            )
    for j, name in enumerate(names):
        put(
            axes,
            left + cell * (j + 0.5),
            top - 0.04,
            name,
            _FONT,
            rotation=90,
            ha="center",
            va="bottom",
        )
    put(axes, right + 0.08, top - 0.08, "holds in", _FONT, style="italic")
    if not names:
        put(
            axes,
            left,
            top - 0.08,
            f"{len(found.names):,} trees, in their order",
            _FONT,
            style="italic",
        )
    return axes.figure  # type: ignore[return-value]

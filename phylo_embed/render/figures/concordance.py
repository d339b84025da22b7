"""A reference tree, with a pie of its decisive genes on each branch."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Wedge

from ...errors import warn
from ...many.concordance.counting import BranchCounts, Votes
from ...topology.branches import first_fork
from ...tree import Floats, Ints, Tree
from .. import style
from ..paper_options import check_size
from ..text.concordance import (
    branch_number,
    concordance_settings,
    concordance_title,
    has_few_decisive,
)
from ..text.words import number
from .canvas import flowed, mark_width, new_figure, put, text_width
from .lettering import lettering_of

# In inches and points.
_MARGIN, _LINE, _NOTE_FONT, _LARGEST_FONT, _SMALLEST_FONT = 0.1, 0.135, 7, 9, 3
_PAGE_WIDTH, _MOST_INCHES, _MOST_LEVEL = 7.1, 100, 0.6
_FEW = style.Key("◯", style.STAYS, "a ring: under a quarter of the trees are decisive")
_NONE = style.Key("•", style.FAINT, "no tree is decisive")
_OUTVOTED = style.Key("#", style.CONFLICT, "in bold: a rival is commoner")


class _Shape(NamedTuple):
    """The tree as it is drawn. Its last node is a root that the tree itself may lack."""

    parent: Ints
    level: Floats
    """Each node's distance from the root, in forks or in length."""
    row: Floats
    gap: Floats
    """The row between a fork's children that their numbers leave free."""
    has_lengths: bool


def concordance_figure(
    found: BranchCounts,
    *,
    lengths: bool = False,
    size: Sequence[float] | None = None,
    italic: bool = False,
    caption: bool = True,
    colours: Any = None,
    colour_by: str | None = None,
) -> Figure:
    tree, shape = found.tree, _shape(found.tree, lengths)
    lettering, keys = lettering_of(found.weighed, italic, colours, colour_by)
    names = [lettering.name(tree.labels[x]) for x in tree.leaves.tolist()]
    widest = max(text_width(name, 10) for name in sorted(names, key=len)[-50:]) / 10
    levels, row = float(shape.level.max()), 0.2 if len(names) <= 60 else 0.125
    if size is not None:
        check_size(size)
    wanted = _PAGE_WIDTH if shape.has_lengths else 0.29 * levels + 8 * widest
    width = size[0] if size is not None else min(max(_PAGE_WIDTH, wanted), _MOST_INCHES / 4)
    notes = _notes(found, keys, caption, shape.has_lengths, width - 2 * _MARGIN)
    foot = _LINE * (notes[-1][1] + 1) + 2 * _MARGIN + 0.25 * shape.has_lengths
    height = size[1] if size is not None else min(_MARGIN + foot + row * len(names), _MOST_INCHES)
    axes = new_figure(width, height).add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, width), ylim=(height, 0), autoscale_on=False)
    axes.set_axis_off()

    row = max(height - foot - _MARGIN, 0.1) / len(names)
    font = min(_LARGEST_FONT, 68 * row, 0.45 * width / widest)
    if font < _SMALLEST_FONT:
        warn(f"the figure has no room for the names of {len(names):,} taxa; try a larger --size")
    end = width - _MARGIN - 0.04 - font * widest * (font >= _SMALLEST_FONT)
    step = (end - _MARGIN) / (levels or 1)
    step = step if shape.has_lengths else min(step, _MOST_LEVEL)
    x, y = _MARGIN + step * shape.level, _MARGIN + row * (shape.row + 0.5)
    end, above = x.max(), np.where(shape.parent < 0, np.arange(len(x)), shape.parent)
    elbows = np.array([[x[above], y[above]], [x[above], y], [x, y]]).transpose(2, 0, 1)
    axes.add_collection(LineCollection(list(elbows), colors=style.STAYS, lw=min(0.8, 7 * row)))
    leaders = [[(x[leaf], y[leaf]), (end, y[leaf])] for leaf in tree.leaves.tolist()]
    axes.add_collection(LineCollection(leaders, colors=style.FAINT, lw=0.4, linestyles=":"))
    numbers, slant = found.weighed.trees[-1].numbers, "italic" if italic else "normal"
    for leaf, name in zip(tree.leaves.tolist(), names, strict=True):
        if font >= _SMALLEST_FONT:
            colour = lettering.colours.get(numbers[leaf], style.INK)
            put(axes, end + 0.04, y[leaf], name, font, color=colour, fontstyle=slant)

    radius = min(0.62 * row, 0.11, 0.06 if shape.has_lengths else 0.24 * step)
    counts = [_count(x) for own in found.counts.values() for x in (own.shared, own.decisive)]
    digits = text_width(max(counts, key=len, default="0"), 10) / 10
    small = min(0.82 * font, 5.5 if shape.has_lengths else (step - radius - 0.02) / digits)
    wedges = []
    # The two edges at a root that is only for drawing are one branch.
    twin = [(0, votes) for node, votes in found.counts.items() if shape.parent[node] == len(tree)]
    for node, votes in [*found.counts.items(), *twin]:
        wedges += _pie(votes, (x[node], y[node]), radius, found.total)
        if small >= _SMALLEST_FONT:
            if x[node] - x[above[node]] >= radius + small * digits:
                _put_counts(axes, votes, x[node] - radius - 0.008, y[node], small)
            look: dict[str, Any] = {"color": style.SUPPORT, "fontstyle": "italic"}
            if votes.best_rival_count > votes.shared:
                look = {"color": style.CONFLICT, "weight": "bold"}
            at = x[node] + radius + 0.005, _MARGIN + row * (shape.gap[node] + 0.55)
            put(axes, *at, branch_number(votes), 0.9 * small, **look)
    axes.add_collection(PatchCollection(wedges, match_original=True, zorder=3))
    if shape.has_lengths:
        unit = float(f"{levels / 5:.1g}")
        axes.plot([_MARGIN, _MARGIN + unit * step], [height - foot + 0.12] * 2, color=style.INK)
        put(axes, _MARGIN + unit * step + 0.08, height - foot + 0.12, f"{unit:g}", _NOTE_FONT)
    for left, line, key in notes:
        down = height - _MARGIN - _LINE * (notes[-1][1] - line + 0.5)
        put(axes, _MARGIN + left, down, key.mark, _NOTE_FONT, color=key.colour or style.INK)
        put(axes, _MARGIN + left + mark_width(key, _NOTE_FONT), down, key.meaning, _NOTE_FONT)
    return axes.figure  # type: ignore[return-value]


def _shape(tree: Tree, lengths: bool) -> _Shape:
    """Ladderised. An unrooted tree gets back the root that its file or its outgroup gave it."""
    count, top = len(tree), first_fork(tree)
    parent, length = np.append(tree.parent, -1), np.append(np.nan_to_num(tree.lengths).clip(0), 0)
    parent[0], length[: top + 1] = count, 0
    sizes = tree.leaf_counts.copy()
    if tree.is_joined and tree.degree[0] > 2:
        last = list(tree.children(0))[-1]
        parent[last], length[[0, last]] = count, length[last] / 2
        sizes[0] -= sizes[last]
    if lengths and not length.any():
        warn(f"--lengths has no effect, since {tree.source} has none")
    children: list[list[int]] = [[] for _ in parent]
    for node in np.argsort(sizes, kind="stable").tolist():
        children[parent[node]].append(node)
    order, stack = [], [count]
    while stack:
        order.append(node := stack.pop())
        stack += children[node][::-1]
    row, gap, forks, level = np.zeros((4, count + 1))
    leaves = [node for node in order if not children[node]]
    row[leaves] = np.arange(len(leaves))
    for node in reversed(order):
        if own := children[node]:
            row[node] = (row[own[0]] + row[own[-1]]) / 2
            forks[node] = forks[own].max() + (len(own) > 1)
            one, two = own[(len(own) - 1) // 2], own[min((len(own) + 1) // 2, len(own) - 1)]
            low, high = (
                row[x] + k * (0.4 + 0.7 * bool(children[x])) for x, k in ((one, 1), (two, -1))
            )
            gap[node] = (low + high) / 2 if low > high else np.clip(row[node], low, high)
    has_lengths = bool(lengths and length.any())
    for node in order[1:]:
        above = parent[node]
        # Without lengths, the forks on the way to the deepest tip share what room is left.
        room = (forks[count] - level[above]) / (forks[node] + 1) * (len(children[above]) > 1)
        level[node] = level[above] + (length[node] if has_lengths else room)
    if not has_lengths:
        level[leaves] = forks[count]
    return _Shape(parent, level, row, gap, has_lengths)


def _pie(votes: Votes, centre: tuple[float, float], radius: float, total: float) -> list[Wedge]:
    if not votes.decisive:
        return [Wedge(centre, radius / 2, 0, 360, facecolor=style.FAINT, linewidth=0)]
    rival = min(votes.best_rival_count, votes.contradicted)
    parts = [votes.shared, rival, votes.contradicted - rival, votes.unresolved]
    turns = np.cumsum([0, *parts]) * 360 / votes.decisive - 90
    wedges = [
        Wedge(centre, radius, start, end, facecolor=key.colour, linewidth=0)
        for start, end, key in zip(turns, turns[1:], style.PIE, strict=False)
        if end > start + 1e-6
    ]
    hole = Wedge(centre, 0.55 * radius, 0, 360, facecolor="white", linewidth=0)
    return wedges + [hole] * has_few_decisive(votes.decisive, total)


def _count(value: float) -> str:
    return number(round(value, 2 if value < 10 else 0))


def _put_counts(axes: Axes, votes: Votes, x: float, y: float, font: float) -> None:
    """As a fraction, whose bar is the branch."""
    for value, drop in ((votes.shared, -0.17), (votes.decisive, 0.92)):
        put(axes, x, y + drop * font / 72, _count(value), font, ha="right", va="baseline")


def _notes(
    found: BranchCounts, more: list[style.Key], caption: bool, has_lengths: bool, width: float
) -> list[tuple[float, int, style.Key]]:
    """The legend and then the caption, each item with its x and its line."""
    rows = found.counts.values()
    keys = list(style.PIE[: 3 + any(x.unresolved for x in rows)])
    keys += [_FEW] * any(x.decisive and has_few_decisive(x.decisive, found.total) for x in rows)
    keys += [_NONE] * any(not x.decisive for x in rows)
    keys += [_OUTVOTED] * any(x.best_rival_count > x.shared for x in rows)
    text = (
        f"{concordance_title(found)} ({concordance_settings(found)}). A pie shows the trees that "
        "are decisive for the branch on its left. Their count is below the branch, and above it "
        f"those that share it{', where there is room' * has_lengths}. On its right is the branch's "
        f"number in the table. {found.root_doubt}"
    ) + "The root is only for drawing." * (not found.trees.options.rooted)
    placed = flowed(keys + more, width, _NOTE_FONT)
    lines = textwrap.wrap(text, int(19.5 * width), break_on_hyphens=False) if caption else []
    return placed + [(0, placed[-1][1] + i, style.Key("", "", x)) for i, x in enumerate(lines, 1)]

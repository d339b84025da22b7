"""The first tree, with a column for each further one that shows which taxa moved, and how far."""

import textwrap
from collections.abc import Sequence
from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure

from ...errors import OptionError
from ...many.likeness import like_together
from ...prepare.steps import PreparedTree
from ...tree import Ints, Tree
from .. import style
from ..paper_options import check_size
from ..scene.shades import shades
from ..text.jumps import FAR, JUMP_MEANING, jump_text
from ..text.moves import moves_caption
from ..text.segments import APART, event_names, is_measured, leading_events, segments_headline
from ..text.words import printable
from .canvas import flowed, mark_width, new_figure, put, text_width
from .lettering import lettering_of

if TYPE_CHECKING:
    from ...pair.moves.blocks import Blocks
    from ...pair.moves.segments import SegmentBlocks

_TREE, _COLUMN, _STRIP, _MARGIN, _ROW, _TALLEST, _THINNEST = 2.6, 0.5, 0.16, 0.15, 0.16, 9.0, 0.02
"""In inches."""
_FONT, _SMALLEST = 7.5, 4.2
_ALONE, _STAYS, _UNKNOWN = "#606060", "#F0F0F0", "#C6DBEF"
_SHADES = LinearSegmentedColormap.from_list("jumps", [_STAYS, "#F6C99A", style.CONFLICT, "#5A0010"])
_AGAIN = "#56B4E9"
_ABSENT = -1
_DARKEST = 2.0
"""About the jump between two old lineages. A larger one would make those look pale."""


class _Layout(NamedTuple):
    """In inches, from the top left."""

    width: float
    height: float
    top: float
    row: float
    tips: float
    left: float
    """Of the first column."""
    column: float

    @property
    def font(self) -> float:
        """Of the taxa."""
        return min(_FONT, 0.85 * 72 * self.row)


def segments_figure(
    found: "SegmentBlocks",
    size: Sequence[float] | None = None,
    colours: Any = None,
    colour_by: str | None = None,
) -> Figure:
    if size is not None:
        check_size(size)
    inputs = found.pairs[0].inputs
    first = _first_tree(found)
    leaves = first.tree.leaves
    lettering, colour_keys = lettering_of(inputs, False, colours, colour_by)
    order = [x for x in like_together(1 - found.correlation) if x]
    order = sorted(order) if np.isnan(found.correlation).all() else order
    titles = [printable(found.names[x], 30) for x in order]
    shading, strip = _Shading(found), _STRIP * bool(lettering.colours)
    keys = [*(key._replace(mark="■") for key in colour_keys), *shading.keys()]

    font = _FONT if size is None else float(np.clip(1.2 * min(size), 5, _FONT))
    slant = 0.72 * max(text_width(x, font) for x in titles)
    top, after = 0.45 + slant, max(slant - 0.2, _MARGIN)
    row = min(_ROW, _TALLEST / len(leaves))
    labels = [lettering.name(first.taxa[x], 44) for x in leaves[: int(_TALLEST * 72 / _SMALLEST)]]

    def names_width(row: float) -> float:
        own = min(_FONT, 0.85 * 72 * row)
        return max(text_width(x, own) for x in labels) + 0.08 if own >= _SMALLEST else 0

    beside = _MARGIN + 0.06 + strip + after
    natural = max(6.5, beside + _TREE + names_width(row) + _COLUMN * len(order))
    width, line = natural if size is None else size[0], font / 48
    placed = flowed(keys, width - 2 * _MARGIN, font)
    text = f"{segments_headline(found)} {APART} {moves_caption(found.pairs[0])}."
    text = f"{JUMP_MEANING} {text}" if shading.is_measured else text
    caption = textwrap.wrap(text, int(128 / font * (width - 2 * _MARGIN)))
    foot = 0.2 + line * (placed[-1][1] + 1 + len(caption)) + _MARGIN
    if size is not None and (row := (size[1] - top - foot) / len(leaves)) * len(leaves) < 0.5:
        raise OptionError(
            f"--size leaves no room for the tree; at that width it takes {top + foot + 0.6:.1f} "
            "inches of height"
        )
    names = names_width(row) * (names_width(row) < (width - beside) / 2)
    unit = (width - beside - names) / (_TREE + _COLUMN * len(order))
    tips = _MARGIN + _TREE * unit
    height = top + row * len(leaves) + foot if size is None else size[1]
    at = _Layout(width, height, top, row, tips, tips + 0.06 + names + strip, _COLUMN * unit)

    axes = new_figure(width, height).add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, width), ylim=(height, 0), autoscale_on=False)
    axes.set_axis_off()
    thickness = float(np.clip(25 * row, 0.2, 0.8))
    axes.add_collection(
        LineCollection(_elbows(first.tree, at), colors=style.INK, linewidths=thickness)
    )
    put(axes, _MARGIN, top - 0.12, printable(found.names[0], 30), font + 1.5)
    inks = [lettering.colours.get(x) for x in first.numbers[leaves].tolist()]
    for i, label in enumerate(labels if names else ()):
        put(axes, tips + 0.05, top + row * (i + 0.5), label, at.font, color=inks[i] or style.INK)
    if strip:
        runs = _runs(np.unique([x or "white" for x in inks], return_inverse=True)[1])
        boxes = [_box(at.left - strip, 0.7 * strip, at, *run) for run in runs]
        fills = [inks[start] or "white" for start, _ in runs]
        axes.add_collection(PolyCollection(boxes, facecolors=fills, linewidths=0))
    for column, (tree, title) in enumerate(zip(order, titles, strict=True)):
        x = at.left + at.column * column
        middle, alike = x + 0.45 * at.column, found.correlation[0, tree]
        put(axes, middle - 0.05, top - 0.25, title, font, rotation=45, rotation_mode="anchor")
        if not np.isnan(alike):
            put(axes, middle, top - 0.1, jump_text(alike), min(font, 26 * at.column), ha="center")
        _draw_column(axes, at, x, shading, tree - 1, font)
    if shading.is_measured:
        put(axes, at.left - 0.05, top - 0.1, "correlation", font, ha="right", color=style.SUPPORT)
    for x, number, key in placed:
        y = height - foot + 0.2 + line * number
        put(axes, _MARGIN + x, y, key.mark, font, color=key.colour)
        put(axes, _MARGIN + x + mark_width(key, font), y, key.meaning, font)
    for i, words in enumerate(caption, placed[-1][1] + 1):
        put(axes, _MARGIN, height - foot + 0.2 + line * i, words, font)
    return cast(Figure, axes.figure)


class _Shading:
    """By the jump, so what stays looks like a near move, and a near move like the far group that
    carries it. Without lengths, by the event."""

    def __init__(self, found: "SegmentBlocks") -> None:
        self.found, self.is_measured = found, is_measured(found)
        self.numbered = leading_events(found)
        farthest = max(abs(np.nan_to_num(own.jumps)).max() for own in found.pairs)
        self.darkest = float(np.clip(farthest, 1, _DARKEST))
        self._shades = list(map(shades, found.pairs))
        shared = cycle(style.GROUPS[:-1])
        self._colours = [next(shared) if len(x.trees) > 1 else _ALONE for x in found.events]

    def of_jump(self, jump: float) -> str:
        return to_hex(_SHADES(abs(jump) / self.darkest))

    def fill(self, pair: int, block: int) -> str:
        blocks = self.found.pairs[pair]
        if self.is_measured:
            size, steps = (x[block] for x in self._shades[pair])
            return _UNKNOWN if np.isnan(size) else _AGAIN if steps > 1 else self.of_jump(size)
        if not block:
            return _STAYS
        colour = self._colours[self.found.event_of[pair][block]]
        return colour if _is_sure(blocks, block) else style.quieter(colour, 0.6)

    def keys(self) -> list[style.Key]:
        found = self.found
        keys = [style.Key("■", _STAYS, "stays" + ", or jump 0" * self.is_measured)]
        if self.is_measured:
            for jump in (FAR / 2, FAR, *np.linspace(1, self.darkest, 1 + (self.darkest > 1.1))):
                keys.append(style.Key("■", self.of_jump(jump), f"jump {jump:.2g}"))
            is_nested = any(steps.max() > 1 for _, steps in self._shades)
            keys += [
                style.Key("■", _AGAIN, "far again, out of a group that jumped far")
            ] * is_nested
            is_unknown = any(None in event.jumps for event in found.events)
            keys += [style.Key("■", _UNKNOWN, "moved, jump not known")] * is_unknown
        else:
            keys.append(style.Key("■", style.GROUPS[0], "a colour: one group in several trees"))
            keys.append(style.Key("■", _ALONE, "moved in one tree"))
        keys += [style.Key("□", style.FAINT, "absent")] * any(x.absent(0) for x in found.pairs)
        if any(event.certainty in ("some", "unknown") for event in found.events):
            keys.append(style.Key("?", style.INK, "not known to be in every answer"))
        shown = sorted(self.numbered)
        for event, name in zip(shown, event_names(found, shown, 44), strict=True):
            keys.append(style.Key(f"{event + 1}:", style.INK, name))
        return keys


def _is_sure(blocks: "Blocks", block: int) -> bool:
    return blocks.certainty_of(block) in ("all", None)


def _runs(values: Ints) -> list[tuple[int, int]]:
    return list(pairwise([0, *(1 + np.flatnonzero(np.diff(values))).tolist(), len(values)]))


def _box(x: float, width: float, at: _Layout, start: int, end: int, least: float = 0) -> Any:
    middle, half = at.top + at.row * (start + end) / 2, max(at.row * (end - start), least) / 2
    top, bottom = middle - half, middle + half
    return [(x, top), (x + width, top), (x + width, bottom), (x, bottom)]


def _blocks_by_leaf(first: Tree, blocks: "Blocks") -> Ints:
    """Each pair may have pruned the first tree, or given it links. A leaf shows its farthest."""
    rank = np.argsort([*blocks.ranked, 0])
    order = np.argsort(-rank[blocks.block], kind="stable")
    positions = blocks.links.trees[0].positions[blocks.links.a[order]]
    block = dict(zip(positions.tolist(), blocks.block[order].tolist(), strict=True))
    return np.array([block.get(x, _ABSENT) for x in first.positions[first.leaves].tolist()])


def _draw_column(
    axes: Axes, at: _Layout, x: float, shading: _Shading, pair: int, font: float
) -> None:
    found = shading.found
    blocks, width = found.pairs[pair], 0.9 * at.column
    block = _blocks_by_leaf(_first_tree(found).tree, blocks)
    runs = [(start, end, int(block[start])) for start, end in _runs(block)]
    jumps = abs(np.nan_to_num(blocks.jumps))
    # The far and the small come last, so that nothing covers them.
    runs.sort(key=lambda run: (run[2] > 0, jumps[run[2]], run[0] - run[1]))
    runs = [run for run in runs if run[2] != _ABSENT]
    boxes = [_box(x, width, at, start, end, _THINNEST * bool(own)) for start, end, own in runs]
    fills = [shading.fill(pair, own) for _, _, own in runs]
    axes.add_collection(PolyCollection(boxes, facecolors=fills, linewidths=0, antialiaseds=False))
    longest = {own: (start, end) for start, end, own in sorted(runs, key=lambda x: x[1] - x[0])}
    last, size = at.top - font / 144, min(font, 24 * at.column)
    for own, (start, end) in sorted(longest.items(), key=lambda item: item[1]):
        if (event := found.event_of[pair][own]) in shading.numbered:
            last = max(at.top + at.row * (start + end) / 2, last + 1.2 * size / 72)
            # A label would hide a thin group, so it then covers only the column's edge.
            is_thin = at.row * (end - start) < 1.5 * size / 72
            box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0.3}
            mark = f"{event + 1}" + "?" * (not _is_sure(blocks, own))
            place, align = (x + width, "right") if is_thin else (x + width / 2, "center")
            put(axes, place, last, mark, 0.85 * size, ha=align, bbox=box)


def _first_tree(found: "SegmentBlocks") -> PreparedTree:
    """With a leaf for each taxon, not for each link."""
    inputs = found.pairs[0].inputs
    return (inputs.of_leaves or inputs).trees[0]


def _elbows(tree: Tree, at: _Layout) -> list[Any]:
    """A cladogram with its tips in line."""
    level, y = np.zeros(len(tree)), at.top + at.row * (np.cumsum(tree.is_leaf) - 0.5)
    for node in np.flatnonzero(tree.degree)[::-1].tolist():
        below = list(tree.children(node))
        level[node], y[node] = 1 + level[below].max(), (y[below[0]] + y[below[-1]]) / 2
    x, above = _MARGIN + (at.tips - _MARGIN) * (1 - level / max(1, level[0])), tree.parent[1:]
    return list(
        np.array([[x[above], y[above]], [x[above], y[1:]], [x[1:], y[1:]]]).transpose(2, 0, 1)
    )

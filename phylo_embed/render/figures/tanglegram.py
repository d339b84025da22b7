"""Two trees face to face, with the result in colour and their taxa linked."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from ...pair.embedding.side import Status
from .. import style
from ..clade_labels import label_keys
from ..paper_options import check_size
from ..scene.facing import Scene, new_scene
from ..scene.folding import Rows, named_rows, overview_rows, rows_of_moves
from ..scene.picture import FIRST_MOVED, Picture
from ..style import Key
from ..text.words import printable, tree_title
from .canvas import flowed, mark_width, new_figure, put, text_width
from .facing_tree import FacingTree
from .lettering import lettering_of
from .links import draw_links
from .tip_labels import TipLabels

# In inches and points.
_MARGIN, _TITLE, _LINE, _NOTE_FONT, _SMALLEST_FONT = 0.12, 0.36, 0.17, 7.5, 4.5
_ROW_PER_POINT = 1.2 / 72
_PAGE, _PAGE_ROWS, _MOST_ROWS = (7.3, 10.0), 100, 170
_LEAST_TREE, _LEAST_GAP = 1.0, 0.6


def draw_tanglegram(
    result: Any,
    axes: Axes | None = None,
    *,
    lengths: bool = False,
    size: Sequence[float] | None = None,
    titles: Sequence[str | None] = (None, None),
    italic: bool = False,
    caption: bool = True,
    colours: Any = None,
    colour_by: str | None = None,
    contradictions: bool = False,
) -> Axes:
    """On a new figure of the size that is given or needed, or folded to fit `axes`."""
    scene = new_scene(result, contradictions)
    lettering, keys = lettering_of(scene.picture.inputs, italic, colours, colour_by)
    if axes is not None:
        size = [dots / axes.figure.dpi for dots in axes.bbox.size]
    elif size is not None:
        check_size(size)

    rows = _chosen_rows(scene, size[1] - _TITLE - (3 + 3 * caption) * _LINE if size else None)
    count, is_overview = max(each.rows for each in rows), not rows[0].is_named.any()
    font = 8.0 if count <= 60 and not is_overview else 6.0
    trees = [FacingTree(scene.picture, each, lengths, font) for each in rows]
    lines = int(((size or _PAGE)[1] - 2) / (font * _ROW_PER_POINT))
    labels = [TipLabels(scene.picture, each, lettering, max(lines, 2)) for each in rows]
    gap, names = min(1.0 + count / 100, 2.0), sum(each.width for each in labels)
    wanted = gap + sum(tree.width for tree in trees)
    width = size[0] if size else max(2 * _MARGIN + wanted + font * names, 6.0)
    if not size and count > 60:
        width = min(width, max(_PAGE[0], 2 * _MARGIN + 4 + 5 * names))

    texts = [str(x) for tree in trees for x in tree.clades.values()]
    texts += [x.text for each in labels for x in each.labels]
    marks = label_keys(texts, *(tree.labels for tree in scene.trees))
    picture = scene.picture._replace(keys=scene.picture.keys + marks)
    notes = _notes(picture, rows, keys, caption, width - 2 * _MARGIN)
    scale_bars = 0.28 * any(tree.distance.any() for tree in trees)
    foot = _LINE * (notes[-1][1] + 1) + 2 * _MARGIN + scale_bars
    height = _TITLE + foot + count * (0.185 if count <= 60 else font * _ROW_PER_POINT)
    height = (
        size[1] if size else min(height, _PAGE[1]) if is_overview or count <= _PAGE_ROWS else height
    )
    if axes is None:
        axes = new_figure(width, height).add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, width), ylim=(height, 0), autoscale_on=False)
    axes.set_axis_off()

    body, inner = max(height - _TITLE - foot, 0.1), width - 2 * _MARGIN
    font = min(
        8.0 if size and not is_overview else font,
        body / (lines if is_overview else count) / _ROW_PER_POINT,
        max(inner - 2 * _LEAST_TREE - _LEAST_GAP, inner / 2) / names,
    )
    stretch, edges = (inner - font * names) / wanted, []

    def place(y: Any) -> Any:
        return _TITLE + body * y

    for side, (root, sign) in enumerate(((_MARGIN, 1), (width - _MARGIN, -1))):
        tree, end = trees[side], root + sign * stretch * trees[side].width
        tree.draw(axes, root, end, sign * font, place)
        labels[side].draw(axes, end, sign * font, place)
        edges.append(end + sign * font * labels[side].width)
        title = (
            printable(titles[side])
            if titles[side] is not None
            else tree_title(scene.picture.inputs, side)
        )
        points = min(9.0, 9 * (width / 2 - 2 * _MARGIN) / max(text_width(title, 9), 0.1))
        put(axes, root, _TITLE / 2, title, points, ha="left" if sign > 0 else "right")
        if tree.distance.any():
            _draw_scale_bar(axes, tree, root, end - root, place(1) + 0.12)
    draw_links(axes, scene, rows, edges, place)
    for x, line, key in notes:
        at = height - foot + scale_bars + _MARGIN + _LINE * (line + 0.5)
        if key.mark:
            put(axes, _MARGIN + x, at, key.mark, _NOTE_FONT, color=key.colour)
        put(axes, _MARGIN + x + mark_width(key, _NOTE_FONT), at, key.meaning, _NOTE_FONT)
    return axes


def _chosen_rows(scene: Scene, height: float | None) -> list[Rows]:
    """Without a height, it tries for a page, but would rather keep the names of what differs."""
    limits = (
        (_PAGE_ROWS, _MOST_ROWS)
        if height is None
        else [height / (x * _ROW_PER_POINT) for x in (5.5, _SMALLEST_FONT)]
    )
    fold = rows_of_moves if scene.picture.is_of_moves else named_rows
    for join_more in (False, True):
        for most_rows in limits:
            if rows := fold(scene, most_rows, join_more):
                return rows
    return [overview_rows(tree) for tree in scene.trees]


def _notes(
    picture: Picture, rows: list[Rows], more: list[Key], caption: bool, width: float
) -> list[tuple[float, int, Key]]:
    """The legend and then the caption, each item with its x and its line."""
    keys, is_overview = picture.keys, not rows[0].is_named.any()
    if is_overview:
        keys = [
            key._replace(
                mark="■↕" if key == style.PLACED.key else "■",
                colour=style.FAINT if key.mark == "□" else key.colour,
            )
            if key.mark in "●✕□△◆↕" and key.mark
            else key
            for key in keys
            if key != style.KINDS[Status.SKIPPED].key
        ]
    if picture.is_of_moves and len(picture.kinds) > FIRST_MOVED + 1 and not is_overview:
        keys = [*keys, Key(style.CUT_MARK, style.INK, "where a group is cut")]
    if any(each.folded.any() for each in rows):
        mixed = ", grey if mixed; the bar gives its taxa's shares" * is_overview
        keys = [*keys, Key("◀", style.BRANCH, f"a folded clade{mixed}")]
    text = f"{picture.headline} {picture.caption}" + " The roots are only for drawing." * (
        not picture.inputs.options.rooted
    )
    placed, lines = flowed(keys + more * (not is_overview), width, _NOTE_FONT), [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", _NOTE_FONT) > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    first = placed[-1][1] + 1
    return placed + [(0.0, first + i, Key("", "", line)) for i, line in enumerate(lines) if caption]


def _draw_scale_bar(axes: Axes, tree: FacingTree, root: float, width: float, y: float) -> None:
    longest = float(tree.distance.max())
    power = 10.0 ** math.floor(math.log10(longest / 3))
    unit = max(x * power for x in (1, 2, 5) if x * power <= longest / 2.99)
    end = root + width * 0.97 * unit / longest
    axes.plot([root, end], [y, y], color=style.INK, linewidth=0.8)
    put(axes, (root + end) / 2, y + 0.1, f"{unit:g}", 6.5, ha="center")

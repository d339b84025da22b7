"""Draw the branches of one tree of a tanglegram, with their marks, names and supports."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from ...errors import warn
from ...pair.embedding.side import Status
from ...topology.branches import clade_name
from ...tree import Floats
from .. import style
from ..clade_labels import CladeLabel
from ..scene.facing import cuts
from ..scene.folding import Rows, by_length, by_level
from ..scene.picture import Picture
from ..text.words import branch_support, printable
from .canvas import put, text_width

_MOST_CLADE_NAMES, _STEP, _CLADE_FONT, _SUPPORT_FONT = 30, 0.13, 0.8, 0.72
_MARKERS = {Status.CONFLICT: "x", Status.ABSENT: "s", Status.COPY: "^", Status.SKIPPED: "o"}
_HALF_ARROW = np.array([(0, 1), (0.55, 0.3), (0.14, 0.3), (0.14, -0.3), (0.55, -0.3)])
_ARROW = np.concatenate((_HALF_ARROW, -_HALF_ARROW, _HALF_ARROW[:1]))


class FacingTree:
    """`width` is the inches that it would like for a font of `size` points, from root to tips."""

    def __init__(self, picture: Picture, rows: Rows, lengths: bool, size: float) -> None:
        self.picture, self.rows, shape = picture, rows, rows.tree.shape
        self.is_overview = not rows.is_named.any()
        self.colours = np.array(
            [
                *(kind.key.colour for kind in picture.kinds),
                style.FAINT if picture.is_of_moves else style.BRANCH,
            ]
        )
        inner = (
            []
            if self.is_overview
            else np.flatnonzero(~rows.hidden & ~rows.folded & (shape.degree > 0)).tolist()
        )
        labels, nodes = rows.tree.labels, rows.tree.node
        named = {
            x: labels.own(nodes[x])._replace(text=name)
            for x in inner
            if (name := printable(clade_name(shape, x), 30))
        }
        self.clades = named if len(named) <= _MOST_CLADE_NAMES else {}
        self.supports = {x: text for x in inner if (text := branch_support(shape.supports[x]))}
        step = np.full(len(shape), _STEP)
        for texts, font, margin in (
            ({x: str(label) for x, label in self.clades.items()}, _CLADE_FONT, 0.12),
            (self.supports, _SUPPORT_FONT, 0.06),
        ):
            for node, text in texts.items():
                step[node] = max(step[node], text_width(text, size * font) + margin)
        is_marked = ~np.isnan(rows.tree.strength)
        is_marked[list(self.clades)] = False
        step[is_marked] *= 1 if self.is_overview else 1.4
        self.distance = by_length(rows.tree) if lengths else np.zeros(1)
        if lengths and not self.distance.any():
            warn(f"{shape.source} has no branch lengths, so it is drawn as a cladogram")
        if self.distance.any():
            depth, self.width = 0.03 + 0.97 * self.distance / self.distance.max(), 2.2
        else:
            wedge = _STEP * (2 if self.is_overview else 1)
            depth = by_level(rows, step, wedge)
            reach = depth[rows.tips].max() + wedge * rows.folded[rows.tips].all()
            depth = depth / reach
            self.width = min(max(reach, 1.2), 3.6 if self.clades else 3.0 if self.supports else 2.2)
        self.depth = depth
        """From 0 to 1."""

    def draw(
        self, axes: Axes, root: float, end: float, font: float, place: Callable[[Any], Any]
    ) -> None:
        """`font` is negative for the tree on the right, and `place` gives a y."""
        rows, tree = self.rows, self.rows.tree
        x, y = root + (end - root) * self.depth, place(rows.y)
        back = np.append(root, x[tree.shape.parent[1:]])
        thin = 0.55 if self.is_overview else min(1.0, abs(font) / 8)
        nodes = np.flatnonzero(~rows.hidden)
        nodes = nodes[np.argsort(tree.stroke[nodes], kind="stable")]
        above, stroke = np.maximum(tree.shape.parent[nodes], 0), tree.stroke[nodes]
        elbows = np.array([[back[nodes], y[above]], [back[nodes], y[nodes]], [x[nodes], y[nodes]]])
        widths = np.where(
            stroke < 0, 0.8, np.where((stroke == 0) & self.picture.is_of_moves, 1.0, 1.6)
        )
        lines = LineCollection(
            list(elbows.transpose(2, 0, 1)), colors=self.colours[stroke], linewidths=widths * thin
        )
        axes.add_collection(lines).set(capstyle="round", joinstyle="round")
        self._draw_contradictions(axes, back, x, y, thin)
        self._draw_tips(axes, x, end, place)
        if not self.is_overview:
            self._draw_marks(axes, x, y, abs(font))
            self._draw_cuts(axes, (back + x) / 2, y, abs(font))
            self._draw_texts(axes, back, x, font, place)

    def _draw_contradictions(
        self, axes: Axes, back: Floats, x: Floats, y: Floats, thin: float
    ) -> None:
        nodes = np.flatnonzero(~self.rows.hidden & ~np.isnan(self.rows.tree.strength))
        strength = self.rows.tree.strength[nodes]
        if len(nodes):
            segments = np.array([[back[nodes], y[nodes]], [x[nodes], y[nodes]]]).transpose(2, 0, 1)
            look: Any = {"linewidths": (3.5 + 2 * strength) * thin, "alpha": 0.35 + 0.65 * strength}
            axes.add_collection(
                LineCollection(list(segments), colors=style.CONTRADICTED, zorder=2.5, **look)
            )

    def _draw_tips(self, axes: Axes, x: Floats, end: float, place: Callable[[Any], Any]) -> None:
        """The folded clades as wedges, and dotted lines from the tips that end early."""
        rows, tree = self.rows, self.rows.tree
        wedges, colours, leaders = [], [], []
        for tip in rows.tips.tolist():
            below, y, far = slice(tip, tip + tree.shape.size[tip]), place(rows.y[tip]), x[tip]
            if rows.folded[tip]:
                half = 0.42 * (place(rows.bottom[tip]) - place(rows.top[tip]))
                far = x[below][np.argmax(self.depth[below])] if self.distance.any() else end
                wedges.append([(x[tip], y), (far, y - half), (far, y + half)])
                kinds = np.unique(tree.kind[below][tree.shape.degree[below] == 0])
                kinds = kinds[kinds != Status.ABSENT]
                colours.append(self.colours[kinds[0] if len(kinds) == 1 else -1])
            if not self.is_overview and rows.members[rows.band[tip]] == 1:
                leaders.append([(far, y), (end, y)])
        axes.add_collection(PolyCollection(wedges, facecolors=colours, linewidths=0))
        axes.add_collection(
            LineCollection(leaders, colors=style.BRANCH, linewidths=0.5, linestyles=":")
        )

    def _draw_cuts(self, axes: Axes, x: Floats, y: Floats, font: float) -> None:
        for kind, nodes in cuts(self.rows.tree):
            nodes = nodes[~self.rows.hidden[nodes]]
            look: Any = {"marker": (2, 2, -25), "linewidths": font / 5, "zorder": 4}
            axes.scatter(x[nodes], y[nodes], (1.2 * font) ** 2, self.colours[kind], **look)

    def _draw_marks(self, axes: Axes, x: Floats, y: Floats, font: float) -> None:
        rows, tree, size = self.rows, self.rows.tree, 0.62 * font
        is_alone = rows.is_named[rows.band] & (rows.members[rows.band] == 1)
        shown = ~rows.hidden & ~rows.folded & (is_alone | (tree.shape.degree > 0))
        for status, marker in _MARKERS.items():
            at, colour = shown & (tree.kind == status), self.colours[status]
            fill: Any = {"c": colour} if marker == "x" else {"c": "white", "edgecolors": colour}
            axes.scatter(
                x[at],
                y[at],
                (0.85 * size) ** 2,
                marker=marker,
                linewidths=font / 8,
                zorder=3,
                **fill,
            )
        at, colour = shown & (tree.kind == style.PLACED_KIND), style.PLACED.key.colour
        look: Any = {"marker": _ARROW, "linewidths": 0, "zorder": 3}
        axes.scatter(x[at], y[at], (1.6 * size) ** 2, colour, **look)
        weights = self.picture.weights
        dots = np.array([style.dot_scale(each, weights.max()) for each in weights]) * size
        nodes = tree.mapped[at := shown[tree.mapped] & (dots > 0)]
        axes.scatter(x[nodes], y[nodes], dots[at] ** 2, style.MATCHED, linewidths=0, zorder=3)

    def _draw_texts(
        self, axes: Axes, back: Floats, x: Floats, font: float, place: Callable[[Any], Any]
    ) -> None:
        """A name above its branch and a support below it, where the branch can hold them."""
        rows, align = self.rows, "right" if font > 0 else "left"
        for texts, share, is_support in (
            (self.clades, _CLADE_FONT, False),
            ({x: CladeLabel(text) for x, text in self.supports.items()}, _SUPPORT_FONT, True),
        ):
            size = abs(font) * share
            for node, label in texts.items():
                y, is_contradicted = place(rows.y[node]), not np.isnan(rows.tree.strength[node])
                room = place(rows.bottom[node]) - y if is_support else y - place(rows.top[node])
                gap = 0.0035 * font * (1 if is_support else 1.8)
                rise = abs(font) * (0.0045 if is_contradicted else 0.002)
                if (
                    abs(x[node] - back[node]) >= text_width(str(label), size) + 1.1 * abs(gap)
                    and room >= size / 72 + rise
                ):
                    colour = (
                        (style.CONTRADICTED if is_contradicted else style.SUPPORT)
                        if is_support
                        else label.colour
                    )
                    at = y + rise if is_support else y - rise
                    look = {"ha": align, "va": "top" if is_support else "bottom", "color": colour}
                    start = x[node] - gap
                    for text in filter(None, (label.mark, label.text)[:: -1 if font > 0 else 1]):
                        put(axes, start, at, text, size, **look)
                        start -= np.sign(font) * (text_width(text, size) + size / 300)

"""What stands between one tree of a tanglegram and its links: names, or bars and clades."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from ...pair.embedding.side import Status
from ...topology.branches import clade_name
from .. import style
from ..scene.folding import Rows, large_clades
from ..scene.picture import FIRST_MOVED, Picture
from ..text.words import printable
from .canvas import put, text_width

_LONGEST_LABEL, _BAR = 56, 0.2


class Lettering(NamedTuple):
    """How the taxa are written."""

    italic: bool
    colours: Mapping[int, str]
    """By name number."""

    def name(self, label: str | None, limit: int = _LONGEST_LABEL) -> str:
        return printable(label and (label.replace("_", " ") if self.italic else label), limit)


class _Label(NamedTuple):
    top: float
    bottom: float
    text: str
    colour: str
    kind: int
    is_tied: bool = False


class TipLabels:
    """Widths are in inches for each point of the font."""

    def __init__(self, picture: Picture, rows: Rows, lettering: Lettering, lines: int) -> None:
        """An overview has room for that many lines."""
        self.picture, self.rows, self.lettering = picture, rows, lettering
        self.leaves = np.flatnonzero(rows.tree.shape.degree == 0)
        self.is_overview = not rows.is_named.any()
        self.labels = list(self._of_clades(lines) if self.is_overview else self._of_bands())
        self.widths = [text_width(label.text, 10) / 10 for label in self.labels]
        marks = [picture.kinds[x.kind].key.mark for x in self.labels if x.kind > FIRST_MOVED]
        self.mark_width = (
            0.9 + 1.1 * any(x.is_tied for x in self.labels) + 0.7 * max(map(len, marks), default=0)
        ) / 72
        if self.is_overview:
            self.mark_width = (_BAR + 0.13) / 6
        self.width = self.mark_width + max(self.widths, default=0) + 0.008

    def _of_bands(self) -> Iterator[_Label]:
        rows = self.rows
        tree = self.rows.tree
        start = np.cumsum(self.rows.members) - self.rows.members
        for band in np.flatnonzero(rows.is_named).tolist():
            leaves = self.leaves[start[band] :][: rows.members[band]]
            leaf = int(leaves[tree.kind[leaves].argmin()])
            kind, text = int(tree.kind[leaf]), self.lettering.name(tree.shape.labels[leaf])
            colour = (
                style.INK
                if kind == Status.MATCHED or self.lettering.colours
                else self.picture.kinds[kind].key.colour
            )
            if len(leaves) > 1:
                text += f" + {len(leaves) - 1:,} more"
            given = {
                self.lettering.colours.get(x)
                for x in tree.prepared.numbers[tree.node[leaves]].tolist()
            }
            colour = (len(given) == 1 and given.pop()) or colour
            is_tied = bool(tree.certainty and tree.certainty[leaf] == "some")
            yield _Label(rows.edges[band], rows.edges[band + 1], text, colour, kind, is_tied)

    def _of_clades(self, lines: int) -> Iterator[_Label]:
        rows, shape = self.rows, self.rows.tree.shape
        for node in large_clades(rows.tree, lines).tolist():
            first, end = self.leaves.searchsorted([node, node + shape.size[node]])
            member = shape.labels[self.leaves[(first + end) // 2]]
            text = f"{self.lettering.name(member, 26)} + {end - first - 1:,}"
            if name := clade_name(shape, node):
                text = f"{self.lettering.name(name, 26)} ({end - first:,})"
            yield _Label(rows.top[node], rows.bottom[node], text, style.INK, Status.OUTSIDE)

    def draw(self, axes: Axes, end: float, font: float, place: Callable[[Any], Any]) -> None:
        """From `end` on. `font` is negative for the tree on the right, and `place` gives a y."""
        size, align, lines = abs(font), "left" if font > 0 else "right", []
        start, slant = end + font * self.mark_width, "italic" if self.lettering.italic else "normal"
        for label, width in zip(self.labels, self.widths, strict=True):
            y = place((label.top + label.bottom) / 2)
            put(axes, start, y, label.text, size, color=label.colour, ha=align, fontstyle=slant)
            if label.kind > FIRST_MOVED:
                key = self.picture.kinds[label.kind].key
                put(
                    axes,
                    end + font * 0.4 / 72,
                    y,
                    key.mark,
                    0.85 * size,
                    color=key.colour,
                    ha=align,
                    weight="bold",
                )
            if label.is_tied:
                axes.scatter(
                    end + font * 1.2 / 72,
                    y,
                    (0.5 * size) ** 2,
                    style.TIED,
                    marker="D",
                    linewidths=0,
                )
            if self.is_overview:
                x = start - font * 0.007
                lines.append([(x, place(label.top) + 0.012), (x, place(label.bottom) - 0.012)])
            elif label.kind not in (Status.ABSENT, Status.COPY):
                lines.append([(start + font * (width + 0.004), y), (end + font * self.width, y)])
        look: Any = (
            {"colors": style.INK}
            if self.is_overview
            else {"colors": style.BRANCH, "linestyles": ":"}
        )
        axes.add_collection(LineCollection(lines, linewidths=0.5, **look))
        if self.is_overview:
            self._draw_bars(axes, end + font * 0.006, font * _BAR / 6, place)

    def _draw_bars(
        self, axes: Axes, start: float, width: float, place: Callable[[Any], Any]
    ) -> None:
        """Beside each band, the shares of its leaves by kind."""
        rows, tree = self.rows, self.rows.tree
        colours = np.array([*(kind.key.colour for kind in self.picture.kinds), style.TIED])
        colours[Status.ABSENT] = style.FAINT
        kind = (
            np.where(np.array(tree.certainty) == "some", len(colours) - 1, tree.kind)
            if tree.certainty
            else tree.kind
        )
        (band, kinds), count = np.unique(
            [rows.band[self.leaves], kind[self.leaves]], axis=1, return_counts=True
        )
        before = np.cumsum(count) - count - (np.cumsum(rows.members) - rows.members)[band]
        left, right = (start + width * x / rows.members[band] for x in (before, before + count))
        top, bottom = place(rows.edges[band]), place(rows.edges[band + 1])
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        axes.add_collection(
            PolyCollection(
                list(corners.transpose(2, 0, 1)),
                facecolors=colours[kinds],
                linewidths=0,
                antialiaseds=False,
            )
        )

"""What stands between one tree of a tanglegram and its links: names, or bars and clades."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from ...pair.branches.calling import Relation
from ...pair.embedding.side import Status
from ...tree import Ints, starts
from .. import style
from ..clade_labels import CladeLabel
from ..scene.folding import Rows, large_clades
from ..scene.picture import FIRST_MOVED, Picture
from ..text.clades import FEW_TAXA, taxa
from ..text.cutting import Cutter
from ..text.words import short
from .canvas import put, text_width

_LONGEST_LABEL, _LONGEST_NAME, _BAR = 56, 30, 0.2
_TWO_LINES = 2.2
"""A clade as high as so many lines has room for two."""


class Lettering(NamedTuple):
    """How the taxa are written."""

    italic: bool
    colours: Mapping[int, str]
    """By name number."""
    cutter: Cutter

    def name(self, label: str | None, limit: int = _LONGEST_LABEL) -> str:
        name = short(label, limit, self.cutter)
        return name.replace("_", " ") if self.italic else name


class _Label(NamedTuple):
    top: float
    bottom: float
    text: str
    colour: str
    kind: int
    is_tied: bool = False
    below: str = ""
    """A second line."""


class TipLabels:
    """Widths are in inches for each point of the font."""

    def __init__(self, picture: Picture, rows: Rows, lettering: Lettering, lines: int) -> None:
        """An overview has room for that many lines."""
        self.picture, self.rows, self.lettering = picture, rows, lettering
        self.leaves = np.flatnonzero(rows.tree.shape.degree == 0)
        self.is_overview = not rows.is_named.any()
        self.labels = list(self._of_clades(lines) if self.is_overview else self._of_bands())
        self.widths = [
            max(text_width(label.text, 10), text_width(label.below, 10)) / 10
            for label in self.labels
        ]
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
        tips = rows.tips
        tips_start = starts(rows.band[tips], len(rows.members))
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
                called = self._called(tips[tips_start[band] : tips_start[band + 1]], len(leaves))
                text = (
                    f"{called}, {taxa(len(leaves))}"
                    if called.text
                    else f"{text} + {len(leaves) - 1:,} more"
                )
                colour = called.colour if colour == style.INK else colour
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
            called, count = self._called(np.array([node]), end - first), taxa(end - first)
            text, below = f"{called}, {count}", ""
            if not called.text:
                text = f"{self.lettering.name(member, _LONGEST_NAME)} + {end - first - 1:,}"
            elif (rows.bottom[node] - rows.top[node]) * lines >= _TWO_LINES:
                words = [style.VERDICTS[x].word for x in called.verdicts]
                text, below = str(called), ", ".join([count, *words])
            elif not called.verdicts:
                text = str(called)
            top, bottom = rows.top[node], rows.bottom[node]
            yield _Label(top, bottom, text, called.colour, Status.OUTSIDE, below=below)

    def _called(self, nodes: Ints, leaves: int) -> CladeLabel:
        """The taxa below some nodes. One name from within is all that there is room for."""
        labels = self.rows.tree.labels
        calling = labels.names.call(list(map(self.rows.tree.part, nodes.tolist())), most=1)
        if leaves <= FEW_TAXA and calling.relation != Relation.OWN:
            return CladeLabel("")
        return labels.of_calling(calling, lambda name: self.lettering.name(name, _LONGEST_NAME))

    def draw(self, axes: Axes, end: float, font: float, place: Callable[[Any], Any]) -> None:
        """From `end` on. `font` is negative for the tree on the right, and `place` gives a y."""
        size, align, lines = abs(font), "left" if font > 0 else "right", []
        start, slant = end + font * self.mark_width, "italic" if self.lettering.italic else "normal"
        for label, width in zip(self.labels, self.widths, strict=True):
            y = place((label.top + label.bottom) / 2)
            look: Any = {"color": label.colour, "ha": align}
            rise = 0.6 * size / 72 * bool(label.below)
            put(axes, start, y - rise, label.text, size, fontstyle=slant, **look)
            if label.below:
                put(axes, start, y + rise, label.below, 0.9 * size, **look)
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
        colours = [label.colour for label in self.labels]
        look = (
            {"colors": colours, "linewidths": [0.5 if x == style.INK else 1.8 for x in colours]}
            if self.is_overview
            else {"colors": style.BRANCH, "linestyles": ":", "linewidths": 0.5}
        )
        axes.add_collection(LineCollection(lines, **look))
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

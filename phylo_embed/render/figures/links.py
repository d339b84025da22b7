"""The links of a tanglegram. Those that differ lie on top."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...pair.embedding.side import Status
from ...tree import Floats, Ints
from ..scene.facing import Scene
from ..scene.folding import Rows
from ..scene.picture import FIRST_MOVED
from .canvas import put

_MOST_NUMBERS, _NUMBER_FONT = 25, 6.5


def draw_links(
    axes: Axes, scene: Scene, rows: list[Rows], edges: list[float], place: Callable[[Any], Any]
) -> None:
    """Links of one kind between the same two bands are one line, which is wider for more."""
    if not len(scene.kind):
        return
    along = np.linspace(0, 1, 17)
    x, ease = edges[0] + along * (edges[1] - edges[0]), (1 - np.cos(np.pi * along)) / 2
    bands = [each.band[ends] for each, ends in zip(rows, scene.links, strict=True)]
    (kind, *_), bundle, count = np.unique(
        [scene.kind, *bands], axis=1, return_inverse=True, return_counts=True
    )
    one, two = (
        # A link leads to its band's name, or else to the middle of its leaves.
        place(
            np.bincount(
                bundle.ravel(),
                np.where(
                    each.is_named[band], (each.edges[band] + each.edges[band + 1]) / 2, each.y[ends]
                ),
            )
            / count
        )
        for each, band, ends in zip(rows, bands, scene.links, strict=True)
    )
    curves = [np.column_stack((x, a + (b - a) * ease)) for a, b in zip(one, two, strict=True)]
    colours = np.array([each.key.colour for each in scene.picture.kinds])
    agrees, is_of_moves = kind == Status.MATCHED, scene.picture.is_of_moves
    lines = LineCollection(curves, colors=colours[kind], capstyle="butt")
    if rows[0].is_named.any():
        dashes = [(0, (4, 1.5)) if each == Status.CONFLICT else "solid" for each in kind]
        thin = min(1.0, (place(1) - place(0)) / rows[0].rows / 0.13)
        lines.set(
            linewidth=np.where(agrees, 1.0, 0.8) * thin * (1 + np.log2(count) / 2), linestyle=dashes
        )
        lines.set(alpha=np.where(agrees & is_of_moves, 0.45, 1))
    else:
        leaf_height = 72 * (place(1) - place(0)) / max(each.rows for each in rows)
        lines.set(
            linewidth=np.clip(count * leaf_height, 0.12, 12), alpha=np.where(agrees, 0.35, 0.7)
        )
        if is_of_moves:
            _draw_numbers(axes, scene, np.array(curves), kind, count)
    axes.add_collection(lines)


def _draw_numbers(axes: Axes, scene: Scene, curves: Floats, kind: Ints, count: Ints) -> None:
    """Those of the legend's groups and the largest, on their widest lines that have room."""
    taken: list[Floats] = []
    listed, kinds = {key.mark for key in scene.picture.keys}, scene.picture.kinds
    moved = np.unique(kind[kind > FIRST_MOVED]).tolist()
    for own in sorted(moved, key=lambda x: kinds[x].key.mark not in listed)[:_MOST_NUMBERS]:
        key = kinds[own].key
        for point in curves[np.argmax(count * (kind == own))][[2, 14, 5, 11, 8]]:
            if all(abs(point - other).max() > 0.19 for other in taken):
                box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": key.colour, "lw": 0.6}
                put(
                    axes,
                    point[0],
                    point[1],
                    key.mark,
                    _NUMBER_FONT,
                    color=key.colour,
                    ha="center",
                    bbox=box,
                )
                taken.append(point)
                break

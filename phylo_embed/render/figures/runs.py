"""Runs as points in tree space, and each run's trace."""

import numpy as np
from matplotlib.figure import Figure

from ...many.runs import RunAgreement
from ...many.tree_space import tree_space
from .. import style
from ..text.runs import runs_caution, runs_verdict
from .tree_space import captioned_figure, draw_tree_space, file_colour, space_caption

_MOST_POINTS, _MOST_COLOURS = 400, 32


def runs_figure(found: RunAgreement) -> Figure:
    space = tree_space(found.trees, "rf", among=np.flatnonzero(found.is_kept))
    parts = (
        runs_verdict(found),
        runs_caution(found),
        "This test is no proof of convergence.",
        f"Above: runs that agree lie mixed. {space_caption(space)}",
        "Below: each tree's mean distance from the later half of every run, which should level off"
        + " within the shaded burn-in" * any(found.burnt)
        + ".",
    )
    figure = captioned_figure(6.5, 7, " ".join(filter(None, parts)))
    above, below = figure.subplots(2, height_ratios=(2, 1))
    draw_tree_space(above, space, _MOST_COLOURS)
    is_coloured, is_even = len(found.burnt) <= _MOST_COLOURS, len(set(found.burnt)) == 1
    for i, burnt in enumerate(found.burnt):
        own = np.flatnonzero(found.trees.file_of == i)
        own, colour = own[:: 1 + len(own) // _MOST_POINTS], file_colour(i * is_coloured)
        below.plot(found.place[own], found.distance[own], color=colour, linewidth=0.7, alpha=0.8)
        if burnt and not is_even:
            below.axvline(burnt + 0.5, color=colour, linewidth=0.8, linestyle="--")
    for burnt in set(found.burnt) - {0}:
        shade = 0.25 / len(set(found.burnt))
        below.axvspan(0, burnt + 0.5, color=style.STAYS, alpha=shade, linewidth=0)
    if any(found.burnt):
        below.text(0.005, 0.02, "burn-in", transform=below.transAxes, fontsize=7)
    below.set(xlim=(0, found.place.max()), ylim=(0, None))
    below.set_xlabel("Tree of its run", fontsize=8)
    below.set_ylabel("Robinson-Foulds distance\nfrom the later trees", fontsize=8)
    below.tick_params(labelsize=7)
    below.spines[["top", "right"]].set_visible(False)
    return figure

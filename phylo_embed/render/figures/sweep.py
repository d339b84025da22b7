"""The plot of a penalty sweep."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...pair.embedding.result import Embedding
from .. import style
from ..text.words import number
from .canvas import new_figure


def sweep_figure(embedding: Embedding) -> Figure:
    """The penalties are evenly spaced, so that inf has a place."""
    points = embedding.sweep
    figure = new_figure(max(4.8, 0.4 * len(points)), 5.2, layout="constrained")
    panels = figure.subplots(3, 1, sharex=True)
    series = (
        ("weight", "Weight", style.INK),
        ("matched_taxa", "Matched taxa", style.MATCHED),
        ("skipped_nodes", "Skipped nodes", style.SKIPPED),
    )
    for axes, (name, title, colour) in zip(panels, series, strict=True):
        axes.plot([getattr(point, name) for point in points], "o-", color=colour, markersize=4)
        axes.set_ylabel(title, fontsize=9)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=name != "weight"))
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
    panels[-1].set_xticks(
        range(len(points)), [number(x.penalty).replace("inf", "∞") for x in points]
    )
    panels[-1].set_xlabel("Penalty for each skipped node", fontsize=9)
    options = embedding.inputs.options
    about = f"{options.describe_mode().capitalize()}, {options.describe_weights()} weights"
    panels[0].set_title(about, fontsize=9, loc="left")
    return figure

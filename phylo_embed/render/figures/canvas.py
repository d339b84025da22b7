"""Matplotlib figures without pyplot, measured in inches, in which text is never markup."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ...errors import warn
from ..style import FONT, FONTS, INK, Key

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False, "fontfamily": FONT}


NO_TEX: dict[Any, Any] = {"text.usetex": False}
"""Figures of our own are made under this, since the user's settings may ask for TeX."""
_SAVING: Any = NO_TEX | {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "phylo_embed"}
_FAMILY = re.compile(f"""<text style="[^"]*'{FONT}'(?=[;"])""".encode())
_NO_GLYPH = (
    "ignore",
    re.compile("Glyph [0-9]+ |Matplotlib currently does not"),
    UserWarning,
    None,
    0,
)
_LOCK = threading.RLock()


def new_figure(width: float, height: float, **options: Any) -> Figure:
    figure = Figure(figsize=(width, height), facecolor="white", **options)
    FigureCanvasAgg(figure)
    return figure


@contextmanager
def drawing() -> Iterator[None]:
    """Matplotlib's settings and fonts belong to the whole process, so one thread draws at a time.

    Its warning on each missing character is left out. `catch_warnings` would also take those of
    other threads.
    """
    with _LOCK:
        filters: Any = warnings.filters
        filters.insert(0, _NO_GLYPH)
        try:
            yield
        finally:
            with suppress(ValueError):
                filters.remove(_NO_GLYPH)


def draw_and_save(draw: Callable[[], Any], path: Path) -> None:
    with drawing(), matplotlib.rc_context(NO_TEX):
        save(draw().figure, path)


def save(figure: Figure, path: Path) -> None:
    """Text stays text in SVG and PDF, and the same figure gives the same bytes."""
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(path.suffix)
    with drawing(), matplotlib.rc_context(_SAVING):
        figure.savefig(path, dpi=200, metadata=undated)
        known = get_font(findfont(FONT)).get_charmap()
    if path.suffix == ".svg":
        others = rb"\g<0>, " + ", ".join(FONTS[1:]).encode()
        path.write_bytes(_FAMILY.sub(others, path.read_bytes()))
    elif any(
        ord(x) not in known for own in figure.findobj(Text) for x in own.get_text() if x > " "
    ):
        warn(f"the font {FONT} lacks some characters of the names; an SVG file keeps them")


def as_png(figure: Figure) -> bytes:
    with drawing(), matplotlib.rc_context(NO_TEX):
        figure.savefig(held := io.BytesIO(), format="png")
    return held.getvalue()


def text_width(text: str, size: float) -> float:
    """In inches, with a little to spare for hinting and other renderers."""
    font = FontProperties(family=FONT, size=size)
    with drawing():
        return 1.03 * text_to_path.get_text_width_height_descent(text, font, False)[0] / 72


def put(axes: Axes, x: float, y: float, text: str, size: float, **options: Any) -> None:
    axes.text(x, y, text, fontsize=size, **{"va": "center", "color": INK, **LITERAL, **options})


def mark_width(key: Key, size: float) -> float:
    return size / 72 * (0.8 + 0.64 * len(key.mark)) if key.mark else 0


def flowed(keys: Sequence[Key], width: float, size: float) -> list[tuple[float, int, Key]]:
    """Lay keys out like words: each one's x and line."""
    placed, x, line = [], 0.0, 0
    for key in keys:
        own = text_width(key.meaning, size) + mark_width(key, size)
        if x and x + own > width:
            x, line = 0.0, line + 1
        placed.append((x, line, key))
        x += own + size / 36
    return placed

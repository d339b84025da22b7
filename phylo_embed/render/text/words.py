"""Numbers, names and settings as every view spells them."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ...adapters.folders import short_names
from ...pair.inputs import PairInputs, WeighedTrees
from ...tree import support_values
from .cutting import Cutter


def number(value: float) -> str:
    return "NA" if math.isnan(value) else f"{value + 0.0:.12g}"


def printable(text: str | None, limit: int = 1000) -> str:
    """A name with its control characters spelled out, so that none acts on a terminal or a file."""
    shown = text or ""
    if not shown.isprintable():
        shown = "".join(
            x if x.isprintable() else " " if x == "\xa0" else ascii(x)[1:-1] for x in shown
        )
    return shown if len(shown) <= limit else shown[: limit // 2] + "…" + shown[1 - limit // 2 :]


def cutter_for(inputs: PairInputs | WeighedTrees) -> Cutter:
    return Cutter(name for each in inputs.trees for name in each.tree.labels)


def short(name: str | None, limit: int, cutter: Cutter) -> str:
    """As `printable`, but it cuts what the name has in common with others."""
    return printable(cutter(name or "", limit), limit)


def both_labels(
    one: str | None, two: str | None, limit: int = 1000, cutter: Cutter | None = None
) -> str:
    """A pair's labels, once if they differ only as underscore and space."""
    cutter = cutter or Cutter((one, two))
    if (one or "").replace("_", " ") == (two or "").replace("_", " "):
        return short(one, limit, cutter)
    return f"{short(one, limit, cutter) or '-'} / {short(two, limit, cutter) or '-'}"


def tree_title(inputs: PairInputs, side: int) -> str:
    sources, letter = [each.tree.source for each in inputs.trees], "AB"[side]
    if sources[side] == f"tree {letter}":
        return f"Tree {letter}"
    return f"{letter}: {printable(short_names(sources)[sources[side]], 60)}"


def settings_line(mode: str, weighting: str, penalty: float) -> str:
    return f"{mode}, {weighting} weights, penalty {number(penalty)}"


def and_then(caption: str, sentence: str) -> str:
    """A caption, which lacks its last full stop, with one more sentence or with none."""
    return f"{caption}. {sentence[:-1]}" if sentence else caption


def listed(names: Sequence[str], most: int = 12) -> str:
    cutter = Cutter(names)
    shown = ", ".join(short(name, 60, cutter) for name in names[:most])
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return f"{len(names):,}: {shown}{more}" if names else "0"


def percent(part: int, whole: int) -> str:
    """Rounded, but never up to all or down to none."""
    return f"{min(max(round(100 * part / whole), part > 0), 100 - (part < whole))}%"


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def few(names: Sequence[str | None], limit: int = 3, total: int | None = None) -> str:
    """A group of `total`, by its first members and a count of the rest."""
    rest, cutter = (total or len(names)) - limit, Cutter(names)
    shown = ", ".join(short(name, 60, cutter) for name in names[:limit])
    return shown + f" + {rest:,} more" * (rest > 0)


def tree_facts(inputs: PairInputs) -> list[tuple[str, str]]:
    return [
        (f"Tree {letter}", f"{printable(each.tree.source)}, {len(each.tree.leaves):,} leaves")
        for letter, each in zip("AB", (inputs.of_leaves or inputs).trees, strict=True)
    ]


def unshared(only_a: int, only_b: int) -> str:
    """A sentence to follow a headline, or nothing."""
    if not (only_a and only_b):
        count, letter = (only_a, "A") if only_a else (only_b, "B")
        return f" {counted(count, 'more taxon is', 'more taxa are')} only in {letter}." * (
            count > 0
        )
    return (
        f" {counted(only_a, 'more taxon is', 'more taxa are')} only in A, and {only_b:,} only in B."
    )


def preparation_line(preparation: Mapping[str, Any]) -> str:
    """Such as 'outgroup X, min support 0.95 for A'."""

    def spelled(value: Any) -> str:
        if isinstance(value, list | tuple):
            if value and isinstance(value[0], list):
                return " or else ".join(map(spelled, value))
            return few(value, 6).replace(", ", " + ")
        return (
            ""
            if value is True
            else number(value)
            if isinstance(value, float)
            else printable(str(value), 60)
        )

    parts = []
    for name, value in preparation.items():
        is_for_each = isinstance(value, tuple)
        for whose, own in (
            zip((" for A", " for B"), value, strict=True) if is_for_each else [("", value)]
        ):
            if own is not None:
                parts.append(f"{name.replace('_', ' ')} {spelled(own)}".rstrip() + whose)
    return ", ".join(parts)


def aligned(rows: Sequence[tuple[str, str]], width: int) -> list[str]:
    """Headings, each with its text wrapped beside it."""
    margin = 2 + max(len(heading) for heading, _ in rows)
    return [
        line
        for heading, text in rows
        for line in wrapped(text, max(width, margin + 30), heading.ljust(margin))
    ]


def columns(rows: Sequence[Sequence[str]], left: int = 0) -> list[str]:
    """A table whose first few columns stand to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if i < left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]


def wrapped(text: str, width: int, start: str = "") -> list[str]:
    indent = " " * len(start)
    return textwrap.wrap(
        text,
        max(width, 40),
        initial_indent=start,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def short_support(support: str | None) -> str:
    """Such as 0.987 for 0.98713, but never 1 for less."""

    def rounded_down(text: str) -> str:
        value = support_values(text)
        if len(text) <= 4 or not value or value[0] is None:
            return text
        rounded = f"{value[0]:.3g}"
        return text[:5] if rounded in ("1", "100") and value[0] < float(rounded) else rounded

    return "/".join(map(rounded_down, (support or "").split("/")))


def branch_support(support: str | None) -> str:
    """As short as it can be, for a branch: .98 for 0.981, and 1 for 1.00."""
    parts = short_support(support).split("/")
    return "/".join(re.sub(r"^0(\.\d\d?)\d*$", r"\1", re.sub(r"\.0*$", "", part)) for part in parts)

"""The matrix of a NEXUS file, of which only the taxa's names matter."""

import re
from collections.abc import Iterator

from ...patterns import regex
from ..labels import unquoted
from ..text.statements import COMMENT, GAP, QUOTED

_BEGINS = regex(rf"{GAP}matrix\b", re.IGNORECASE)
_ROW = regex(rf"^[^\S\n]*+({QUOTED}|\S++)(.*)", re.MULTILINE)
_MOST_ROWS = 200_000


def short_matrices(chunks: Iterator[str]) -> Iterator[str]:
    """The text, less the characters of a long matrix, and less its rows past the first many."""
    is_inside, rows = False, 0
    for chunk in chunks:
        if ";" in chunk:
            is_inside = bool(_BEGINS.match(chunk, chunk.rindex(";") + 1))
        elif is_inside:
            first, last = chunk.find("\n") + 1, chunk.rfind("\n") + 1
            middle = chunk[first:last] if first else chunk
            if not first:
                chunk = _start_of(chunk)
            elif "[" not in middle or middle.count("[") == middle.count("]"):
                lines = middle.count("\n")
                rows += lines
                kept = (
                    "\n" * lines
                    if rows > _MOST_ROWS
                    else _ROW.sub(r"\1 ?", middle)
                    if "[" not in middle
                    else middle
                )
                chunk = f"{_start_of(chunk[: first - 1])}\n{kept}{_start_of(chunk[last:])}"
        yield chunk


def _start_of(part: str) -> str:
    """Enough of a line's part for a name; but all if it has part of a comment or a quote."""
    return part if any(char in part for char in "[]'\"") else part[:300]


def matrix_names(text: str, shape: str) -> list[str]:
    """In the order of the rows; none if they cannot be told. `shape` has DIMENSIONS and FORMAT."""
    taxa, width = (
        int(found[1]) if (found := re.search(rf"(?i)\b{key}\s*=\s*([0-9]{{1,12}})", shape)) else 0
        for key in ("ntax", "nchar")
    )
    if re.search(r"(?i)\b(transpose|nolabels)\b", shape):
        return []
    rows = _ROW.findall(re.sub(COMMENT, "", text))
    if len(rows) == taxa or re.search(r"(?i)\binterleave\b(?!\s*=\s*no)", shape):
        return [unquoted(name) for name, _ in rows[:taxa]]
    names, lacking = [], 0
    for first, rest in rows:  # A taxon's characters may run over several lines.
        if lacking <= 0:
            names.append(unquoted(first))
            first, lacking = "", width
        lacking -= len(re.sub(r"\([^()]*\)|\{[^{}]*\}", "?", "".join((first + rest).split())))
    return names if len(names) == taxa else []

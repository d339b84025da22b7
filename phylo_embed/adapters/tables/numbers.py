"""Weights as people write them: with decimal commas, as TRUE and FALSE, or as crosses."""

from collections.abc import Iterable

import numpy as np

from ...errors import ReadError, quoted
from ...patterns import regex
from ...tree import Floats
from ..labels import NUMBER
from .sheet import MISSING, Sheet

MARKS = {
    spelled: digit
    for digit, words in (("1", "true t yes y x × ✓ ✔ ✗ + *"), ("0", "false f no n - – ."))
    for word in words.split()
    for spelled in (word, word.upper(), word.title())
}
_IN_MATRIX = MARKS | dict.fromkeys(MISSING, "0")
_NUMBER = regex(rf"{NUMBER}|(?i:[-+]?inf(inity)?|nan)")
_DECIMAL_COMMA = regex(r"(?<![^\t])[-−+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?(?![^\t])")
_THOUSANDS = r"(?<![^\t ])[-−]?[1-9][0-9]{0,2}%s[0-9]{3}(?![^\t ])"
_WITH_COMMA, _WITH_POINT = regex(_THOUSANDS % ","), regex(_THOUSANDS % r"\.")


def _plain(text: str) -> str:
    return text.replace("−", "-").replace("∞", "inf").replace(",", ".")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain(cell)))


def are_numbers(cells: Iterable[str]) -> bool:
    """Whether all are that are not missing, and some are."""
    present = set(cells) - MISSING
    return bool(present) and all(map(is_number, present))


class NumberReader:
    def __init__(self, sheet: Sheet, texts: Iterable[str]) -> None:
        """`texts` has all the cells that will be read, alone or between tabs."""
        self._sheet = sheet
        found = (_DECIMAL_COMMA.search(text) for text in texts if "," in text)
        self._comma = next(filter(None, found), None)

    def _error(self, line: int, cause: str) -> ReadError:
        return ReadError(f"{self._sheet.place(line)}: {cause}")

    def _checked(self, line: int, text: str) -> str:
        if self._comma and self._sheet.delimiter != ";" and (found := _WITH_COMMA.search(text)):
            raise self._error(
                line, f"the comma in {found[0]} may mark decimals or thousands; use a point"
            )
        if self._comma and "." in text and (found := _WITH_POINT.search(text)):
            raise self._error(
                line,
                f"the point in {found[0]} may mark decimals or thousands, since {self._comma[0]} "
                "has a decimal comma; write all the numbers in one way",
            )
        return _plain(text)

    def one(self, line: int, cell: str) -> float:
        if not is_number(cell := MARKS.get(cell, cell)):
            raise self._error(line, f"{quoted(cell)} is not a weight; give a number or -inf")
        return float(self._checked(line, cell))

    def many(self, line: int, text: str) -> Floats | None:
        """A matrix's cells between tabs, with 0 for the missing. None if one is something else."""
        text = self._checked(line, text)
        if (values := _loaded(text)) is None:
            cells = list(map(str.strip, text.split("\t")))
            values = _loaded("\t".join(map(_IN_MATRIX.get, cells, cells)))
        return values


def _loaded(text: str) -> Floats | None:
    try:
        return np.loadtxt([text], delimiter="\t", comments=None, ndmin=1) if text.strip() else None
    except ValueError:
        return None

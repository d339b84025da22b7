"""The tokenizer. It sets aside what may hold punctuation, so that the rest is plain."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from ....errors import ReadError
from ....patterns import regex
from ....tree import Floats, Ints
from ...labels import NUMBER, unquoted
from ...text.statements import COMMENT, QUOTED, Statement

ASIDE, NAME = "\0", "\x1a"
"""What stands in the text for a comment, and for a quoted name. No file's text has either."""

# A genus in brackets, as in [Clostridium]_leptum, is part of a name.
_GENUS = (
    r"\[[A-Za-z]+\](?=_)|\[[A-Z][a-z]+\](?= [a-z])"
    r"|(?<=_)\[[A-Za-z]+\]|(?<=[(,])\[[A-Z][a-z]+\](?=[,:)])"
)
_HISTORY = rf"\{{[^{{}}(),:]++,\s*{NUMBER}(?::[^{{}}(),:]++,\s*{NUMBER})*+\}}"
_SET_ASIDE = regex(
    rf"((?=[\['\"{{])(?:(?!{_GENUS}){COMMENT}|(?<![^\s(),\]]){QUOTED}|(?<=:){_HISTORY}))"
)
GENUS = regex(_GENUS)
_ANNOTATION = regex(r"\[(&[^\]]*+)\]")


class Tokens(NamedTuple):
    statement: Statement
    start: int
    text: str
    comments: list[str]
    """Without their brackets, one for each ASIDE."""
    names: list[str]
    """Without their quotes, one for each NAME."""

    def error(self, offset: int, cause: str) -> ReadError:
        return self.statement.error(self.offset(offset), cause)

    def offset(self, offset: int) -> int:
        """Where a place in `text` is in the statement."""
        at = self.start
        for i, piece in enumerate(_SET_ASIDE.split(self.statement.text[self.start :])):
            length = len(_stand_in(piece) if i % 2 else piece)
            if offset < length:
                return at + offset * (i % 2 == 0)
            at, offset = at + len(piece), offset - length
        return at


def tokenized(statement: Statement, start: int) -> Tokens:
    text = statement.text[start:]
    if not any(char in text for char in "['\"{"):
        return Tokens(statement, start, text, [], [])
    pieces = _ANNOTATION.split(text)
    rest = ASIDE.join(pieces[::2])
    is_flat = text.count("[") == len(pieces) // 2 and '"' not in text
    if is_flat and not any(char in rest for char in "]'{"):
        return Tokens(statement, start, rest, pieces[1::2], [])
    pieces = _SET_ASIDE.split(text)
    asides = pieces[1::2]
    comments = [x[1:-1] if x[0] == "[" else f"&history={x}" for x in asides if x[0] in "[{"]
    if len(comments) == len(asides) and ":{" not in text:
        return Tokens(statement, start, ASIDE.join(pieces[::2]), comments, [])
    names = [unquoted(aside) for aside in asides if aside[0] not in "[{"]
    pieces[1::2] = map(_stand_in, asides)
    return Tokens(statement, start, "".join(pieces), comments, names)


def _stand_in(aside: str) -> str:
    """SIMMAP's history, {state,time:state,time}, also gives the length."""
    if aside[0] == "{":
        return (
            f"{math.fsum(float(part.split(',')[1]) for part in aside[1:-1].split(':')):.15g}{ASIDE}"
        )
    return ASIDE if aside[0] == "[" else NAME


class Nested(NamedTuple):
    """What a reader gives. Nodes are numbered in preorder."""

    parent: Ints
    labelled: Ints
    """The node of each label."""
    labels: list[str]
    """Those with a NAME are in the order of the text."""
    numbers: Floats
    """Each node's length, if the route has read it."""
    measured: Ints
    """The node of each of the other lengths."""
    lengths: list[str]
    commented: Ints
    """The node of each comment."""
    comments: list[str]


class KnownTaxa(Protocol):
    """What a NEXUS file knows of the labels in its trees."""

    translate: str
    """Its TRANSLATE command as typed, or nothing."""
    table: dict[str, str]
    known: dict[str, str]
    """The name for each key, number and name."""
    notes: Mapping[str, list[str]]
    """Each name's comments."""

    def leaf(self, label: str) -> str:
        """Raises KeyError for a key that has no name."""

    def inner(self, labels: list[str], leaves: Any) -> list[str] | None:
        """The names of the clades, if their labels are keys."""

"""Split Newick or NEXUS text at its semicolons, as it streams, and keep track of the place."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import ReadError, TooLargeError
from .text import LONGEST_TEXT

COMMENT = r"\[[^\[\]]*+\]"
for _ in range(4):
    COMMENT = rf"""\[(?:[^\[\]=]++|="(?:[^"\n]|"")*+"(?=[,\]}}])|=|{COMMENT})*+\]"""
GAP = rf"(?:\s++|{COMMENT})*+"
_IN_QUOTES = r"""(?:'(?:[^']++|'')*+'|"(?:[^"]++|"")*+")"""
QUOTED = rf"{_IN_QUOTES}(?![^\s(),:;=\[])"

# A quote opens a string only at the start of a word, so Cote_d'Ivoire is plain text.
_STATEMENT = re.compile(
    rf"""(?:[^;'"\[]++|{COMMENT}|(?<=[^\s(),:;=\]])['"]|{QUOTED}|(?={_IN_QUOTES}).)*+;"""
)


class Statement(NamedTuple):
    text: str
    """Without its semicolon."""
    file: str
    line: int
    column: int
    closed: bool
    """False if the file ended before the semicolon."""

    def place(self, offset: int) -> str:
        line = self.line + self.text.count("\n", 0, offset)
        start = self.text.rfind("\n", 0, offset)
        column = offset - start + (self.column if start < 0 else 0)
        return f"{self.file}, line {line}, column {column}"

    def error(self, offset: int, cause: str) -> ReadError:
        return ReadError(f"{self.place(offset)}: {cause}")


def statements(chunks: Iterator[str], file: str) -> Iterator[Statement]:
    buffer, line, column, ended = "", 1, 0, False
    while not ended:
        # Doubling keeps the rescans of a long statement linear.
        parts, wanted = [buffer], len(buffer) + 1
        while wanted > 0 and not ended:
            chunk = next(chunks, None)
            ended, wanted = chunk is None, wanted - len(chunk or "")
            parts.append(chunk or "")
        buffer, start = "".join(parts), 0
        while found := _STATEMENT.match(buffer, start):
            text, start = buffer[start : found.end() - 1], found.end()
            yield Statement(text, file, line, column, True)
            newlines = text.count("\n")
            line += newlines
            column = len(text) - text.rfind("\n") + (0 if newlines else column)
        buffer = buffer[start:]
        if len(buffer) > LONGEST_TEXT:
            raise TooLargeError(f"{file}, line {line}: no ';' within {LONGEST_TEXT:,} characters")
    if buffer.strip():
        yield Statement(buffer, file, line, column, False)

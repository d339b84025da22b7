"""Split Newick or NEXUS text at its semicolons, as it streams, and keep track of the place."""

from collections.abc import Iterator
from typing import NamedTuple

from ...errors import ReadError
from ...patterns import regex
from .decoding import LONGEST_TEXT, LongText, line_ends

COMMENT = r"\[[^\[\]]*+\]"
for _ in range(4):
    COMMENT = rf"""\[(?:[^\[\]=]++|="(?:[^"\n]|"")*+"(?=[,\]}}])|=|{COMMENT})*+\]"""
GAP = rf"(?:\s++|{COMMENT})*+"
_IN_QUOTES = r"""(?:'(?:[^']++|'')*+'|"(?:[^"]++|"")*+")"""
QUOTED = rf"{_IN_QUOTES}(?![^\s(),:;=\[{{#$])"

_GAP = regex(GAP)
# A quote opens a string only at the start of a word, so Cote_d'Ivoire is plain text.
_STATEMENT = regex(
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


def _end(buffer: str, start: int) -> int:
    """The place after the next statement's semicolon, or 0."""
    end = buffer.find(";", start) + 1
    text = buffer[start:end]
    is_in_comment = "[" in text and (
        text.count("[") != text.count("]") or text.rfind("[") > text.rfind("]")
    )
    if is_in_comment or "'" in text or '"' in text:
        found = _STATEMENT.match(buffer, start)
        return found.end() if found else 0
    return end


def statements(chunks: Iterator[str], file: str) -> Iterator[Statement]:
    buffer, line, column, ended = "", 1, 0, False
    while not ended:
        # Doubling keeps the rescans of a long statement linear, and none is worth it without a ';'.
        with LongText(f"{file}, line {line}: no ';' within {LONGEST_TEXT:,} characters") as held:
            held.add(buffer)
            wanted, has_end = len(buffer) + 1, False
            while (wanted > 0 or not has_end) and not ended:
                chunk = next(chunks, None)
                ended = chunk is None
                wanted = wanted - len(chunk or "")
                has_end = has_end or ";" in (chunk or "")
                held.add(chunk or "")
            buffer, start = held.text(), 0
        while end := _end(buffer, start):
            text, start = buffer[start : end - 1], end
            yield Statement(text, file, line, column, True)
            newlines = line_ends(text)
            line += newlines
            column = len(text) - text.rfind("\n") + (0 if newlines else column)
        buffer = buffer[start:]
    if buffer.strip():
        yield Statement(buffer, file, line, column, False)


def end_of_gap(text: str, start: int) -> int:
    """The first place from `start` that is neither space nor comment."""
    found = _GAP.match(text, start)
    return found.end() if found else start

"""Turn a file into text: any usual compression, encoding and line end."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ...errors import OptionError, ReadError, TooLargeError, note
from ...patterns import regex

FilePath = str | os.PathLike[str]

LONGEST_TEXT = 1 << 30
"""The most characters in one tree, or in a file that is read whole."""
_CHUNK, _IN_MEMORY = 1 << 18, 1 << 26
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save a table as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip, bzip2 or xz",
    b"{\\rtf": "a rich text document; save it as plain text",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_UTF8 = regex("[\udc80-\udcff]")
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


def file_name(path: FilePath) -> str:
    """What messages call a file. Every path comes through here, so it refuses what is none."""
    if not isinstance(path, str | bytes | os.PathLike) or "\0" in os.fsdecode(path):
        raise OptionError(f"expected the path of a file, not {path!r:.60}")
    name = os.fsdecode(path).encode(errors="replace").decode()
    return "standard input" if name == "-" else name


def read_chunks(path: FilePath) -> Iterator[str]:
    """The text, a part at a time, with \\n for every line end. '-' is standard input."""
    with opened(path) as (stream, _):
        yield from decoded(stream, file_name(path))


@contextmanager
def opened(path: FilePath, takes_workbook: bool = False) -> Iterator[tuple[Any, bool]]:
    """The bytes, unpacked; and whether they are a workbook. A fault in reading names the file."""
    name = file_name(path)
    try:
        with ExitStack() as stack:
            raw: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            stream = raw
            if not hasattr(stream, "peek"):
                stream = io.BufferedReader(stream)
            for magic, opener in _COMPRESSED.items():
                if stream.peek(8).startswith(magic):
                    stream = stack.enter_context(opener(stream))
            if stream.peek(8).startswith(b"PK\x03\x04"):
                from .archives import unpacked

                is_file = stream is raw and raw.seekable()
                yield stack.enter_context(
                    unpacked(stream, name, is_file, takes_workbook, LONGEST_TEXT)
                )
            else:
                yield stream, False
    except FileNotFoundError:
        raise ReadError(f"{name}: no such file") from None
    except (EOFError, zlib.error, lzma.LZMAError) as error:
        raise ReadError(f"{name}: the compressed data is damaged or cut short ({error})") from None
    except OSError as error:
        raise ReadError(f"{name}: cannot be read: {error.strerror or error}") from None


class LongText(ExitStack):
    """Text up to the limit. Much of it waits in a temporary file, so a refusal takes no memory."""

    def __init__(self, refusal: str, in_memory: int | None = None) -> None:
        super().__init__()
        self._refusal, self._in_memory, self.length = refusal, in_memory or _IN_MEMORY, 0
        self._parts: list[str] = []
        self._file: Any = None

    def add(self, text: str) -> None:
        self.length += len(text)
        if self.length > LONGEST_TEXT:
            raise TooLargeError(self._refusal)
        self._parts.append(text)
        if self.length > self._in_memory:
            import tempfile

            try:
                self._file = self._file or self.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
                self._parts.reverse()
                while self._parts:
                    data = memoryview(self._parts.pop().encode(errors="surrogatepass"))
                    while data:
                        data = data[self._file.write(data) :]
            except OSError as error:
                raise TooLargeError(
                    f"{tempfile.gettempdir()}: no room for a long text ({error})"
                ) from None

    def chunks(self) -> Iterator[str]:
        """The text a part at a time, as often as it is asked for."""
        yield from self._parts
        decoder, at = codecs.getincrementaldecoder("utf-8")("surrogatepass"), 0
        while self._file is not None:
            self._file.seek(at)
            if not (data := self._file.read(_CHUNK)):
                return
            at += len(data)
            yield decoder.decode(data)

    def text(self) -> str:
        if self._file is None:
            return "".join(self._parts)
        self._file.seek(0)
        return self._file.readall().decode(errors="surrogatepass")


def joined(chunks: Iterator[str], name: str) -> str:
    with LongText(f"{name}: longer than the limit of {LONGEST_TEXT:,} characters") as held:
        for chunk in chunks:
            held.add(chunk)
        return held.text()


def read_text(path: FilePath) -> str:
    return joined(read_chunks(path), file_name(path))


def decoded(stream: Any, name: str) -> Iterator[str]:
    data = stream.read(_CHUNK)
    for magic, what in _UNSUPPORTED.items():
        if data.startswith(magic):
            raise ReadError(f"{name}: this is {what}")
    encoding = _encoding(data, name)
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    line, guessed = 1, False
    while True:
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeError:
            raise ReadError(f"{name}, at or after line {line}: not valid {encoding} text") from None
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise ReadError(f"{name}, line {line}: holds binary data, not text")
        if not text.isascii() and (stray := _NOT_UTF8.search(text)):
            text = text.translate(_WESTERN)
            if not guessed:
                at, guessed = line + text.count("\n", 0, stray.start()), True
                note(
                    f"{name}, line {at}: not UTF-8, so read as Windows-1252 (Latin-1), which gives "
                    f"{text[stray.start()]!r}; if that is wrong, save the file as UTF-8"
                )
        # Joined files repeat the byte-order mark, and DOS ended a file with Ctrl-Z.
        yield text.replace("\ufeff", "").replace("\x1a", "")
        if not data:
            return
        line += line_ends(text)
        data = stream.read(_CHUNK)


def line_ends(text: str) -> int:
    """A large tree often has none, and looking for one is many times quicker than counting."""
    return text.count("\n") if "\n" in text else 0


def _encoding(head: bytes, name: str) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros:200:2].count(0) > len(head[:200]) / 4 and 0 not in head[others:200:2]:
            return encoding
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", head):
        encoding = declared[1].decode()
        try:
            if "<".encode(encoding) == b"<":
                return codecs.lookup(encoding).name
        except (LookupError, UnicodeError):
            raise ReadError(f"{name}, line 1: unknown encoding {encoding!r}") from None
    return "utf-8"

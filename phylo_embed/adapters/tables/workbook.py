"""The sheets of an .xlsx workbook, as text with tabs. A line has the number of its row."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, Any

import openpyxl

from ...errors import PhyloEmbedError, ReadError, TooLargeError
from ...machine import memory
from ..text.decoding import LONGEST_TEXT

_BYTES_PER_BYTE = 20
"""What openpyxl takes for the parts that it holds whole: all but the sheets."""


def worksheets(stream: IO[bytes], file: str) -> Iterator[tuple[str, Iterator[str]]]:
    """The title and the lines of each sheet that is not hidden."""
    parts = zipfile.ZipFile(stream).infolist()
    if sum(part.file_size for part in parts) > LONGEST_TEXT:
        raise _too_long(file)
    held = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
    memory.require(held * _BYTES_PER_BYTE, f"reading {file}", "save it as CSV")
    with _guarded(file):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                yield sheet.title, _lines(sheet, file)


def _too_long(file: str) -> TooLargeError:
    return TooLargeError(f"{file}: unpacked, longer than the limit of {LONGEST_TEXT:,} characters")


@contextmanager
def _guarded(file: str) -> Iterator[None]:
    """openpyxl warns of styles that it drops, and a damaged file can make it raise anything."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (PhyloEmbedError, MemoryError):
        raise
    except Exception as error:
        cause = f"{error.__cause__ or error!r:.80}"
        raise ReadError(f"{file}: the workbook cannot be read ({cause}); save it as CSV") from None


def _lines(sheet: Any, file: str) -> Iterator[str]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table.
    width = 0
    with _guarded(file):
        for values in sheet.iter_rows(values_only=True):
            cells = list(map(_cell, values))
            width = max(width, len(cells))
            yield "\t".join(cells) + "\t" * (len(cells) == 1 < width) + "\n"


def _cell(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    text = "" if value is None else " ".join(str(value).replace("\t", " ").splitlines())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text

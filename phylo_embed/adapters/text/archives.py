"""What a zip archive holds: the tree or table of a QIIME 2 artifact, or a workbook."""

import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ...errors import ReadError, TooLargeError, some
from ...patterns import regex

_DATA = regex(r"([^/]+)/data/(.*[^/])")
_TEXT = regex(r"\.(nwk|tre|tree|tsv|csv|txt)$")
_PIECE = 1 << 20


@contextmanager
def unpacked(
    stream: Any, name: str, is_file: bool, takes_workbook: bool, most: int
) -> Iterator[tuple[Any, bool]]:
    """An artifact's data as it streams, or a whole workbook; and whether it is the latter."""
    with ExitStack() as stack:
        if not is_file:  # An archive's index is at its end.
            copy = stack.enter_context(tempfile.TemporaryFile())
            while data := stream.read(_PIECE):
                if copy.tell() + len(data) > most:
                    raise TooLargeError(f"{name}: longer than the limit of {most:,} bytes")
                copy.write(data)
            stream = copy
        try:
            archive = stack.enter_context(zipfile.ZipFile(stream))
            if "xl/workbook.xml" not in archive.namelist():
                member = _data_file(archive.namelist(), name)
                if archive.getinfo(member).flag_bits & 1:
                    raise ReadError(f"{name}: this zip archive needs a password; unpack it")
                yield stack.enter_context(archive.open(member)), False
            elif takes_workbook:
                yield stream, True
            else:
                raise ReadError(
                    f"{name}: this is a spreadsheet workbook, which can only be a table"
                )
        except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError) as error:
            raise ReadError(f"{name}: this zip archive is damaged or cut short ({error})") from None


def _data_file(members: list[str], name: str) -> str:
    listed = set(members)
    data = [x for x in map(_DATA.fullmatch, members) if x and f"{x[1]}/metadata.yaml" in listed]
    if not data:
        raise ReadError(
            f"{name}: this is a zip archive, but no QIIME 2 artifact or .xlsx workbook; unpack it, "
            "or save it as CSV"
        )
    if len(texts := [found[0] for found in data if _TEXT.search(found[0])]) != 1:
        raise ReadError(
            f"{name}: this QIIME 2 artifact holds {some(found[2] for found in data)}, and not one "
            "tree or one table in text; export what you need"
        )
    return texts[0]

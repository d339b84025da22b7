"""Rows as TSV or CSV, and records as JSON."""

import csv
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

from ..._version import __version__
from ...patterns import regex
from ..text.words import number

FORMAT = 1
_FORMULA = regex(r"\s*[=+\-@]|[\t\r]")


def _cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return number(value) if isinstance(value, float) else value


def write_rows(stream: TextIO, rows: Iterable[Sequence[Any]], delimiter: str) -> None:
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for row in rows)


def as_json(record: dict[str, Any]) -> str:
    """Strict JSON: an infinity is the string "inf" or "-inf", and NaN is null."""

    def strict(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: strict(each) for key, each in item.items()}
        if isinstance(item, list | tuple):
            return [strict(each) for each in item]
        if isinstance(item, float) and not math.isfinite(item):
            return None if math.isnan(item) else str(item)
        return item

    def encoded(item: Any) -> str:
        try:
            return json.dumps(item, allow_nan=False)
        except ValueError:
            return json.dumps(strict(item), allow_nan=False)

    return "{" + ", ".join(f"{encoded(key)}: {encoded(item)}" for key, item in record.items()) + "}"


def provenance(preparation: Mapping[str, Any], notes: Sequence[str]) -> dict[str, Any]:
    """What the record of every result begins with."""
    return {"format": FORMAT, "version": __version__, "preparation": preparation, "notes": notes}

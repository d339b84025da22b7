"""Cells from a pandas DataFrame, or from a dictionary."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...errors import ReadError
from ...tree import Floats
from .sheet import LEAD, WIDE, Row, Sheet

_NAME = "the DataFrame"
_ROWS_AT_ONCE = 64


class TableFrame:
    """A copy of a DataFrame. An index that may be more than row numbers is its first column."""

    def __init__(self, frame: Any) -> None:
        frame = frame.to_frame() if frame.ndim == 1 else frame
        # From version 3, pandas makes the copy only when its owner changes the original.
        is_lazy = int(getattr(sys.modules.get("pandas"), "__version__", "0").split(".")[0]) >= 3
        self._frame = frame.copy(deep=not is_lazy)
        self._has_header = list(frame.columns) != list(range(frame.shape[1]))
        self._is_numeric = all(x.kind in "biuf" for x in frame.dtypes)
        index = frame.index
        self._has_index = (
            index.dtype.kind not in "iu"
            or index.name is not None
            or frame.shape[1] == 1
            or (self._has_header and self._is_numeric)
            or (self._has_header and not np.array_equal(index, np.arange(len(index))))
        )

    def _lines(self, has_index: bool, width: int | None = None) -> list[list[str]]:
        """With all the titles, and the cells of the first `width` columns."""
        frame = self._frame.iloc[:, :width]
        titles = [str(title) for title in self._frame.columns]
        if has_index:
            is_matrix = frame.index.nlevels == 1 and self._is_numeric and self._has_header
            is_untitled = is_matrix or frame.index.dtype.kind in "iu"
            titles = [str(x or "label" * (not is_untitled)) for x in frame.index.names] + titles
            frame = frame.reset_index(allow_duplicates=True)
        return [titles] * self._has_header + [
            [_cell(value, is_missing) for value, is_missing in zip(*row, strict=True)]
            for row in zip(frame.astype(object).to_numpy(), frame.isna().to_numpy(), strict=True)
        ]

    @property
    def text(self) -> str:
        """For a checkpoint. It has an index of whole numbers where those may well be labels."""
        index = self._frame.index
        is_plain = index.name is None and np.array_equal(index, np.arange(len(index)))
        are_labels = not is_plain and (
            index.name is not None or self._is_numeric or self._frame.shape[1] == 1
        )
        return repr(self._lines(index.dtype.kind not in "iu" or are_labels))

    def sheet(self, may_cut: bool) -> Sheet:
        levels, count = self._frame.index.nlevels * self._has_index, self._frame.shape[1]
        lead = max(0, LEAD - levels)
        is_cut = may_cut and self._has_header and count >= WIDE and levels < LEAD
        is_cut = is_cut and all(x.kind in "biuf" for x in self._frame.dtypes.iloc[lead:])
        lines = self._lines(self._has_index, lead if is_cut else None)
        rows = [Row.of(i, cells) for i, cells in enumerate(lines, 1)]
        if not any(len(row.cells) > 1 for row in rows):
            raise ReadError(f"{_NAME} has no row with two columns")

        def rest() -> Iterator[Floats]:
            for top in range(0, len(self._frame), _ROWS_AT_ONCE):
                part = self._frame.iloc[top : top + _ROWS_AT_ONCE, lead:]
                yield from part.to_numpy(float, na_value=np.nan)

        sheet = Sheet(_NAME, rows, has_header=self._has_header, margin=-levels)
        if is_cut:
            return sheet._replace(rows=[x._replace(width=levels + count) for x in rows], rest=rest)
        return sheet._replace(rows=[row for row in rows if row.cells])


def _cell(value: Any, is_missing: bool) -> str:
    return "" if is_missing else str(int(value) if isinstance(value, bool) else value)


def as_table(given: Any) -> Any:
    """A DataFrame or Series as a table, and anything else as it is."""
    return TableFrame(given) if hasattr(given, "iloc") else given


def mapping_sheet(given: Mapping[Any, Any], name: str) -> Sheet:
    rows = [Row(0, [str(label), str(value)], 2) for label, value in given.items()]
    return Sheet(name, rows, has_header=False, is_plain=True)

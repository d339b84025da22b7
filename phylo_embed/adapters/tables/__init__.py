"""The one reader of tables: first the cells, from whatever holds them, and then the labels.

`labelled_table(read_sheet(given, known), known)` gives a table's header, the column that holds the
trees' labels, and the other columns. `known` comes from `Names.in_tables`.
"""

from .columns import LabelledTable, labelled_table
from .files import TableFile
from .frames import TableFrame, as_table
from .known import TreeLabels
from .reading import read_sheet

__all__ = [
    "LabelledTable",
    "TableFile",
    "TableFrame",
    "TreeLabels",
    "as_table",
    "labelled_table",
    "read_sheet",
]

"""What the trees can say about a table's cell."""

import re
from collections.abc import Callable, Iterable

from ...patterns import regex
from .sheet import MISSING

IN_A, IN_B, IN_BOTH = 1, 2, 3
_MADE_A_FLOAT = regex(r"(-?[0-9]+)[.,]0+")
_TITLE = regex(
    r"#?(tax(on|a)|species|name|label|tip|leaf|sample|strain|host|parasite|gene|genome|feature"
    r"|accession|isolate|otu|asv|g?id)s?([ _.-]?(id|name|label))?\b",
    re.IGNORECASE,
)


class TreeLabels:
    def __init__(
        self, holders: Callable[[str], int], has_near: Callable[[Iterable[str]], bool]
    ) -> None:
        """`holders` gives IN_A, IN_B, IN_BOTH or 0. `has_near` looks for a mistyped label."""
        self._holders, self.has_near = holders, has_near

    def label(self, cell: str) -> str:
        """The label that a cell means: 101 for 101.0 and nothing for NA, unless a tree has that."""
        if cell in MISSING:
            return cell if cell and self._holders(cell) else ""
        if cell[-1] == "0" and (found := _MADE_A_FLOAT.fullmatch(cell)):
            return cell if self._holders(cell) else found[1]
        return cell

    def holders(self, cell: str) -> int:
        return self._holders(label) if (label := self.label(cell)) else 0

    def count(self, cells: Iterable[str]) -> int:
        """How many different labels are among these."""
        return sum(map(bool, map(self.holders, set(cells))))


NO_LABELS = TreeLabels(lambda _: 0, lambda _: False)


def is_title(cell: str, wholly: bool = False) -> bool:
    """Whether it is, or begins as, a usual title for a column of labels."""
    return bool((_TITLE.fullmatch if wholly else _TITLE.match)(cell))

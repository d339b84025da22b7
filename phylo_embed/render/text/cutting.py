"""Cut a long name where it is like the others, and keep what tells it apart."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import chain, pairwise, takewhile
from operator import eq

_SEPARATORS = "/|;_ "


def _fields(name: str) -> list[str]:
    """Each with the marks that end it. Words are fields only where nothing else parts a name."""
    marks = "/|;" if re.search("[/|;]", name) else "_ "
    return re.findall(f"[^{marks}]+[{marks}]*|[{marks}]+", name)


class Cutter:
    """For the names of one result. It reads them only once a name is too long."""

    def __init__(self, names: Iterable[str | None]) -> None:
        self._given = names

    @cached_property
    def _names(self) -> list[str]:
        return sorted(set(filter(None, self._given)))

    @cached_property
    def _holders(self) -> Counter[str]:
        """For each field, the number of names that have it."""
        fields = ({x.rstrip(_SEPARATORS) for x in _fields(name)} for name in self._names)
        return Counter(chain.from_iterable(fields))

    def __call__(self, name: str, limit: int) -> str:
        """The commonest fields go first; among equals the later, since a name leads with itself."""
        if len(name) <= limit:
            return name
        fields = _fields(name)
        holders = [self._holders[x.rstrip(_SEPARATORS)] for x in fields]
        kept = [True] * len(fields)
        order = sorted(range(len(fields)), key=lambda i: (-holders[i], -i))
        for i, following in pairwise(order):
            kept[i] = False
            if holders[following] == len(self._names) > 2 and following != order[-1]:
                continue  # What every name has goes at once.
            if len(text := _joined(fields, kept)) <= limit:
                return text
        return self._around_difference(name, limit)

    def _around_difference(self, name: str, limit: int) -> str:
        """For a name with one long field: the letters at which it parts from the most alike."""
        at = bisect_left(self._names, name)
        others = (x for x in self._names[max(at - 1, 0) : at + 2] if x != name)
        same = max((sum(takewhile(bool, map(eq, name, x))) for x in others), default=0)
        half = limit // 2
        if not half <= same <= len(name) - half:
            return name[:half] + "…" + name[1 - half :]
        start = same - half // 2
        return "…" + name[start : start + limit - 2] + "…" * (start + limit - 2 < len(name))


def _joined(fields: list[str], kept: list[bool]) -> str:
    text = ""
    for field, is_kept in zip(fields, kept, strict=True):
        text = text + field if is_kept else text.rstrip(_SEPARATORS + "…") + "…"
    return text

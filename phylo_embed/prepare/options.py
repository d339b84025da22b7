"""The options that change a tree or its names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

from ..adapters.libraries.names import names_of
from ..adapters.libraries.objects import is_collection
from ..errors import OptionError, checked_count
from .collapsing import thresholds_of
from .name_table import NameTable

Value = TypeVar("Value")
ForEach: TypeAlias = Value | tuple[Value | None, Value | None] | None
"""One value for all the trees, or one for A and one for B."""


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """docs/python.md describes each. Those that allow a tuple take one value for each tree."""

    rooted: bool = True
    exact_names: bool = False
    name_regex: ForEach[str] = None
    name_attribute: ForEach[str] = None
    name_table: Any = None
    taxonomy: Any = None
    split_families: bool = False
    outgroup: Any = None
    """Once checked: for each of the two trees, its outgroups in order of preference."""
    midpoint: bool = False
    min_support: ForEach[float | str] = None
    support_field: int | str | None = None
    min_length: ForEach[float] = None
    clade: str | Iterable[str] | None = None
    prune_unshared: bool = False
    """These two steps need both trees, so `pair` takes them."""

    def __post_init__(self) -> None:
        for each in fields(self):
            if isinstance(each.default, bool):
                object.__setattr__(self, each.name, bool(getattr(self, each.name)))
        if self.outgroup is not None:
            if self.midpoint:
                raise OptionError("--outgroup and --midpoint exclude each other")
            object.__setattr__(self, "outgroup", _for_each_tree(self.outgroup))
        if self.name_table is not None:
            object.__setattr__(self, "name_table", NameTable(self.name_table, self.exact_names))
        if self.taxonomy is not None:
            from .taxonomy import TaxonomyInput

            if not isinstance(self.taxonomy, TaxonomyInput):
                object.__setattr__(self, "taxonomy", TaxonomyInput(self.taxonomy))
        object.__setattr__(self, "clade", _names(_listed(self.clade, "clade"), "clade") or None)
        if not isinstance(self.support_field, str | None):
            checked_count(self.support_field, "--support-field", 1)
        for side in (0, 1):
            for name in ("name_regex", "name_attribute"):
                self.for_side(name, side)
            if (least := self.for_side("min_support", side)) is not None:
                thresholds_of(least)
            value = self.for_side("min_length", side)
            if value is not None and not (isinstance(value, Real) and float(value) >= 0):
                raise OptionError(f"--min-length must be a number from 0, not {value!r}")

    def preparation(self) -> dict[str, Any]:
        """Each option that is set to change the trees or their names."""
        chosen = {}
        for name in (each.name for each in fields(Preparation) if each.name != "rooted"):
            value = getattr(self, name)
            if name != "clade" and self.for_side(name, 0) == self.for_side(name, 1):
                value = self.for_side(name, 0)
            if name == "outgroup" and value:
                value = (
                    tuple(map(_as_given, value)) if isinstance(value, tuple) else _as_given(value)
                )
            elif name in ("name_table", "taxonomy") and value:
                value = value.source
            if value is not None and value is not False:
                chosen[name] = _plain(value)
        return chosen

    def given_for_b(self) -> list[str]:
        """The options that have a value for tree B alone."""
        return [
            name
            for name in ("name_regex", "name_attribute", "outgroup", "min_support", "min_length")
            if isinstance(value := getattr(self, name), tuple | list)
            and value[1] is not None
            and not (name == "outgroup" and value[0] is value[1])
        ]

    def for_side(self, name: str, side: int) -> Any:
        value = getattr(self, name)
        if isinstance(value, tuple | list):
            if len(value) != 2:
                raise OptionError(f"{name} takes one value, or one for each of the two trees")
            return value[side]
        return value


def _plain(value: Any) -> Any:
    """As JSON can hold it: a pattern as its text, and any kind of number as Python's own."""
    if isinstance(value, tuple | list):
        return (tuple if isinstance(value, tuple) else list)(map(_plain, value))
    if isinstance(value, re.Pattern):
        return value.pattern
    if isinstance(value, str | int | float | None):
        return value
    return int(value) if isinstance(value, Integral) else float(value)


class _Names(list[str]):
    """What one name, number, Taxon or node stands for."""


def _listed(given: Any, role: str, depth: int = 0) -> Any:
    """With `_Names` for each of those, in lists and tuples as they were given."""
    if given is None or given is False or (isinstance(given, str) and not (given or depth)):
        return None
    if (names := names_of(given)) is not None:
        return _Names(names)
    # The deepest are two trees' lists of outgroups.
    if depth == 3 or not is_collection(given):
        raise _not_names(given, role)
    listed = [_listed(x, role, depth + 1) for x in given]
    return listed if isinstance(given, list) else tuple(listed)


def _not_names(given: Any, role: str) -> OptionError:
    return OptionError(
        f"{role} must be a name, a number, a Taxon, a node with named leaves, or a list of such, "
        f"not {given!r:.60}"
    )


def _are_names(given: Any) -> bool:
    return isinstance(given, _Names) or all(isinstance(x, _Names) for x in given or ())


def _names(given: Any, role: str) -> list[str]:
    if not _are_names(given):
        raise _not_names(given, role)
    return list(given) if isinstance(given, _Names) else [x for own in given or () for x in own]


def _for_each_tree(outgroup: Any) -> tuple[Any, Any]:
    """A list of lists is in order of preference. Any other two that are not names are A's and
    B's. An outgroup for both trees is one object."""

    def in_order(given: Any) -> list[list[str]] | None:
        choices = [_names(x, "outgroup") for x in ([given] if _are_names(given) else given)]
        return list(filter(None, choices)) or None

    given = _listed(outgroup, "outgroup")
    if not _are_names(given) and len(given) == 2:
        if not (isinstance(given, list) and all(type(x) in (list, tuple) for x in given)):
            return in_order(given[0]), in_order(given[1])
    both = in_order(given)
    return both, both


def _as_given(outgroups: list[list[str]] | None) -> Any:
    return outgroups[0] if outgroups and len(outgroups) == 1 else outgroups

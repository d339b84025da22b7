"""Refuse an argument of the wrong type. Its value is checked where it is used."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import OptionError, suggestion
from ..weights.spec import is_function_of

Test = Callable[[Any], bool]


def _of(*kinds: Any) -> Test:
    return lambda given: isinstance(given, kinds)


def _for_each(test: Test) -> Test:
    return lambda given: all(map(test, given if isinstance(given, tuple | list) else [given]))


def _is_pattern(given: Any) -> bool:
    return isinstance(given.pattern if isinstance(given, re.Pattern) else given, str | None)


def _is_several(given: Any) -> bool:
    return np.iterable(given) and not isinstance(given, str | bytes)


def _two(*kinds: Any) -> Test:
    return lambda x: (
        _is_several(x) and _of(Sequence, np.ndarray)(x) and len(x) == 2 and all(map(_of(*kinds), x))
    )


def _function_of(count: int) -> Test:
    return lambda given: given is None or given is False or is_function_of(given, count)


_NONE = type(None)
_SWITCHES = (
    "rooted soft root_to_root certainty exact_names split_families midpoint prune_unshared "
    "lengths italic caption contradictions"
)
_WANTED: dict[str, tuple[str, Test]] = {
    name: (wanted, test)
    for names, wanted, test in (
        (_SWITCHES, "True or False", _of(Real, np.bool_, _NONE)),
        ("reader matching", "a name", _of(str)),
        ("what which colour_by", "a name", _of(str, _NONE)),
        ("name_regex", "a regular expression, or two", _for_each(_is_pattern)),
        ("name_attribute", "an annotation's key, or two", _for_each(_of(str, _NONE))),
        ("progress", "a function of one number", _function_of(1)),
        ("edge_weights", "a function of two nodes", _function_of(2)),
        (
            "weights",
            "a preset's name, a TOML file, a Weights or a function of two nodes",
            lambda x: not callable(x) or _function_of(2)(x),
        ),
        ("sweep penalties", "a list of penalties", _is_several),
        ("fraction", "a share, or a list of such", lambda x: isinstance(x, Real) or _is_several(x)),
        ("path", "the path of a file", _of(str, os.PathLike, _NONE)),
        ("measure", "a name", _of(str, _NONE)),
        ("checkpoint", "a path", lambda x: x is False or _of(str, bytes, os.PathLike, _NONE)(x)),
        (
            "client",
            "a Dask Client or a scheduler's address",
            lambda x: isinstance(x, str | None) or hasattr(x, "register_plugin"),
        ),
        (
            "width",
            "a number of characters from 1",
            lambda x: isinstance(x, Integral) and int(x) > 0,
        ),
        ("ax", "a Matplotlib Axes", lambda x: x is None or hasattr(x, "add_collection")),
        ("size", "a width and a height", lambda x: x is None or _two(Real)(x)),
        ("titles", "two titles", _two(str, _NONE)),
        (
            "colours name_table",
            "the path of a table, a dictionary or a DataFrame",
            lambda x: (
                isinstance(x, str | os.PathLike | Mapping | None)
                or (hasattr(x, "iloc") and not isinstance(x, type))
            ),
        ),
    )
    for name in names.split()
}
_OPTIONS_OF = {
    "pies": "lengths size italic caption colours colour_by",
    "drawing": "which lengths",
    "picture": "size colours colour_by",
    "tanglegram": "lengths size titles italic caption colours colour_by contradictions",
}


def check_types(arguments: Mapping[str, Any]) -> None:
    for name, given in arguments.items():
        if name in _WANTED and not _WANTED[name][1](given):
            raise OptionError(f"{name} must be {_WANTED[name][0]}, not {given!r:.60}")


def check_output_options(what: str, options: Mapping[str, Any]) -> None:
    check_types(options)
    known = _OPTIONS_OF.get(what, "").split()
    for name in options:
        if name not in known:
            raise OptionError(f"the output {what!r} has no option {name}{suggestion(name, known)}")

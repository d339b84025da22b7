"""What a user can say about weights, in Python or in a TOML file."""

import inspect
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Protocol

from ..adapters.tables import TableFrame, as_table
from ..adapters.text.decoding import FilePath, file_name, read_text
from ..adapters.text.identity import InputFile
from ..errors import OptionError, ReadError, quoted, suggestion, warn
from ..tree import Node

FORMAT = 1
LARGEST_WEIGHT = 1e100
_NO = -math.inf
_SLOTS = [
    f"{kind}_{names}" for kind in ("leaf", "internal", "mixed") for names in ("same", "different")
]
PRESETS = {
    "agreement": (1, _NO, 0, 0, _NO, _NO),
    "clades": (1, _NO, 1, 0, 1, _NO),
    "labels": (1, _NO, 1, _NO, 1, _NO),
    "shape": (1, 1, 1, 1, 1, 1),
}
STAND_INS = [LARGEST_WEIGHT * 2**i for i in range(1, 1 + len(_SLOTS))]
"""For each of the six weights, what stands for its function until two trees are at hand."""
WeightFunction = Callable[[Node, Node], float]


class DataFrame(Protocol):
    """A pandas DataFrame."""

    @property
    def iloc(self) -> Any: ...


Pairs = FilePath | Mapping[tuple[str, str], float] | Mapping[str, float] | DataFrame


def checked_weight(value: Any, what: str) -> float:
    if not isinstance(value, Real):
        raise OptionError(f"{what} must be a number or -inf, not {value!r}")
    value = value if isinstance(value, int) else float(value)
    if not value <= LARGEST_WEIGHT or -math.inf < float(value) < -LARGEST_WEIGHT:
        raise OptionError(f"{what} must be -inf or a number within ±1e100, not {value}")
    return float(value)


def _is_function(given: Any) -> bool:
    return callable(given) and not isinstance(given, type)


def checked_penalty(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or value != value:
        raise OptionError(f"the penalty must be a number from 0 to inf, not {value!r}")
    try:
        return abs(float(value))
    except OverflowError:
        return math.inf


@dataclass(frozen=True)
class Weights:
    """A preset, with any of its weights replaced, and tables that override it.

    `leaf_*` is for two leaves, `internal_*` for two internal nodes and `mixed_*` for one of each,
    with the same name or not. Each is a number, or a function of two `Node`s that is called only
    for the pairs of its kind. -inf forbids a pair. A table is a file's path, a mapping or a
    pandas DataFrame.
    """

    preset: str = "agreement"
    leaf_same: float | WeightFunction | None = None
    leaf_different: float | WeightFunction | None = None
    internal_same: float | WeightFunction | None = None
    internal_different: float | WeightFunction | None = None
    mixed_same: float | WeightFunction | None = None
    mixed_different: float | WeightFunction | None = None
    unnamed_equal: bool | None = None
    """Whether two nodes without a name have the same name. By default, only under `labels`."""
    penalty: float = 0.0
    pairs: Pairs | None = None
    groups: FilePath | Mapping[str, str] | DataFrame | None = None
    group_weight: float = 0.5
    edge_label: str | None = None
    edge_pairs: Pairs | None = None
    weight_column: str | int | None = None
    """The column of `pairs` with the weights: its title, or its number from 1."""
    _files: tuple[InputFile, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    """The file that these were read from, and the tables that it names."""

    def __post_init__(self) -> None:
        if not isinstance(self.preset, str) or self.preset not in PRESETS:
            hint = suggestion(str(self.preset), PRESETS) or f"; choose {', '.join(PRESETS)}"
            raise OptionError(f"there is no preset {self.preset!r}{hint}")
        for name in (*_SLOTS, "group_weight"):
            if name in _SLOTS and _is_function(function := getattr(self, name)):
                if not is_function_of(function, 2):
                    raise OptionError(f"{name} must be a number, or a function of two nodes")
            elif getattr(self, name) is not None or (
                name == "group_weight" and self.groups is not None
            ):
                checked_weight(getattr(self, name), name)
        checked_penalty(self.penalty)
        if not isinstance(column := self.weight_column, str | None):
            if isinstance(column, bool) or not isinstance(column, Integral) or int(column) < 1:
                raise OptionError(
                    f"weight_column must be a title, or a number from 1, not {column!r}"
                )
            object.__setattr__(self, "weight_column", int(column))
        for name in ("pairs", "groups", "edge_pairs"):
            object.__setattr__(self, name, as_table(getattr(self, name)))
        table, what = (
            str | os.PathLike | Mapping | TableFrame,
            "the path of a table, a dictionary or a DataFrame",
        )
        for name, kind, wanted in (
            ("unnamed_equal", bool, "true or false"),
            ("edge_label", str, "the name of an annotation"),
            *((name, table, what) for name in ("pairs", "groups", "edge_pairs")),
        ):
            if not isinstance(getattr(self, name), kind | None):
                raise OptionError(f"{name} must be {wanted}")

    @classmethod
    def from_file(cls, path: FilePath) -> "Weights":
        """Read a TOML file whose keys are this class's arguments. Its paths are relative to it."""
        import tomllib

        file, text = file_name(path), read_text(path)
        try:
            given = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            hint = "; write decimals with a point" if re.search(r"=\s*-?\d+,\d", text) else ""
            raise ReadError(f"{file}: not valid TOML: {error}{hint}") from None
        if not given:
            warn(f"{file}: sets nothing, so the weights are the default ones")
        if (version := given.pop("format", FORMAT)) != FORMAT:
            raise ReadError(f"{file}: has format {version!r}; this release reads format {FORMAT}")
        known, values = [x.name for x in fields(cls) if x.compare], {}
        for key, value in given.items():
            try:
                if key not in known:
                    hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
                    raise OptionError(f"unknown key {quoted(key)}{hint}")
                values[key] = _from_toml(key, value, Path(os.fsdecode(path)).parent)
                cls(**{key: values[key]})
            except OptionError as error:
                found = re.search(rf"^[\[ \t\"']*{re.escape(key)}\b", text, re.MULTILINE)
                line = 1 + text.count("\n", 0, found.start() if found else 0)
                raise ReadError(f"{file}, line {line}: {error}") from None
        tables = [value for value in values.values() if isinstance(value, Path)]
        return cls(**values, _files=tuple(map(InputFile.at, [path, *tables])))

    def by_kind(self) -> list[float]:
        """leaf_same, leaf_different, internal_same, and so on, with the preset's where unset."""
        given = (getattr(self, name) for name in _SLOTS)
        defaults = PRESETS[self.preset]
        return [
            stand_in if _is_function(x) else float(x if x is not None else y)
            for x, y, stand_in in zip(given, defaults, STAND_INS, strict=True)
        ]

    @property
    def functions(self) -> dict[float, WeightFunction]:
        """By their stand-ins."""
        given = (getattr(self, name) for name in _SLOTS)
        return {
            stand_in: x for stand_in, x in zip(STAND_INS, given, strict=True) if _is_function(x)
        }

    @property
    def is_general(self) -> bool:
        """Whether the trees are the paper's, in which every node and label stands as typed."""
        return self.preset in ("labels", "shape")

    @property
    def weighs_names(self) -> bool:
        """Whether the name of an internal node can matter."""
        _, _, inner_same, inner, mixed_same, mixed = self.by_kind()
        return inner_same != inner or mixed_same != mixed

    def describe(self) -> str:
        kinds = zip(self.by_kind(), PRESETS[self.preset], strict=True)
        parts = {
            "adjusted": any(x != y and x not in STAND_INS for x, y in kinds),
            "function": bool(self.functions),
            "pair table": self.pairs is not None,
            "groups": self.groups is not None,
            "edge table": self.edge_pairs is not None,
        }
        return " + ".join([self.preset, *(part for part, used in parts.items() if used)])


def is_function_of(given: Any, count: int) -> bool:
    """Whether it can be called with so many arguments."""
    try:
        inspect.signature(given).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # Some builtins have no signature.
        pass
    return _is_function(given)


def _from_toml(key: str, value: Any, folder: Path) -> Any:
    if key in (*_SLOTS, "penalty", "group_weight"):
        if isinstance(value, bool):
            raise OptionError(f"{key} must be a number, not {str(value).lower()}")
        return float(value) if value in ("inf", "-inf") else value
    if key in ("pairs", "groups", "edge_pairs") and isinstance(value, str):
        return folder / value
    if key == "groups" and isinstance(value, dict):
        if not all(isinstance(group, str) for group in value.values()):
            raise OptionError('groups must give each taxon a group, as in Pan_paniscus = "Pan"')
    elif key in ("pairs", "edge_pairs"):
        table: dict[tuple[str, str], float] = {}
        for row in value if isinstance(value, list) else [value]:
            match row:
                case [str(one), int() | float() as weight]:
                    row = [one, one, weight]
            match row:
                case [str(one), str(two), *rest] if len(rest) < 2:
                    weight = checked_weight((*rest, 1)[0], f"the weight of {row[:2]}")
                    if table.setdefault((one, two), weight) != weight:
                        raise OptionError(f"{key} gives {row[:2]} two weights")
                case _:
                    raise OptionError(f'a row of {key} must be like ["A", "B", 1.0], not {row!r}')
        return table
    return value

"""The options that `compare` and `matrix` share, checked once."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Integral, Real
from typing import Any, get_args

from .adapters.text import FilePath
from .errors import OptionError, suggestion
from .solver.problem import Matching, Mode, Progress, Settings
from .weights.functions import WeightFunction
from .weights.spec import PRESETS, Weights, checked_penalty

WeightsLike = str | FilePath | Weights | WeightFunction


def checked_count(value: Any, what: str, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise OptionError(f"{what} must be a whole number from {least}, not {value!r}")
    return int(value)


@dataclass(frozen=True)
class Options:
    """docs/python.md describes each. Those that allow a tuple take one value for each tree."""

    weights: WeightsLike = "agreement"
    penalty: float | None = None
    rooted: bool = True
    root_to_root: bool = False
    edge_weights: WeightFunction | None = None
    exact_names: bool = False
    name_regex: str | tuple[str | None, str | None] | None = None
    name_attribute: str | tuple[str | None, str | None] | None = None
    outgroup: str | Iterable[str] | None = None
    midpoint: bool = False
    min_support: float | tuple[float | None, float | None] | None = None
    support_field: int | None = None
    min_length: float | None = None
    prune_unshared: bool = False
    threads: int | None = None
    matching: Matching = "auto"

    @classmethod
    def of(cls, **given: Any) -> "Options":
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise TypeError(f"unknown argument {name!r}{suggestion(name, known)}")
        return cls(**given)

    def __post_init__(self) -> None:
        if self.root_to_root and not self.rooted:
            raise OptionError("--root-to-root and --unrooted exclude each other")
        if self.outgroup is not None:
            if self.midpoint:
                raise OptionError("--outgroup and --midpoint exclude each other")
            names = [self.outgroup] if isinstance(self.outgroup, str) else self.outgroup
            object.__setattr__(self, "outgroup", tuple(names))
        if self.matching not in get_args(Matching):
            raise OptionError(f"--matching must be one of {', '.join(get_args(Matching))}")
        for name in ("threads", "support_field"):
            if getattr(self, name) is not None:
                checked_count(getattr(self, name), "--" + name.replace("_", "-"), 1)
        for name in ("min_support", "min_length"):
            for value in (self.for_side(name, 0), self.for_side(name, 1)):
                if value is not None and not (isinstance(value, Real) and float(value) >= 0):
                    flag = "--" + name.replace("_", "-")
                    raise OptionError(f"{flag} must be a number from 0, not {value!r}")
        if self.edge_weights is not None and self.table.edge_pairs is not None:
            raise OptionError("give edge weights as a function or as a table, not both")
        checked_penalty(self.penalty if self.penalty is not None else self.table.penalty)

    def for_side(self, name: str, side: int) -> Any:
        value = getattr(self, name)
        if isinstance(value, tuple | list):
            if len(value) != 2:
                raise OptionError(f"{name} takes one value, or one for each of the two trees")
            return value[side]
        return value

    @cached_property
    def table(self) -> Weights:
        """The weights, or the default ones where a function replaces them."""
        given = self.weights
        if isinstance(given, Weights):
            return given
        if callable(given):
            return Weights()
        if isinstance(given, str) and (given in PRESETS or not {".", os.sep} & set(given)):
            return Weights(given)
        if isinstance(given, str | os.PathLike):
            return Weights.from_file(given)
        raise OptionError("weights must be a preset's name, a TOML file, a Weights or a function")

    @property
    def node_weights(self) -> WeightFunction | None:
        return self.weights if callable(self.weights) else None

    @property
    def chosen_penalty(self) -> float:
        return checked_penalty(self.table.penalty if self.penalty is None else self.penalty)

    @property
    def mode(self) -> Mode:
        if self.root_to_root:
            return Mode.ROOT_TO_ROOT
        return Mode.ROOTED if self.rooted else Mode.UNROOTED

    def describe_weights(self) -> str:
        nodes = "function" if self.node_weights else self.table.describe()
        return nodes + (" + edge function" if self.edge_weights else "")

    def settings(self, progress: Progress | None = None) -> Settings:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return Settings(self.threads or cores or 1, "auto", self.matching, progress)

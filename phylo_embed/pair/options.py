"""The options that the public functions share, checked once."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any, get_args

from ..adapters.labels import SUPPORT_KEYS
from ..adapters.readers import Reader, checked_reader
from ..adapters.tables import TableFile
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile
from ..errors import OptionError, checked_count
from ..machine.quotas import cores
from ..machine.threads import Progress
from ..prepare.options import Preparation
from ..prepare.rooting import EdgeKeys
from ..solver.problem import Matching, Mode, Settings
from ..weights.spec import PRESETS, WeightFunction, Weights, checked_penalty

WeightsLike = str | FilePath | Weights | WeightFunction


@dataclass(frozen=True)
class Options(Preparation):
    """docs/python.md describes each."""

    weights: WeightsLike = "agreement"
    penalty: float | None = None
    root_to_root: bool = False
    edge_weights: WeightFunction | None = None
    soft: bool = False
    time_limit: float = 60
    threads: int | None = None
    matching: Matching = "auto"
    reader: Reader = "auto"

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """From the arguments of a public function."""
        return cls(**{x.name: arguments[x.name] for x in fields(cls) if x.name in arguments})

    def __post_init__(self) -> None:
        if self.root_to_root and not self.rooted:
            raise OptionError("--root-to-root and --unrooted exclude each other")
        super().__post_init__()
        if self.matching not in get_args(Matching):
            raise OptionError(f"--matching must be one of {', '.join(get_args(Matching))}")
        checked_reader(self.reader)
        if self.threads is not None:
            checked_count(self.threads, "--threads", 1)
        if self.edge_weights is not None and self.table.edge_pairs is not None:
            raise OptionError("give edge weights as a function or as a table, not both")
        checked_penalty(self.penalty if self.penalty is not None else self.table.penalty)
        if not (isinstance(self.time_limit, Real) and self.time_limit >= 0):
            raise OptionError(
                f"--time-limit must be seconds from 0 to inf, not {self.time_limit!r}"
            )

    @cached_property
    def table(self) -> Weights:
        """The weights, or the default ones where a function replaces them."""
        given = self._given_weights()
        tables = {name: getattr(given, name) for name in ("pairs", "groups", "edge_pairs")}
        files: Any = {
            name: TableFile(x) for name, x in tables.items() if isinstance(x, str | os.PathLike)
        }
        return replace(given, **files) if files else given

    def input_files(self, *tables: Any) -> list[InputFile]:
        """The weights file and the tables. Those of the preparation come as they were given."""
        table = self.table
        given = table.pairs, table.groups, table.edge_pairs, *tables
        paths = [x for x in given if isinstance(x, str | os.PathLike)]
        return [*table._files, *map(InputFile.at, paths)]

    def _given_weights(self) -> Weights:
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
    def asks_nodes(self) -> bool:
        """Whether a function weighs some pairs of nodes."""
        return bool(self.node_weights or self.table.functions)

    @property
    def has_function(self) -> bool:
        return bool(self.asks_nodes or self.edge_weights)

    @property
    def chosen_penalty(self) -> float:
        return checked_penalty(self.table.penalty if self.penalty is None else self.penalty)

    @property
    def mode(self) -> Mode:
        if self.root_to_root:
            return Mode.ROOT_TO_ROOT
        return Mode.ROOTED if self.rooted else Mode.UNROOTED

    @property
    def edge_keys(self) -> EdgeKeys:
        return {
            *SUPPORT_KEYS,
            self.table.edge_label or "support",
            str(self.support_field or "support"),
        }

    def describe_mode(self) -> str:
        return self.mode.value + ", soft polytomies" * self.soft

    def describe_weights(self) -> str:
        nodes = "function" if self.node_weights else self.table.describe()
        return nodes + (" + edge function" if self.edge_weights else "")

    def settings(self, progress: Progress | None = None) -> Settings:
        return Settings(self.threads or cores(), "auto", self.matching, progress)

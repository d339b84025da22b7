"""A matrix's finished blocks, kept in a file so that a killed run can resume.

docs/formats.md gives the lines. It records names and inputs, not the solver's numbering, so that
later releases can read it.

The first line has `kind`, `format`, the blocks' `height` and `width`, and `inputs`, a fingerprint.
Each other has `block` (top, bottom, left, right); the arrays of `_ARRAYS`, column by column and in
base64; and `taxa`, each name's shared and matched counts. `gap`, `time_limit` and `stopped` come
only with a cell that is not proven. A distance between splits has only `block` and `weight`.
"""

import base64
import hashlib
import json
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ...adapters.text.decoding import FilePath, file_name
from ...errors import OptionError, ReadError, warn
from ...pair.inputs import purpose_of
from ...prepare.names import Labels
from ...prepare.steps import Minds
from ...tree import Ints, Tree
from ..measures import OF_LENGTHS
from .tiling import Block, Outcome, Tiling

FORMAT = 1
_KIND = "phylo-embed checkpoint"
_ARRAYS = {"weight": "<f8", "ceiling": "<f8", "shared": "<i4", "gap": "<f8"}


def fingerprint(work: Tiling) -> str:
    """A digest of all that the results depend on: the prepared trees, and the other options."""
    options, weights = work.weighed.options, work.weighed.options.table
    if options.has_function:
        raise OptionError("a checkpoint cannot tell whether a weight function has changed")

    def content(table: Any) -> Any:
        return (
            sorted(map(repr, table.items())) if isinstance(table, Mapping) else table and table.text
        )

    settings = [
        *(work.rows, options.mode.value, options.chosen_penalty),
        *(options.exact_names, options.prune_unshared, options.matching),
        *(weights.preset, weights.by_kind(), weights.unnamed_equal, float(weights.group_weight)),
        *map(content, (weights.pairs, weights.groups, weights.edge_pairs)),
        *["soft"] * options.soft,
        *["certainty"] * work.certainty,
        *filter(None, [work.measure]),
        *[{"weight column": weights.weight_column}] * (weights.weight_column is not None),
    ]
    digest = hashlib.sha256(json.dumps(settings).encode())
    for (tree, taxa, _, _), (i, _) in zip(work.weighed.trees, work.weighed.origins, strict=True):
        labels = _as_read(tree, work.weighed.given_labels[i])
        taxa = [x if own == y else own for own, x, y in zip(taxa, labels, tree.labels, strict=True)]
        names = [list(tree.names_of(x)) for x in np.flatnonzero(~tree.is_leaf).tolist()]
        as_read = [[x] * bool(x) for x, leaf in zip(taxa, tree.is_leaf, strict=True) if not leaf]
        if purpose_of(options).minds in (Minds.NAMES, Minds.LABELS) and names != as_read:
            digest.update(json.dumps(names).encode())
        edges = [(notes or {}).get(weights.edge_label or "") for notes in tree.annotations]
        digest.update(json.dumps([tree.parent.tolist(), labels, taxa, edges]).encode())
        if work.measure in OF_LENGTHS:
            digest.update(np.nan_to_num(tree.lengths).astype("<f8").tobytes())
    return digest.hexdigest()


def _as_read(tree: Tree, given: tuple[Ints, Labels]) -> list[str | None]:
    """The labels that the nodes had in their file. What they mean counts only if it is weighed."""
    by_position = dict(zip(given[0].tolist(), given[1], strict=True))
    return [by_position.get(x) for x in tree.positions.tolist()]


class Checkpoint:
    def __init__(self, path: FilePath, work: Tiling) -> None:
        self.name, self.spellings = file_name(path), work.weighed.spellings
        self.count_shape = work.count_shape
        self.time_limit = float(work.weighed.options.time_limit)
        height, width = work.block_shape()
        header = {"kind": _KIND, "format": FORMAT, "inputs": fingerprint(work)}
        try:
            self.file = open(path, "a+b")  # noqa: SIM115 (closed by `close`)
        except OSError as error:
            raise OptionError(f"{self.name}: cannot be written: {error.strerror}") from None
        try:
            if os.fstat(self.file.fileno()).st_size == 0:
                self._append(header | {"height": height, "width": width})
            self.file.seek(0)
            stored = self._checked(self.file.readline(4096), header)
        except BaseException:
            self.close()
            raise
        self.block_shape: tuple[int, int] = stored["height"], stored["width"]

    def _checked(self, line: bytes, expected: dict[str, Any]) -> dict[str, Any]:
        stored = _parsed(line)
        if stored is None or stored.get("kind") != _KIND:
            raise ReadError(f"{self.name}: exists, and is not a checkpoint; choose another file")
        if stored["format"] != FORMAT:
            raise ReadError(
                f"{self.name}: has format {stored['format']}; this release reads format {FORMAT}"
            )
        if stored["inputs"] != expected["inputs"]:
            raise OptionError(
                f"{self.name}: this checkpoint is from other trees or options; "
                "delete it or choose another file"
            )
        return stored

    def stored(self) -> Iterator[Outcome]:
        """The finished blocks, less those whose search stopped and would now have more time.

        The file is cut at the first line that is not whole.
        """
        number = {name: i for i, name in enumerate(self.spellings)}
        while line := self.file.readline():
            if (record := _parsed(line)) is None:
                end = self.file.tell() - len(line)
                if line.endswith(b"\n"):
                    warn(f"{self.name}: is damaged at byte {end:,}; the rest is computed again")
                self.file.truncate(end)
                return
            block = Block(*record["block"])
            stopped = record.get("stopped", "time" if "gap" in record else None)
            if stopped and float(record["time_limit"]) < self.time_limit:
                continue
            arrays: dict[str, Any] = {
                name: np.frombuffer(base64.b64decode(record[name]), kind).reshape(
                    block.right - block.left, -1
                )
                for name, kind in _ARRAYS.items()
                if name in record
            }
            taxa = np.zeros(self.count_shape, np.int64)
            for name, counts in record.get("taxa", {}).items():
                taxa[:, number[name]] = counts
            yield Outcome(block, taxa=taxa, stopped=stopped, **arrays)

    def add(self, outcome: Outcome) -> None:
        record: dict[str, Any] = {"block": outcome.block}
        for name, kind in _ARRAYS.items():
            if (array := getattr(outcome, name)) is not None:
                record[name] = base64.b64encode(array.astype(kind).tobytes()).decode()
        if outcome.gap is not None:
            record |= {"time_limit": str(self.time_limit), "stopped": outcome.stopped}
        if (taxa := outcome.taxa) is not None:
            counted = np.flatnonzero(taxa[0]).tolist()
            record["taxa"] = {self.spellings[t]: taxa[:, t].tolist() for t in counted}
        self._append(record)

    def _append(self, record: dict[str, Any]) -> None:
        text = json.dumps(record).encode()
        try:
            self.file.write(b"%08x %s\n" % (zlib.crc32(text), text))
            self.file.flush()
        except OSError as error:
            cause = f"cannot be written: {error.strerror}; what it holds can be resumed"
            raise OptionError(f"{self.name}: {cause}") from None

    def close(self) -> None:
        with suppress(OSError):  # A failed write is tried again here, and has been reported.
            self.file.close()


def _parsed(line: bytes) -> dict[str, Any] | None:
    text = line[9:-1]
    is_whole = text and line == b"%08x %s\n" % (zlib.crc32(text), text)
    return json.loads(text) if is_whole else None

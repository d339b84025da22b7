"""Results as JSON and as delimited tables."""

import csv
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

from ..analysis.sweep import SweepPoint
from ..embedding import Embedding, Status
from ..solver.problem import Mode
from .annotated import common_tree, pair_features
from .newick import newick

FORMAT = 1
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def number(value: float) -> str:
    return "NA" if math.isnan(value) else f"{value + 0.0:.12g}"


def _cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return number(value) if isinstance(value, float) else value


def write_rows(stream: TextIO, rows: Iterable[Sequence[Any]], delimiter: str) -> None:
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for row in rows)


def as_json(record: dict[str, Any]) -> str:
    """Strict JSON: an infinity is the string "inf" or "-inf", and NaN is null."""

    def strict(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: strict(each) for key, each in item.items()}
        if isinstance(item, list | tuple):
            return [strict(each) for each in item]
        if isinstance(item, float) and not math.isfinite(item):
            return None if math.isnan(item) else str(item)
        return item

    def encoded(item: Any) -> str:
        try:
            return json.dumps(item, allow_nan=False)
        except ValueError:
            return json.dumps(strict(item), allow_nan=False)

    return "{" + ", ".join(f"{encoded(key)}: {encoded(item)}" for key, item in record.items()) + "}"


def result_record(embedding: Embedding, sweep: Sequence[SweepPoint] = ()) -> dict[str, Any]:
    sides = dict(zip("ab", embedding.sides, strict=True))
    mapping = [
        {**own, "parent": None if parent < 0 else parent}
        for own, parent in zip(
            pair_features(embedding), embedding.solution.parent.tolist(), strict=True
        )
    ]
    record = {
        "format": FORMAT,
        "weight": embedding.weight,
        "mode": embedding.mode.value,
        "rooted": embedding.mode != Mode.UNROOTED,
        "penalty": embedding.penalty,
        "weights": embedding.setup.options.describe_weights(),
        "trees": {letter: side.tree.source for letter, side in sides.items()},
        "breakdown": embedding.breakdown._asdict(),
        "shared_taxa": int(embedding.setup.same_named.sum()),
        "common_tree": newick(common_tree(embedding)[0]),
        "mapping": mapping,
        "skipped": {x: [side.position(node) for node in side.skipped] for x, side in sides.items()},
        "taxa": embedding.taxa,
    }
    if embedding.certainty is not None:
        record["certainty"] = embedding.certainty
    if embedding.null:
        record.update(p_value=embedding.null.p_value, null=embedding.null._asdict())
    if sweep:
        record["sweep"] = [point._asdict() for point in sweep]
    return record


_PAIR_COLUMNS = [
    *("label_a", "label_b", "a", "b", "parent_a", "weight", "edge_weight"),
    *("skipped_a", "skipped_b", "length_a", "length_b", "support_a", "support_b", "certainty"),
]


def result_rows(embedding: Embedding) -> Iterator[list[Any]]:
    """A row for each node of the common tree, then one for each leaf that is not in it."""

    def row(status: Status, own: dict[str, Any]) -> list[Any]:
        about = [embedding.mode.value, embedding.penalty]
        return [status.word, *map(own.get, _PAIR_COLUMNS), *about]

    yield ["status", *_PAIR_COLUMNS, "mode", "penalty"]
    for own, parent in zip(pair_features(embedding), embedding.solution.parent, strict=True):
        above = embedding.mapping[parent].a if parent >= 0 else None
        yield row(Status.MATCHED, {**own, "parent_a": above})
    for letter, side in zip("ab", embedding.sides, strict=True):
        for leaf in side.tree.leaves[side.pair_of[side.tree.leaves] < 0].tolist():
            own = {letter: side.position(leaf), f"label_{letter}": side.tree.labels[leaf]}
            own["certainty"] = embedding.certainty_of(side, leaf)
            yield row(Status(side.status[leaf]), own)
        for name in side.pruned:
            yield row(Status.ABSENT, {f"label_{letter}": name})

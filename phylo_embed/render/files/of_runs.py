"""The agreement of runs as a table and as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...many.runs import RunAgreement
from .encoding import provenance


def frequency_rows(found: RunAgreement) -> Iterator[list[Any]]:
    yield ["taxa", "sd", *found.names, "mode"]
    for taxa, frequencies, sd in found.agreement.differing:
        yield ["; ".join(taxa), round(sd, 12), *frequencies, found.trees.mode]


def runs_record(found: RunAgreement, notes: Sequence[str]) -> dict[str, Any]:
    runs = zip(found.names, found.sizes, found.burnt, strict=True)
    return {
        **provenance(found.trees.preparation, notes),
        "mode": found.trees.mode,
        "rooted": found.trees.options.rooted,
        "split_frequency_sd": found.agreement.split_frequency_sd,
        "by_chance": found.by_chance and found.by_chance._asdict(),
        "taxa": found.agreement.taxa,
        "runs": [
            {"name": name, "trees": size, "burnin": burnt, "begins_far": i in found.unsettled}
            for i, (name, size, burnt) in enumerate(runs)
        ],
        "branches": [x._asdict() for x in found.agreement.differing],
    }

"""What a file of trees holds."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...errors import some
from ...prepare.labels import labelled_clades, meaning_of
from ...prepare.supports import by_file, possible_keys
from ...tree import Tree
from ..files.encoding import FORMAT
from .words import printable

_MOST_JUDGED = 10_000
"""So many trees of a file are held to judge its supports."""


def file_record(trees: Iterator[Tree]) -> tuple[Tree, dict[str, Any]]:
    """The first tree, and what is known of it and its file."""
    judged = list(islice(trees, _MOST_JUDGED))
    count = len(judged) + sum(1 for _ in trees)
    file, names_in = meaning_of([judged[i] for i in by_file(judged)[0]], None)
    first = file.trees[0]
    names = first.leaf_names
    inner = [first.labels[node] or "" for node in labelled_clades(first)]
    return first, {
        "format": FORMAT,
        "trees": count,
        "reader": first.reader,
        "name": first.name,
        "rooted": first.rooted,
        "leaves": names,
        "repeated_names": [name for name, count in Counter(names).items() if name and count > 1],
        "named_clades": list(filter(names_in, inner)),
        "clade_names": [name for label in inner for name in names_in(label)],
        "identifiers": [label for label in inner if not names_in(label)],
        "nodes": len(first),
        "most_children": int(first.degree.max()),
        "branch_lengths": int((first.lengths[1:] == first.lengths[1:]).sum()),
        "supports": sum(map(bool, first.supports)),
        "support": {
            "source": file.source,
            "scales": file.scales,
            "rejected": file.rejected,
            "doubt": file.doubt,
            "possible_keys": [] if file.source else possible_keys(first),
        },
        "weight": first.weight,
        "annotations": list(dict.fromkeys(key for own in first.annotations for key in own or ())),
    }


def file_summary(first: Tree, record: dict[str, Any]) -> str:
    def listed(names: list[str | None], limit: int = 5) -> str:
        return f"{len(names):,}: {some([x or '' for x in names], limit)}" if names else "none"

    rooting = {True: "marked rooted", False: "marked unrooted", None: "not marked"}[first.rooted]
    supports = list(filter(None, first.supports))
    lines = {
        "File": printable(first.source),
        "Read by": record["reader"],
        "Trees": f"{record['trees']:,}",
        "First tree": printable(first.name) or "unnamed",
        "Leaves": listed(record["leaves"]),
        "Repeated names": listed(record["repeated_names"]),
        "Named clades": listed(record["named_clades"]),
        "Their names": listed(record["clade_names"])
        * (record["clade_names"] != record["named_clades"]),
        "Identifiers": listed(record["identifiers"]) * bool(record["identifiers"]),
        "Nodes": f"{len(first):,}, with up to {record['most_children']:,} children",
        "Root": f"{rooting}, with {first.degree[0]} children",
        "Branch lengths": f"on {record['branch_lengths']:,} of {len(first) - 1:,} branches",
        "Supports": listed(supports),  # type: ignore[arg-type]
        "Support is": _decision(**record["support"]),
        "Weight": "" if first.weight is None else f"{first.weight:g}",
        "Annotations": listed(record["annotations"], 12),
    }
    return "\n".join(f"{heading:<16}{text}" for heading, text in lines.items() if text)


def _decision(
    source: str | None,
    scales: list[float],
    rejected: str | None,
    doubt: str | None,
    possible_keys: list[str],
) -> str:
    parts = [
        f"in {source}, out of {'/'.join(f'{x:g}' for x in scales)}" if source else "not given",
        rejected and f"{rejected}, so those numbers are no supports",
        doubt and f"the scale is ambiguous: {doubt}",
        f"--support-field could take {some(possible_keys, 6)}" if possible_keys else "",
    ]
    return "; ".join(filter(None, parts))

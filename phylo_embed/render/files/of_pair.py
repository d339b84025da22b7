"""An embedding as a record, as rows, and as a tree's text."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...pair.checks import unmatched_names
from ...pair.embedding.result import Embedding, SweepPoint
from ...pair.embedding.side import Status
from ...pair.embedding.solving import needs_search
from ...pair.links import leaf_links
from ...prepare.names import near_misses
from ...solver.problem import Mode
from ..annotated import annotated, common_tree, pair_features
from ..text.summary import caption
from .encoding import provenance
from .newick import TreeText, newick

_EXACT_FOR = "chosen resolutions"


def result_record(embedding: Embedding) -> dict[str, Any]:
    sides, branches = dict(zip("ab", embedding.sides, strict=True)), embedding.branches
    mapping = [
        {**own, "parent": None if parent < 0 else parent}
        for own, parent in zip(
            pair_features(embedding), embedding.solution.parent.tolist(), strict=True
        )
    ]
    record = {
        **provenance(embedding.inputs.options.preparation(), embedding.notes),
        "weight": embedding.weight,
        "optimal": embedding.optimal,
        "bound": embedding.bound,
        "stopped": embedding.stopped,
        "soft": embedding.inputs.options.soft,
        "mode": embedding.mode.value,
        "rooted": embedding.mode != Mode.UNROOTED,
        "penalty": embedding.penalty,
        "weights": embedding.inputs.options.describe_weights(),
        "trees": {letter: side.tree.source for letter, side in sides.items()},
        "breakdown": embedding.breakdown._asdict(),
        "shared_taxa": int(embedding.inputs.same_named.sum()),
        "common_tree": newick(common_tree(embedding)[0], supports=False),
        "mapping": mapping,
        "skipped": {x: side.skipped_positions for x, side in sides.items()},
        "taxa": embedding.taxa,
        "branches": branches
        and {
            **{x: side.counts() for x, side in zip("ab", branches.sides, strict=True)},
            "robinson_foulds": branches.robinson_foulds,
        },
    }
    if embedding.resolves:
        record["exact_for"] = _EXACT_FOR
    if embedding.certainty is not None:
        record["certainty"] = embedding.certainty
    if embedding.null:
        record.update(p_value=embedding.null.p_value, null=embedding.null._asdict())
    if embedding.sweep:
        record["sweep"] = [point._asdict() for point in embedding.sweep]
    return record


_PAIR_COLUMNS = [
    *("label_a", "label_b", "a", "b", "parent_a", "weight", "edge_weight"),
    *("skipped_a", "skipped_b", "length_a", "length_b", "support_a", "support_b", "certainty"),
]


def result_rows(embedding: Embedding) -> Iterator[list[Any]]:
    """A row for each node of the common tree, then one for each leaf that is not in it."""

    def row(status: Status, own: dict[str, Any]) -> list[Any]:
        return [status.word, *map(own.get, _PAIR_COLUMNS), *about.values()]

    about = _settings_columns(embedding)
    yield ["status", *_PAIR_COLUMNS, *about]
    for own, parent in zip(pair_features(embedding), embedding.solution.parent, strict=True):
        above = embedding.sides[0].position(embedding.solution.a[parent]) if parent >= 0 else None
        if embedding.resolves and parent >= 0:
            above = embedding.mapping[parent].a
        yield row(Status.MATCHED, {**own, "parent_a": above})
    for letter, side in zip("ab", embedding.sides, strict=True):
        for leaf in side.tree.leaves[side.pair_of[side.tree.leaves] < 0].tolist():
            own = {letter: side.position(leaf), f"label_{letter}": side.tree.labels[leaf]}
            own["certainty"] = embedding.certainty_of(side, leaf)
            yield row(Status(side.status[leaf]), own)
        for name in side.pruned:
            yield row(Status.ABSENT, {f"label_{letter}": name})


def sweep_rows(embedding: Embedding) -> Iterator[list[Any]]:
    about: dict[str, Any] = {"mode": embedding.mode.value}
    about |= {"soft": True} if embedding.inputs.options.soft else {}
    about |= {"exact_for": _EXACT_FOR} if needs_search(embedding.inputs) else {}
    yield [*SweepPoint._fields, *about]
    for point in embedding.sweep:
        yield [*point, *about.values()]


def branch_table(embedding: Embedding) -> Iterator[list[Any]]:
    from ...pair.branches.rows import Branch

    rows, columns = embedding.branch_rows, _settings_columns(embedding)
    yield [*Branch._fields, *columns]
    for *own, span, broken_by in rows:
        yield [*own, "; ".join(span), "; ".join(broken_by), *columns.values()]


def _settings_columns(embedding: Embedding) -> dict[str, Any]:
    about: dict[str, Any] = {"mode": embedding.mode.value, "penalty": embedding.penalty}
    about |= {"soft": True, "optimal": embedding.optimal} if embedding.inputs.options.soft else {}
    about |= {"bound": embedding.bound, "exact_for": _EXACT_FOR} if embedding.resolves else {}
    return about


def tree_text(embedding: Embedding, which: str = "common") -> TreeText:
    about = {**_settings_columns(embedding), "total": embedding.weight}
    return TreeText(*annotated(embedding, which), about, caption(embedding))


def taxa_table(embedding: Embedding) -> Iterator[list[Any]]:
    """A row for each taxon. A's rows with a near match, cut to two columns, are a pair table."""
    inputs, sides, about = embedding.inputs, embedding.sides, _settings_columns(embedding)
    pairs = near_misses(*unmatched_names(inputs), None)
    near = dict(pairs), {two: one for one, two in pairs}
    links, seen = leaf_links(inputs)[0], set()
    yield ["taxon", "near_match", "status", "tree", "partner", "certainty", *about]
    for side, (own, other) in enumerate((sides, sides[::-1])):
        partners = defaultdict(list)
        for leaf, partner in zip(
            links.ends(side).tolist(), links.ends(1 - side).tolist(), strict=True
        ):
            partners[leaf].append(partner)
        for leaf in own.tree.leaves[
            np.argsort(own.status[own.tree.leaves] == Status.COPY, kind="stable")
        ].tolist():
            if (name := own.taxa[leaf]) and (number := own.numbers[leaf]) not in seen:
                seen.add(number)
                linked = partners[leaf]
                if (pair := own.pair_of[leaf]) >= 0:
                    linked = [] if other.is_added[pair] else [other.nodes[pair]]
                yield [
                    *(name, near[side].get(name), Status(own.status[leaf]).word),
                    "both" if inputs.same_named[number] else "AB"[side],
                    "; ".join(other.tree.labels[x] or "" for x in linked),
                    *(embedding.certainty_of(own, leaf), *about.values()),
                ]
        for name in own.pruned:
            yield [name, near[side].get(name), "absent", "AB"[side], None, None, *about.values()]

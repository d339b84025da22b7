"""Weights from Python functions: one for every pair of nodes, or one for the pairs of a kind."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np

from ..errors import muted_warnings, note, quoted, warn
from ..machine import memory
from ..machine.threads import Progress
from ..prepare.names import Names
from ..prepare.steps import PreparedTree
from ..topology.branches import last_child
from ..tree import Flags, Floats, Ints, Node, distinct
from .joining import joined
from .scores import Keys, Rules, Scores, weights_of
from .spec import WeightFunction, checked_weight

_MANY_PAIRS = 5_000_000
"""So many calls take seconds."""
_BYTES_PER_PAIR = 64
"""For a pair that is listed, until it is solved."""
_ROWS_TRIED = 3
"""Of each kind, to find the usual weight, which is not listed."""


def node_views(members: Sequence[PreparedTree], exact: bool) -> list[Callable[[int], Node]]:
    """For each tree, what a function sees of a node. Equal names are one string in all of them."""
    typed = [[x for own in each.tree.names or () for x in own] for each in members]
    with muted_warnings():
        names = Names(typed, exact)
    # Of two spellings, the same one whichever tree comes first: that with underscores.
    taxa = {
        number: taxon
        for taxon, number in sorted(
            (each.taxa[leaf] or "", each.numbers[leaf])
            for each in members
            for leaf in each.tree.leaves.tolist()
        )
    }

    def view(member: PreparedTree, own: list[str], numbers: Ints) -> Callable[[int], Node]:
        spelled = {x: str(names.spellings[i]) for x, i in zip(own, numbers.tolist(), strict=True)}

        @cache
        def node(index: int) -> Node:
            given = member.tree.node(index)
            if given.is_leaf:
                return replace(given, taxon=taxa[member.numbers[index]] or None)
            if not index and member.tree.is_joined and given.names:
                # They stand for the side of the last child's branch that the root was not on.
                other = member.tree.node(last_child(member.tree))
                given = replace(given, size=given.size - other.size, support=other.support)
            return replace(given, names=tuple(map(spelled.__getitem__, given.names)))

        return node

    return list(map(view, members, typed, names.numbers))


def asked(function: WeightFunction, ones: Sequence[Node], twos: Sequence[Node]) -> Floats:
    """The checked weights of these pairs."""
    values = list(map(function, ones, twos))
    if set(map(type, values)) <= {float, int}:
        with suppress(OverflowError):
            found = np.array(values, float)
            if ((abs(found) < 1e9) | (found == -np.inf)).all():
                return found
    return np.array(list(map(_checked, values, ones, twos)))


def _checked(value: object, one: Node, two: Node) -> float:
    what = f"the function's weight for {one.label!r} and {two.label!r}"
    return checked_weight(bool(value) if isinstance(value, np.bool_) else value, what)


def _node_pairs(scores: Scores, entries: Flags) -> tuple[Ints, Ints]:
    """The pairs of nodes to which some of the listed pairs of keys apply, in any layer."""
    rules = scores.rules
    codes: list[Ints] = [np.zeros(0, np.int64)]
    wanted = rules.key_a[entries], rules.key_b[entries]
    for layer in zip(scores.a.key, scores.b.key, strict=True):
        nodes = [np.arange(len(keys)) for keys in layer]
        codes.append(joined(nodes, layer, wanted))
    code = distinct(np.concatenate(codes))
    return code >> 32, code & 0xFFFFFFFF


class Asker:
    """It calls functions on the nodes of two trees, and keeps only the weights that are unusual."""

    def __init__(
        self,
        members: Sequence[PreparedTree],
        exact: bool,
        progress: Progress | None,
    ) -> None:
        self.members, self.progress = members, progress
        self.a, self.b = node_views(members, exact)
        self.kinds = [(~each.tree.is_leaf).astype(np.int8) for each in members]
        self._listed: list[tuple[Ints, Ints, Floats]] = []

    def whole(self, function: WeightFunction, edges: bool) -> Scores:
        """With `edges`, a node stands for the edge above it, and the roots are not asked about."""
        self._listed, base = [], np.zeros((2, 2))
        pairs = len(self.kinds[0]) * len(self.kinds[1])
        if pairs > _MANY_PAIRS:
            quick = (
                "Weights(edge_label=, edge_pairs=) needs no calls"
                if edges
                else "Weights('clades', internal_same=f), and the like, is called only for the "
                "pairs of one kind"
            )
            note(f"the weight function is called for all {pairs:,} pairs of nodes; {quick}")
        columns = np.arange(edges, len(self.kinds[1]))
        for x in (0, 1):
            rows = np.flatnonzero(self.kinds[0][edges:] == x) + edges
            base[x] = self._ask_rows(function, rows, lambda _: columns, (x / 2, 1 / 2))
        keys = (Keys(kind, np.zeros((0, len(kind)), np.int32)) for kind in self.kinds)
        nothing = np.zeros(0, np.int64)
        found = self._with_listed(Scores(Rules(base, 0, nothing, nothing, np.zeros(0)), *keys))
        if not edges:
            self._check_taxa(found)
        return found

    def by_kind(self, scores: Scores, functions: dict[float, WeightFunction]) -> Scores:
        """Replace each stand-in by its function's weights, for the pairs that have that weight."""
        self._listed, rules, base = [], scores.rules, scores.rules.base.copy()
        for stand_in, function in functions.items():
            u, v = _node_pairs(scores, rules.weight == stand_in)
            u, v = (own[weights_of(scores, u, v) == stand_in] for own in (u, v))
            for start in range(0, len(u), 10_000):
                one, two = u[start : start + 10_000], v[start : start + 10_000]
                nodes = list(map(self.a, one.tolist())), list(map(self.b, two.tolist()))
                self._listed.append((one, two, asked(function, *nodes)))
                self._report(start / len(u))
            for x, y in np.argwhere(rules.base == stand_in).tolist():
                others = np.flatnonzero(self.kinds[1] == y)

                def columns(u: int, others: Ints = others, stand_in: float = stand_in) -> Ints:
                    return others[weights_of(scores, np.full(len(others), u), others) == stand_in]

                rows = np.flatnonzero(self.kinds[0] == x)
                base[x, y] = self._ask_rows(function, rows, columns, (0, 1))[y]
        kept = ~np.isin(rules.weight, list(functions))
        real = Rules(
            base, rules.key_count, rules.key_a[kept], rules.key_b[kept], rules.weight[kept]
        )
        found = self._with_listed(scores._replace(rules=real))
        self._check_taxa(found)
        return found

    def _ask_rows(
        self,
        function: WeightFunction,
        rows: Ints,
        columns: Callable[[int], Ints],
        share: tuple[float, float],
    ) -> Floats:
        """List what is unusual, and return the usual weight with each kind of node of B."""
        first = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), _ROWS_TRIED)).astype(int))
        rows = np.concatenate((rows[first], np.delete(rows, first)))
        nodes = np.fromiter(map(self.b, range(len(self.kinds[1]))), object)

        def answers() -> Iterator[tuple[int, Ints, Floats]]:
            for u in rows.tolist():
                own = columns(u)
                yield u, own, asked(function, [self.a(u)] * len(own), nodes[own].tolist())

        coming, usual, listed = answers(), np.zeros(2), 0
        tried = [next(coming) for _ in first]
        for y in (0, 1):
            values = [
                x for _, own, row in tried for x in row[self.kinds[1][own] == y].tolist() if x <= 0
            ]
            found, counts = np.unique(values or [0], return_counts=True)
            usual[y] = found[-1 - counts[::-1].argmax()]
        for done, (u, own, row) in enumerate(chain(tried, coming), 1):
            differs = np.flatnonzero(row != usual[self.kinds[1][own]])
            self._listed.append(
                (np.full(len(differs), u, np.int32), own[differs].astype(np.int32), row[differs])
            )
            listed += len(differs)
            if done % 64 == 0:
                memory.require(
                    listed * _BYTES_PER_PAIR,
                    "this weight function",
                    "let most pairs weigh 0 or -inf",
                )
            self._report(share[0] + share[1] * done / len(rows))
        return usual

    def _report(self, fraction: float) -> None:
        if self.progress:
            self.progress(fraction)

    def _with_listed(self, scores: Scores) -> Scores:
        """One more layer, in which each node has a key of its own."""
        rules, first = scores.rules, scores.rules.key_count
        u, v, weight = ([own[i] for own in self._listed] for i in range(3))
        listed = Rules(
            rules.base,
            first + max(map(len, self.kinds)),
            np.concatenate((rules.key_a, *(own + first for own in u))),
            np.concatenate((rules.key_b, *(own + first for own in v))),
            np.concatenate((rules.weight, *weight)),
        )
        a, b = (
            Keys(
                keys.kind, np.vstack((keys.key, first + np.arange(len(keys.kind), dtype=np.int32)))
            )
            for keys in (scores.a, scores.b)
        )
        self._listed = []
        return Scores(listed, a, b)

    def _check_taxa(self, scores: Scores) -> None:
        """A function that compares labels misses what the names and tables have matched."""
        a, b = self.members
        in_a, in_b = (x.numbers[x.tree.leaves] for x in (a, b))
        _, *at = np.intersect1d(in_a, in_b, return_indices=True)
        u, v = a.tree.leaves[at[0]], b.tree.leaves[at[1]]
        is_forbidden = (weights_of(scores, u, v) == -np.inf) & (a.numbers[u] > 0)
        pairs = zip(u[is_forbidden].tolist(), v[is_forbidden].tolist(), strict=True)
        labels = [(a.tree.labels[x] or "", b.tree.labels[y] or "") for x, y in pairs]
        if differing := [(one, two) for one, two in labels if one != two]:
            warn(
                f"the weight function forbids {len(differing):,} pair(s) of leaves that have one "
                f"taxon and different labels, such as {' and '.join(map(quoted, differing[0]))}; "
                "compare Node.taxon, not Node.label"
            )

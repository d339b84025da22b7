"""Prepare some trees and weigh them once; then any two of them make a problem for the solver."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..errors import OptionError, muted_warnings
from ..machine.threads import Progress
from ..prepare.names import Labels
from ..prepare.rooting import pruned_unrooted, unrooted
from ..prepare.steps import (
    Minds,
    PreparedTree,
    Purpose,
    Ready,
    carried,
    prepared,
    with_single_copies,
)
from ..prepare.taxonomy import Taxonomy
from ..solver.problem import Mode, Problem, topology
from ..topology.links import Links
from ..topology.restriction import pruned
from ..tree import Flags, Ints, Tree, with_fields
from ..weights.functions import Asker
from ..weights.scores import Keys, Scores, partner_sums
from ..weights.weigher import weigh
from .options import Options


@dataclass(frozen=True, eq=False)
class PairInputs:
    """Two trees as the solver compares them."""

    trees: tuple[PreparedTree, PreparedTree]
    problem: Problem
    options: Options
    spellings: Labels
    """Each name, by its number."""
    with_single_copies: "Callable[[], PairInputs]"
    taxonomy: Taxonomy | None = None
    of_leaves: "PairInputs | None" = None
    """If each link of a table has become a taxon, the trees as they were before."""
    as_read: Sequence[tuple[Tree, PreparedTree]] = ()
    """Of a checked pair: each tree as it was given, and prepared but with all its leaves."""

    @cached_property
    def known_links(self) -> dict[bool, Links | str]:
        """Filled by `one_to_one`."""
        return {}

    @cached_property
    def same_named(self) -> Flags:
        """By number, the names that leaves of both trees have."""
        held = np.zeros((2, len(self.spellings)), bool)
        for side, member in enumerate(self.trees):
            held[side, member.numbers[member.tree.leaves]] = True
        held[:, 0] = False
        return held[0] & held[1]

    @cached_property
    def shared(self) -> tuple[Flags, Flags]:
        """The nodes with a counterpart: a leaf of the same name, or a listed pair that gains."""
        sides = (self.problem.nodes, self.problem.nodes.transposed())
        one, two = (
            (partner_sums(scores, np.ones(len(scores.b.kind), bool)) > 0)
            | (member.tree.is_leaf & self.same_named[member.numbers])
            for scores, member in zip(sides, self.trees, strict=True)
        )
        return one, two


def purpose_of(options: Options, is_sample: bool = False, keeps_roots: bool = False) -> Purpose:
    table, minds = options.table, Minds.NAMES if options.table.weighs_names else Minds.TAXA
    if options.node_weights or table.pairs is not None:
        minds = Minds.LABELS
    minds = Minds.ALL if table.is_general else minds
    has_edges = options.edge_weights or table.edge_pairs is not None
    # A pair may be asked for other penalties later, and a checkpoint knows a sample node by node.
    minds_skips = bool(not is_sample or options.chosen_penalty or has_edges or table.by_kind()[3])
    return Purpose(options.edge_keys, minds, minds_skips, is_sample, keeps_roots)


class WeighedTrees:
    """Any number of trees, prepared and weighed once."""

    def __init__(
        self,
        trees: Sequence[Tree],
        sides: Sequence[int],
        options: Options,
        is_sample: bool = False,
        keeps_roots: bool = False,
    ) -> None:
        """`sides` says whose options each tree takes: 0 for tree A's, and 1 for tree B's.

        With `keeps_roots`, only their splits can be used until `without_roots`.
        """
        self.options, self._is_sample = options, is_sample
        self.given_labels = [(tree.positions, tree.labels) for tree in trees]
        self._weigh(prepared(trees, sides, options, purpose_of(options, is_sample, keeps_roots)))

    def _weigh(self, ready: list[Ready]) -> None:
        trees, taxa, self.origins, *_ = zip(*ready, strict=True)
        self._ready = ready
        self._names, self.nodes, self.edges = weigh(
            trees, taxa, self.options.table, self.options.exact_names
        )
        self.trees = list(map(PreparedTree, trees, taxa, self._names.numbers))
        self.spellings = self._names.spellings

    def without_roots(self) -> "WeighedTrees":
        keys = self.options.edge_keys
        trees = [unrooted(x.tree, keys) if x.tree.degree[0] == 2 else x.tree for x in self.trees]
        return self._with(carried(self._ready, trees))

    def with_own_lengths(self) -> "WeighedTrees":
        """For a distance, in which a collapsed branch adds nothing to those below it."""
        if all(x.own_lengths is None for x in self._ready):
            return self
        trees = [
            x.tree if x.own_lengths is None else with_fields(x.tree, lengths=x.own_lengths)
            for x in self._ready
        ]
        return self._with(carried(self._ready, trees))

    def only(self, indices: Iterable[int]) -> "WeighedTrees":
        return self._with([self._ready[i] for i in indices])

    def _with(self, ready: list[Ready]) -> "WeighedTrees":
        with muted_warnings():  # The names were remarked on when they were first weighed.
            (other := copy(self))._weigh(ready)
        return other

    def with_single_copies(self) -> "WeighedTrees":
        """For a question that needs each taxon once."""
        options = self.options
        every_taxon = options.table.pairs is not None or self._is_sample  # It meets itself.
        ready = with_single_copies(
            self._ready, self._names, options.rooted, options.edge_keys, every_taxon
        )
        return self._with(ready) if ready else self

    def unpruned_pair(self, i: int, j: int, progress: Progress | None = None) -> PairInputs:
        options, members = self.options, (self.trees[i], self.trees[j])
        a, b = members[0].tree, members[1].tree
        nodes, edges = self.nodes.scores(i, j), self.edges and self.edges.scores(i, j)
        if options.node_weights:
            nodes = self._asker(members, progress).whole(options.node_weights, edges=False)
        elif options.table.functions:
            nodes = self._asker(members, progress).by_kind(nodes, options.table.functions)
        problem = Problem(
            topology(a), topology(b), nodes, edges, options.chosen_penalty, options.mode
        )
        return PairInputs(
            members,
            problem,
            options,
            self.spellings,
            partial(self._single_pair, i, j),
            self._ready[i].taxonomy,
        )

    def _asker(self, members: Sequence[PreparedTree], progress: Progress | None) -> Asker:
        return Asker(members, self.options.exact_names, progress)

    def _single_pair(self, i: int, j: int) -> PairInputs:
        return self.with_single_copies().pair(i, j)

    def pair(self, i: int, j: int, progress: Progress | None = None) -> PairInputs:
        """`progress` is that of any weight functions."""
        options, inputs = self.options, self.unpruned_pair(i, j, progress)
        if (clade := self._ready[i].clade) is not None:
            inputs = _pruned_to(inputs, _in_clade(inputs, clade), are_absent=False)
        if options.prune_unshared:
            inputs = _pruned_to(inputs, inputs.shared, are_absent=True)
        if options.edge_weights:
            edges = self._asker(inputs.trees, progress).whole(options.edge_weights, edges=True)
            inputs = replace(inputs, problem=inputs.problem._replace(edges=edges))
        return inputs


def _in_clade(inputs: PairInputs, positions: Ints) -> tuple[Flags, Flags]:
    """Those leaves of A, and their counterparts in B."""
    (a, b), options = inputs.trees, inputs.options
    in_a = a.tree.is_leaf & np.isin(a.tree.positions, positions)
    in_b = np.isin(b.numbers, a.numbers[in_a & (a.numbers > 0)])
    if options.table.pairs is not None:
        in_b |= partner_sums(inputs.problem.nodes.transposed(), in_a) > 0
    if in_a.sum() < 2:
        raise OptionError(f"{a.tree.source}: --clade names one taxon; give a clade, or two taxa")
    if not (in_b := in_b & b.tree.is_leaf).any():
        raise OptionError(f"{b.tree.source}: has none of the taxa of --clade")
    return in_a, in_b


def _pruned_to(inputs: PairInputs, wanted: Sequence[Flags], are_absent: bool) -> PairInputs:
    members, orders = [], []
    for (tree, taxa, numbers, _), own in zip(inputs.trees, wanted, strict=True):
        small = with_fields(tree, positions=np.arange(len(tree)))
        if inputs.problem.mode == Mode.UNROOTED:
            small = pruned_unrooted(small, own, inputs.options.edge_keys, are_absent)
        else:
            small = pruned(small, own, are_absent)
        order = small.positions
        gone = (
            tuple(filter(None, (taxa[leaf] for leaf in np.setdiff1d(tree.leaves, order))))
            * are_absent
        )
        small = replace(small, positions=tree.positions[order])
        members.append(
            PreparedTree(small, [taxa[node] for node in order.tolist()], numbers[order], gone)
        )
        orders.append(order)

    def kept(scores: Scores) -> Scores:
        a, b = (
            Keys(keys.kind[order], keys.key.take(order, axis=1))
            for keys, order in zip(scores[1:], orders, strict=True)
        )
        return Scores(scores.rules, a, b)

    problem = inputs.problem._replace(
        a=topology(members[0].tree),
        b=topology(members[1].tree),
        nodes=kept(inputs.problem.nodes),
        edges=inputs.problem.edges and kept(inputs.problem.edges),
    )
    return replace(inputs, trees=(members[0], members[1]), problem=problem)

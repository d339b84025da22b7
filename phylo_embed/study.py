"""Prepare some trees and weigh them once; then any two of them make a problem for the solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import prepare
from .adapters.building import SUPPORT_KEYS
from .errors import OptionError, note, some, warn
from .names import Labels, Names, taxon_names
from .options import Options
from .solver.problem import Keys, Mode, Problem, Scores, Topology, partner_sums
from .tree import Flags, Ints, Tree
from .weights.functions import scores_from
from .weights.weigher import weigh


class Member(NamedTuple):
    """A prepared tree, with its names."""

    tree: Tree
    taxa: Labels
    """Each node's name for matching."""
    numbers: Ints
    """Equal for equal names across the study, and 0 for no name."""
    pruned: tuple[str, ...] = ()
    """The taxa that --prune-unshared removed."""


@dataclass(frozen=True, eq=False)
class Setup:
    """Two trees as the solver compares them."""

    members: tuple[Member, Member]
    problem: Problem
    options: Options
    spellings: Labels
    """Each name, by its number."""

    @cached_property
    def same_named(self) -> Flags:
        """By number, the names that leaves of both trees have."""
        held = np.zeros((2, len(self.spellings)), bool)
        for side, member in enumerate(self.members):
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
            for scores, member in zip(sides, self.members, strict=True)
        )
        return one, two


def topology(tree: Tree) -> Topology:
    return Topology(tree.parent, tree.size, tree.degree, tree.depth)


class Study:
    def __init__(self, trees: Sequence[Tree], sides: Sequence[int], options: Options) -> None:
        """`sides` says whose options each tree takes: 0 for tree A's, and 1 for tree B's."""
        self.options = options
        pairs = list(zip(trees, sides, strict=True))
        trees, taxa = zip(*(_prepared(tree, side, options) for tree, side in pairs), strict=True)
        names, self.nodes, self.edges = weigh(trees, taxa, options.table, options.exact_names)
        self.members = list(map(Member, trees, taxa, names.numbers))
        self.spellings = names.spellings

    def pair(self, i: int, j: int) -> Setup:
        options, members = self.options, (self.members[i], self.members[j])
        a, b = members[0].tree, members[1].tree
        nodes, edges = self.nodes.scores(i, j), self.edges and self.edges.scores(i, j)
        if options.node_weights:
            nodes = scores_from(options.node_weights, a, b, edges=False)
        problem = Problem(
            topology(a), topology(b), nodes, edges, options.chosen_penalty, options.mode
        )
        setup = Setup(members, problem, options, self.spellings)
        if options.prune_unshared:
            setup = _without_unshared(setup)
        if options.edge_weights:
            a, b = (member.tree for member in setup.members)
            edges = scores_from(options.edge_weights, a, b, edges=True)
            setup = replace(setup, problem=setup.problem._replace(edges=edges))
        return setup


def _edge_keys(options: Options) -> set[str]:
    return {*SUPPORT_KEYS, options.table.edge_label or "support"}


def _prepared(tree: Tree, side: int, options: Options) -> tuple[Tree, Labels]:
    """Name, root and collapse the tree, in that order."""
    pattern, attribute = (options.for_side(x, side) for x in ("name_regex", "name_attribute"))
    given, taxa, edge_keys = tree, taxon_names(tree, pattern, attribute), _edge_keys(options)
    is_rerooted = bool(options.outgroup or options.midpoint)
    if options.outgroup:
        tree = prepare.rooted_on_outgroup(tree, _outgroup(tree, taxa, options), edge_keys)
    elif options.midpoint:
        tree = prepare.rooted_at_midpoint(tree, edge_keys)
    if options.mode == Mode.UNROOTED:
        tree = prepare.unrooted(tree, edge_keys)
    elif not is_rerooted and (tree.rooted is False or (not tree.rooted and tree.degree[0] == 3)):
        why = "is marked [&U]" if tree.rooted is False else "has a three-way root"
        note(
            f"{tree.source} {why}, so it may be unrooted, but is compared as rooted; "
            "consider --unrooted or --outgroup"
        )

    weak = np.zeros(len(tree), bool)
    if (threshold := options.for_side("min_support", side)) is not None:
        weak |= prepare.below_support(tree, threshold, options.support_field)
    if (shortest := options.for_side("min_length", side)) is not None:
        if np.isnan(tree.lengths).all():
            warn(f"{tree.source} has no branch lengths, so --min-length collapses nothing there")
        weak |= tree.lengths < shortest
    if is_rerooted and options.rooted:
        weak &= tree.depth > 1  # The root stays where it was asked to be.
    tree = prepare.collapsed(tree, weak)

    if taxa is given.labels:
        return tree, tree.labels
    by_position = dict(zip(given.positions.tolist(), taxa, strict=True))
    return tree, [by_position.get(position) for position in tree.positions.tolist()]


def _outgroup(tree: Tree, taxa: Labels, options: Options) -> Flags:
    """The nodes in the named taxa and clades."""
    names = Names([[*taxa, *tree.labels]], options.exact_names)
    found = {name: names.find(name) for name in options.outgroup or ()}
    missing = [name for name, number in found.items() if not number]
    if len(missing) == len(found):
        raise OptionError(f"{tree.source}: has no {some(missing)} to serve as the outgroup")
    if missing:
        warn(f"{tree.source}: lacks {some(missing)}, so the rest of the outgroup roots it")
    flags = np.zeros(len(tree), bool)
    named = np.isin(names.numbers[0], [number for number in found.values() if number])
    for node in np.flatnonzero(named) % len(tree):
        flags[node : node + tree.size[node]] = True
    return flags


def _without_unshared(setup: Setup) -> Setup:
    members, orders = [], []
    for (tree, taxa, numbers, _), shared in zip(setup.members, setup.shared, strict=True):
        small = prepare.pruned(replace(tree, positions=np.arange(len(tree))), shared)
        if setup.problem.mode == Mode.UNROOTED:
            small = prepare.unrooted(small, _edge_keys(setup.options))
        order = small.positions
        gone = tuple(filter(None, (taxa[leaf] for leaf in np.setdiff1d(tree.leaves, order))))
        small = replace(small, positions=tree.positions[order])
        members.append(Member(small, [taxa[node] for node in order.tolist()], numbers[order], gone))
        orders.append(order)

    def kept(scores: Scores) -> Scores:
        a, b = (
            Keys(keys.kind[order], keys.key.take(order, axis=1))
            for keys, order in zip(scores[1:], orders, strict=True)
        )
        return Scores(scores.rules, a, b)

    problem = setup.problem._replace(
        a=topology(members[0].tree),
        b=topology(members[1].tree),
        nodes=kept(setup.problem.nodes),
        edges=setup.problem.edges and kept(setup.problem.edges),
    )
    return replace(setup, members=(members[0], members[1]), problem=problem)

"""Where a table links a leaf to several, each link becomes a taxon, and the leaf their polytomy."""

import math
from dataclasses import replace

import numpy as np

from ..errors import warn
from ..prepare.names import Labels
from ..prepare.steps import PreparedTree
from ..solver.problem import topology
from ..topology.editing import with_added
from ..tree import Ints
from ..weights.scores import Keys, Rules, Scores
from .inputs import PairInputs
from .links import leaf_links


def with_links_as_taxa(inputs: PairInputs) -> PairInputs:
    """The inputs as they are, unless a leaf has several links."""
    if inputs.options.table.pairs is None:
        return inputs
    links, is_whole = leaf_links(inputs)
    links = links.only(links.weight > 0)
    if not is_whole or all(len(set(own.tolist())) == len(own) for own in (links.a, links.b)):
        return inputs
    if len(links.a) > max(4, math.prod(len(x.tree.leaves) for x in inputs.trees) / 2):
        warn(
            "the table links most pairs of leaves, and --soft and moves take each link for a "
            "taxon; for a matrix of similarities, use compare without --soft"
        )
    problem, each = inputs.problem, np.arange(len(links.a))
    rules, first = problem.nodes.rules, problem.nodes.rules.key_count
    members, nodes, edges = [], [], []
    for side, member in enumerate(inputs.trees):
        grown, old, link = _grown(member, links.ends(side))
        keys, is_plain = (problem.nodes.a, problem.nodes.b)[side], ~np.isin(old, links.ends(side))
        key = np.vstack(
            (np.where(is_plain, keys.key[:, old], -1), np.where(link < 0, -1, first + link))
        )
        members.append(grown)
        nodes.append(Keys((~grown.tree.is_leaf).astype(np.int8), key.astype(np.int32, order="C")))
        if problem.edges:
            own, is_new = (problem.edges.a, problem.edges.b)[side], np.diff(old, prepend=-1) == 0
            edges.append(Keys(own.kind[old], np.where(is_new, -1, own.key[:, old]).copy("C")))
    listed = (
        np.append(x, y)
        for x, y in zip(rules[2:], (first + each, first + each, links.weight), strict=True)
    )
    problem = problem._replace(
        a=topology(members[0].tree),
        b=topology(members[1].tree),
        nodes=Scores(Rules(rules.base, first + len(each), *listed), *nodes),
        edges=problem.edges and Scores(problem.edges.rules, *edges),
    )
    return replace(inputs, trees=(members[0], members[1]), problem=problem, of_leaves=inputs)


def _grown(member: PreparedTree, ends: Ints) -> tuple[PreparedTree, Ints, Ints]:
    """The new tree; and for each of its nodes, the old one that it comes from, and its link."""
    tree, count = member.tree, np.bincount(ends, minlength=len(member.tree))
    several = np.flatnonzero(count[ends] > 1)
    source = np.append(np.arange(len(tree)), ends[several])
    order, link = np.argsort(source, kind="stable"), np.append(np.full(len(tree), -1), several)
    link[ends[count[ends] == 1]] = np.flatnonzero(count[ends] == 1)
    length = np.nan if np.isnan(tree.lengths).all() else 0
    grown = with_added(tree, order, np.append(tree.parent, ends[several]), length)
    old, is_fork = source[order], (count[source] > 1)[order] & (order < len(tree))

    def moved_down(column: Labels) -> tuple[str | None, ...]:
        return tuple(
            None if fork else column[x] for x, fork in zip(old.tolist(), is_fork, strict=True)
        )

    positions = np.where(is_fork, -2 - tree.positions[old], tree.positions[old])
    grown = replace(
        grown,
        labels=moved_down(tree.labels),
        positions=positions,
        root_is_tip=tree.root_is_tip and not is_fork[0],
    )
    taxa, numbers = moved_down(member.taxa), member.numbers[old] * ~is_fork
    return member._replace(tree=grown, taxa=taxa, numbers=numbers), old, link[order]

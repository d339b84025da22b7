"""What the nodes that resolve a polytomy weigh, and the most that any resolution could gain."""

import math
from typing import NamedTuple

import numpy as np

from ...errors import OptionError
from ...topology.editing import with_added
from ...tree import Flags, Floats, Ints, Node, Tree
from ...weights.functions import asked, node_views
from ...weights.scores import Keys, Rules, Scores, key_sums
from ...weights.spec import WeightFunction, Weights
from ..inputs import PairInputs
from .resolutions import new_length


class OpenWeights(NamedTuple):
    """The weights of two trees with one more node each, the last, which stands for any new one."""

    nodes: Scores
    edges: Scores | None
    room: tuple[int, int]
    """The most new nodes that each tree can take."""


def open_weights(inputs: PairInputs) -> OpenWeights:
    options, problem, table = inputs.options, inputs.problem, inputs.options.table
    trees = [each.tree for each in inputs.trees]
    room_a, room_b = (_room(tree, options.rooted) for tree in trees)
    nodes = _with_new(problem.nodes)
    if function := options.node_weights or _with_names_apart(table):
        nodes = _with_listed(nodes, *_asked(function, inputs, (room_a, room_b), False))
    elif table.preset == "labels" if table.unnamed_equal is None else table.unnamed_equal:
        if table.functions:
            raise OptionError("--soft cannot take a function for unnamed nodes that count as equal")
        _, _, inner_same, inner, mixed_same, mixed = table.by_kind()
        by_kind = np.array([[mixed, mixed_same], [inner, inner_same]])
        in_a, in_b = (
            by_kind[keys.kind, np.append(each.numbers == 0, 1)]
            for keys, each in zip((nodes.a, nodes.b), inputs.trees, strict=True)
        )
        nodes = _with_listed(nodes, in_a, in_b)
    edges = problem.edges and _with_new(problem.edges)
    if edges and options.edge_weights:
        edges = _with_listed(edges, *_asked(options.edge_weights, inputs, (room_a, room_b), True))
    return OpenWeights(nodes, edges, (room_a, room_b))


def _room(tree: Tree, rooted: bool) -> int:
    spare = tree.degree - 2
    spare[0] -= not rooted
    return int(spare.clip(0).sum())


def _with_new(scores: Scores) -> Scores:
    """The new node is of the last kind, which is the internal one, and has no key."""
    kind = len(scores.rules.base) - 1
    a, b = (
        Keys(
            np.append(keys.kind, np.int8(kind)),
            np.pad(keys.key, ((0, 0), (0, 1)), constant_values=-1),
        )
        for keys in (scores.a, scores.b)
    )
    return Scores(scores.rules, a, b)


def _asked(
    function: WeightFunction, inputs: PairInputs, room: tuple[int, int], edges: bool
) -> tuple[Floats, Floats]:
    """For each tree, what its nodes weigh with a new node of the other. NaN if they never meet."""
    views = node_views(inputs.trees, inputs.options.exact_names)
    trees = [each.tree for each in inputs.trees]
    a, b = (list(map(view, range(edges, len(x)))) for view, x in zip(views, trees, strict=True))
    new_a, new_b = map(_new_node, trees)
    in_a, in_b = (np.full(len(tree) + 1, np.nan) for tree in trees)
    if room[1]:
        in_a[edges:-1] = asked(function, a, [new_b] * len(a))
    if room[0]:
        in_b[edges:-1] = asked(function, [new_a] * len(b), b)
    if all(room):
        in_a[-1] = asked(function, [new_a], [new_b])[0]
    return in_a, in_b


def _with_names_apart(table: Weights) -> WeightFunction | None:
    """The weight of a node with a new one, which has no name, if a function gives that."""
    inner, mixed = table.by_kind()[3::2]
    functions = table.functions
    if inner not in functions and mixed not in functions:
        return None

    def weight(one: Node, two: Node) -> float:
        own = mixed if one.is_leaf or two.is_leaf else inner
        return functions[own](one, two) if own in functions else own

    return weight


def _new_node(tree: Tree) -> Node:
    count = len(tree)
    parent = np.concatenate(([count], tree.parent[1:], [-1]))
    return with_added(tree, np.array([count, 0]), parent, new_length(tree)).node(0)


def _with_listed(scores: Scores, in_a: Floats, in_b: Floats) -> Scores:
    """One more layer, for the weights that each tree's nodes have with a new node of the other."""
    rules, first = scores.rules, scores.rules.key_count
    u = np.flatnonzero(~np.isnan(in_a) & (in_a != rules.base[scores.a.kind, -1]))
    v = np.flatnonzero(~np.isnan(in_b) & (in_b != rules.base[-1, scores.b.kind]))
    v = v[v < len(in_b) - 1]  # Two new nodes are listed once.
    if not len(u) + len(v):
        return scores
    listed = Rules(
        rules.base,
        first + max(len(in_a), len(in_b)),
        np.concatenate((rules.key_a, first + u, np.full(len(v), first + len(in_a) - 1))),
        np.concatenate((rules.key_b, np.full(len(u), first + len(in_b) - 1), first + v)),
        np.concatenate((rules.weight, in_a[u], in_b[v])),
    )
    a, b = (
        keys._replace(key=np.vstack((keys.key, first + np.arange(len(keys.kind), dtype=np.int32))))
        for keys in (scores.a, scores.b)
    )
    return Scores(listed, a, b)


def taken(scores: Scores, a: Ints, b: Ints) -> Scores:
    """For the trees that have these nodes."""
    one, two = (
        Keys(keys.kind[order], keys.key.take(order, axis=1))
        for keys, order in ((scores.a, a), (scores.b, b))
    )
    return Scores(scores.rules, one, two)


def most_gained(weights: OpenWeights, two_leaves: bool) -> float:
    """In any resolutions, by the edges and by the pairs of nodes, with or without two leaves."""
    gains = [_most(weights.nodes, weights.room, 0, two_leaves)]
    if weights.edges:
        gains.append(_most(weights.edges, weights.room, 1, True))
    return math.fsum(gains)


def _most(scores: Scores, room: tuple[int, int], skip: int, two_leaves: bool) -> float:
    """The lesser, over the two trees, of the sum of each node's best gain, after `skip` nodes."""
    totals = []
    for own, (spare, other_spare) in ((scores, room), (scores.transposed(), room[::-1])):
        exists = np.arange(len(own.b.kind)) >= skip
        exists[-1] = other_spare > 0
        best = _best_gains(own, exists)
        if not two_leaves:
            best = np.where(own.a.kind > 0, best, _best_gains(own, exists & (own.b.kind > 0)))
        totals.append(math.fsum([*best[skip:-1].tolist(), spare * best[-1]]))
    return min(totals)


def _best_gains(scores: Scores, partners: Flags) -> Floats:
    """For each node of A, no less than it gains with any of these nodes of B."""
    rules = scores.rules
    by_kind = rules.base[:, np.unique(scores.b.kind[partners])].max(axis=1, initial=0)
    applies = key_sums(rules, scores.b, partners)[rules.key_b] > 0
    by_key = np.zeros(rules.key_count + 1)
    np.maximum.at(by_key, rules.key_a[applies], rules.weight[applies])
    return np.maximum(by_kind[scores.a.kind], by_key[scores.a.key].max(axis=0, initial=0))

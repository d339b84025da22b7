"""Seeded random trees and weights."""

import math
import random
from typing import NamedTuple

import numpy as np

from phylo_embed.solver.problem import Keys, Mode, Problem, Rules, Scores, Topology
from phylo_embed.tree import Tree

MODES = ["rooted", "root-to-root", "unrooted"]
FAMILIES = ["any", "few labels", "rare gains", "taxa"]


class Case(NamedTuple):
    a: list
    b: list
    node: np.ndarray
    edge: np.ndarray
    """By the lower node of each edge."""
    penalty: float
    mode: str


def preorder(children, root=0):
    """The parent list of a tree given by lists of children, and the nodes in their new order."""
    parent, order, stack = [], [], [(root, -1)]
    while stack:
        node, above = stack.pop()
        stack += [(child, len(order)) for child in reversed(children[node])]
        parent.append(above)
        order.append(node)
    return parent, order


def random_parents(rng, nodes):
    """Bushy, deep, binary, or with hubs; one-child nodes occur."""
    style = rng.choice(["bushy", "deep", "binary", "hubs"])
    children = [[] for _ in range(nodes)]
    for node in range(1, nodes):
        if style == "binary":
            above = (
                children_of_last(children, node)
                if node % 2 == 0
                else rng.choice([x for x in range(node) if not children[x]])
            )
        elif style == "deep":
            above = rng.randrange(max(0, node - 2), node)
        else:
            above = rng.randrange(min(node, 3) if style == "hubs" and node % 4 else node)
        children[above].insert(rng.randint(0, len(children[above])), node)
    return preorder(children)[0]


def children_of_last(children, node):
    return next(x for x in range(node) if node - 1 in children[x])


def bare_tree(parent, labels=None):
    blank = (None,) * len(parent)
    labels = blank if labels is None else tuple(labels)
    return Tree(parent, labels, [math.nan] * len(parent), blank, blank, range(len(parent)))


def random_case(seed, mode, family, largest):
    rng = random.Random(f"{seed} {mode} {family}")
    a, b = (random_parents(rng, rng.randint(1, largest)) for _ in range(2))
    values = rng.choice([[1], [1, 2, 3], [0.1, 0.2, 0.7], [rng.random() * 3 for _ in range(9)]])
    losses = [0, 0, -math.inf, *(-x for x in values)]

    def table(choices, rows=None, columns=None):
        shape = (rows or len(a), columns or len(b))
        return np.reshape(rng.choices(choices, k=shape[0] * shape[1]), shape).astype(float)

    penalty, edge = rng.choice([0, 0, 0.1, 0.25, 1, math.inf]), table([0])
    if family == "any":
        node, edge = table(values + losses), table(rng.choice([[0], values + losses]))
    elif family == "few labels":
        labels = np.ix_(rng.choices(range(2), k=len(a)), rng.choices(range(2), k=len(b)))
        node = table(values * 4 + losses, 2, 2)[labels]
        edge = table(rng.choice([[0], values + losses]), 2, 2)[labels]
    elif family == "rare gains":
        node, edge = table(values + losses * 3), table(rng.choice([[0], losses]))
    else:
        leaf_a, leaf_b = ([u not in parent for u in range(len(parent))] for parent in (a, b))
        node = table(values + [-math.inf] * len(values) * rng.choice([1, 4, 10]))
        node[~np.logical_and.outer(leaf_a, leaf_b)] = -math.inf
        node[~np.logical_or.outer(leaf_a, leaf_b)] = 0
        penalty = 0
    return Case(a, b, node, edge, float(penalty), mode)


def scores_of(weights):
    """Equal rows share a key, and so do equal columns; only what is not 0 is listed."""
    rows, key_a = np.unique(weights, axis=0, return_inverse=True)
    listed, key_b = np.unique(rows, axis=1, return_inverse=True)
    i, j = np.nonzero(listed)
    rules = Rules(np.zeros((1, 1)), max(listed.shape), i, j, listed[i, j])
    keys = [Keys(np.zeros(k.size, np.int8), k.reshape(1, -1).astype(np.int32)) for k in (key_a, key_b)]
    return Scores(rules, *keys)


def problem_of(case):
    a, b = (Topology(t.parent, t.size, t.degree, t.depth) for t in map(bare_tree, case[:2]))
    edges = scores_of(case.edge) if case.edge.any() else None
    return Problem(a, b, scores_of(case.node), edges, case.penalty, Mode(case.mode))

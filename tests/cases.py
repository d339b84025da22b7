"""Seeded random trees and weights."""

import math
import os
import random
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from phylo_embed.adapters.reading import as_tree
from phylo_embed.solver.problem import Mode, Problem, Topology
from phylo_embed.tree import Tree
from phylo_embed.weights.scores import Keys, Rules, Scores

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "example_trees"
MAMMALS = EXAMPLES / "mammals_morphology.nwk", EXAMPLES / "mammals_molecular.nex"
HOSTILE = ["<b>&amp;", "$x^2$ $", "</script><i>", 'it\'s "so"', "{{7*7}}", "a\\b%41"]
"""Names that are markup somewhere."""
MODES = ["rooted", "root-to-root", "unrooted"]
FAMILIES = ["any", "few labels", "rare gains", "taxa"]


def some(count):
    """Of a test's random cases, .ci/run takes all, and any other run the first quarter."""
    return count if os.environ.get("PHYLO_EMBED_ALL_CASES") else math.ceil(count / 4)


def some_seeds(count, is_enough):
    """The first `some(count)`, and more of them while the test has not seen enough."""
    return takewhile(lambda seed: seed < some(count) or not is_enough(), range(count))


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


def random_newick(rng, names):
    """A binary tree on these names."""
    parts = list(names)
    while len(parts) > 1:
        one, two = (parts.pop(rng.randrange(len(parts))) for _ in range(2))
        parts.append(f"({one},{two})")
    return parts[0] + ";"


def taxon_tree(rng, nodes, names):
    """Any shape, with leaves named at random from `names`, so that some repeat."""
    parent = random_parents(rng, nodes)
    return Tree.bare(parent, [None if u in parent else rng.choice(names) for u in range(nodes)])


def ladder(leaves):
    return "(" * (leaves - 1) + "t0" + "".join(f",t{i})" for i in range(1, leaves)) + ";"


def splits(tree):
    """Each edge's set of taxa on the side without the first name, with its length and support."""
    names, found = set(tree.leaf_names), {}
    for node in range(1, len(tree)):
        below = {tree.labels[x] for x in tree.leaves if node <= x < node + tree.size[node]}
        side = frozenset(names - below if min(names) in below else below)
        length, support = found.get(side, (0, None))
        found[side] = (round(length + tree.lengths[node], 9), support or tree.supports[node])
    return found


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


def distinct_rows(table):
    seen = {}
    keys = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in table])
    return table[np.unique(keys, return_index=True)[1]], keys


def scores_of(weights):
    """Equal rows share a key, and so do equal columns; only what is not 0 is listed."""
    rows, key_a = distinct_rows(weights)
    columns, key_b = distinct_rows(rows.T)
    listed = columns.T
    i, j = np.nonzero(listed)
    rules = Rules(np.zeros((1, 1)), max(listed.shape), i, j, listed[i, j])
    keys = [
        Keys(np.zeros(k.size, np.int8), k.reshape(1, -1).astype(np.int32)) for k in (key_a, key_b)
    ]
    return Scores(rules, *keys)


def problem_of(case):
    a, b = (Topology(t.parent, t.size, t.degree, t.depth) for t in map(Tree.bare, case[:2]))
    edges = scores_of(case.edge) if case.edge.any() else None
    return Problem(a, b, scores_of(case.node), edges, case.penalty, Mode(case.mode))


def hostile_trees():
    names = ["'" + name.replace("'", "''") + "'" for name in HOSTILE]
    one = "((({},{})'<u>clade',({},{})),({},{}));"
    return one.format(*names), one.format(*names[1:], names[0])


def svg_texts(path):
    return [
        "".join(x.itertext())
        for x in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    ]


def bushy_tree(rng, names, widest):
    """A tree on these names whose nodes have up to `widest` children, with supports."""
    parts = list(names)
    while len(parts) > 1:
        count = min(len(parts), rng.randint(2, widest))
        below = [parts.pop(rng.randrange(len(parts))) for _ in range(count)]
        parts.append(f"({','.join(below)}){rng.randint(2, 100)}")
        if rng.random() < 0.05:
            parts[-1] = f"({parts[-1]})"
    return as_tree(parts[0] + ";", "a tree")


def bushy_pairs(count, most):
    """Pairs of every degree with up to `most` shared taxa, and a few that one tree lacks."""
    for seed in range(count):
        rng = random.Random(seed)
        names = list("ABCDEFGHIJKLMNOPQRSTUVW"[: rng.randint(1, most) if seed % 4 == 0 else most])
        yield (
            rng,
            *(
                bushy_tree(rng, names + [own] * (rng.random() < 0.3), rng.choice([2, 3, 4, most]))
                for own in "XY"
            ),
        )

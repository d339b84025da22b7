"""The definitions, stated naively. A tree here is a list of parents in preorder."""

import math
from functools import cache
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import linear_sum_assignment


def neighbours(parent):
    result = [[] for _ in parent]
    for child, above in enumerate(parent):
        if above >= 0:
            result[child].append(above)
            result[above].append(child)
    return result


def path(parent, x, y):
    left, right = [x], [y]
    while left[-1] != right[-1]:
        longer = left if left[-1] > right[-1] else right
        longer.append(parent[longer[-1]])
    return left + right[-2::-1]


def contraction(parent, chosen, rooted):
    """The tree that a set of nodes embeds, as {edge: path}; None if it embeds none.

    Two chosen nodes are joined when no third lies between them. That must give a tree whose paths
    share only their ends. Rooted, an edge is (ancestor, descendant).
    """
    chosen = set(chosen)
    edges = {}
    for x, y in combinations(sorted(chosen), 2):
        between = path(parent, x, y)
        if not chosen.intersection(between[1:-1]):
            if rooted and min(between) != x:
                return None
            edges[(x, y) if rooted else frozenset((x, y))] = between
    return edges if len(edges) == max(0, len(chosen) - 1) else None


def weigh(case, mapping, edges_a, edges_b):
    total = sum(case.node[u, v] for u, v in mapping.items())
    for edge, one in edges_a.items():
        two = edges_b.get(type(edge)(mapping[u] for u in edge))
        if two is None:
            return None
        skipped = len(one) + len(two) - 4
        total += -case.penalty * skipped if skipped else case.edge[max(one), max(two)]
    return total


def weight_by_definition(case, mapping):
    """Definition 4. None if the mapping is not a common subtree embedding."""
    rooted = case.mode != "unrooted"
    edges_a = contraction(case.a, mapping, rooted)
    edges_b = contraction(case.b, mapping.values(), rooted)
    if edges_a is None or edges_b is None or len(set(mapping.values())) < len(mapping):
        return None
    if case.mode == "root-to-root" and mapping.get(0) != 0:
        return None
    return weigh(case, mapping, edges_a, edges_b)


def every_embedding(case):
    """Yield (weight, mapping) for every common subtree embedding."""
    rooted = case.mode != "unrooted"
    forbidden = set(map(tuple, np.argwhere(case.node == -math.inf).tolist()))

    def embedded(parent, count):
        sets = combinations(range(len(parent)), count)
        return [(s, e) for s in sets if (e := contraction(parent, s, rooted)) is not None]

    for count in range(min(len(case.a), len(case.b)) + 1):
        in_b = embedded(case.b, count)
        for nodes_a, edges_a in embedded(case.a, count):
            for nodes_b, edges_b in in_b:
                for images in permutations(nodes_b):
                    if not forbidden.isdisjoint(zip(nodes_a, images, strict=True)):
                        continue
                    mapping = dict(zip(nodes_a, images, strict=True))
                    if case.mode == "root-to-root" and mapping.get(0) != 0:
                        continue
                    weight = weigh(case, mapping, edges_a, edges_b)
                    if weight is not None:
                        yield weight, mapping


def exhaustive(case):
    return max((weight for weight, _ in every_embedding(case)), default=-math.inf)


def assignment(weights):
    """The weight of a maximum weight matching, by SciPy."""
    weights = np.maximum(np.asarray(weights, float), 0)
    if not weights.size:
        return 0.0
    return float(weights[linear_sum_assignment(weights, maximize=True)].sum())


def recurrence(case):
    """Lemma 5. Unrooted, the best over every pair of roots."""
    around_a, around_b = neighbours(case.a), neighbours(case.b)

    @cache
    def mapped(u, from_u, v, from_v):
        weights = [
            [
                max(skipped(b, u, c, v), mapped(b, u, c, v) + case.edge[max(b, u), max(c, v)])
                for c in around_b[v]
                if c != from_v
            ]
            for b in around_a[u]
            if b != from_u
        ]
        return case.node[u, v] + assignment(weights)

    @cache
    def skipped(u, from_u, v, from_v):
        cells = [(b, u, v, from_v) for b in around_a[u] if b != from_u]
        cells += [(u, from_u, c, v) for c in around_b[v] if c != from_v]
        best = max((f(*cell) for cell in cells for f in (mapped, skipped)), default=-math.inf)
        return best - case.penalty

    if case.mode == "root-to-root":
        return mapped(0, -1, 0, -1)
    pairs = [(u, v) for u in range(len(case.a)) for v in range(len(case.b))]
    if case.mode == "unrooted":
        return max(0, *(mapped(u, -1, v, -1) for u, v in pairs))
    return max(0, *(mapped(u, case.a[u], v, case.b[v]) for u, v in pairs))


def sides(tree):
    """For each node, the names below it."""
    names = np.array(tree.labels, object)
    return [
        frozenset(names[x : x + tree.size[x]][tree.is_leaf[x : x + tree.size[x]]])
        for x in range(len(tree))
    ]


def clash(one, two, taxa, rooted):
    """Whether two clades, or two splits, are not compatible on these taxa."""
    one, two = one & taxa, two & taxa
    return bool(one & two and one - two and two - one and (rooted or taxa - one - two))


def agrees_softly(a, b, taxa, rooted):
    """`a` and `b` are as `sides` gives them."""
    return not any(
        clash(one, two, taxa, rooted) for one in a if len(one) > 1 for two in b if len(two) > 1
    )


def subsets(taxa):
    return [
        frozenset(x) for count in range(len(taxa) + 1) for x in combinations(sorted(taxa), count)
    ]


def soft_sets(a, b, rooted):
    a, b = sides(a), sides(b)
    return [taxa for taxa in subsets(a[0] & b[0]) if agrees_softly(a, b, taxa, rooted)]


def edges_of(trees, block, has_mark):
    """The edges on a block's paths, in trees as `sides` gives them."""
    return {
        (i, x)
        for i, tree in enumerate(trees)
        for x, below in enumerate(tree)
        if below & block and (has_mark or block - below)
    }


def is_forest(a, b, blocks, rooted):
    trees, blocks = (sides(a), sides(b)), list(map(frozenset, blocks))
    edges = [edges_of(trees, block, rooted and not i) for i, block in enumerate(blocks)]
    return (
        sorted(name for block in blocks for name in block) == sorted(trees[0][0] & trees[1][0])
        and all(agrees_softly(*trees, block, rooted) for block in blocks)
        and not any(one & two for one, two in combinations(edges, 2))
    )


def best_forest(a, b, rooted):
    """The fewest moves, and the most taxa that can stay with so few."""
    trees, allowed = (sides(a), sides(b)), soft_sets(a, b, rooted)
    edges = {block: edges_of(trees, block, False) for block in allowed}

    def can_split(left, taken, count):
        if not left or not count:
            return not left
        return any(
            can_split(left - block, taken | edges[block], count - 1)
            for block in allowed
            if min(left) in block and block <= left and not edges[block] & taken
        )

    shared = trees[0][0] & trees[1][0]
    for moves in range(len(shared)):
        for first in reversed(allowed):
            if can_split(shared - first, edges_of(trees, first, rooted), moves):
                return moves, len(first)


def every_best_forest(a, b, rooted):
    """Each as its set of blocks. Rooted, that is without the block that has the mark."""
    trees, allowed = (sides(a), sides(b)), soft_sets(a, b, rooted)
    edges = {block: edges_of(trees, block, False) for block in allowed}

    def splits(left, taken, count):
        if not left:
            yield frozenset()
        for block in allowed if left and count else ():
            if min(left) in block and block <= left and not edges[block] & taken:
                yield from (
                    rest | {block} for rest in splits(left - block, taken | edges[block], count - 1)
                )

    shared, fewest = trees[0][0] & trees[1][0], best_forest(a, b, rooted)[0]
    if not rooted:
        return list(splits(shared, set(), fewest + 1))
    return [
        x for first in allowed for x in splits(shared - first, edges_of(trees, first, True), fewest)
    ]

"""Soft polytomies: the maximum compatible tree, given as an embedding.

A clade that only one tree has is mapped to the other's polytomy, so a node may be in several pairs.
"""

import math

import numpy as np

from ...search.limits import Clock
from ...search.piecewise import Heaviest
from ...solver.grid import choose_grid
from ...solver.problem import Mode, Solution, only_leaves_count
from ...topology.links import Links, common_tree
from ...tree import Floats, Ints, Tree
from ..inputs import PairInputs
from ..links import one_to_one


def weighs_leaves_alone(inputs: PairInputs) -> bool:
    """If so, the soft search gives the whole answer."""
    (a, b), problem = inputs.trees, inputs.problem
    return (
        not (problem.penalty or problem.edges or problem.mode == Mode.ROOT_TO_ROOT)
        and problem.nodes.rules.base.max() <= 0
        and only_leaves_count(problem, ~a.tree.is_leaf, ~b.tree.is_leaf)
    )


def soft_links(inputs: PairInputs) -> Links:
    """The pairs of leaves that gain."""
    return one_to_one(inputs, "--soft", groups=True)


def has_polytomy(inputs: PairInputs) -> bool:
    """Without one, soft agreement is the paper's problem."""
    return not all(is_binary(each.tree, inputs.options.rooted) for each in inputs.trees)


def is_binary(tree: Tree, rooted: bool) -> bool:
    return bool(tree.degree[0] <= 3 - rooted and tree.degree[1:].max(initial=0) <= 2)


def solve_softly(inputs: PairInputs, links: Links, clock: Clock) -> Solution:
    """The heaviest links that agree softly. Their weights need not be those of `inputs`."""
    rules = inputs.problem.nodes.rules._replace(weight=links.weight)
    nodes = inputs.problem.nodes._replace(rules=rules._replace(base=np.zeros((1, 1))))
    grid = choose_grid(
        inputs.problem._replace(nodes=nodes, most=links.weight.sum()), len(links.a), 1 + 2**-10
    )
    weights = grid.whole(links.weight)
    taxa, weight, bound = _heaviest(links, weights, clock)
    gap = bound - weight
    if not grid.exact and len(taxa) < len(weights):
        # The answer is proven if it stays the best with every rounding against it.
        scaled = links.weight * grid.scale
        against = np.ceil(scaled)
        against[taxa] = np.floor(scaled[taxa])
        if gap or not against.all():
            gap += np.abs(scaled - weights).sum()
        else:
            gap = _heaviest(links, against, clock).bound - against[taxa].sum()
    if gap and not clock.stopped:
        clock.stop("precision")
    nodes_a, nodes_b, parent = common_tree(links.only(taxa))
    weight = weight / grid.scale if grid.exact else math.fsum(links.weight[taxa])
    gap = float(gap and max(gap / grid.scale, 2 * math.ulp(weight)))
    return Solution(weight, nodes_a, nodes_b, parent, grid.exact, gap)


def _heaviest(links: Links, weights: Floats, clock: Clock) -> Heaviest:
    from ...search.compatible_tree import most_compatible

    taxa: Ints = np.arange(len(weights))
    if len(taxa) <= 3 - links.rooted:
        return Heaviest.proven(taxa, weights)
    if not links.rooted:  # The search is quickest if the trees hang from a taxon of the optimum.
        taxa = np.roll(taxa, -1 - int(np.argmax(weights)))
    a, b = links.only(taxa).restricted()
    found = most_compatible(a.clades, b.clades, weights[taxa], links.rooted, clock)
    return found._replace(taxa=np.sort(taxa[found.taxa]))

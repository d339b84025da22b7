"""The heaviest agreement subtree. Unrooted, it is cut into rooted ones where that is safe."""

import numpy as np

from ...solver.problem import Settings, Topology, topology
from ...solver.solve import solve
from ...topology.clades import Clades, taxon_sums
from ...topology.conflicts import confronted
from ...topology.links import Links
from ...tree import Floats, Ints, Tree, subtree_sums
from .heavy_paths import by_heavy_paths
from .problems import problem_on

_DEEP = 150
"""From this mean depth on, heavy paths beat the solver's rows."""
_HUB, _WIDE = 64, 250_000
"""Unrooted, the solver holds a row for each child of a hub. From so many entries on, we cut."""
_LEAST_CUT = 0.02
"""A cut must set this part of the weight aside to be worth a rooted solve."""


def is_awkward(a: Topology, b: Topology, rooted: bool) -> bool:
    if all(x.depth.sum() > _DEEP * len(x.size) for x in (a, b)):
        return True
    return not rooted and any(x.degree.max() > max(_HUB, _WIDE / len(x.size)) for x in (a, b))


def agreement_of(a: Clades, b: Clades, weights: Floats, rooted: bool, settings: Settings) -> Ints:
    """The taxa of the heaviest agreement subtree. The weights are whole numbers."""
    problem = problem_on(a, b, weights, rooted)
    if rooted and is_awkward(problem.a, problem.b, True):
        return by_heavy_paths(a, b, weights, settings.progress)
    taxa = a.taxon[solve(problem, settings).a]
    return taxa[taxa >= 0]


def heaviest_agreement(taxa: Links, settings: Settings) -> Ints:
    def solved(own: Ints, rooted: bool) -> Ints:
        a, b = (x.clades for x in taxa._replace(rooted=True).only(own).restricted())
        return own[agreement_of(a, b, taxa.weight[own], rooted, settings)]

    def beyond(own: Ints, anchor: int) -> Ints:
        """The best of `own` in the trees rooted at another taxon."""
        a, b = (x.clades for x in taxa.only(np.append(own, anchor)).restricted())
        return own[agreement_of(a, b, taxa.weight[own], True, settings)]

    everything = np.arange(len(taxa.a))
    if taxa.rooted:
        return solved(everything, True)
    best: Ints = everything[:0]
    waiting: list[Ints] = [everything]
    while waiting:
        own = waiting.pop()
        if taxa.weight[own].sum() <= taxa.weight[best].sum():
            continue
        inside, anchor = _cut(taxa.only(own))
        one, two = own[inside], np.delete(own, inside)
        if not len(inside):
            found = solved(own, False)
        elif anchor is None:
            found = np.append(beyond(one, two[0]), beyond(two, one[0]))
            waiting += [one, two]
        else:
            found = np.append(beyond(np.delete(own, anchor), own[anchor]), own[anchor])
            waiting.append(two)
        best = max(best, found, key=lambda x: taxa.weight[x].sum())
    return best


def _cut(taxa: Links) -> tuple[Ints, int | None]:
    """Links to set aside, if that pays; and their anchor, if they are twins.

    Twins are identical subtrees that have one parent in each tree. If an optimum has any of their
    taxa, then one has the heaviest twin, so rooting at a taxon of it finds that optimum.

    Otherwise they are one side of a split that both trees have. An optimum then lies on one side,
    or is the best rooted subtree of each.
    """
    none = np.zeros(0, np.int64), None
    if len(taxa.a) < max(4, min(_HUB, _DEEP)):  # So few are never awkward.
        return none
    a, b = (x.clades for x in taxa.restricted())
    if not is_awkward(topology(Tree.bare(a.parent)), topology(Tree.bare(b.parent)), False):
        return none
    cover, total = confronted(a, b).cover, taxa.weight.sum()
    below = taxon_sums(a.taxon, a.size, taxa.weight)
    is_shared = b.taxa[cover] == a.taxa
    is_same = (subtree_sums(a.size, ~is_shared) == 0) & (b.size[cover] == a.size)
    twins = np.flatnonzero(is_same & ~np.append(is_same, False)[a.parent])
    parents = a.parent[twins] * len(b.parent) + b.parent[cover[twins]]
    family = np.unique(parents, return_inverse=True)[1]
    twins = twins[family == np.bincount(family, below[twins]).argmax()]
    lighter = np.minimum(below, total - below) * is_shared
    if max(below[twins].sum(), lighter.max()) < _LEAST_CUT * total:
        return none
    if lighter.max() > below[twins].sum():
        return a.below(int(lighter.argmax())), None
    above = twins[twins.searchsorted(a.leaf, "right") - 1]
    inside = np.flatnonzero((above <= a.leaf) & (a.leaf < above + a.size[above]))
    return inside, int(a.below(twins[below[twins].argmax()])[0])

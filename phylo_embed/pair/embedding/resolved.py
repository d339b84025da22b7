"""Soft polytomies with weights on more than leaves, or with a penalty.

The soft search chooses how to resolve the polytomies, and the paper's solver does the rest. The
answer is exact for those resolutions. Others may weigh more, but no more than `bound`.

1. Find the best soft answer by the weights of the leaves. The taxa's names decide among equals.
2. Add to each tree the clades of that answer. A child with none of its taxa stays where it is.
   Unrooted, the part of a polytomy that gains most with its partner is the old node, with its name.
3. Solve the paper's problem on the resolved trees and on the given ones, and take the heavier.

In any resolutions the matched taxa agree softly. So `bound` is the soft bound, plus the best gain
of each edge and of each node in a pair that is not two leaves, in the tree where that is less. If
groups give a taxon several partners, the names alone choose, and each leaf's best gain counts too.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import OptionError
from ...prepare.steps import PreparedTree
from ...search.limits import Clock
from ...search.mast import solve_any_shape
from ...solver.problem import Settings, Solution, topology
from ...topology.links import Links
from ...tree import Flags, Floats
from ..inputs import PairInputs
from ..links import one_to_one
from .new_nodes import most_gained, open_weights, taken
from .resolutions import Resolution, resolutions
from .result import Embedding
from .side import Side
from .soft import has_polytomy

_ROUNDING = 4
"""A weight and a bound that are equal as decimals differ by fewer units in the last place."""


class ResolvedSide(Side):
    """The tree as it was given. A new node is shown at the polytomy that it resolves."""

    def __init__(self, member: PreparedTree, shared: Flags, inner: Side, own: Resolution) -> None:
        super().__init__(member, shared, own.within[inner.nodes], inner._parent)
        self._inner, self._within, self._is_new = inner, own.within, own.is_new

    @cached_property
    def is_added(self) -> Flags:
        return self._is_new[self._inner.nodes]

    @cached_property
    def skips(self) -> list[int]:
        return self._inner.skips

    @cached_property
    def skipped(self) -> list[int]:
        return self._skipped(~self._is_new)

    @cached_property
    def skipped_added(self) -> list[int]:
        return self._skipped(self._is_new)

    def _skipped(self, flags: Flags) -> list[int]:
        nodes = np.array(self._inner.skipped, np.int64)
        return sorted(self._within[nodes[flags[nodes]]].tolist())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResolvedEmbedding(Embedding):
    """Its nodes are those of the trees as they were given, and so are its verdicts."""

    inner: Embedding
    """The same embedding, in the trees that it was found in."""
    resolutions: tuple[Resolution, Resolution] | None
    """None if those are the trees as they were given."""
    links: Links
    most: float

    @property
    def resolves(self) -> bool:
        return has_polytomy(self.inputs)

    @property
    def as_solved(self) -> Embedding:
        return self.inner

    @cached_property
    def weight(self) -> float:
        return self.inner.weight

    @property
    def bound(self) -> float:
        return self.most

    def _links(self, inputs: PairInputs) -> Links:
        return self.links

    @cached_property
    def solution(self) -> Solution:
        return _projected(self.inner.solution, self.resolutions)

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        if not self.resolutions:
            return self.inner.sides
        inputs = self.inputs
        one, two = map(
            ResolvedSide, inputs.trees, inputs.shared, self.inner.sides, self.resolutions
        )
        return one, two

    @cached_property
    def node_weights(self) -> Floats:
        return self.inner.node_weights

    @cached_property
    def edge_weights(self) -> Floats:
        return self.inner.edge_weights


def _projected(found: Solution, both: tuple[Resolution, Resolution] | None) -> Solution:
    return found._replace(a=both[0].within[found.a], b=both[1].within[found.b]) if both else found


def _resolving_links(inputs: PairInputs) -> tuple[Links, bool]:
    """The leaves that choose the resolutions, and False if other pairs of leaves gain too."""
    if inputs.problem.nodes.rules.base[0, 0] > 0:
        raise OptionError(
            "--soft resolves polytomies by pairs of leaves alone, and needs each taxon to have one "
            f"partner, but under these weights ({inputs.options.describe_weights()}) any two "
            "leaves gain"
        )
    try:
        return one_to_one(inputs, "--soft", groups=True), True
    except OptionError:
        return one_to_one(inputs, "--soft"), False


class Resolved:
    """Two trees and their resolutions, which are the same under every penalty."""

    is_searched: bool
    """False if the soft search ended early."""

    def __init__(self, inputs: PairInputs, clock: Clock) -> None:
        self.inputs, (self.links, is_every_link) = inputs, _resolving_links(inputs)
        self.both: tuple[Resolution, Resolution] | None = None
        self.resolved, self.most, self.is_searched = inputs, -math.inf, True
        if not has_polytomy(inputs):
            return
        a, b, soft = resolutions(inputs, self.links, clock)
        weights, self.is_searched = open_weights(inputs), not soft.gap
        self.most = most_gained(weights, two_leaves=True)
        if is_every_link:
            rest = most_gained(weights, two_leaves=False)
            self.most = min(self.most, math.fsum((soft.weight, soft.gap, rest)))
        if a.is_new.any() or b.is_new.any():
            problem = inputs.problem._replace(
                a=topology(a.member.tree),
                b=topology(b.member.tree),
                nodes=taken(weights.nodes, a.node, b.node),
                edges=weights.edges and taken(weights.edges, a.edge, b.edge),
            )
            self.both = a, b
            self.resolved = replace(inputs, trees=(a.member, b.member), problem=problem)

    def embedding(self, penalty: float, settings: Settings) -> ResolvedEmbedding:
        def charged(inputs: PairInputs) -> PairInputs:
            if penalty == inputs.problem.penalty:
                return inputs
            return replace(inputs, problem=inputs.problem._replace(penalty=penalty))

        def solved(inputs: PairInputs) -> Embedding:
            return Embedding(inputs, solve_any_shape(inputs.problem, settings))

        inputs, both = charged(self.inputs), self.both
        best = solved(charged(self.resolved))
        if both and self._gap(best) and (hard := solved(inputs)).weight > best.weight:
            best, both = hard, None
        gap = self._gap(best)
        return ResolvedEmbedding(
            inputs,
            _projected(best.found, both)._replace(gap=gap),
            inner=best,
            resolutions=both,
            links=self.links,
            most=self.most if gap else best.weight,
        )

    def _gap(self, found: Embedding) -> float:
        """Roots that must be mapped and cannot be are the same in every resolution."""
        if found.found.weight == -math.inf:
            return 0.0
        gap = self.most - found.weight
        return gap if gap > _ROUNDING * math.ulp(self.most) else 0.0

"""What goes into the solver and what comes out, as arrays."""

from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np

from ..machine.threads import Progress
from ..tree import Flags, Ints, Tree
from ..weights.scores import Scores, blocks, key_sums

Rows = Literal["auto", "sparse", "dense"]
Matching = Literal["auto", "augmenting", "scaling"]


class Mode(StrEnum):
    ROOTED = "rooted"
    ROOT_TO_ROOT = "root-to-root"
    UNROOTED = "unrooted"


class Topology(NamedTuple):
    """One tree in preorder, or several end to end."""

    parent: Ints
    size: Ints
    degree: Ints
    depth: Ints


def topology(tree: Tree) -> Topology:
    return Topology(tree.parent, tree.size, tree.degree, tree.depth)


class Frame(NamedTuple):
    """A problem without its weights, as the kernels take it."""

    a: Topology
    b: Topology
    penalty: float
    unrooted: bool


class Problem(NamedTuple):
    a: Topology
    b: Topology
    nodes: Scores
    edges: Scores | None
    """None when every pair of edges weighs 0."""
    penalty: float
    mode: Mode
    most: float = np.inf
    """No embedding weighs more, if that is known. It spares large weights a rounding."""

    @property
    def frame(self) -> Frame:
        return Frame(self.a, self.b, self.penalty, self.mode == Mode.UNROOTED)

    def swapped(self) -> "Problem":
        edges = self.edges and self.edges.transposed()
        return Problem(self.b, self.a, self.nodes.transposed(), edges, self.penalty, self.mode)


class Settings(NamedTuple):
    """How to solve. None of these changes the optimal weight."""

    threads: int = 1
    rows: Rows = "auto"
    matching: Matching = "auto"
    progress: Progress | None = None


class Solution(NamedTuple):
    """An optimal embedding: its pairs in preorder of the common tree."""

    weight: float
    a: Ints
    b: Ints
    parent: Ints
    """The common tree, over the pairs' indices."""
    exact: bool = True
    """False if `weight` is a sum of rounded weights."""
    gap: float = 0.0
    """From a search that ran out of time: how much more the optimum may weigh."""


def only_leaves_count(problem: Problem, inner_a: Flags, inner_b: Flags) -> bool:
    """Whether two internal nodes always weigh 0, and no listed pair with one gains."""
    rules, keys_a, keys_b = problem.nodes
    kinds_a, kinds_b = (
        np.bincount(keys.kind.compress(inner), minlength=len(rules.base)) > 0
        for keys, inner in ((keys_a, inner_a), (keys_b, inner_b))
    )
    if rules.base[kinds_a][:, kinds_b].any():
        return False
    of_a, of_b = key_sums(rules, keys_a, inner_a) > 0, key_sums(rules, keys_b, inner_b) > 0
    for part in blocks(len(rules.weight) if of_a.any() or of_b.any() else 0):
        in_a, in_b, weight = of_a[rules.key_a[part]], of_b[rules.key_b[part]], rules.weight[part]
        if weight[in_a & in_b].any() or (weight[in_a | in_b] > 0).any():
            return False
    return True


def cheaper_ways(problem: Problem) -> str:
    """Advice for a problem that is too large, naming only what it does not do already."""
    ways = {
        "penalty 0": problem.penalty > 0,
        "weights on taxa alone": problem.edges is not None
        or problem.nodes.rules.base.max() > 0
        or not only_leaves_count(problem, problem.a.degree > 0, problem.b.degree > 0),
        "rooted trees (--outgroup)": problem.mode == Mode.UNROOTED,
        "a part of the trees (--clade)": True,
    }
    return "try " + ", or ".join(way for way, applies in ways.items() if applies)

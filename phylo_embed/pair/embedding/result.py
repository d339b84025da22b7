"""The result of a comparison, and its weight by the definition (Definition 4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...errors import OptionError
from ...search.limits import Stop
from ...solver.problem import Mode, Solution
from ...topology.editing import hung_near_root
from ...topology.links import Links
from ...tree import Flags, Floats
from ...weights.scores import weights_of
from ..inputs import PairInputs
from ..links import leaf_links, one_to_one
from .side import Side, Status

if TYPE_CHECKING:
    from ..branches.rows import Branch
    from ..branches.verdicts import Branches


class Pair(NamedTuple):
    """Two mapped nodes, by position in their files' preorder; None for a node that a file lacks."""

    a: int | None
    b: int | None
    label_a: str | None
    label_b: str | None
    weight: float


class Breakdown(NamedTuple):
    """weight = nodes + edges - penalties"""

    nodes: float
    edges: float
    penalties: float


class Null(NamedTuple):
    """The weights after shuffling the second tree's taxon names."""

    permutations: int
    seed: int
    p_value: float
    mean: float
    sd: float


class SweepPoint(NamedTuple):
    penalty: float
    weight: float
    matched_taxa: int
    """Of the first tree."""
    skipped_nodes: int
    """In both trees together."""


@dataclass(frozen=True, eq=False, repr=False)
class Embedding:
    """An embedding. Whatever takes time to derive is derived when it is first asked for."""

    inputs: PairInputs
    found: Solution
    certainty: dict[str, str] | None = None
    """For each shared taxon, whether 'all', 'some' or 'none' of the optimal embeddings hold it."""
    null: Null | None = None
    sweep: Sequence[SweepPoint] = ()
    notes: Sequence[str] = ()
    stopped: Stop | None = None
    root_doubt: str = ""
    """A sentence, if much of the disagreement vanishes unrooted."""

    @property
    def mode(self) -> Mode:
        return self.inputs.problem.mode

    @property
    def penalty(self) -> float:
        return self.inputs.problem.penalty

    @property
    def resolves(self) -> bool:
        """Whether it is exact only for the resolutions that a soft search chose."""
        return False

    @property
    def as_solved(self) -> "Embedding":
        """The same, in the trees that the solver had."""
        return self

    @cached_property
    def weight(self) -> float:
        if self.found.exact:
            return self.found.weight
        nodes, edges, penalties = self.breakdown
        return math.fsum((nodes, edges, -penalties))

    @property
    def optimal(self) -> bool:
        return not self.found.gap

    @property
    def bound(self) -> float:
        return self.weight + self.found.gap

    @cached_property
    def branches(self) -> "Branches | None":
        """None unless the taxa are one to one."""
        try:
            return self._judged(self.inputs)
        except OptionError:
            return None

    def _judged(self, inputs: PairInputs) -> "Branches":
        from ..branches.verdicts import Branches

        links = self._links(inputs)
        if not len(links.a):
            raise OptionError("--branches needs taxa that both trees have")
        # Unrooted trees hang from the last link, which must be one that is kept.
        return Branches(inputs, links.only(np.argsort(self._is_kept(links), kind="stable")))

    def _links(self, inputs: PairInputs) -> Links:
        return one_to_one(inputs, "--branches", inputs.options.soft)

    def _is_kept(self, links: Links) -> Flags:
        found = self.found
        if not self.inputs.options.soft:
            return np.isin(links.a, found.a)
        return np.isin(links.a << 32 | links.b, found.a.astype(np.int64) << 32 | found.b)

    @cached_property
    def verdicts(self) -> "Branches":
        """As `branches`, but if need be after the rule for copies."""
        return self.branches or self._judged(self.inputs.with_single_copies())

    @cached_property
    def branch_rows(self) -> "tuple[Branch, ...]":
        from ..branches.rows import branch_rows

        branches = self.verdicts
        is_kept = self._is_kept(branches.links) if self.inputs.options.soft else None
        return tuple(branch_rows(branches, is_kept))

    @cached_property
    def solution(self) -> Solution:
        """Unrooted, the common tree is turned to hang from a fork near the first tree's root."""
        found = self.found
        if self.mode != Mode.UNROOTED or len(found.a) < 3:
            return found
        order, parent = hung_near_root(found.parent, self.inputs.trees[0].tree.depth[found.a])
        return found._replace(a=found.a[order], b=found.b[order], parent=parent)

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        inputs, solution = self.inputs, self.solution
        one, two = (
            Side(inputs.trees[i], inputs.shared[i], nodes, solution.parent)
            for i, nodes in enumerate((solution.a, solution.b))
        )
        return one, two

    @cached_property
    def node_weights(self) -> Floats:
        return weights_of(self.inputs.problem.nodes, self.solution.a, self.solution.b)

    @cached_property
    def edge_weights(self) -> Floats:
        """For each pair, the weight of the edges above it where both paths are one edge."""
        result, (a, b) = np.zeros(len(self.solution.a)), self.sides
        if scores := self.inputs.problem.edges:
            paths = enumerate(zip(a.edges, b.edges, strict=True))
            direct = [(i, *x, *y) for i, (x, y) in paths if len(x) == len(y) == 1]
            pair, edge_a, edge_b = np.array(direct, np.int64).reshape(-1, 3).T
            result[pair] = weights_of(scores, edge_a, edge_b)
        return result

    @property
    def skipped_count(self) -> int:
        return sum(len(side.skipped) + len(side.skipped_added) for side in self.sides)

    @cached_property
    def breakdown(self) -> Breakdown:
        skipped = self.skipped_count
        penalties = self.penalty * skipped if skipped else 0.0
        return Breakdown(math.fsum(self.node_weights), math.fsum(self.edge_weights), penalties)

    @cached_property
    def mapping(self) -> tuple[Pair, ...]:
        positions: list[Any] = []
        labels: list[Any] = []
        solution = self.solution
        for member, nodes in zip(self.inputs.trees, (solution.a, solution.b), strict=True):
            own = member.tree.positions[nodes]
            positions.append(own.tolist())
            for i in np.flatnonzero(own < 0).tolist():
                positions[-1][i] = member.tree.position(nodes[i])
            labels.append(map(member.tree.labels.__getitem__, nodes.tolist()))
        if self.inputs.options.soft:
            positions, labels = (
                [
                    [
                        None if added else x
                        for x, added in zip(own, side.is_added.tolist(), strict=True)
                    ]
                    for own, side in zip(both, self.sides, strict=True)
                ]
                for both in (positions, labels)
            )
        rows = zip(*positions, *labels, self.node_weights.tolist(), strict=True)
        return tuple(map(tuple.__new__, repeat(Pair), rows))

    @cached_property
    def taxa(self) -> dict[str, str]:
        """Each taxon's status. Where the first tree has the name, its spelling and status count."""
        status: dict[str, int] = {}
        for side in self.sides:
            leaves = side.tree.leaves
            if self.inputs.of_leaves:  # One link that is kept is enough.
                leaves = leaves[np.argsort(side.status[leaves] != Status.MATCHED, kind="stable")]
            numbers, own = side.numbers[leaves].tolist(), side.status[leaves].tolist()
            for number, each in zip(numbers, own, strict=True):
                if number and each != Status.COPY:
                    status.setdefault(self.inputs.spellings[number] or "", each)
        words = [each.word for each in Status]
        pruned = {name: Status.ABSENT.word for side in self.sides for name in side.pruned}
        return pruned | {name: words[each] for name, each in status.items()}

    @cached_property
    def associations(self) -> tuple[Links, Flags] | None:
        """With a table that links different names: the links, and which the embedding uses."""
        (a, b), weights = self.sides, self.inputs.options.table
        if weights.pairs is None:
            return None
        links, is_whole = leaf_links(self.inputs)
        links = links.only(links.weight > 0)
        if not is_whole or (a.numbers[links.a] == b.numbers[links.b]).all():
            return None
        return links, (a.pair_of[links.a] == b.pair_of[links.b]) & (a.pair_of[links.a] >= 0)

    @cached_property
    def usable_links(self) -> int:
        """The most of the `associations` that an embedding could use, mapping each leaf once."""
        links = self.associations[0] if self.associations else None
        if links is None or all(np.bincount(x).max() == 1 for x in (links.a, links.b)):
            return 0 if links is None else len(links.a)
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_bipartite_matching

        ends = links.a.astype(np.int32), links.b.astype(np.int32)
        return int(
            (maximum_bipartite_matching(csr_array((np.ones(len(links.a)), ends))) >= 0).sum()
        )

    def certainty_of(self, side: Side, node: int) -> str | None:
        if self.certainty is None or not side.tree.is_leaf[node]:
            return None
        return self.certainty.get(self.inputs.spellings[side.numbers[node]] or "")

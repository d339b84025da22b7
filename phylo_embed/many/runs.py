"""Whether runs differ more than chance would make them, and whether their burn-in was enough."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..adapters.collection import NamedTrees, Sampling
from ..adapters.folders import short_names
from ..errors import OptionError, muted_warnings, some, warn
from ..machine import memory
from ..machine.threads import Progress
from ..pair.options import Options
from ..prepare.names import canonical
from ..topology.splits import Numbered, numbered_branches
from ..tree import Flags, Floats, Ints, Tree
from .agreement import LEAST_FREQUENCY, Agreement, agreement, splits_of
from .tree_set import TreeSet, files_of, prepared_set

DEALS = 999
_MOST_BURNT = 250
"""Of a run's burn-in, so many trees are enough for its trace."""
_COMMON = 1 / 16
"""For a branch in this share of the trees, a dense product is quicker than a sparse one."""
_CELLS_AT_ONCE, _MOST_DEALT = 1 << 23, 1 << 20
_FEWEST_TRACED = 10
"""A shorter run cannot tell its start from its spread."""


class ByChance(NamedTuple):
    """Of the deals of the trees to the runs at random."""

    mean: float
    p_value: float


@dataclass(frozen=True, eq=False, repr=False)
class RunAgreement:
    trees: TreeSet
    """Those that count, and some of the burn-in."""
    is_kept: Flags
    """For each of them, whether it counts."""
    place: Ints
    """Its number in its run, from 1."""
    distance: Floats
    """Its mean Robinson-Foulds distance from the later half of each run."""
    burnt: list[int]
    """For each run, the trees of its burn-in."""
    agreement: Agreement
    by_chance: ByChance | None
    """None if the trees' weights are no counts."""
    unsettled: list[int]
    """The runs that begin far from the later trees, even after the burn-in."""

    @property
    def names(self) -> list[str]:
        return list(map(short_names(self.trees.files).__getitem__, self.trees.files))

    @property
    def sizes(self) -> list[int]:
        return np.bincount(self.trees.file_of[self.is_kept]).tolist()


def run_agreement(
    given: NamedTrees, sampling: Sampling, options: Options, progress: Progress | None
) -> RunAgreement:
    """`given` has every tree, those of the burn-in too."""
    place, is_kept, chosen, burnt = _sampled(given, sampling)

    def taken(indices: Sequence[int]) -> tuple[TreeSet, Ints]:
        own = [given[0][i] for i in indices], [given[1][i] for i in indices]
        prepared = options.preparation() | sampling.preparation()
        trees = prepared_set(own, None, options, prepared, of_splits=True)
        return trees, np.array(indices)[[i for i, _ in trees.given.origins]]

    trees, left = taken(chosen)
    has = trees.for_splits[1]
    counted = has[is_kept[left]]
    # A tree of the burn-in must cost no taxon, so one that lacks some is not traced.
    if not (is_whole := has[:, counted.all(axis=0)].all(axis=1)).all() and len(counted):
        with muted_warnings():
            trees, left = taken(left[is_whole].tolist())
    place, is_kept = place[left], is_kept[left]
    if len(set(trees.file_of[is_kept].tolist())) < len(burnt):
        raise OptionError("a run has no tree left that can be rooted on the outgroup")
    trees.check_roots()

    splits, kept = splits_of(trees)
    spellings = [canonical(x or "") for x in trees.for_splits[0].spellings]
    by_name = sorted(range(len(kept)), key=lambda x: (not kept[x], spellings[x]))
    splits = splits._replace(key=splits.key[np.argsort(by_name)])
    held = numbered_branches(splits, kept)
    weights = np.where(is_kept, 1.0 if trees.row_weights is None else trees.row_weights, 0.0)
    if not (found := agreement(trees, splits, kept, held, weights, None)):
        raise OptionError(
            f"no branch on the {kept.sum():,} taxa that every tree has is in "
            f"{LEAST_FREQUENCY:.0%} of a run's trees, so there are no frequencies to compare"
        )
    if (lacking := int(counted.any(axis=0).sum()) - found.taxa) > 0:
        warn(f"left out {lacking:,} taxa that some trees lack; runs of one analysis have the same")
    members = [np.flatnonzero(is_kept & (trees.file_of == x)) for x in range(len(burnt))]
    distance = _from_later(held, members, weights)
    unsettled = [i for i, run in enumerate(members) if _begins_far(distance[run])]
    if unsettled:
        warn(
            f"after the burn-in, the first trees of {some(trees.files[i] for i in unsettled)} are "
            "still far from the later ones; try a larger --burnin"
        )
    chance = _by_chance(held, trees.file_of, weights, found.split_frequency_sd, progress)
    return RunAgreement(trees, is_kept, place, distance, burnt, found, chance, unsettled)


def weighted_files(trees: list[Tree]) -> list[str]:
    """Those whose trees differ in weight, as in a list of topologies."""
    files, file_of = files_of(trees)
    weights = {(i, tree.weight) for i, tree in zip(file_of.tolist(), trees, strict=True)}
    return [files[i] for i in np.flatnonzero(np.bincount([i for i, _ in weights]) > 1)]


def _sampled(given: NamedTrees, sampling: Sampling) -> tuple[Ints, Flags, list[int], list[int]]:
    """Each tree's place and whether it counts; the trees to prepare; and each run's burn-in."""
    files, file_of = files_of(given[1])
    if len(files) < 2 or not all(files):
        raise OptionError(
            "runs needs two or more runs, each a different file or a list of trees"
            + f", and {files[0]} is the only one" * all(files)
        )
    place, is_kept = np.zeros(len(file_of), int), np.zeros(len(file_of), bool)
    chosen, burnt = [], []
    for i, file in enumerate(files):
        own = np.flatnonzero(file_of == i)
        kept = sampling.of(own.tolist(), False)
        if sum(max(1, given[1][x].weight or 1) for x in kept) < 2:
            raise OptionError(
                f"{file}: a run needs several trees, and it has {len(kept)} after the burn-in"
            )
        if len(kept) < len(own) and weighted_files([given[1][x] for x in own]):
            warn(f"{file}: its trees have weights, so it is no chain; consider --burnin 0")
        place[own], is_kept[kept] = np.arange(1, len(own) + 1), True
        burnt.append(count := int(place[kept[0]]) - 1)
        chosen += own[: count : max(sampling.thin, 1 + count // _MOST_BURNT)].tolist() + kept
    return place, is_kept, chosen, burnt


def _from_later(held: Numbered, members: Sequence[Ints], weights: Floats) -> Floats:
    """The mean of |A| + |B| - 2 |A and B| over the trees B needs only their frequencies."""
    share = np.zeros(len(weights))
    for run in members:
        later = run[len(run) // 2 :]
        share[later] = weights[later] / max(weights[later].sum(), 1e-300) / len(members)
    frequency = np.bincount(held.number, share[held.tree])
    own = np.bincount(held.tree, 1 - 2 * frequency[held.number], len(weights))
    return (own + frequency.sum()).clip(0)


def _begins_far(distance: Floats) -> bool:
    """Whether its first tree, twentieth or fifth lies well outside the spread of its later half.

    That is by one standard deviation, which allows for a chain's slow drift, and four errors.
    """
    later = distance[len(distance) // 2 :]
    counts = {1, 1 + len(distance) // 20, 1 + len(distance) // 5}
    return len(distance) >= _FEWEST_TRACED and any(
        distance[:k].mean() - later.mean() > max(later.std(), 1) * (1 + 4 / k**0.5) for k in counts
    )


def _by_chance(
    held: Numbered, file_of: Ints, weights: Floats, observed: float, progress: Progress | None
) -> ByChance | None:
    if (weights % 1).any() or weights.sum() > max(_MOST_DEALT, len(weights)):
        return None
    spreads: list[float] = []
    for part in _dealt(held, np.sort(np.bincount(file_of, weights)).astype(int), weights):
        spreads += part.tolist()
        if progress:
            progress(len(spreads) / DEALS)
    reached = sum(x >= observed - 1e-12 for x in spreads)
    return ByChance(round(float(np.mean(spreads)), 12), (1 + reached) / (1 + DEALS))


def _dealt(held: Numbered, sizes: Ints, weights: Floats) -> Iterator[Floats]:
    """The split_frequency_sd of each deal. A product counts the branches of many deals at once."""
    from scipy.sparse import csr_array

    (tree, number, _), rng = held, np.random.default_rng(0)
    total = np.bincount(number, weights[tree])
    # The trees take an order that their branches decide, so that the order given does not count.
    keys = np.bincount(tree, np.random.default_rng(1).integers(1 << 30, size=len(total))[number])
    order = np.argsort(np.append(keys, np.zeros(len(weights) - len(keys))), kind="stable")
    pool = np.repeat(order, weights[order].astype(int))
    may_count = (total / sizes[0]).round(12) >= LEAST_FREQUENCY
    table = csr_array((np.ones(len(tree), np.float32), (tree, number)), (len(weights), len(total)))
    common, rare = (
        np.flatnonzero(may_count & (total < len(pool)) & ((total >= _COMMON * len(pool)) == x))
        for x in (True, False)
    )
    memory.require(4 * len(pool) * len(common), "dealing the trees to the runs", "try --thin")
    dense, sparse = table[:, common][pool].toarray(), table[:, rare][pool]
    always, total = int((total == len(pool)).sum()), total[np.append(common, rare)]
    hands = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    step = max(1, _CELLS_AT_ONCE // (len(sizes) * max(len(pool), len(total))))
    for done in range(0, DEALS, step):
        deals = np.array([rng.permutation(hands) for _ in range(min(step, DEALS - done))])
        dealt = (deals == np.arange(len(sizes) - 1)[:, None, None]).astype(np.float32)
        dealt = dealt.reshape(-1, len(pool))
        counts = np.hstack([dealt @ dense, dealt @ sparse])
        counts = counts.reshape(len(sizes) - 1, len(deals), len(total))
        shares = np.concatenate([counts, [total - counts.sum(axis=0)]]) / sizes[:, None, None]
        is_frequent = shares.max(axis=0).round(12) >= LEAST_FREQUENCY
        sums = (shares.std(axis=0, ddof=1) * is_frequent).sum(axis=1)
        yield sums / np.maximum(1, always + is_frequent.sum(axis=1))

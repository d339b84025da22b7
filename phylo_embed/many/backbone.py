"""The largest tree on which many trees agree."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import OptionError, SearchFault, condensed_warnings, note, quoted, warn
from ..machine.threads import Progress
from ..pair.inputs import purpose_of
from ..pair.options import Options
from ..prepare.names import Names
from ..prepare.naming import with_group_names
from ..prepare.steps import Ready, prepared, with_single_copies
from ..search.backbone.local_search import Core, find_core
from ..search.limits import Clock, Stop, advice, ended_by_interrupt
from ..topology.ancestors import common_ancestors
from ..topology.clades import Clades, random_keys, taxon_sums
from ..topology.cluster_reduction import common_clades
from ..topology.conflicts import are_compatible, confronted
from ..topology.restriction import on_leaves
from ..topology.sample import Sample, new_sample
from ..tree import Floats, Ints, Tree, path_sums
from .sample import check_short_branches_of, presence, root_doubt_of, tree_weights


@dataclass(frozen=True, eq=False, repr=False)
class Stable:
    """The backbone for one fraction."""

    fraction: float
    taxa: list[str]
    left_out: list[str]
    """Every tree has them."""
    tree: Tree
    """A support is the share of all the trees that have the branch, on these taxa."""
    agreeing: int
    bound: int
    share: float | None
    """If the trees have weights, the share of them that agrees."""

    @property
    def optimal(self) -> bool:
        return self.bound == len(self.taxa)


@dataclass(frozen=True, eq=False, repr=False)
class Backbones:
    found: list[Stable]
    """In the order in which the fractions were given."""
    trees: int
    lacking: dict[str, int]
    """For each taxon that some trees lack, how many do."""
    options: Options
    namespace: Any
    stopped: Stop | None
    root_doubt: str
    """A sentence, if much of the disagreement vanishes unrooted."""
    preparation: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()


def find_backbones(
    given: Sequence[Tree], fractions: Sequence[float], options: Options, progress: Progress | None
) -> Backbones:
    clock = Clock(options.time_limit, progress)
    if weightless := sum(tree.weight == 0 for tree in given):
        if weightless == len(given):
            raise OptionError(f"every tree has the weight 0, such as {given[0].source}")
        note(f"left out {weightless:,} tree(s) of weight 0")
        given = [tree for tree in given if tree.weight != 0]
    with condensed_warnings():
        # The search hangs the trees from a taxon, so it does not mind their roots.
        purpose = purpose_of(options, is_sample=True, keeps_roots=True)
        ready = prepared(given, [0] * len(given), options, purpose)
        names = _names(ready, options)
        if single := with_single_copies(ready, names, options.rooted, options.edge_keys, True):
            ready = single
        if single or any(x.tree.root_is_tip for x in ready):
            ready = [_as_cherry(x) if x.tree.root_is_tip else x for x in ready]
            names = _names(ready, options)
    trees = [each.tree for each in ready]
    has, weights = presence(trees, names.numbers, names.spellings), tree_weights(trees)
    holders, doubt = has.sum(axis=0), ""
    sample, numbers = _sample(trees, names, holders, weights)
    spelled = [names.spellings[x] or "" for x in numbers.tolist()]
    lacking = {
        names.spellings[x] or "": len(trees) - int(holders[x])
        for x in np.flatnonzero((holders > 0) & (holders < len(trees))).tolist()
    }

    found, order = {}, sorted(set(fractions), reverse=True)
    with ended_by_interrupt(clock):
        cores = list(_cores(sample, order, weights is not None, options, clock))
    for fraction, core in zip(order, cores, strict=True):
        kept = set(core.taxa.tolist())
        tree = _tree(sample, core, trees, spelled, options)
        if taxonomy := ready[0].taxonomy:
            tree = with_group_names(tree, tree.labels, taxonomy)
        left_out = [name for taxon, name in enumerate(spelled) if taxon not in kept]
        own = found[fraction] = Stable(
            fraction,
            [spelled[x] for x in core.taxa],
            left_out,
            tree,
            int(core.agreeing.sum()),
            core.bound,
            None if weights is None else float(weights[core.agreeing].sum() / weights.sum()),
        )
        if not own.optimal:
            warn(
                f"the search stopped before it could prove its answer: at the fraction "
                f"{fraction:g}, the backbone has from {len(own.taxa):,} to {own.bound:,} taxa "
                f"({advice(clock.stopped)})"
            )
    if found[order[0]].left_out:
        check_short_branches_of(trees, options.rooted)
        doubt = root_doubt_of(trees, names.numbers, has, len(trees)) if options.rooted else ""
    return Backbones(
        [found[x] for x in dict.fromkeys(fractions)],
        len(trees),
        lacking,
        options,
        given[0].namespace,
        clock.stopped,
        doubt,
    )


def _cores(
    sample: Sample, fractions: Sequence[float], is_weighted: bool, options: Options, clock: Clock
) -> Iterator[Core]:
    """The fractions descend, so that each answer starts the next search."""
    known, slack = None, sample.trees * is_weighted  # Each weight was rounded, by less than 1.
    for i, fraction in enumerate(fractions):
        least = max(1, math.ceil(round(fraction * sample.total, 9)) - slack)
        own = clock.share(1 / (len(fractions) - i))
        yield (core := find_core(sample, least, options.rooted, options.soft, own, known))
        known = core.taxa


def _as_cherry(two: Ready) -> Ready:
    """A sample's taxa must be childless, but of two unrooted taxa one is the root."""
    tree = replace(
        Tree.bare([-1, 0, 0], [None, *two.taxa]), source=two.tree.source, weight=two.tree.weight
    )
    return two._replace(tree=tree, taxa=tree.labels)


def _names(ready: Sequence[Ready], options: Options) -> Names:
    given = [x.tree.labelled if x.taxa is x.tree.labels else x.taxa for x in ready]
    return Names(given, options.exact_names)


def _sample(
    trees: Sequence[Tree], names: Names, holders: Ints, weights: Floats | None
) -> tuple[Sample, Ints]:
    """The trees on the taxa that all have, and those taxa's numbers."""
    numbers = np.concatenate(names.numbers) * (np.concatenate([tree.degree for tree in trees]) == 0)
    if not len(shared := np.flatnonzero(holders == len(trees))):
        commonest = int(holders.argmax())
        raise OptionError(
            f"no taxon is in all {len(trees):,} trees (the commonest, "
            f"{quoted(names.spellings[commonest] or '')}, is in {holders[commonest]:,}); "
            "try --name-regex, or the command concordance"
        )
    taxon = np.full(len(names), -1)
    taxon[shared] = np.arange(len(shared))
    return new_sample(trees, taxon[numbers], len(shared), weights), shared


def _tree(
    sample: Sample, core: Core, trees: Sequence[Tree], names: list[str], options: Options
) -> Tree:
    """With the clades of all the agreeing trees, and the first's lengths if it has them all."""
    rooted = options.rooted or len(core.taxa) < 3
    small, first = sample.on(core.taxa, rooted), int(core.agreeing.argmax())
    own = clades = small.clades(first)
    if options.soft:
        for tree in np.flatnonzero(core.agreeing)[
            np.unique(small.shapes()[core.agreeing], return_index=True)[1]
        ]:
            if not are_compatible(clades, other := small.clades(tree)):
                raise SearchFault
            clades = common_clades(clades, other).clades
    order = np.argsort(every := small.keys())
    every, before = (
        every[order],
        np.append(0, np.repeat(sample.weight, np.diff(small.start))[order].cumsum()),
    )
    keys = taxon_sums(clades.taxon, clades.size, random_keys(1 << small.taxa.bit_length())[0])
    shares = (
        before[every.searchsorted(keys, "right")] - before[every.searchsorted(keys)]
    ) / sample.total
    supports = [
        _share(x) if i and taxon < 0 else None
        for i, (x, taxon) in enumerate(zip(shares.tolist(), clades.taxon, strict=True))
    ]

    taxon, parent = (
        (clades.taxon, clades.parent)
        if rooted
        else (np.append(clades.taxon, small.taxa), np.append(clades.parent, 0))
    )
    lengths = np.full(len(parent), np.nan)
    if len(clades.parent) == len(own.parent) and not np.isnan(trees[first].lengths[1:]).any():
        of_node = sample.taxon[sample.start[first] : sample.start[first + 1]]
        leaves = np.argsort(of_node)[-sample.taxa :][core.taxa]
        lengths = _lengths(trees[first], leaves, clades, parent, rooted)
    labels = [names[core.taxa[x]] if x >= 0 else None for x in taxon.tolist()]
    return replace(
        Tree.bare(parent, labels),
        lengths=lengths,
        supports=(*supports, None)[: len(parent)],
        name="backbone",
        rooted=options.rooted,
        source="the backbone",
    )


def _share(share: float) -> str:
    """Cut, not rounded, so that 1 means all."""
    return f"{math.floor(round(share * 1000, 4)) / 1000:g}"


def _lengths(tree: Tree, leaves: Ints, clades: Clades, parent: Ints, rooted: bool) -> Floats:
    """Those of the paths in a tree that has the backbone's shape."""
    reach, own = path_sums(tree.size, np.nan_to_num(tree.lengths)), on_leaves(tree, leaves, rooted)
    ends = np.append(own.node[confronted(clades, own.clades).cover], leaves[-1])[: len(parent)]
    above = ends[np.maximum(parent, 0)]
    turns = common_ancestors(tree.parent, np.minimum(ends, above), np.maximum(ends, above))
    lengths = reach[ends] + reach[above] - 2 * reach[turns]
    return np.array([np.nan, *(float(f"{x:.10g}") for x in lengths[1:])])

"""The steps that prepare the trees of a job, in their order."""

from collections import Counter
from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..adapters.sampled_ancestors import with_ancestors_as_leaves
from ..errors import OptionError, condensed_warnings, muted_warnings, note, quoted, some, warn
from ..topology.branches import chain_ends, chain_tops, root_edges, with_chain_supports
from ..topology.editing import collapsed
from ..tree import Flags, Floats, Ints, Tree, with_fields
from .choosing import clade_leaves, named_nodes
from .collapsing import Thresholds, below_length, below_support, thresholds_for
from .copies import single_copies
from .families import family_pieces
from .labels import Meaning, meaning_of, with_names
from .names import Labels, Names, canonical, taxon_names
from .naming import group_leaves, groups_called, largest_group, with_group_names
from .options import Preparation
from .outgroup import is_separated, rooted_on_outgroup
from .rooting import (
    EdgeKeys,
    rooted_at_midpoint,
    rootless,
    unrooted,
    with_true_names,
    without_root_label,
    without_stem,
)
from .supports import by_file, is_field_used
from .taxonomy import Taxonomy


class NoOutgroupError(OptionError):
    pass


class Minds(IntEnum):
    """How much of a tree the weights can see."""

    TAXA = 0
    NAMES = 1
    """Also the names of clades."""
    LABELS = 2
    """Also any label, as a table or a function can."""
    ALL = 3
    """Every node and label as it was typed: the paper's general trees."""


class Purpose(NamedTuple):
    """What the preparation must know of the question."""

    edge_keys: EdgeKeys
    minds: Minds
    minds_skips: bool
    """Whether a node with one child can change an answer. If not, such nodes stay at the root."""
    is_sample: bool = False
    """If so, a tree that cannot be rooted on the outgroup is left out."""
    keeps_roots: bool = False
    """If so, an unrooted tree keeps a two-way root that no other step minds."""


class PreparedTree(NamedTuple):
    """A prepared tree, with its names."""

    tree: Tree
    taxa: Labels
    """Each node's name for matching."""
    numbers: Ints
    """Equal for equal names in all the trees of a job, and 0 for no name."""
    pruned: tuple[str, ...] = ()
    """The taxa that --prune-unshared removed."""


class Ready(NamedTuple):
    tree: Tree
    taxa: Labels
    origin: tuple[int, str]
    """Which of the given trees it is; and for a piece of a family, what its name gains."""
    own_lengths: Floats | None = None
    """If branches were collapsed: the others' lengths, without what those have added to them."""
    clade: Ints | None = None
    """The positions of the leaves that --clade keeps."""
    taxonomy: Taxonomy | None = None


def prepared(
    given: Sequence[Tree], sides: Sequence[int], options: Preparation, purpose: Purpose
) -> list[Ready]:
    """Decide the supports, name the taxa, split families, root, name the clades, and collapse.

    `sides` says whose options each tree takes: 0 for tree A's, and 1 for tree B's.
    """
    trees, thresholds, meanings = _with_supports(given, sides, options)
    found: list[Ready] = []
    unrootable: list[tuple[Tree, int, OptionError]] = []
    named = _with_taxa(trees, sides, options, purpose)
    patterns = list(filter(None, (options.for_side("name_regex", side) for side in (0, 1))))
    taxonomy = options.taxonomy and Taxonomy(options.taxonomy, named, options.exact_names, patterns)
    for i, (whole, taxa) in enumerate(named):
        meaning = meanings[i] if purpose.minds < Minds.ALL else None
        pattern = meaning and options.for_side("name_regex", sides[i])
        named[i] = with_names(whole, taxa, meaning, pattern), taxa
    lonely = _lonely_names(named) if purpose.minds == Minds.NAMES and not options.rooted else set()
    for i, (whole, taxa) in enumerate(named):
        steps = _Steps(whole, taxa, sides[i], thresholds[i], options, purpose, taxonomy, lonely)
        for suffix, tree in steps.pieces():
            try:
                tree = steps.rooted(tree)
            except NoOutgroupError as error:
                unrootable.append((tree, sides[i], error))
                if options.rooted:
                    continue
            found.append(steps.finished(tree, (i, suffix)))
    kept = [sides[x.origin[0]] for x in found]
    _check_outgroups(unrootable, kept, options.rooted, purpose.is_sample)
    if options.name_table and not options.name_table.is_used:
        warn(f"{options.name_table.source}: lists no leaf; a row is a label and then its taxon")
    if options.split_families:
        _note_families([x.tree for x in found if not sides[x.origin[0]]], given[: sides.count(0)])
    return found


def _key(name: str | None) -> str:
    return canonical(name or "").casefold()


def _lonely_names(trees: Sequence[tuple[Tree, Labels]]) -> set[str]:
    """Those of clades that no second tree has, on a clade or a leaf, and so cannot gain weight."""
    if not any(tree.names for tree, _ in trees):
        return set()
    holders: Counter[str] = Counter()
    for tree, taxa in trees:
        own = {*chain(*tree.names or ()), *map(taxa.__getitem__, tree.leaves.tolist())}
        holders.update(set(map(_key, own)))
    return {name for name, count in holders.items() if count == 1}


def _with_supports(
    given: Sequence[Tree], sides: Sequence[int], options: Preparation
) -> tuple[list[Tree], list[Thresholds], dict[int, Meaning]]:
    trees, field, is_used = list(given), options.support_field, False
    thresholds: list[Thresholds] = [{}] * len(trees)
    is_for_all, meanings = not isinstance(options.min_support, tuple | list), {}
    with condensed_warnings():
        for members in by_file(given, field):
            least = {sides[i]: options.for_side("min_support", sides[i]) for i in members}
            meaning = meaning_of([given[i] for i in members], field, any(least.values()))
            file = meaning.supports
            meanings.update(dict.fromkeys(members, meaning))
            is_used |= is_field_used(file, field)
            if file.rejected:
                note(f"{file.trees[0].source}: {file.rejected}, so those numbers are no supports")
            own = {
                k: thresholds_for(file, x, is_for_all) for k, x in least.items() if x is not None
            }
            for i, tree in zip(members, file.trees, strict=True):
                trees[i], thresholds[i] = with_chain_supports(tree), own.get(sides[i], {})
    if not is_used:
        what = f"the annotation {quoted(field)}" if isinstance(field, str) else "so many numbers"
        warn(f"--support-field {field} has no effect: no tree's supports have {what}")
    return trees, thresholds, meanings


def _with_taxa(
    trees: Sequence[Tree], sides: Sequence[int], options: Preparation, purpose: Purpose
) -> list[tuple[Tree, Labels]]:
    """A named root with one child is a taxon if another tree has that name on a leaf."""
    of_side = [
        [options.for_side(x, side) for x in ("name_regex", "name_attribute")] for side in (0, 1)
    ]

    def named(tree: Tree, side: int) -> tuple[Tree, Labels]:
        pattern, attribute = of_side[side]
        return tree, taxon_names(tree, pattern, attribute, options.name_table)

    if options.name_table:
        options.name_table.read_for((x, *of_side[i]) for x, i in zip(trees, sides, strict=True))
    found = list(map(named, trees, sides))
    hanging = [i for i, tree in enumerate(trees) if tree.degree[0] == 1 and tree.labels[0]]
    # Weights on names let a root that stays match a leaf as it is.
    is_moved = not options.rooted or options.outgroup or options.midpoint
    if hanging and purpose.minds <= (Minds.NAMES if is_moved else Minds.TAXA):
        with muted_warnings():
            others = [
                named(with_ancestors_as_leaves(trees[i], {0: trees[i].labels[0] or ""}), sides[i])
                for i in hanging
            ]
            leaves = [[taxa[x] for x in tree.leaves.tolist()] for tree, taxa in found]
            *numbers, roots = Names(
                [*leaves, [x[1] for _, x in others]], options.exact_names
            ).numbers
        known = set(np.concatenate(numbers).tolist())
        for i, other, number in zip(hanging, others, roots.tolist(), strict=True):
            if number in known and number not in numbers[i]:
                found[i] = other
    return found


def _carried(taxa: Labels, whole: Tree, part: Tree) -> Labels:
    """The names of a tree's nodes, for a tree that was made from it."""
    if taxa is whole.labels:
        return part.labels
    if part is whole:
        return taxa
    by_position = dict(zip(whole.positions.tolist(), taxa, strict=True))
    return [by_position.get(position) for position in part.positions.tolist()]


class _Steps:
    """The steps for one of the given trees. Each takes that tree, or a piece of it."""

    def __init__(
        self,
        whole: Tree,
        taxa: Labels,
        side: int,
        thresholds: Thresholds,
        options: Preparation,
        purpose: Purpose,
        taxonomy: Taxonomy | None,
        lonely: set[str],
    ) -> None:
        self.taxonomy, self.lonely = taxonomy, lonely
        self.whole, self.side, self.options, self.purpose = whole, side, options, purpose
        # A taxonomy adds to the labels, and a table still finds a node by its own.
        own = list(taxa) if taxonomy else taxa
        self.taxa: Callable[[Tree], Labels] = partial(_carried, own, whole)
        self.thresholds, self.shortest = thresholds, options.for_side("min_length", side)
        self.outgroups = options.for_side("outgroup", side)
        self.is_rerooted = bool(self.outgroups or options.midpoint)
        self.is_collapsed = bool(thresholds) or self.shortest is not None

    def pieces(self) -> list[tuple[str, Tree]]:
        """Of a family, those with enough taxa to have a branch."""
        tree, options = self.whole, self.options
        if (self.is_rerooted or not options.rooted) and self.purpose.minds < Minds.LABELS:
            is_harmless = not self.purpose.minds_skips and tree.labels[0] is None
            tree = tree if is_harmless else without_stem(tree)
        if self.side or not options.split_families:
            return [("", tree)]
        is_rooted = options.rooted and not (self.is_rerooted or _may_be_unrooted(tree))
        keys, fewest = self.purpose.edge_keys, 4 - options.rooted
        pieces = family_pieces(tree, self.taxa, is_rooted, options.exact_names, keys, fewest)
        return [(f"/{i}", piece) for i, piece in enumerate(pieces, 1)]

    def _named(self, names: Sequence[str], role: str, tree: Tree, has_root: bool) -> Flags:
        """The nodes of the whole tree. A taxonomy's groups are looked for in `tree`."""
        whole, taxonomy, exact = self.whole, self.taxonomy, self.options.exact_names

        def group(name: str) -> Ints | None:
            if taxonomy and (wanted := groups_called(name, taxonomy)):
                return group_leaves(tree, self.taxa(tree), taxonomy, wanted, has_root)
            return None

        known = [x.name for x in taxonomy.groups] if taxonomy else []
        return named_nodes(whole, self.taxa(whole), names, exact, role, group, known)

    def rooted(self, tree: Tree) -> Tree:
        if self.is_rerooted:
            found = self._rerooted(without_root_label(tree) if self._drops_root else tree)
            if tree.positions[0] >= 0 and np.array_equal(found.positions, tree.positions):
                return with_fields(tree, rooted=True)
            return with_true_names(tree, found) if self.purpose.minds < Minds.ALL else found
        if self.options.rooted and _may_be_unrooted(tree):
            why = "is marked [&U]" if tree.rooted is False else "has a three-way root"
            note(
                f"{tree.source} {why}, so it may be unrooted, but is compared as rooted; consider "
                f"--unrooted or --outgroup"
            )
        return tree

    @property
    def _drops_root(self) -> bool:
        return self.purpose.minds_skips and self.purpose.minds < Minds.LABELS

    def _rerooted(self, tree: Tree) -> Tree:
        if not self.outgroups:
            return rooted_at_midpoint(tree, self.taxa, self.purpose.edge_keys)
        for names in self.outgroups:
            try:
                return self._on_outgroup(tree, names)
            except OptionError as error:
                failure = error
        raise NoOutgroupError(str(failure))

    def _on_outgroup(self, tree: Tree, names: Sequence[str]) -> Tree:
        named = self._named(names, "outgroup", tree, has_root=False)
        outgroup = self.whole.positions[named & self.whole.is_leaf]
        keys, rooted = self.purpose.edge_keys, self.options.rooted
        if not np.isin(outgroup, tree.positions).any():
            raise OptionError(f"{tree.source}: has no {some(names)} to serve as the outgroup")
        if self.is_collapsed and rooted and not is_separated(tree, outgroup):
            # It may be only weak branches that scatter the outgroup.
            tree = rootless(tree, keys)
            weak = self._weak(tree, rooted=False)
            tree = with_fields(collapsed(tree, weak), lengths=_own_lengths(tree, weak))
        return rooted_on_outgroup(tree, outgroup, self.taxa, keys, may_resolve=rooted)

    def _weak(self, tree: Tree, rooted: bool) -> Flags:
        weak = below_support(tree, self.thresholds)
        if self.shortest is not None:
            weak |= below_length(tree, self.shortest, rooted)
        if (
            not rooted
            and (edges := root_edges(tree))
            and not tree.degree[chain_ends(tree)[edges]].all()
        ):
            weak &= ~np.isin(chain_tops(tree), edges)  # Both are a leaf's branch.
        # A root that was asked for stays on its branch.
        is_held = rooted and self.is_rerooted and tree.degree[0] == 2
        return weak & (tree.degree > 0) & (tree.depth > is_held)

    def _with_groups(self, tree: Tree, taxonomy: Taxonomy) -> Tree:
        """Unrooted, the file's root may be within a group. The taxonomy then says where it goes,
        and so it always does if the names can change a weight."""
        named = with_group_names(tree, taxa := self.taxa(tree), taxonomy)
        if self.options.rooted or self.is_rerooted or tree.names or self.purpose.minds == Minds.ALL:
            return named
        with muted_warnings():
            side = group_leaves(tree, taxa, taxonomy, largest_group(tree, taxa, taxonomy), False)
            if side is None or not len(side) < len(tree.leaves) > 2:
                return named
            tree = rooted_on_outgroup(tree, side, self.taxa, self.purpose.edge_keys, False)
        other = with_group_names(tree, self.taxa(tree), taxonomy)
        counts = [sum(map(len, x.names or ())) for x in (named, other)]
        return other if self.purpose.minds > Minds.TAXA or counts[1] > counts[0] else named

    def finished(self, rooted: Tree, origin: tuple[int, str]) -> Ready:
        """Name the clades, unroot and collapse."""
        tree, options, own_lengths, clade = rooted, self.options, None, None
        purpose = self.purpose
        # Of a sample, only the first tree and the references are ever shown.
        if self.taxonomy and (purpose.minds or self.side or not (purpose.is_sample and origin[0])):
            tree = self._with_groups(tree, self.taxonomy)
        keeps_root = self.purpose.keeps_roots and not self.is_collapsed and tree.degree[0] > 1
        if not (options.rooted or keeps_root):
            may_gain = purpose.minds == Minds.NAMES and not self.lonely.issuperset(
                map(_key, tree.names_of(0))
            )
            tree = without_root_label(tree) if self._drops_root and not may_gain else tree
            tree = unrooted(tree, self.purpose.edge_keys)
        if self.is_collapsed and (weak := self._weak(tree, options.rooted)).any():
            lost = [tree.names_of(x)[0] for x in tree.named_nodes() if weak[x]]
            if lost and (
                purpose.minds == Minds.NAMES or not (purpose.is_sample or purpose.keeps_roots)
            ):
                note(f"{tree.source}: collapsing leaves no node for the clade(s) {some(lost)}")
            tree, own_lengths = collapsed(tree, weak), _own_lengths(tree, weak)
        if options.clade and not self.side:
            spanned = rooted if self.is_rerooted and not options.rooted else tree
            has_root = options.rooted or self.is_rerooted
            named = self._named(list(options.clade), "clade", rooted, has_root)
            clade = clade_leaves(self.whole, named, spanned, self.taxa(spanned), has_root)
        return Ready(tree, self.taxa(tree), origin, own_lengths, clade, self.taxonomy)


def _own_lengths(tree: Tree, weak: Flags) -> Floats:
    """After collapsing. A leaf's branch keeps its whole length, though it may lose nodes."""
    is_terminal = weak & (tree.degree[chain_ends(tree)] == 0)
    if not is_terminal.any():
        return tree.lengths[~weak]
    lengths = np.where(weak & ~is_terminal, 0, tree.lengths)
    return collapsed(with_fields(tree, lengths=lengths), weak).lengths


def _note_families(pieces: Sequence[Tree], families: Sequence[Tree]) -> None:
    if not pieces:
        raise OptionError("--split-families leaves no tree with enough taxa to have a branch")
    kept, leaves = (sum(len(tree.leaves) for tree in trees) for trees in (pieces, families))
    note(
        f"cut {len(families):,} families at their duplications, and kept {len(pieces):,} pieces "
        f"with {kept:,} of their {leaves:,} leaves"
    )


def _check_outgroups(
    failed: list[tuple[Tree, int, OptionError]], kept: list[int], rooted: bool, is_sample: bool
) -> None:
    """`kept` has the sides of the trees that stay. Unrooted, those that failed stay too."""
    for side, count in Counter(side for _, side, _ in failed).items():
        if not is_sample or kept.count(side) == (0 if rooted else count):
            error = next(error for _, own, error in failed if own == side)
            raise OptionError(
                f"{error}" + f"; none of the {count:,} trees can be rooted" * (count > 1)
            )
    if failed and rooted:
        names = some(dict.fromkeys(tree.source for tree, _, _ in failed), 10)
        warn(
            f"left out {len(failed):,} tree(s) that cannot be rooted on the outgroup: {names}; a "
            f"further --outgroup would be tried next"
        )


def _may_be_unrooted(tree: Tree) -> bool:
    return tree.rooted is False or (not tree.rooted and tree.degree[0] == 3)


def with_single_copies(
    ready: Sequence[Ready], names: Names, rooted: bool, edge_keys: EdgeKeys, every_taxon: bool
) -> list[Ready] | None:
    """After the rule for copies; None if that changes nothing."""
    trees = single_copies(
        [x.tree for x in ready], names.numbers, names.spellings, rooted, edge_keys, every_taxon
    )
    return None if trees is None else carried(ready, trees)


def carried(ready: Sequence[Ready], trees: Sequence[Tree]) -> list[Ready]:
    """For trees that were made from these."""
    return [
        old._replace(tree=tree, taxa=_carried(old.taxa, old.tree, tree), own_lengths=None)
        for old, tree in zip(ready, trees, strict=True)
    ]

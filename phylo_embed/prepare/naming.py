"""Put a taxonomy's groups on a tree: as names of its nodes, and as outgroups."""

from dataclasses import replace

import numpy as np

from ..adapters.tables.lineages import without_prefix
from ..errors import note, quoted
from ..patterns import regex
from ..topology.groups import Grouped, Nearest
from ..tree import Flags, GroupName, Ints, Tree, path_sums, subtree_sums
from .names import Labels, canonical
from .taxonomy import Taxonomy
from .ties import name_keys

_TAXID = regex(r"_ott[0-9]+$")


def _best_nodes(tree: Tree, taxa: Labels, taxonomy: Taxonomy) -> Ints:
    nodes = np.full(len(taxonomy.groups), -1)
    for numbers, groups in taxonomy.grouped(tree, taxa):
        nodes[numbers] = groups.best_nodes()
    return nodes


def with_group_names(tree: Tree, taxa: Labels, taxonomy: Taxonomy) -> Tree:
    """A name that the tree has already stays where it is. A label gains the others."""
    nodes = _best_nodes(tree, taxa, taxonomy)
    own = {canonical(name) for node in tree.named_nodes() for name in tree.names_of(node)}
    labels, names = list(tree.labels), list(tree.names or [()] * len(tree))
    for group in np.flatnonzero(nodes >= 0).tolist():
        node, name = int(nodes[group]), GroupName(taxonomy.groups[group].name)
        if canonical(name) not in own and name not in names[node]:
            name.group = group
            names[node] += (name,)
            labels[node] = "; ".join(filter(None, (labels[node], name)))
    return replace(tree, labels=tuple(labels), names=tuple(names) if any(names) else ())


def groups_called(name: str, taxonomy: Taxonomy) -> list[int]:
    """As typed; or else without regard to case, and to a prefix or a taxid that one lacks."""
    wanted, names = canonical(name), [canonical(x.name) for x in taxonomy.groups]
    if exact := [i for i, own in enumerate(names) if own == wanted]:
        return exact
    wanted, bare = wanted.casefold(), without_prefix(wanted).casefold()
    return [
        i
        for i, own in enumerate(names)
        if own.casefold() in (wanted, bare)
        or _TAXID.sub("", without_prefix(own)).casefold() == wanted
    ]


def group_leaves(
    tree: Tree, taxa: Labels, taxonomy: Taxonomy, wanted: list[int], rooted: bool
) -> Ints | None:
    """The positions of the leaves that the largest of some groups stands for, if the tree has one.

    Rooted, they are below its node. Else they are its nearest candidate, with the unclassified.
    """
    held = [
        (int(groups.size[i]), -int(numbers[i]), int(i), groups)
        for numbers, groups in taxonomy.grouped(tree, taxa)
        for i in np.flatnonzero(np.isin(numbers, wanted))
    ]
    if not held:
        return None
    size, number, i, groups = max(held, key=lambda x: x[:2])
    if rooted and (node := groups.best_nodes()[i]) >= 0:
        is_inside = tree.is_leaf & (path_sums(tree.size, np.arange(len(tree)) == node) > 0)
    else:
        is_inside = _side(tree, taxa, groups, i, rooted)
    is_taken = is_inside[groups.tree.leaves]
    kept = int(is_taken[groups.members(i)].sum())
    if (others := is_taken.sum() - kept) or kept < size:
        note(
            f"{tree.source}: {quoted(taxonomy.groups[-number].name)} is no clade, so it stands for "
            f"the nearest, with {kept:,} of its {size:,} taxa and {others:,} others"
        )
    return tree.positions[is_inside]


def _side(tree: Tree, taxa: Labels, groups: Grouped, group: int, rooted: bool) -> Flags:
    """The leaves of the nearest candidate, and those that no branch sets apart with the rest."""
    leaves = groups.tree.leaves
    nearest = Nearest(groups, name_keys([taxa[x] for x in leaves.tolist()]), rooted)
    flags = np.zeros((2, len(tree)), bool)
    flags[0, leaves[nearest.taxa(group)]] = flags[1, leaves] = True
    inside, counted = (subtree_sums(tree.size, own) for own in flags)
    is_outside = path_sums(tree.size, (inside == 0) & (counted > 0)) > 0
    tops = (inside == inside[0]) & ((counted < counted[0]) | rooted)
    return tree.is_leaf & ~is_outside & (path_sums(tree.size, tops) == tops.sum())


def largest_group(tree: Tree, taxa: Labels, taxonomy: Taxonomy) -> list[int]:
    """Of those that leave out a classified taxon. A root on its branch is inside no other."""
    found = [
        (-size, number)
        for numbers, groups in taxonomy.grouped(tree, taxa)
        for size, number in zip(groups.size.tolist(), numbers.tolist(), strict=True)
        if size < len(groups.tree.leaves)
    ]
    return [min(found)[1]] if found else []

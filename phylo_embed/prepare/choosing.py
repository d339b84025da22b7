"""The taxa that --outgroup and --clade name. A clade's name means them as the file had them."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..errors import OptionError, note, quoted, some, suggestion, warn
from ..topology.ancestors import top_of
from ..tree import Flags, Ints, Tree, subtree_sums
from .names import Labels, Names
from .ties import chosen_edge


def named_nodes(
    tree: Tree,
    taxa: Labels,
    wanted: Iterable[str],
    exact: bool,
    role: str,
    group: Callable[[str], Ints | None],
    group_names: Sequence[str],
) -> Flags:
    """The nodes in the named taxa and clades. `group` has the leaves' positions for other names."""
    clades = [(node, name) for node in tree.named_nodes() for name in tree.names_of(node)]
    names = Names([[*taxa, *tree.labels, *(name for _, name in clades)]], exact)
    owners = np.concatenate([*[np.arange(len(tree))] * 2, [node for node, _ in clades]]).astype(int)
    found = {name: names.find(name) for name in wanted}
    groups = {name: group(name) for name, number in found.items() if not number}
    missing = [name for name, positions in groups.items() if positions is None]
    if len(missing) == len(found):
        hint = suggestion(missing[0], filter(None, (*names.spellings[:20_000], *group_names)))
        raise OptionError(f"{tree.source}: has no {some(missing)} to serve as the {role}{hint}")
    if missing:
        warn(f"{tree.source}: lacks {some(missing)}, so the {role} is given by the rest")
    flags = np.zeros(len(tree), bool)
    named = np.isin(names.numbers[0], [number for number in found.values() if number])
    for name, number in found.items():
        own = (
            sorted({x for x in owners[names.numbers[0] == number].tolist() if tree.degree[x]})
            if number
            else []
        )
        if own and own[-1] >= own[0] + tree.size[own[0]]:
            note(f"{tree.source}: {len(own):,} clades are {quoted(name)}, and the {role} has all")
    for node in owners[named]:
        flags[node : node + tree.size[node]] = True
    for positions in (x for x in groups.values() if x is not None):
        leaves = np.flatnonzero(np.isin(tree.positions, positions))
        flags[leaves] = flags[top_of(tree.parent, leaves)] = True  # The top marks them as whole.
    return flags


def clade_leaves(whole: Tree, named: Flags, tree: Tree, taxa: Labels, rooted: bool) -> Ints:
    """The positions of one named clade's taxa, or else of the least clade of `tree` with all.

    `named` is for `whole`, from which `tree` was made. Unrooted, either side of a branch is one.
    """
    positions = whole.positions[named & whole.is_leaf]
    if named[top_of(whole.parent, np.flatnonzero(named))]:
        return positions
    held = subtree_sums(tree.size, np.isin(tree.positions, positions) & tree.is_leaf)
    leaves = subtree_sums(tree.size, tree.is_leaf)
    sizes = np.where(held == held[0], leaves, np.where(held | rooted, np.inf, leaves[0] - leaves))
    nodes = np.flatnonzero(sizes == sizes.min()).tolist()
    node = nodes[0] if rooted or not nodes[0] else chosen_edge(tree, taxa, nodes)
    is_inside = np.zeros(len(tree), bool)
    is_inside[node : node + tree.size[node]] = True
    if not held[node]:
        is_inside = ~is_inside
        note(
            f"{tree.source}: unrooted, --clade keeps the smallest side of a branch that has its "
            f"taxa, which has {sizes[node]:,.0f}; with --outgroup it keeps a clade"
        )
    return tree.positions[is_inside & tree.is_leaf]

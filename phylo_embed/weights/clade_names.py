"""Match the names of clades, and say so where that cannot be what was meant."""

from collections.abc import Sequence

import numpy as np

from ..errors import note, quoted, some, warn
from ..prepare.names import Labels, Names
from ..tree import Ints, Labelled, Tree
from .layers import Further


def numbered_names(
    trees: Sequence[Tree], taxa: Sequence[Labels], exact: bool
) -> tuple[Names, list[Further]]:
    """A leaf's number is that of its taxon, and a clade's that of its first name."""
    given, owners = [], []
    for tree, own in zip(trees, taxa, strict=True):
        leaves, clades = [x for x in tree.leaves.tolist() if own[x]], tree.named_nodes()
        more = [(x, name) for x in clades for name in tree.names_of(x)[1:]]
        texts = [*(own[x] or "" for x in leaves), *(tree.names_of(x)[0] for x in clades)]
        places = np.array([*leaves, *clades, *range(len(tree), len(tree) + len(more))], np.intp)
        given.append(Labelled(places, texts + [name for _, name in more], len(tree) + len(more)))
        owners.append(np.array([x for x, _ in more], np.intp))
    names = Names(given, exact)
    numbers, rest = zip(
        *(np.split(x, [len(tree)]) for x, tree in zip(names.numbers, trees, strict=True)),
        strict=True,
    )
    names.numbers = list(numbers)
    return names, list(zip(owners, rest, strict=True))


def check_clade_names(
    trees: Sequence[Tree], numbers: Sequence[Ints], further: Sequence[Further], spellings: Labels
) -> None:
    """Warn if no clade's name is in a second tree."""
    holders, is_of_clade = np.zeros(len(spellings), int), np.zeros(len(spellings), bool)
    for tree, own, (_, more) in zip(trees, numbers, further, strict=True):
        holders[np.append(own, more)] += 1  # Once for a repeated name.
        is_of_clade[np.append(own[~tree.is_leaf], more)] = True
    if len(trees) > 1 and not (is_of_clade & (holders > 1))[1:].any():
        one, two = (f"{tree.source} has {_example(tree)}" for tree in (trees[0], trees[-1]))
        advice = (
            "--name-regex can cut names"
            if all(x.names for x in (trees[0], trees[-1]))
            else "info shows how labels are read"
        )
        warn(f"the weights on clades match no name ({one}, and {two}); {advice}")


def _example(tree: Tree) -> str:
    if nodes := tree.named_nodes():
        return quoted(tree.names_of(nodes[len(nodes) > 1])[0])
    label = next((tree.labels[x] for x in np.flatnonzero(tree.degree) if tree.labels[x]), None)
    return f"only identifiers such as {quoted(label)}" if label else "no named clade"


def check_taxa_within(trees: Sequence[Tree], numbers: Sequence[Ints], spellings: Labels) -> None:
    """Point out a taxon of one tree that another has only on an internal node."""
    if not any(tree.names for tree in trees):
        return
    holder = np.full(len(spellings), -1)
    for i, (tree, own) in enumerate(zip(trees, numbers, strict=True)):
        holder[own[tree.leaves]] = i
    for tree, own in zip(trees, numbers, strict=True):
        within = own[tree.named_nodes()]
        within = within[(holder[within] >= 0) & (within > 0)]
        if len(within) and len(within := np.setdiff1d(within, own[tree.leaves])):
            names = some(spellings[x] or "" for x in within.tolist())
            note(
                f"{tree.source} has {names} on internal "
                f"nodes, and {trees[holder[within[0]]].source} on leaves, so they count as absent; "
                "--preset clades lets a leaf match a clade, and [&sampled_ancestor=true] makes a "
                "node a taxon"
            )
            return

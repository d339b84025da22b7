"""Seeded sets of awkward trees, and the many ways to write one set down."""

from dataclasses import dataclass, field, replace

import dendropy

import phylo_embed
from phylo_embed.adapters.libraries.ete3_trees import import_ete3

TAXA = ["Homo_sapiens", *"BCDEFGHI"]


@dataclass
class Node:
    """With the length and the support of the edge above it."""

    label: str = ""
    length: int = 0
    support: int | None = None
    children: list = field(default_factory=list)

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def taxa(self):
        return [node.label for node in self.walk() if not node.children]


def random_tree(rng, order, copies, unrooted):
    """Near the ladder of `order`, with polytomies, gaps, copies and one-child nodes."""
    names = [name for name in order if rng.random() < 0.9]
    for name in rng.sample(names, min(len(names), rng.choice(copies))):
        names.insert(rng.choice([names.index(name), rng.randrange(len(names))]), name)
    if rng.random() < 0.6:
        names.insert(rng.randrange(len(names)), names.pop(rng.randrange(len(names))))
    parts = [Node(name) for name in names]
    while len(parts) > 2 + unrooted:
        count = min(rng.choice([2, 2, 2, 3]), len(parts) - 1 - unrooted)
        at = rng.randint(0, len(parts) - count)
        parts[at : at + count] = [
            Node(support=rng.choice([30, 65, 80, 100]), children=parts[at : at + count])
        ]
    root = Node(children=parts)
    for node in list(root.walk())[1:]:
        node.length = rng.choice([0, 1, 2, 2, 3, 5])
        if rng.random() < 0.08:
            node.children = [replace(node, length=rng.randint(0, 2))]
            node.label, node.support = "", rng.choice([None, node.support or 30])
    return root


def shuffled(rng, node):
    children = [shuffled(rng, child) for child in node.children]
    return replace(node, children=rng.sample(children, len(children)))


def rerooted(rng, root):
    """At a fork or on an edge, and perhaps under a stem. `root` is a fork of three or more."""
    for _ in range(rng.randint(0, 6)):
        child = rng.choice(root.children)
        if child.children:
            rest = [x for x in root.children if x is not child]
            above = replace(root, length=child.length, support=child.support, children=rest)
            root = replace(child, length=0, support=None, children=[*child.children, above])
    if len(root.children) == 2 or rng.random() < 0.5:
        child = rng.choice(root.children)
        part, rest = rng.randint(0, child.length), [x for x in root.children if x is not child]
        above = replace(root, length=child.length - part, support=child.support, children=rest)
        root = Node(children=[replace(child, length=part), above])
    return Node(children=[root]) if rng.random() < 0.1 else root


def newick(node, rename=str, is_root=True):
    inner = ",".join(newick(child, rename, False) for child in node.children)
    text = f"({inner}){node.label}{node.support or ''}" if inner else rename(node.label)
    return f"{text};" if is_root else f"{text}:{node.length}"


def _lines(trees):
    return [f"[&W {weight}] " * (weight != 1) + newick(tree) for tree, weight in trees]


def as_newick(trees, folder):
    (path := folder / "trees.nwk").write_text("\n".join(_lines(trees)))
    return path


def as_nexus(trees, folder):
    keys = {name: str(i) for i, name in enumerate(reversed(TAXA), 1)}
    table = ", ".join(f"{key} '{name.replace('_', ' ')}'" for name, key in keys.items())
    lines = [f"tree t{i} = [&W {w}] {newick(x, keys.get)}" for i, (x, w) in enumerate(trees)]
    text = "\n".join(["#NEXUS", "begin trees;", f"translate {table};", *lines, "end;"])
    (path := folder / "trees.nex").write_text(text)
    return path


def as_files(trees, folder):
    for i, line in enumerate(_lines(trees)):
        (folder / f"{i}.tre").write_text(line)
    return [folder / f"{i}.tre" for i in range(len(trees))]


def as_folder(trees, folder):
    as_files(trees, folder)
    return folder


def as_chosen(trees, folder):
    path = as_newick(trees[::-1], folder)
    return [phylo_embed.read_tree(path, -i) for i in range(1, len(trees) + 1)]


def as_dendropy(trees, _):
    options = {"suppress_leaf_node_taxa": True, "store_tree_weights": True}
    return dendropy.TreeList.get(data="\n".join(_lines(trees)), schema="newick", **options)


def as_ete3(trees, _):
    return [import_ete3().Tree(newick(tree)) for tree, weight in trees for _ in range(weight)]


FORMS = [as_newick, as_nexus, as_files, as_folder, as_chosen, as_dendropy, as_ete3]
"""Each takes trees with their weights and an empty folder, and gives what `matrix` takes."""


def one_by_one(given):
    """The trees of any of those forms."""
    if isinstance(given, list | dendropy.TreeList):
        return list(given)
    return sorted(given.iterdir()) if given.is_dir() else list(phylo_embed.read_trees(given))

"""The labels of clades in every view: names only, each with the mark of its verdict."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..pair.branches.calling import (
    Calling,
    CladeNames,
    Relation,
    name_edges,
    name_ends,
    name_sums,
)
from ..pair.branches.named import (
    borrowed_names,
    name_verdicts,
    shared_leaves,
    split_names,
    with_borrowed,
)
from ..pair.branches.placed import Placed
from ..pair.branches.verdicts import Branches, Verdict
from ..pair.embedding.result import Embedding
from ..pair.embedding.side import Side
from ..pair.inputs import PairInputs
from ..topology.branches import typed_names
from ..tree import Ints, Tree, with_fields
from . import style
from .text.clades import spelled
from .text.words import both_labels, printable

_PLACED = len(Verdict)
"""The verdict of a shared clade that is placed differently; see `style.VERDICTS`."""


class CladeLabel(NamedTuple):
    text: str
    verdicts: tuple[int, ...] = ()
    """That of its own name; for a pair of nodes, one for each tree where they differ."""

    @property
    def mark(self) -> str:
        return "/".join(style.VERDICTS[x].key.mark for x in self.verdicts)

    @property
    def colour(self) -> str:
        if Verdict.CONTRADICTED in self.verdicts:
            return style.CONTRADICTED
        return style.PLACED.key.colour if _PLACED in self.verdicts else style.INK

    def __str__(self) -> str:
        return f"{self.mark} {self.text}".strip()


class CladeLabels:
    """For one prepared tree. `verdict` is by node, and -1 where there is none."""

    def __init__(
        self, tree: Tree, verdict: Ints | None = None, borrowed: Collection[int] = ()
    ) -> None:
        self.tree, self.names, self.borrowed = tree, CladeNames(tree), borrowed
        self.verdict = np.full(len(tree), -1) if verdict is None else verdict

    def own(self, node: int, limit: int = 60) -> CladeLabel:
        """All of a node's names."""
        text = printable(all_names(self.tree, node), limit)
        return self._judged(text + style.BORROWED.mark * (node in self.borrowed), node)

    def on_branch(self, node: int) -> CladeLabel:
        """The same, where the tree itself gives them to all the taxa below the node."""
        is_true = node not in self.borrowed and (node or not self.tree.is_joined)
        return self.own(node) if is_true else CladeLabel("")

    def of_calling(self, calling: Calling, write: Callable[[str], str]) -> CladeLabel:
        """For a fold. It has no text if no name says anything of it."""

        def one(node: int, name: str) -> CladeLabel:
            return self._judged(write(name) + style.BORROWED.mark * (node in self.borrowed), node)

        if calling.relation == Relation.OWN:
            return one(calling.nodes[0], self.tree.names_of(calling.nodes[0])[0])

        def inner(node: int, name: str) -> str:
            """In front, a mark would seem to be that of the whole fold."""
            label = one(node, name)
            return f"{label.text} {label.mark}".strip()

        return CladeLabel(spelled(self.tree, calling, inner))

    def _judged(self, text: str, node: int) -> CladeLabel:
        verdict = int(self.verdict[node])
        return CladeLabel(text, (verdict,) if text and verdict >= 0 else ())


class CommonLabels(CladeLabels):
    """For the common tree, whose nodes have the names of two."""

    def __init__(self, embedding: Embedding, tree: Tree) -> None:
        inputs, extra = embedding.inputs, len(tree) - len(embedding.mapping)
        verdicts = [_verdicts(inputs, embedding.branches, None, side) for side in (0, 1)]
        self._own = [CladeLabel("")] * extra
        names: list[tuple[str, ...]] = [()] * extra
        verdict = [-1] * extra
        for pair, given in enumerate(pair_names(embedding)):
            nodes = [(side.tree, side.nodes[pair]) for side in embedding.sides]
            judged = [
                int(verdicts[side][node])
                for side, (own, node) in enumerate(nodes)
                if given[side] and not own.is_leaf[node] and verdicts[side][node] >= 0
            ]
            text = pair_label(*given, inputs.options.exact_names)
            self._own.append(CladeLabel(text, tuple(dict.fromkeys(judged))))
            both, only_a, only_b = split_names(*given, inputs.options.exact_names)
            names.append(tuple(both or only_a or only_b) if tree.degree[extra + pair] else ())
            is_broken = both and Verdict.CONTRADICTED in judged
            verdict.append(Verdict.CONTRADICTED if is_broken else (*judged, -1)[0])
        super().__init__(with_fields(tree, names=tuple(names)), np.array(verdict))

    def own(self, node: int, limit: int = 60) -> CladeLabel:
        return self._own[node]


class SideLabels(CladeLabels):
    """For one tree of an embedding, where a branch also has the names of its node's partner."""

    def __init__(self, embedding: Embedding, placed: Placed | None, side: int) -> None:
        plain = labels_of(embedding.inputs, embedding.branches, placed, side)
        super().__init__(plain.tree, plain.verdict, plain.borrowed)
        self._exact, self._side = embedding.inputs.options.exact_names, embedding.sides[side]
        self._partners = [own[1 - side] if own[side] else () for own in pair_names(embedding)]

    def on_branch(self, node: int) -> CladeLabel:
        label, pair = super().on_branch(node), self._side.pair_of[node]
        if pair < 0 or not (label.text and self._partners[pair]):
            return label
        text = pair_label(self.tree.names_of(node), self._partners[pair], self._exact)
        return label._replace(text=text)


def labels_of(
    inputs: PairInputs, branches: Branches | None, placed: Placed | None, side: int
) -> CladeLabels:
    """For one of two trees, which borrows the other's names for its folds."""
    tree, verdict = inputs.trees[side].tree, _verdicts(inputs, branches, placed, side)
    if not branches or inputs.options.table.is_general:
        return CladeLabels(tree, verdict)
    borrowed = borrowed_names(branches, side)
    return CladeLabels(with_borrowed(tree, borrowed), verdict, borrowed)


def _verdicts(
    inputs: PairInputs, branches: Branches | None, placed: Placed | None, side: int
) -> Ints:
    """The labels of the paper's general trees name nodes, not clades, and so have none."""
    tree = inputs.trees[side].tree
    if not branches or inputs.options.table.is_general:
        return np.full(len(tree), -1)
    verdict = name_verdicts(branches, side)
    if placed:
        others = shared_leaves(branches, side)
        others[placed.leaves(side)] = False
        verdict[(verdict == Verdict.SHARED) & (name_sums(tree, others) == 0)] = _PLACED
    return verdict


def label_keys(texts: Iterable[str], *labels: CladeLabels) -> list[style.Key]:
    """The legend for the marks in some labels."""
    words = {word for text in texts for word in re.split("[ /,]", text)}
    is_judged = any((own.verdict >= 0).any() for own in labels)
    keys = [x.key for x in style.VERDICTS[:_PLACED] if is_judged and x.key.mark in words]
    is_borrowed = any(style.BORROWED.mark in word for word in words)
    return keys + [style.BORROWED] * (is_borrowed and any(own.borrowed for own in labels))


def all_names(tree: Tree, node: int) -> str:
    return "; ".join(typed_names(tree.names_of(node)))


def pair_names(embedding: Embedding) -> list[tuple[Sequence[str], Sequence[str]]]:
    """For each pair, each node's names; a leaf's is its label."""
    options = embedding.inputs.options
    is_turned = not options.rooted and not options.table.is_general
    one, two = (_names_on(side, is_turned) for side in embedding.sides)
    return list(zip(one, two, strict=True))


def _names_on(side: Side, is_turned: bool) -> list[Sequence[str]]:
    """Without those whose taxa are not the ones below the pair in the common tree."""
    tree, nodes, is_true = side.tree, side.nodes, ~side.is_added
    if is_turned and len(nodes):
        is_kept = np.array([own[0] if own else -1 for own in side.edges]) == name_edges(tree)[nodes]
        is_kept[0] = nodes.min() == nodes[0] and nodes.max() < name_ends(tree)[nodes[0]]
        is_true &= is_kept | tree.is_leaf[nodes]
    return [
        () if not own else (tree.labels[x] or "",) if tree.is_leaf[x] else tree.names_of(x)
        for x, own in zip(nodes.tolist(), is_true.tolist(), strict=True)
    ]


def pair_label(one: Sequence[str], two: Sequence[str], exact: bool, limit: int = 60) -> str:
    """The names of both nodes once, and then the others as in 'f__X / -'."""
    both, only_a, only_b = ("; ".join(names) for names in split_names(one, two, exact))
    return "; ".join(filter(None, (printable(both, limit), both_labels(only_a, only_b, limit))))

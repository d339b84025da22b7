"""The tree that every step shares: immutable arrays over nodes numbered in preorder."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import compress, count
from operator import truth
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Frozen = TypeVar("Frozen")
Records = Any
"""An array with named fields."""


def frozen(values: Any, dtype: Any) -> NDArray[Any]:
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def with_fields(given: Frozen, **changes: Any) -> Frozen:
    """As `replace`, but it keeps all that was derived. That must not depend on the changes."""
    changed = object.__new__(type(given))
    vars(changed).update(vars(given), **changes)
    return changed


class GroupName(str):
    """A name that a taxonomy has given to a clade."""

    group: int
    """Its number there."""


class CutName(str):
    """A clade's further name, which a pattern has cut from one that was typed."""


class Labelled(NamedTuple):
    """Some nodes' labels without the blanks, which is the form in which names are matched."""

    nodes: Ints
    labels: list[str]
    total: int

    @classmethod
    def of(cls, labels: Sequence[str | None], likely: Flags | None = None) -> "Labelled":
        """`likely` is a guess at the nodes that have one. To confirm it is quicker than to look."""
        texts = list(filter(None, labels))
        if (
            likely is None
            or len(texts) != np.count_nonzero(likely)
            or any(compress(labels, (~likely).tobytes()))
        ):
            likely = np.frombuffer(bytes(map(truth, labels)), bool)
        return cls(likely.nonzero()[0], texts, len(labels))


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """A tree whose nodes are 0, 1, 2, ... in preorder, so a subtree is a range of numbers.

    Get one from `read_tree`. A length or support belongs to the edge above its node.
    """

    parent: Ints
    """Each node's parent; -1 for the root."""
    labels: tuple[str | None, ...]
    lengths: Floats
    """NaN where the file gives none."""
    supports: tuple[str | None, ...]
    """As typed, such as '95' or '80/95'."""
    annotations: tuple[Mapping[str, str] | None, ...]
    positions: Ints
    """Each node's number in the tree as written in its file, which `position` gives for showing.

    A node that was added since has -1, or -2 - p if it is the fork of the sampled ancestor p.
    """
    name: str | None = None
    rooted: bool | None = None
    """True for [&R], False for [&U], None if the file does not say."""
    source: str = "the tree"
    """What messages call this tree."""
    root_is_tip: bool = False
    """True only in an unrooted tree of two taxa, where one of them has to be the root."""
    namespace: Any = None
    """The TaxonNamespace of a tree that came from DendroPy."""
    reader: str | None = None
    """The parser that read it from a file."""
    origin: tuple[str, int] | None = None
    """Its file or its list, and its number there."""
    weight: float | None = None
    """That of [&W 0.85]."""
    support_field: int | None = None
    support_scale: float | None = None
    """Once prepared: which number of 80/95 counts, and what full support is in its file."""
    names: tuple[tuple[str, ...], ...] | None = None
    """Once prepared: each internal node's names, or nothing at all if no node has any."""
    is_joined: bool = False
    """Whether the root stood on the edge above the last child, so its names omit that child."""
    quotes_numbers: bool = False
    """Whether its file has all its numeric labels in quotes."""
    file: Any = None
    """The `InputFile` that it was read from."""
    chosen_from: Sequence[Any] = ()
    """The TreeList of which it is the only tree in use."""
    size: Ints = field(init=False)
    depth: Ints = field(init=False)
    degree: Ints = field(init=False)
    """The number of children."""
    labelled: "Labelled" = field(init=False)

    def __post_init__(self) -> None:
        parent = frozen(self.parent, np.int32)
        size, depth = _sizes_and_depths(parent)
        for name, array in (
            ("parent", parent),
            ("lengths", frozen(self.lengths, np.float64)),
            ("positions", frozen(self.positions, np.int32)),
            ("size", frozen(size, np.int32)),
            ("depth", frozen(depth, np.int32)),
            ("degree", frozen(np.bincount(parent[1:], minlength=len(parent)), np.int32)),
        ):
            object.__setattr__(self, name, array)
        object.__setattr__(self, "labelled", Labelled.of(self.labels, size == 1))

    @classmethod
    def bare(cls, parent: Any, labels: Sequence[str | None] | None = None) -> "Tree":
        """A tree with no lengths, supports or annotations."""
        n = len(parent)
        blank = (None,) * n
        return cls(parent, tuple(labels or blank), np.full(n, np.nan), blank, blank, np.arange(n))

    def __len__(self) -> int:
        return len(self.parent)

    def __repr__(self) -> str:
        return f"<Tree from {self.source}: {len(self.leaves)} leaves, {len(self)} nodes>"

    @cached_property
    def is_leaf(self) -> Flags:
        flags = self.degree == 0
        flags[0] |= self.root_is_tip
        return frozen(flags, np.bool_)

    @cached_property
    def leaves(self) -> Ints:
        return frozen(np.flatnonzero(self.is_leaf), np.int32)

    @cached_property
    def leaf_counts(self) -> Ints:
        return subtree_sums(self.size, self.is_leaf)

    @property
    def leaf_names(self) -> list[str | None]:
        return [self.labels[node] for node in self.leaves.tolist()]

    def children(self, node: int) -> Iterator[int]:
        child, end = node + 1, node + int(self.size[node])
        while child < end:
            yield child
            child += int(self.size[child])

    def names_of(self, node: int) -> tuple[str, ...]:
        """Of a clade. Until a tree is prepared, a label is one name."""
        if self.names is None:
            return (label,) if (label := self.labels[node]) and self.degree[node] else ()
        return self.names[node] if self.names else ()

    def named_nodes(self) -> list[int]:
        """Of a prepared tree."""
        return list(compress(count(), self.names or ()))

    def position(self, node: int) -> int | None:
        own = int(self.positions[node])
        return own if own >= 0 else None if own == -1 else -2 - own

    def node(self, index: int) -> "Node":
        length = float(self.lengths[index])
        return Node(
            position=-1 if (position := self.position(index)) is None else position,
            label=self.labels[index],
            is_leaf=bool(self.is_leaf[index]),
            length=None if np.isnan(length) else length,
            support=last_support(self.supports[index]),
            annotations=MappingProxyType(dict(self.annotations[index] or {})),
            taxon=self.labels[index] if self.is_leaf[index] else None,
            names=self.names_of(index),
            size=int(self.leaf_counts[index]),
        )


@dataclass(frozen=True, slots=True)
class Node:
    """What a weight function sees of a node, and of the edge above it."""

    position: int
    label: str | None
    is_leaf: bool
    length: float | None
    support: float | None
    """Of several, such as 80/95, the last."""
    annotations: Mapping[str, str]
    taxon: str | None = None
    """A leaf's name as it was matched, which is one string in both trees."""
    names: tuple[str, ...] = ()
    """A clade's names, likewise."""
    size: int = 1
    """The number of its leaves."""

    def __reduce__(self) -> tuple[Any, ...]:
        own = {each.name: getattr(self, each.name) for each in fields(self)}
        return _node_with, (own | {"annotations": dict(self.annotations)},)


def _node_with(own: dict[str, Any]) -> Node:
    """A read-only mapping cannot be pickled."""
    own["annotations"] = MappingProxyType(own["annotations"])
    return Node(**own)


def support_values(text: str | None) -> list[float | None]:
    """The numbers of a support such as '80/95', with None for a blank such as '-'."""
    parts = text.split("/") if text else []
    return [float(part) if any(map(str.isdigit, part)) else None for part in parts]


def subtree_sums(size: Ints, values: NDArray[Any]) -> NDArray[Any]:
    """For each node, the sum of `values` over its subtree."""
    running = np.concatenate(([0], np.cumsum(values)))
    return running[np.arange(len(size)) + size] - running[:-1]


def path_sums(size: Ints, values: NDArray[Any]) -> Floats:
    """For each node, the sum of `values` over the path from the root to it."""
    ended = np.bincount(np.arange(len(size)) + size, values, len(size) + 1)
    return np.cumsum(values - ended[:-1])


def renumbered(order: Sequence[int] | Ints, parent: Ints) -> Ints:
    """The parent array after the nodes in `order` become 0, 1, 2, ..."""
    number = np.full(len(parent) + 1, -1, dtype=np.int32)
    number[order] = np.arange(len(order))
    return number[parent[order]]


def _sizes_and_depths(parent: Ints) -> tuple[Ints, Ints]:
    """A subtree ends where its last child's does. A node's ancestors have begun and not ended."""
    nodes = np.arange(len(parent))
    last = nodes.copy()
    np.maximum.at(last, parent[1:], nodes[1:])
    while not np.array_equal(further := last[last], last):
        last = further
    return last - nodes + 1, nodes - starts(last, len(parent))[:-1]


def starts(groups: Ints, total: int) -> Ints:
    """Where each of `total` groups begins once the items are sorted by group, then the end."""
    result = np.zeros(total + 1, np.int64)
    np.cumsum(np.bincount(groups, minlength=total), out=result[1:])
    return result


def last_support(text: str | None) -> float | None:
    return next((value for value in support_values(text)[::-1] if value is not None), None)


def distinct(values: Ints) -> Ints:
    """As `np.unique`, whose hashing is many times slower on runs that are nearly sorted."""
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]


def is_among(values: Ints, ordered: Ints) -> Flags:
    """As `np.isin`, where the second array is sorted."""
    if not len(ordered):
        return np.zeros(len(values), bool)
    return ordered.take(ordered.searchsorted(values), mode="clip") == values

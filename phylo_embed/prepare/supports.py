"""Decide, once for each file, what a branch's support is and on what scale."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress, count, islice, zip_longest
from typing import NamedTuple

import numpy as np

from ..adapters.labels import NUMBER, SUPPORT_KEYS, is_support
from ..adapters.reading import others_of_file
from ..errors import OptionError, muted_warnings, quoted
from ..patterns import regex
from ..tree import Floats, Tree, support_values, with_fields
from .node_numbers import are_lineages, are_taxids, has_node_numbers, is_numbered

_POSTERIORS = ("posterior", "prob")
_NUMBERED, _TAXIDS = "its nodes are numbered", "its nodes have taxids for names"
_LINEAGES = "its clades have such names as 2.3.4"
_NUMBER_KEY = "number"
"""The annotation that keeps a numeric label which is no support."""
_MOST_OTHERS, _FEW_OTHERS = 1000, 5
"""Of a file that gives a tree or two, so many more are asked for the scale, and for a numbering."""
_NO_SUPPORT = regex(r"(?i)height|length|rate|^age|index|position|date|time|^div|_range|hpd|stddev")


class Decision(NamedTuple):
    trees: list[Tree]
    source: str | None
    """Where the supports are, in words; None if there are none."""
    scales: list[float]
    """For each number of a support such as 80/95, what full support is."""
    rejected: str | None
    """What was not taken for a support, and why."""
    doubt: str | None
    """Why the scale is not certain."""
    are_taxids: bool = False
    """Whether the numbers that were rejected name their clades."""


def by_file(trees: Sequence[Tree], field: int | str | None = None) -> list[list[int]]:
    """The indices of the trees, grouped by their file and by where they keep their supports.

    A tree without a file stands alone.
    """
    files = [tree.origin[0] if tree.origin else i for i, tree in enumerate(trees)]
    groups, counts = defaultdict(list), Counter(files)
    for i, (tree, file) in enumerate(zip(trees, files, strict=True)):
        groups[file, _own_key(tree, field) if counts[file] > 1 else None].append(i)
    return list(groups.values())


def decided(trees: list[Tree], field: int | str | None, is_needed: bool = False) -> Decision:
    """One group of `by_file`, with its supports. If these are needed, all of the file is asked."""
    given, key = trees, _own_key(trees[0], field)

    def others(most: int | None) -> Iterator[Tree]:
        return (x for x in islice(others_of_file(given), most) if _own_key(x, field) == key)

    texts = _distinct(given)
    keys, rejected = ([key], None) if key else _fallback_keys(given, texts)
    if rejected and len(given) <= _FEW_OTHERS:
        with muted_warnings():
            more = [*given, *others(_FEW_OTHERS)]
        keys, rejected = _fallback_keys(more, _distinct(more))
    if keys:
        texts = _distinct(trees := [_from_keys(tree, keys) for tree in given])
    if rejected in (_NUMBERED, _TAXIDS, _LINEAGES):
        trees = list(map(_with_numbers_as_labels, trees, given))
    if not texts:
        return Decision(trees, None, [], rejected, None, rejected in (_TAXIDS, _LINEAGES))
    columns = _columns(texts)
    if is_needed or (len(given) <= 2 and max(map(max, columns)) <= 1 and not _fractions(columns)):
        with muted_warnings():
            for tree in others(None if is_needed else _MOST_OTHERS):
                texts |= _distinct([_from_keys(tree, keys) if keys else tree])
        columns = _columns(texts)
    scales = [_scale(max(column)) for column in columns]
    number = field if isinstance(field, int) and len(scales) > 1 else None
    at = min(number or len(scales), len(scales)) - 1
    trees = [with_fields(x, support_field=number, support_scale=scales[at]) for x in trees]
    doubt = _doubt(trees, columns[at], scales[at])
    source = _source(trees, keys or SUPPORT_KEYS)
    return Decision(trees, source, scales, rejected, doubt, rejected in (_TAXIDS, _LINEAGES))


def is_field_used(file: Decision, field: int | str | None) -> bool:
    """Whether --support-field has found what it names."""
    if isinstance(field, str):
        return _own_key(file.trees[0], field) == field
    return field is None or field <= len(file.scales)


def _distinct(trees: Iterable[Tree]) -> set[str]:
    """The supports of their branches, which a root has not."""
    found: set[str] = set()
    for tree in trees:
        found.update(filter(None, tree.supports[1:] if tree.supports[0] else tree.supports))
    return found


def _columns(texts: set[str]) -> list[list[float]]:
    """The values of each number of 80/95. A support with fewer numbers has the last ones."""
    with suppress(ValueError):
        return [list(map(float, texts))] if texts else []
    rows = (support_values(text)[::-1] for text in texts)
    return [[x or 0 for x in column] for column in zip_longest(*rows)][::-1]


def _fractions(columns: list[list[float]]) -> bool:
    return any(0 < x < 1 for column in columns for x in column)


def _scale(most: float) -> float:
    """Past 100 they are counts of replicates, of which there is usually a round number."""
    if most <= 100:
        return 1 if most <= 1 else 100
    return next(
        x for k in count(2) for x in (2 * 10**k, 5 * 10**k, 10 ** (k + 1)) if x >= min(most, 1e15)
    )


def _doubt(trees: list[Tree], values: list[float], scale: float) -> str | None:
    if scale > 100:
        return f"they reach {max(values):g}, and are taken for counts out of {scale:g}"
    if scale == 1:
        return None if _fractions([values]) else "all are 0 or 1, and 1 is taken for full support"
    if max(values) < 10:
        return f"they reach only {max(values):g}, so they may be no percentages, or even names"
    if _fractions([values]):
        for tree in trees:
            if (own := _columns(_distinct([tree]))) and max(map(max, own)) <= 1 and _fractions(own):
                return f"those of {tree.source} are at most 1, but are taken for percentages too"
    return None


def _own_key(tree: Tree, field: int | str | None) -> str | None:
    """The annotation that is this tree's support, even beside a numeric label."""
    if isinstance(field, str) and _distinct([_from_keys(tree, [field])]):
        return field
    if not (any(tree.annotations) and any(compress(tree.annotations, tree.supports))):
        return None
    key = next((key for key in SUPPORT_KEYS if _has_key(tree, key)), None)
    if key is None or key in _POSTERIORS:
        return key
    differing = [
        typed
        for typed, notes in zip(tree.supports, tree.annotations, strict=True)
        if typed and notes and is_support(notes.get(key))
        if support_values(typed) != support_values(notes[key])
    ]
    is_beside_numbers = differing and all(map(str.isdecimal, differing)) and key != "label"
    return key if is_beside_numbers and not (key == "B" and _repeats_length(tree)) else None


def _fallback_keys(trees: list[Tree], texts: set[str]) -> tuple[list[str], str | None]:
    """If what was read as supports is none: the annotations to take in its place, and why."""
    if not (texts := texts.union(filter(None, (tree.supports[0] for tree in trees)))):
        return [], None
    given = [tree for tree in trees if any(tree.supports)]
    if _source(given, SUPPORT_KEYS) == "the annotation 'B'" and all(map(_repeats_length, given)):
        return [x for x in SUPPORT_KEYS if x != "B"], "NHX's B repeats the branch length"
    keys = [x for x in SUPPORT_KEYS if x not in ("support", "label")]
    if all(map(is_numbered, given)):
        return keys, _NUMBERED
    if are_taxids(given, texts):
        return keys, _TAXIDS
    if are_lineages(given, texts):
        return keys, _LINEAGES
    return (keys, _NUMBERED) if all(map(has_node_numbers, given)) else ([], None)


def _with_numbers_as_labels(tree: Tree, typed: Tree) -> Tree:
    """Unless a leaf has one of them too, and a table or an option could mean either."""
    if not set(tree.leaf_names).isdisjoint(filter(None, typed.supports)):
        return tree
    pairs = zip(tree.labels, typed.supports, strict=True)
    return replace(tree, labels=tuple(label or number for label, number in pairs))


def _source(trees: list[Tree], keys: Sequence[str]) -> str:
    first = next(tree for tree in trees if any(tree.supports))
    is_annotated = next(compress(first.annotations, first.supports))
    used = [key for key in keys if _has_key(first, key)] if is_annotated else []
    is_key = used and first.supports == _from_keys(first, used).supports
    return f"the annotation {quoted(used[0])}" if is_key else "the node labels"


def _has_key(tree: Tree, key: str) -> bool:
    notes = compress(tree.annotations, tree.supports)
    return any(is_support(own.get(key)) for own in notes if own is not None)


def _from_keys(tree: Tree, keys: Sequence[str]) -> Tree:
    """With the first of these annotations as its supports. A numeric label is kept as one too."""
    supports: list[str | None] = [None] * len(tree)
    notes = list(tree.annotations)
    for node in np.flatnonzero(tree.degree).tolist():
        own, typed = notes[node] or {}, tree.supports[node]
        if typed and typed not in map(own.get, SUPPORT_KEYS):
            own = notes[node] = {**own, _NUMBER_KEY: typed}
        supports[node] = next(filter(is_support, map(own.get, keys)), None)
    return with_fields(tree, supports=tuple(supports), annotations=tuple(notes))


def _repeats_length(tree: Tree) -> bool:
    """To the digits that B has. A chance match of one value does not count."""
    pairs = [
        (text, length)
        for own, length in zip(tree.annotations[1:], tree.lengths[1:].tolist(), strict=True)
        if own and re.fullmatch(NUMBER, text := own.get("B", ""))
    ]

    def is_same(text: str, length: float) -> bool:
        digits = len(text.partition(".")[2])
        return math.isclose(
            float(text), length, rel_tol=1e-3, abs_tol=10.0**-digits if digits else 0
        )

    is_telling = len(set(pairs)) > 1 or len(pairs) > np.count_nonzero(tree.degree)
    return bool(is_telling) and all(is_same(*pair) for pair in pairs)


def possible_keys(tree: Tree) -> list[str]:
    """The annotations of internal nodes that could be supports."""
    values = defaultdict(list)
    for own in compress(tree.annotations, tree.degree):
        for key, value in (own or {}).items():
            values[key].append(value)
    return [
        key
        for key, own in values.items()
        if not _NO_SUPPORT.search(key) and all(map(is_support, own))
    ]


def support_numbers(tree: Tree, field: int | None = None) -> Floats:
    """Each edge's support, or NaN. Of several, `field` counts from 1; by default, the tree's
    own."""
    field = field or tree.support_field
    value: dict[str | None, float | None] = {}
    for text in dict.fromkeys(tree.supports[1:]):
        numbers = support_values(text) or [None]
        if (field or 1) > len(numbers) > 1:
            raise OptionError(f"{tree.source}: the support {text} has no number {field}")
        value[text] = numbers[field - 1 if field and len(numbers) > 1 else -1]
    return np.array([None, *map(value.__getitem__, tree.supports[1:])], float)


def scaled_supports(tree: Tree) -> Floats:
    """From 0 to 1, of a prepared tree."""
    return support_numbers(tree) / (tree.support_scale or 1)

"""Decide, once for each file, what a branch's support is and on what scale."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress, count, islice, zip_longest
from typing import NamedTuple

import numpy as np

from ..adapters.labels import NUMBER, SUPPORT_KEYS, is_support
from ..adapters.reading import others_of_file
from ..errors import OptionError, muted_warnings, quoted
from ..tree import Floats, Tree, support_values, with_fields

_POSTERIORS = ("posterior", "prob")
_NUMBER_KEY = "number"
"""The annotation that keeps a numeric label which is no support."""
_MOST_OTHERS, _FEW_OTHERS = 1000, 5
"""Of a file that gives a tree or two, so many more are asked for the scale, and for a numbering."""
_NO_SUPPORT = re.compile(
    r"(?i)height|length|rate|^age|index|position|date|time|^div|_range|hpd|stddev"
)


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


def by_file(trees: Sequence[Tree]) -> list[list[int]]:
    """The indices of the trees, grouped. A tree without a file stands alone."""
    groups = defaultdict(list)
    for i, tree in enumerate(trees):
        groups[tree.origin[0] if tree.origin else i].append(i)
    return list(groups.values())


def decided(trees: list[Tree], field: int | str | None, is_needed: bool = False) -> Decision:
    """The trees of one file with their supports. If these are needed, all of the file is asked."""
    given, (trees, source, rejected) = trees, _with_supports(trees, field)
    is_part = len(given) <= 2
    if rejected and is_part:
        with muted_warnings():
            others = list(islice(others_of_file(given), _FEW_OTHERS))
        trees, source, rejected = _with_supports(given + others, field)
        trees = trees[: len(given)]
    texts = _distinct(trees)
    if not texts:
        return Decision(trees, None, [], rejected, None)
    judged, columns = trees, _columns(texts)
    if is_part and max(map(max, columns)) <= 1 and (is_needed or not _fractions(columns)):
        with muted_warnings():
            others = list(islice(others_of_file(trees), _MOST_OTHERS))
            judged = trees + _with_supports(others, field)[0]
        columns = _columns(_distinct(judged))
    scales = [_scale(max(column)) for column in columns]
    number = field if isinstance(field, int) and len(scales) > 1 else None
    at = min(number or len(scales), len(scales)) - 1
    trees = [with_fields(x, support_field=number, support_scale=scales[at]) for x in trees]
    return Decision(trees, source, scales, rejected, _doubt(judged, columns[at], scales[at]))


def _distinct(trees: Iterable[Tree]) -> set[str]:
    return set(filter(None, set().union(*(tree.supports[1:] for tree in trees))))


def _columns(texts: Iterable[str]) -> list[list[float]]:
    """The values of each number of 80/95. A support with fewer numbers has the last ones."""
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
    if _fractions([values]):
        for tree in trees:
            if (own := _columns(_distinct([tree]))) and max(map(max, own)) <= 1 and _fractions(own):
                return f"those of {tree.source} are at most 1, but are taken for percentages too"
    return None


def _with_supports(
    trees: list[Tree], field: int | str | None
) -> tuple[list[Tree], str, str | None]:
    """The trees, where their supports are from, and what was rejected."""
    if isinstance(field, str):
        chosen = [_from_keys(tree, [field]) for tree in trees]
        if _distinct(chosen):
            return chosen, f"the annotation {quoted(field)}", None
    given = [tree for tree in trees if any(tree.supports)]
    first = given[0] if given else None
    used = [key for key in SUPPORT_KEYS if first and _has_key(first, key)]
    rejected, keys = None, None
    if first and used[:1] == ["B"] and all(map(_repeats_length, given)):
        rejected, keys = "NHX's B repeats the branch length", [x for x in SUPPORT_KEYS if x != "B"]
    elif used and used[0] in _POSTERIORS:
        keys = used[:1]
    elif given and all(map(_is_numbered, given)):
        rejected = "its nodes are numbered in a row"
        keys = [x for x in SUPPORT_KEYS if x not in ("support", "label")]
    if keys is None:
        is_key = first and used and first.supports == _from_keys(first, used).supports
        return trees, f"the annotation {quoted(used[0])}" if is_key else "the node labels", None
    source = next((key for key in used if key in keys), "")
    return [_from_keys(tree, keys) for tree in trees], f"the annotation {quoted(source)}", rejected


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


def _is_numbered(tree: Tree) -> bool:
    """Whether the supports only count the nodes, in one of the ways that programs do."""
    nodes = np.flatnonzero(tree.degree)[tree.supports[0] is None :]
    texts = [tree.supports[x] or "" for x in nodes.tolist()]
    if len(set(texts)) < max(3, len(texts)) or not all(
        x.isdecimal() and len(x) < 10 for x in texts
    ):
        return False
    numbers, leaves = np.array(list(map(int, texts))), len(tree.leaves)
    first, is_row = numbers.min(), np.ptp(numbers) == len(numbers) - 1
    # Three or four supports are 1, 2, 3 by chance, but a root has none.
    if is_row and (
        first - leaves in (0, 1, 2) or (first <= 2 and (nodes[0] == 0 or len(nodes) > 4))
    ):
        return True
    postorder = nodes + tree.size[nodes] - 1 - tree.depth[nodes]
    if any(set((numbers - order).tolist()) in ({0}, {1}) for order in (nodes, postorder)):
        return True
    # Numbers that pruning has left with gaps still rise, or fall, from the root on.
    steps = np.sign(numbers - numbers[nodes.searchsorted(tree.parent[nodes])])[
        tree.depth[nodes] > 1
    ]
    return bool(
        numbers.max() > 100 and (is_row or (len(steps) > 7 and abs(steps.sum()) == len(steps)))
    )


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

"""From one tree's text to a `Tree`: choose a reader, and read the nodes that it gives."""

import math
import re
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ....errors import quoted
from ....machine import memory
from ....patterns import regex
from ....tree import Flags, Ints, Tree
from ...building import MOST_NODES, collector_paused, too_large, without_infinities
from ...labels import SUPPORT_KEYS, Comments, is_our_nhx, name_and_support
from ...readers import cannot_read
from ...sampled_ancestors import ANCESTOR_KEY, is_marked, with_ancestors_as_leaves
from ...text.statements import COMMENT, Statement, end_of_gap
from .bulk import nested_in_bulk
from .by_library import nested_by
from .careful import nested_carefully
from .marks import refuse_lookalikes, without_marks
from .tokens import NAME, KnownTaxa, Nested, Tokens, tokenized

ORDINARY_NODES, ORDINARY_TREES = 1000, 8
"""Past these, a library's speed would be felt, and our own reader takes the bulk route."""
_DECIMALS = regex(r"(?:[0-9]++(?:\.[0-9]++)?+,)++")
_BYTES_PER_NODE = 300
_TELLING_KEYS = (*SUPPORT_KEYS, "!name")
_SAYS_MORE = regex(rf"(?:{'|'.join(_TELLING_KEYS)})['\"]?\s*=|^\s*[^&\s]", re.MULTILINE)


_WEIGHT = regex(r"\[&W(?:\s+|=)([^\]]*)\]")
_PLAIN_NAME = regex(r"(?![Nn][Aa])[A-Za-z][^/]*")


class Found(NamedTuple):
    """A tree's text."""

    statement: Statement
    start: int
    name: str | None
    number: int
    reader: str
    taxa: KnownTaxa | None = None
    is_ours: bool = False
    """Whether this package wrote the file, and so escaped the annotations."""


def parse_tree(found: Found, source: str) -> Tree:
    with collector_paused():
        return _parsed(found, source)


def opened(found: Found) -> tuple[Tokens, bool | None, float | None]:
    """A tree's tokens; and from the comments before them, whether it is rooted and its weight."""
    statement, opening = found.statement, end_of_gap(found.statement.text, found.start)
    gap = statement.text[found.start : opening]
    before = "".join(re.findall(COMMENT, gap)).upper() if "[" in gap else ""
    rooted = True if "[&R]" in before else False if "[&U]" in before else None
    tokens = tokenized(statement, opening)
    refuse_lookalikes(tokens)
    return tokens, rooted, _weight(before, found)


def _parsed(found: Found, source: str) -> Tree:
    tokens, rooted, weight = opened(found)
    nodes = node_count(tokens.text)
    if nodes > MOST_NODES:
        raise too_large(source)
    memory.require(nodes * _BYTES_PER_NODE, f"reading {source}")
    is_bulk = nodes > ORDINARY_NODES or found.number > ORDINARY_TREES
    reader = {"auto": "builtin" if is_bulk else "dendropy"}.get(found.reader, found.reader)
    nested = None if reader == "builtin" else _by_library(reader, found, tokens, source)
    if nested is None:
        reader = "builtin"
        nested = (is_bulk and nested_in_bulk(tokens)) or nested_carefully(tokens)
    parent, labels, lengths, supports, notes, ancestors = columns_of(nested, tokens, found, reader)
    if not is_bulk and (tokens.comments or any(notes)):
        notes = [dict(own) if own else None for own in notes]
    lengths = without_infinities(lengths, source)
    tree = Tree(
        parent,
        tuple(labels),
        lengths,
        tuple(supports),
        tuple(notes),
        np.arange(len(parent)),
        found.name,
        rooted,
        source,
        reader=reader,
        weight=weight,
        quotes_numbers=quotes_numbers(tokens, supports),
    )
    return with_ancestors_as_leaves(tree, ancestors)


def node_count(text: str) -> int:
    data = np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)
    return int(np.count_nonzero(data == ord("(")) + np.count_nonzero(data == ord(","))) + 1


def quotes_numbers(tokens: Tokens, supports: list[str | None]) -> bool:
    return bool(tokens.names) and any(supports) and set(supports) <= {None, *tokens.names}


def _weight(comments: str, found: Found) -> float | None:
    """That of [&W 0.85] or [&W 1/3]."""
    if not (given := _WEIGHT.search(comments)):
        return None
    try:
        top, _, bottom = given[1].partition("/")
        if 0 <= (weight := float(top) / float(bottom or 1)) < math.inf:
            return weight
    except (ValueError, ZeroDivisionError):
        pass
    raise found.statement.error(
        found.start, f"the tree's weight {quoted(given[1])} is no number from 0"
    )


def _by_library(library: str, found: Found, tokens: Tokens, source: str) -> Nested | None:
    """None if the tree is left to our own reader. A library that was asked for refuses instead."""
    read = nested_by(library, tokens, found.taxa, source)
    if isinstance(read, Nested):
        return read
    if found.reader == "auto":
        return None
    columns_of(
        nested_carefully(tokens), tokens, found, "builtin"
    )  # A fault of the file comes first.
    raise tokens.error(read.offset, cannot_read(library, read.what, "builtin"))


def columns_of(nested: Nested, tokens: Tokens, found: Found, reader: str) -> tuple[Any, ...]:
    """The columns of a Tree, and its sampled ancestors."""
    parent, labelled, texts, numbers, measured, lengths, commented, typed = nested
    taxa, is_ours = found.taxa, found.is_ours or is_our_nhx(tokens.comments)
    is_inner = np.zeros(len(parent) + 1, bool)
    is_inner[parent] = True
    is_inner = is_inner[:-1]
    owners, typed = commented.tolist(), _numbered_edges(typed, commented, is_inner)
    comments: dict[int, tuple[str, ...]] = dict(zip(owners, zip(typed), strict=True))
    if len(comments) < len(owners):
        comments = dict.fromkeys(owners, ())
        for node, comment in zip(owners, typed, strict=True):
            comments[node] += (comment,)
    if any(map(tokens.text.__contains__, "{#$")):
        _take_marks(nested, is_inner, comments)
    numbers[measured] = [math.nan if "na" in x.lower() or not x else float(x) for x in lengths]
    if tokens.names:
        names = iter(tokens.names)
        texts = [next(names) if text == NAME else text for text in texts]
    labels, supports, notes = np.empty((3, len(parent)), object)
    labels[labelled] = np.fromiter(texts, object, len(texts))
    if not all(texts):
        labels[labelled[labels[labelled] == ""]] = None
        labelled = labelled[labels[labelled].astype(bool)]
    inner = labelled[is_inner[labelled]]
    leaves = labelled[~is_inner[labelled]]
    if taxa and reader == "builtin":
        _translate_leaves(labels, leaves, taxa, tokens)
    ancestors = (
        _listed_ancestors(parent, labels, leaves, inner, taxa) if taxa and len(inner) else {}
    )
    if ancestors:
        inner = np.setdiff1d(inner, list(ancestors))
        labels[list(ancestors)] = None
    are_names = bool(taxa and _take_from_taxa(labels, leaves, inner, taxa, comments))
    annotated = np.fromiter(comments, int, len(comments))
    unread = map(Comments, comments.values(), (~is_inner[annotated]).tolist(), repeat(is_ours))
    notes[annotated] = np.fromiter(unread, object, len(comments))

    if len(inner) and any(ANCESTOR_KEY in comment for comment in typed):
        ancestors |= {x: labels[x] for x in inner.tolist() if is_marked(notes[x])}
        inner = np.setdiff1d(inner, list(ancestors)).astype(int)

    # Few comments give a name or a support, and only those are read now. So are ASTRAL's labels.
    telling = [node for node in inner.tolist() if labels[node][0] == "["] if tokens.names else []
    if _says_more("\n".join(["", *tokens.comments])):
        telling += [
            x for x, own in comments.items() if is_inner[x] and _SAYS_MORE.search("\n".join(own))
        ]
    for node in set(telling):
        own_notes = dict(notes[node] or {})
        labels[node], supports[node] = name_and_support(labels[node], own_notes, are_names)
        notes[node] = own_notes or None
    if not are_names:
        inner = np.setdiff1d(inner, telling) if telling else inner
        _tell_supports(labels, supports, inner)
    return parent, labels.tolist(), numbers, supports.tolist(), notes.tolist(), ancestors


def _says_more(lines: str) -> bool:
    """Whether one of these comments may give a name or a support."""
    is_likely = lines.count("\n&") < lines.count("\n") or any(key in lines for key in _TELLING_KEYS)
    return is_likely and bool(_SAYS_MORE.search(lines))


def _tell_supports(labels: Any, supports: Any, nodes: Ints) -> None:
    """Move the labels that are supports. Each distinct label is looked at once."""
    texts = labels[nodes].tolist()
    distinct = set(texts)
    if _DECIMALS.fullmatch(",".join([*distinct, ""])) and "," not in "".join(distinct):
        supports[nodes], labels[nodes] = labels[nodes], None
        return
    meaning = {
        text: name_and_support(text, {}) for text in distinct if not _PLAIN_NAME.fullmatch(text)
    }
    if all(meaning.get(text) == (None, text) for text in distinct):
        supports[nodes], labels[nodes] = labels[nodes], None
    elif meaning:
        labels[nodes], supports[nodes] = zip(
            *(meaning.get(x) or (x, None) for x in texts), strict=True
        )


def _numbered_edges(comments: list[str], nodes: Ints, is_inner: Flags) -> list[str]:
    """pplacer numbers every edge in brackets, where RAxML has a support on the inner ones."""
    if len(comments) >= (~is_inner).sum() > 1 and all(map(str.isdecimal, comments)):
        if len(set(comments)) == len(comments) and (~is_inner[nodes]).sum() == (~is_inner).sum():
            return [f"&edge={number}" for number in comments]
    return comments


def _take_marks(nested: Nested, is_inner: Flags, comments: dict[int, tuple[str, ...]]) -> None:
    """A mark that may be part of a name stays in it as well. `prepare.names` tries both."""

    def annotate(node: int, marks: str) -> None:
        for mark in (x.strip("{} ") for x in re.findall(r"\{[^{}]*\}|[#$][^{#$]*", marks)):
            key = "edge" if mark.isdecimal() else "mark"
            comments[node] = (*comments.get(node, ()), f"&{key}={mark}")

    for i, (node, typed) in enumerate(zip(nested.labelled.tolist(), nested.labels, strict=True)):
        label, marks = without_marks(typed)
        is_glued = marks.startswith(("#", "$")) and typed == label + marks
        if label == NAME or (is_inner[node] and not (is_glued and name_and_support(label, {})[0])):
            nested.labels[i] = label
        elif is_glued or not label:
            continue
        annotate(node, marks)
    for i, node in enumerate(nested.measured.tolist()):
        nested.lengths[i], marks = without_marks(nested.lengths[i])
        annotate(node, marks)


def _translate_leaves(labels: Any, leaves: Ints, taxa: KnownTaxa, tokens: Tokens) -> None:
    keys = labels[leaves].tolist()
    try:
        names = {key: taxa.leaf(key) for key in dict.fromkeys(keys)}
        labels[leaves] = np.fromiter(map(names.__getitem__, keys), object, len(keys))
    except KeyError as error:
        used = re.search(rf"(?<=[(,])\s*{error.args[0]}\b", tokens.text)
        cause = f"the tree uses the key {error.args[0]}, which TRANSLATE does not define"
        raise tokens.error(used.start() if used else 0, cause) from None


def _listed_ancestors(
    parent: Ints, labels: Any, leaves: Ints, inner: Ints, taxa: KnownTaxa
) -> dict[int, str]:
    """The nodes with one child whose labels are taxa of the file that no leaf has."""
    single = inner[np.bincount(parent[1:], minlength=len(parent))[inner] == 1].tolist()
    used = set(labels[leaves]) if single else set()
    return {x: name for x in single if (name := taxa.known.get(labels[x])) and name not in used}


def _take_from_taxa(
    labels: Any, leaves: Ints, inner: Ints, taxa: KnownTaxa, comments: dict[int, tuple[str, ...]]
) -> bool:
    """The clades' names and the taxa's comments. Returns whether the inner labels were keys."""
    if names := len(inner) and taxa.inner(labels[inner].tolist(), labels[leaves]):
        labels[inner] = names
    for node in [*leaves.tolist(), *inner.tolist()] if taxa.notes else ():
        if labels[node] in taxa.notes:
            comments[node] = (*taxa.notes[labels[node]], *comments.get(node, ()))
    return bool(names)

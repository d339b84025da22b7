"""Our own reader, token by token. It takes every dialect, and names the place of a fault."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....errors import ReadError, quoted
from ....patterns import regex
from ...building import MOST_DEPTH, too_large
from .marks import LENGTH, MARKS
from .tokens import ASIDE, GENUS, NAME, Nested, Tokens

_GAP = rf"[\s{ASIDE}]*+"
_WORD = rf"(?:[^\s(),:;\[\]{ASIDE}{NAME}]|{GENUS.pattern})"
_LABEL = rf"""{NAME}(?:{MARKS})?+|(?!['"]){_WORD}++(?:[^\S\n]++{_WORD}++)*+"""
_NODE = regex(rf"{_GAP}({_LABEL})?+{_GAP}(?::{_GAP}({LENGTH}){_GAP})?+([(),]|\Z)?")


def nested_carefully(tokens: Tokens) -> Nested:
    labels, lengths, commented, unclosed = {}, {}, [], [-1]
    parent: list[int] = []
    for mark, node, tail in _checked(tokens):
        if node == len(parent):
            parent.append(unclosed[-1])
        commented += [node] * tail[0].count(ASIDE)
        if tail[1]:
            labels[node] = tail[1]
        if tail[2]:
            lengths[node] = tail[2].strip()
        if mark == "(":
            unclosed.append(node)
        elif mark == ")":
            unclosed.pop()
    labelled, measured, owners = (np.array(list(x), int) for x in (labels, lengths, commented))
    numbers = np.full(len(parent), np.nan)
    return Nested(
        np.array(parent),
        labelled,
        [*labels.values()],
        numbers,
        measured,
        [*lengths.values()],
        owners,
        tokens.comments,
    )


def _checked(tokens: Tokens) -> Iterator[tuple[str, int, re.Match[str]]]:
    """Each mark, with the node that the text before it belongs to, and that text."""
    text, at, count, mark, closed = tokens.text, 0, 0, ",", -1
    unclosed: list[int] = []
    while mark:
        found: Any = _NODE.match(text, at)
        (label, length, mark), at = found.groups(), found.end()
        if mark is None:
            raise _unexpected(tokens, at, length is not None)
        node, count = (count, count + 1) if closed < 0 else (closed, count)
        if mark == "(":
            if closed >= 0 or label or length is not None:
                missing = "','" if unclosed else "';'"
                raise tokens.error(at - 1, f"unexpected '('; is a {missing} missing before it?")
            unclosed.append(node)
            if len(unclosed) > MOST_DEPTH:
                raise too_large(tokens.statement.place(tokens.offset(at)))
        elif mark and not unclosed:
            raise tokens.error(at - 1, f"{mark!r} stands outside the tree; is a '(' missing?")
        elif unclosed and not mark:
            raise tokens.error(
                len(text.rstrip()), f"the tree ends with {len(unclosed)} '(' still open"
            )
        yield mark, node, found
        closed = unclosed.pop() if mark == ")" else -1


def _unexpected(tokens: Tokens, at: int, in_length: bool) -> ReadError:
    rest = tokens.statement.text[tokens.offset(at) :][:30].split("\n")[0]
    if rest[:1] == "[":
        cause = "this '[' has no matching ']'"
    elif in_length:
        cause = (
            f"a branch length must be a number followed by ',' or ')', but {quoted(rest)} follows"
        )
    elif rest.startswith(("'", '"')):
        cause = f"the quotes in {quoted(rest)} do not enclose one whole name"
    else:
        cause = f"unexpected {quoted(rest)}; is a ',' missing, or a line broken within a name?"
    return tokens.error(at, cause)

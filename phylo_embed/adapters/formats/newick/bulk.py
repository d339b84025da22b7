"""The route for large trees and long runs of them: whole arrays at a time, with nothing to compile.

A *field* is the text between two punctuation marks. It opens a node after '(' or ',', names a clade
after ')', and is a length after ':'.
"""

import re
from itertools import repeat

import numpy as np

from ....patterns import regex
from ....tree import Flags, Ints
from ...building import MOST_DEPTH
from .decimals import decimals
from .marks import LENGTH, MARKS
from .tokens import ASIDE, GENUS, NAME, Nested, Tokens

_OPEN, _CLOSE, _COMMA, _COLON = b"(),:"
_LENGTH = regex(LENGTH)
_QUOTED = regex(rf"{NAME}(?:{MARKS})?")
_OTHER_SPACES = regex(r"[^\S \t\n]")
_AS_COMMAS = bytes.maketrans(b"():;", b",,,,")
_SHORT = 8
"""So many bytes are one number to NumPy."""


def nested_in_bulk(tokens: Tokens) -> Nested | None:
    """None if anything is irregular, so that the careful route can read or refuse it."""
    text = tokens.text
    if ";" in text or (("[" in text or "]" in text) and re.search(r"[\[\]]", GENUS.sub("", text))):
        return None
    if (
        not text.isascii() or any(map(text.__contains__, "\r\v\f\x1c\x1d\x1e\x1f"))
    ) and _OTHER_SPACES.search(text):
        return None
    raw = text.encode(errors="surrogatepass") + b";"
    data, listed = np.frombuffer(raw, np.uint8), raw.translate(_AS_COMMAS)
    is_mark = np.frombuffer(listed, np.uint8) == _COMMA
    ends = np.flatnonzero(is_mark)
    asides = np.flatnonzero(data == ord(ASIDE)) if tokens.comments else ends[:0]
    if (fields := _fields(listed, is_mark, ends, asides)) is None:
        return None
    words, sizes = fields
    after, is_full = data[ends], sizes > 0
    before = np.append(np.uint8(_COMMA), after[:-1])
    if (found := _nodes(before, after, is_full)) is None:
        return None
    parent, node = found
    is_length = is_full & (before == _COLON)
    is_label = is_full & ~is_length
    is_short = is_full & (before == _CLOSE) & (sizes <= (0 if tokens.names else _SHORT))
    is_label &= ~is_short
    kind = np.repeat(is_label.view(np.uint8) + 2 * is_length.view(np.uint8), sizes + 1)
    labels, typed = _split(words[kind == 1].tobytes()), words[kind == 2].tobytes()
    labelled, short = np.flatnonzero(is_label), np.flatnonzero(is_short)
    if len(short):
        labels += _short_words(words, np.cumsum(sizes + 1)[short] - 1, sizes[short])
        labelled = np.append(labelled, short)
    if ("'" in text or '"' in text) and any(label[0] in "'\"" for label in labels):
        return None
    if tokens.names and not all(_QUOTED.fullmatch(x) for x in set(labels) if NAME in x):
        return None
    length_fields = np.flatnonzero(is_length)
    numbers, measured, lengths = np.full(len(parent), np.nan), node[length_fields], []
    if (values := decimals(typed, sizes[length_fields])) is None:
        lengths = _split(typed)
    else:
        numbers[measured], measured = values, measured[:0]
    if not all(map(_LENGTH.fullmatch, lengths)):
        return None
    commented = node[ends.searchsorted(asides)]
    return Nested(
        parent, node[labelled], labels, numbers, measured, lengths, commented, tokens.comments
    )


def _split(words: bytes) -> list[str]:
    found = words.decode(errors="surrogatepass").split(",")
    found.pop()
    return found


def _short_words(words: Ints, ends: Ints, sizes: Ints) -> list[str]:
    """Equal ones are one string, since a tree has few distinct supports."""
    padded = bytes(_SHORT) + words.data
    before = np.ndarray(len(words), "<u8", padded, strides=(1,))[ends]
    keys, which = np.unique(before >> (8 * (_SHORT - sizes)).astype("u8"), return_inverse=True)
    texts = _split(b",".join([*keys.astype("<u8").view(f"S{_SHORT}").tolist(), b""]))
    return np.fromiter(texts, object, len(texts))[which].tolist()


def _fields(listed: bytes, is_mark: Flags, ends: Ints, asides: Ints) -> tuple[Ints, Ints] | None:
    """Each field's word with a comma after it, and its size. None if a gap splits a word."""
    if (
        any(map(listed.__contains__, b" \t\n"))
        or not (is_mark[asides - 1] | is_mark[asides + 1]).all()
    ):
        words = list(map(bytes.strip, listed.split(b","), repeat(b" \t\n\0")))
        if b"\n" in (text := b",".join(words)) or b"\0" in text:
            return None
        sizes = np.fromiter(map(len, words), np.int64, len(ends))
    else:
        text = listed.replace(b"\0", b"")
        sizes = np.diff(ends, prepend=-1) - 1
        np.subtract.at(sizes, ends.searchsorted(asides), 1)
    return np.frombuffer(text, np.uint8), sizes


def _nodes(before: Ints, after: Ints, is_full: Flags) -> tuple[Ints, Ints] | None:
    """Each node's parent, and each field's node, from the marks on either side of the fields."""
    is_first, is_length = before == _OPEN, before == _COLON
    is_new = is_first | (before == _COMMA)
    level = np.cumsum(is_first.view(np.int8) - (before == _CLOSE), dtype=np.int32)
    if (
        level[-1]
        or level.min() < 0
        or level.max() > MOST_DEPTH
        or ((after == _COMMA) & (level == 0)).any()
        or ((after == _COLON) & is_length).any()
        or ((after == _OPEN) & (is_full | ~is_new)).any()
    ):
        return None
    # Within a level, the clades open and close in one order, and so do their runs of children.
    level = level.astype(np.min_scalar_type(level.max()))
    new, closed, measured = map(np.flatnonzero, (is_new, before == _CLOSE, is_length))
    order = np.argsort(level[new], kind="stable")
    leads = is_first[new][order]
    clades = order[np.flatnonzero(leads)] - 1
    parent, node = np.empty_like(new), np.empty(len(before), np.intp)
    parent[order] = np.append(-1, clades)[np.cumsum(leads)]
    node[new] = np.arange(len(new))
    node[closed[np.argsort(level[closed], kind="stable")]] = clades
    node[measured] = node[measured - 1]
    return parent, node

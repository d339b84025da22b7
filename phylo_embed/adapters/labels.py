"""Tell names from supports and annotations, in labels and in comments."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from urllib.parse import unquote

from ..patterns import regex

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
SUPPORT_KEYS = ("support", "posterior", "prob", "B", "bootstrap", "pp1", "localPP", "label")
"""Annotations that give an internal node's support, the first found."""
_PART = rf"(?:{NUMBER}|-|\*|NA|-?nan|NaN|)"
_NO_NUMBER = regex(r"[-+]?(?i:nan)(?:\.0)?(?:/[-+]?(?i:nan))*")
_SUPPORT = regex(rf"(?=.*[0-9]){_PART}(?:/{_PART})*")
_NAME_AND_SUPPORT = (
    regex(rf"(?P<support>{NUMBER}(?:/{NUMBER})*):(?P<name>.+)"),  # GTDB
    regex(rf"(?P<name>Node[0-9]+)/(?P<support>{NUMBER}(?:/{NUMBER})*)"),  # IQ-TREE
)
_ASTRAL = regex(r"\[((?:\w+=[^;]*;?)++)(?<=\])")
_FIELD = regex(r"""(?:"[^"]*"|(?<==)'[^']*'|\{(?:[^{}]|\{[^{}]*+\})*+\}|[^,])++""")

# Comments have no agreed escapes. Ours are percent-encoded, and a %20 of anyone else's is kept.
OUR_NEXUS = "Written by phylo-embed, with percent-encoded annotations"
_OUR_HEAD = regex(
    rf"#NEXUS\n\[(?:{OUR_NEXUS}"
    # The captions by which files without that line are known.
    r"|(?:Weight |The verdicts of ).*weights, penalty |.*\. Mode: (?:un)?rooted)"
)
_OUR_ROOT = (
    regex(r"^&&NHX.*:mode=(?:rooted|unrooted|root-to-root)(?::|$)"),
    regex(r":(?:total|moves|trees|fraction)="),
)
_OUR_KEYS = ("label_a", "label_b", "partner_label")
"""They are ours even in a file that another program has saved again."""


def name_and_support(
    label: str | None, notes: dict[str, str], is_name: bool = False
) -> tuple[str | None, str | None]:
    """Of an internal node. ASTRAL's label is added to `notes`."""
    if label and not is_name:
        if _SUPPORT.fullmatch(label):
            return notes.get("!name"), label
        for pattern in _NAME_AND_SUPPORT:
            if found := pattern.fullmatch(label):
                return found["name"], found["support"]
        if _ASTRAL.fullmatch(label):
            notes.update(_pairs(label[1:-1].split(";")))
            label = None
        elif _NO_NUMBER.fullmatch(label):
            label = None
    found_in_notes = (notes[key] for key in SUPPORT_KEYS if _SUPPORT.fullmatch(notes.get(key, "")))
    return label or notes.get("!name"), next(found_in_notes, None)


def read_comments(comments: Iterable[str], is_leaf: bool, is_ours: bool = False) -> dict[str, str]:
    """The annotations in [&&NHX:key=value] and [&key=value]; RAxML's [95] is support."""
    notes: dict[str, str] = {}
    for comment in map(str.strip, comments):
        if comment.startswith("&&NHX"):
            notes.update(_pairs(comment[5:].split(":"), is_ours))
        elif comment.startswith("&"):
            notes.update(_pairs(_FIELD.findall(comment[1:]), is_ours))
        elif not is_leaf and _SUPPORT.fullmatch(comment):
            notes["support"] = comment
        elif comment:
            notes["comment"] = f"{notes.get('comment', '')} {comment}".lstrip()
    return notes


class Comments(Mapping[str, str]):
    """A node's annotations, read when they are first asked for."""

    __slots__ = ("_given", "_is_leaf", "_is_ours")

    def __init__(self, comments: tuple[str, ...], is_leaf: bool, is_ours: bool) -> None:
        self._given: Any = comments
        self._is_leaf, self._is_ours = is_leaf, is_ours

    def _read(self) -> dict[str, str]:
        if isinstance(given := self._given, tuple):
            self._given = read_comments(given, self._is_leaf, self._is_ours)
        return self._given

    def __getitem__(self, key: str) -> str:
        return self._read()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._read())

    def __len__(self) -> int:
        return len(self._read())

    def __repr__(self) -> str:
        return repr(self._read())


def _pairs(fields: Iterable[str], is_ours: bool = False) -> Iterator[tuple[str, str]]:
    for text in filter(str.strip, fields):
        key, _, value = (unquoted(part.strip()) for part in text.partition("="))
        is_escaped = is_ours or key in _OUR_KEYS
        yield (unquote(key), unquote(value)) if is_escaped else (key, value)


def is_support(text: str | None) -> bool:
    return bool(text and _SUPPORT.fullmatch(text))


def is_our_nhx(comments: Sequence[str]) -> bool:
    """Whether the root, whose comment is the last, has the fields that this package puts there."""
    return bool(comments and all(pattern.search(comments[-1]) for pattern in _OUR_ROOT))


def is_our_nexus(first_statement: str) -> bool:
    return bool(_OUR_HEAD.match(first_statement))


def unquoted(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1].replace(text[0] * 2, text[0])
    return text

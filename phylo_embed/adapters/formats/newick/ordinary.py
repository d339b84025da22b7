"""A look at a tree's text that tells, before a library reads it, whether it would read it rightly.

A library gets only what matches a grammar that it is known to read. The tables merely name causes.
"""

import re
from itertools import accumulate
from typing import NamedTuple

from ....errors import quoted
from ....patterns import regex
from ...building import MOST_DEPTH
from ...labels import NUMBER
from .tokens import ASIDE, NAME, KnownTaxa, Tokens

_GAP = rf"[ \t\n{ASIDE}]*+"
_BLANK = r"[ \t\n]*+"
_WORD = rf"""[^\s(),:;\[\]'"{{}}=\\#${ASIDE}{NAME}]++"""
_LABEL = rf"(?:{_WORD}|{NAME})"
_TAIL = rf"{_GAP}(?::{_GAP}(?>{NUMBER}){_GAP})?+"
_LEAF = rf"{_BLANK}(?:\({_BLANK})*+{_LABEL}{_TAIL}(?:\){_BLANK}{_LABEL}?+{_TAIL})*+"
_TREE = regex(rf"(?=\(){_LEAF}(?:,{_LEAF})*+")
_LEAF_LABEL = regex(rf"([(,]?){_BLANK}({_LABEL})")
_NEXUS_WORD = rf"""{_WORD}|'(?:[^'\n]|'')++'"""
_PAIR = rf"{_BLANK}(?:{_WORD})[ \t\n]++(?:{_NEXUS_WORD}){_BLANK}"
_TRANSLATE = regex(rf"{_BLANK}(?i:translate)(?=\s){_PAIR}(?:,{_PAIR})*+")

_DIALECTS = {
    rf"[(,]{_GAP}[,):]": "a leaf without a name",
    r"[{}#$]": "a mark such as {4} or #1",
    r"""[=\\'"\[\]]""": "punctuation in a name without quotes",
    rf"{_WORD}[^\S\n]++{_WORD}": "a space in a name without quotes",
    rf":{_GAP}(?!{NUMBER})": "a branch length that is no number",
}
_NHX = r"&&NHX(?::(?!name=|dist=)[^\s:=,()'\"\[\]]++=[^\s:=,()'\"\[\]]*+)++"
_DENDROPY_NAME = r"(?![(),:;=]\Z)[^\n]+"
"""It takes a name that is one punctuation mark for that mark."""
_LIMITS = {
    "dendropy": (r"[^\[\]]*", _DENDROPY_NAME),
    "ete3": (_NHX, r"""[^\n\t'"\\]+"""),
}
"""The comments, and the quoted names, that each library takes."""


class Obstacle(NamedTuple):
    offset: int
    """In the tokens' text."""
    what: str


def obstacle(library: str, tokens: Tokens, taxa: KnownTaxa | None) -> Obstacle | None:
    """The first thing that the library would refuse or misread."""
    text, typed = tokens.text, tokens.statement.text
    if not tokens.statement.closed:
        return Obstacle(len(text), "a tree without its last ';'")
    if not (_TREE.fullmatch(text) and _is_one_tree(text)):
        for pattern, what in _DIALECTS.items():
            if found := re.search(pattern, text):
                return Obstacle(found.start(), what)
        return Obstacle(0, "the form of this tree")
    if any(comment.startswith("&history={") for comment in tokens.comments):
        return Obstacle(text.index(ASIDE), "SIMMAP's histories")
    if tokens.names and re.search(r'[(),]\s*"', typed):
        return Obstacle(text.index(NAME), "a name in double quotes")
    for texts, allowed, mark, kind in zip(
        (tokens.comments, tokens.names),
        _LIMITS[library],
        (ASIDE, NAME),
        ("comment", "name"),
        strict=True,
    ):
        for own, found in zip(texts, re.finditer(mark, text), strict=True):
            if not re.fullmatch(allowed, own):
                return Obstacle(found.start(), f"the {kind} {quoted(own)}")
    if library == "ete3" and (found := re.search(rf"{ASIDE}{_BLANK}[^,)\s]|:\s*{ASIDE}", text)):
        return Obstacle(found.start(), "a comment before a length or another comment")
    return _in_nexus(tokens, taxa) if taxa else None


def _is_one_tree(text: str) -> bool:
    """Whether the first '(' closes at the last ')', and no ',' follows."""
    depths = list(accumulate(1 if x == "(" else -1 for x in re.findall("[()]", text)))
    is_nested = depths[-1] == 0 < min(depths[:-1]) and max(depths) <= MOST_DEPTH
    return is_nested and text.rfind(",") < text.rfind(")")


def _in_nexus(tokens: Tokens, taxa: KnownTaxa) -> Obstacle | None:
    if taxa.translate and not (
        _TRANSLATE.fullmatch(taxa.translate)
        and all(re.fullmatch(_DENDROPY_NAME, x) for x in taxa.table.values())
    ):
        return Obstacle(0, "the form of this file's TRANSLATE")
    names, seen = iter(tokens.names), set()
    for found in _LEAF_LABEL.finditer(tokens.text):
        label = next(names) if found[2] == NAME else found[2]
        if found[1]:
            if label not in taxa.table and (taxa.table or label.isdecimal()):
                return Obstacle(found.start(2), f"{quoted(label)}, which is no key of TRANSLATE")
            if (name := taxa.leaf(label)) in seen:
                return Obstacle(found.start(2), f"the repeated name {quoted(name)}")
            seen.add(name)
    return None

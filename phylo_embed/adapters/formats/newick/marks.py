"""What programs write beside a name or a length, and what only looks like a tree."""

import re
from itertools import islice

from ....patterns import regex
from ...labels import NUMBER
from .tokens import Tokens

MARKS = r"(?:[^\S\n]*+(?:\{[^{}(),:;\[\]\0\x1a\n]*+\}|[#$][^\S\n]*+[0-9]++(?:\.[0-9]++)?+))++"
"""HyPhy's {Foreground}, jplace's {4}, and PAML's #1 and $1."""
LENGTH = rf"(?:{NUMBER}|(?i:[-+]?(?:nan(?:\.0)?|inf(?:inity)?)|na))?+(?:{MARKS})?+"
_LAST_MARKS = regex(rf"{MARKS}\Z")
_HYBRID = regex(r"(?:([(,])|\))\s*([^\s(),:#]*#([A-Z]*)[0-9]+)(?=\s*(?:[:,)\0]|\Z))")
_DECIMAL_COMMA = regex(r":\s*-?[0-9]+,[0-9]+(?:[eE]-?[0-9]+)?(?=\s*[,)])")


def without_marks(text: str) -> tuple[str, str]:
    found = _LAST_MARKS.search(text)
    return (text[: found.start()], found[0].strip()) if found else (text, "")


def refuse_lookalikes(tokens: Tokens) -> None:
    """Refuse text that would parse as a tree that its writer did not mean."""
    text = tokens.text
    seen: dict[str, bool] = {}
    for found in _HYBRID.finditer(text) if "#" in text else ():
        # A bare number is a hybrid only if it is on a leaf and on a clade; else it is PAML's mark.
        key, is_leaf = found[2][found[2].index("#") if found[3] else 0 :], bool(found[1])
        if key in seen and (
            found[3] in ("H", "R", "LGT") or (not found[3] and seen[key] != is_leaf)
        ):
            raise tokens.error(
                found.start(2), f"{key} joins two branches, so this is a network and not a tree"
            )
        seen[key] = is_leaf
    if ":" in text and not re.search(r":\s*-?[0-9]*\.", text):
        commas = list(islice(_DECIMAL_COMMA.finditer(text), 2))
        if len(commas) > 1:
            cause = (
                f"the length {commas[0][0][1:]} seems to have a decimal comma; Newick needs a point"
            )
            raise tokens.error(commas[0].start(), cause)

"""Annotations as the libraries hold them, and as a `Tree` does."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...errors import ReadError
from ...tree import last_support

NodeFeatures = Sequence[Mapping[str, Any]]
"""For each node, the annotations to give it."""


def as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "{" + ",".join(map(str, value)) + "}"
    return str(value)


def tree_weight(given: Any, source: str) -> float | None:
    """A number, or text such as '1/3'."""
    if given is None:
        return None
    top, _, bottom = str(given).partition("/")
    with suppress(ValueError, ZeroDivisionError):
        if 0 <= (weight := float(top) / float(bottom or 1)) < math.inf:
            return weight
    raise ReadError(f"{source}: its weight must be a number from 0, not {given!r}")


def with_numeric_supports(features: Mapping[str, Any]) -> dict[str, Any]:
    """With each support as a number: of several, the last."""
    return {
        key: last_support(value)
        if key in ("support", "support_a", "support_b", "rival_support")
        else value
        for key, value in features.items()
    }

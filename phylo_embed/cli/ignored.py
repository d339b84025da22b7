"""Warn of a flag that has no effect on this run."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..errors import warn
from .flag_table import FLAGS, FOR_EACH_TREE

_NEEDS = {
    "lengths": "draw show tanglegram",
    "draw_tree": "draw show",
}
"""Each has an effect only with one of these."""


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def warn_if_given(flags: dict[str, Any], names: Iterable[str], reason: str) -> None:
    for name in names:
        if flags.get(name) is not None and flags[name] is not False:
            warn(f"{_flag(name)} has no effect {reason}")


def warn_of_ignored(flags: dict[str, Any]) -> None:
    for name, needed in _NEEDS.items():
        if (others := [x for x in needed.split() if x in flags]) and not any(
            map(flags.get, others)
        ):
            warn_if_given(flags, [name], f"without {' or '.join(map(_flag, others))}")
    if "penalty" in flags and not flags["soft"]:
        warn_if_given(flags, ["time_limit"], "without --soft, since nothing else is a search")
    has_b = flags.get("reference", True)
    for name in FOR_EACH_TREE:
        own = [f"{name}_{letter}" for letter in ("ab" if has_b else "a")]
        if all(flags.get(x) is not None for x in own):
            warn_if_given(flags, [name], f"beside {' and '.join(map(_flag, own))}")


def warn_of_repeats(arguments: list[str]) -> None:
    """Of a flag that takes one value, the parser keeps the last."""
    single: dict[str, str] = {}
    for flag in (x for panel in FLAGS.values() for x in panel):
        name, *also = flag.name.split()
        if flag.takes and not flag.takes.endswith("..."):
            single |= dict.fromkeys([_flag(name), *also], _flag(name))
            single |= {x: x for x in (f"{_flag(name)}-a", f"{_flag(name)}-b")}
    counts = Counter(single.get(word.partition("=")[0]) for word in arguments)
    for typed, count in counts.items():
        if typed and count > 1:
            warn(f"{typed} is given {count} times, and only the last has an effect")

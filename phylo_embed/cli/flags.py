"""Turn a command's options into the arguments of the public functions."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import phylo_embed

from ..errors import OptionError
from .flag_table import FLAGS, FOR_EACH_TREE
from .ignored import warn_of_ignored

_NOT_ARGUMENTS = {"tree_a", "tree_b", "reference", "measure", "scheduler"} | {
    flag.name.split()[0]
    for panel in ("Output", "Pictures", "Figure for a paper")
    for flag in FLAGS[panel]
}


def arguments_from(flags: dict[str, Any]) -> dict[str, Any]:
    """The shared options as a Python user passes them."""
    given = {name: x for name, x in flags.items() if x is not None and name not in _NOT_ARGUMENTS}
    file = given.pop("weights", None)
    changes = {flag.name: given.pop(flag.name) for flag in FLAGS["Weights"] if flag.name in given}
    weights = replace(
        phylo_embed.Weights() if file is None else phylo_embed.Weights.from_file(file), **changes
    )
    if "group_weight" in changes and weights.groups is None:
        raise OptionError("--group-weight needs --groups")
    for name in given.keys() & {"outgroup", "outgroup_a", "outgroup_b", "clade"}:
        typed = [given[name]] if name == "clade" else given[name]
        lists = [[part.strip() for part in each.split(",") if part.strip()] for each in typed]
        if not all(lists):
            raise OptionError(f"--{name.replace('_', '-')} needs at least one name")
        given[name] = lists if lists[1:] else lists[0]
    for name in given.keys() & {"sweep", "fraction"}:
        given[name] = _numbers(name, given[name])
    for name in given.keys() & {"min_support", "min_support_a", "min_support_b", "support_field"}:
        with suppress(ValueError):
            given[name] = (int if name == "support_field" else float)(given[name])
    for name in FOR_EACH_TREE:
        a, b = (given.pop(f"{name}_{letter}", None) for letter in "ab")
        if a is not None or b is not None:
            both, has_b = given.get(name), flags.get("reference", True)
            given[name] = both if a is None else a, both if b is None and has_b else b
    warn_of_ignored(flags)
    if (unrooted := given.pop("unrooted")) and given.get("rooted"):
        raise OptionError("--rooted and --unrooted exclude each other")
    return {"weights": weights, "rooted": not unrooted, **given}


def _numbers(name: str, given: str | list[str]) -> list[float]:
    listed = given if isinstance(given, str) else ",".join(given)
    try:
        return [float(part) for part in listed.split(",")]
    except ValueError:
        such = {
            "sweep": "penalties such as 0,0.5,inf",
            "fraction": "shares such as 0.9 or 1,0.9,0.5",
        }
        raise OptionError(f"--{name} takes {such[name]}, not {listed!r}") from None


def two_trees(a: str, b: str, flags: dict[str, Any]) -> tuple[Any, Any]:
    return chosen_tree(a, flags["tree_a"], flags), chosen_tree(b, flags["tree_b"], flags)


def chosen_tree(path: str, which: Any, flags: dict[str, Any]) -> Any:
    which = int(which) if which and re.fullmatch(r"-?[0-9]{1,18}", which) else which
    return phylo_embed.read_tree(path, which, reader=flags["reader"] or "auto")

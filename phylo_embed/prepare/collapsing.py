"""Which branches are too weak or too short to keep."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import OptionError, note, some, warn
from ..topology.branches import branch_lengths
from ..tree import Flags, Tree
from .supports import Decision, possible_keys, support_numbers

Thresholds = Mapping[int | None, float]
"""For each number of a support that counts, the least value to keep."""
SHORT = 1e-5
"""ML programs give a branch that they resolved at random a length below this, such as 1e-6."""
_SHORT_SHARE = 1 / 20
"""Of the mean length. Among whole genomes, a real branch may be as short as that."""


def thresholds_of(given: Any) -> list[float]:
    """One number, or one for each number of a support, as in '80/95'."""
    parts = given.split("/") if isinstance(given, str) else [given]
    with suppress(ValueError, TypeError):
        if all(x >= 0 for x in map(float, parts)):
            return list(map(float, parts))
    raise OptionError(
        f"--min-support must be a number from 0, or several such as 80/95, not {given!r}"
    )


def thresholds_for(file: Decision, given: Any, is_for_all: bool) -> Thresholds:
    tree, wanted = file.trees[0], thresholds_of(given)
    name = tree.origin[0] if tree.origin else tree.source
    if not file.scales:
        keys = possible_keys(tree)
        hint = f"; --support-field takes an annotation's key, such as {some(keys, 6)}" * bool(keys)
        warn(f"{name} has no support values, so --min-support collapses nothing there{hint}")
        return {}
    if len(wanted) > 1 == len(file.scales):
        note(
            f"{name}: its supports are single numbers, so --min-support {given} is "
            f"{wanted[-1]:g} there"
        )
        wanted = wanted[-1:]
    if 1 < len(wanted) != len(file.scales):
        raise OptionError(
            f"{name}: its supports have {len(file.scales)} numbers, and --min-support {given} "
            f"has {len(wanted)}"
        )
    if len(wanted) == 1 < len(file.scales):
        which = f"number {tree.support_field}" if tree.support_field else "the last number"
        example = next(x for own in file.trees for x in own.supports if x and "/" in x)
        note(
            f"{name}: --min-support uses {which} of supports such as {example} "
            "(--support-field chooses, and a threshold such as 80/95 uses both)"
        )
    if file.doubt:
        note(f"{name}: the scale of its supports is ambiguous: {file.doubt}")
    if len(wanted) == 1:
        return {None: _on_scale(wanted[0], tree.support_scale or 1, name, is_for_all)}
    pairs = enumerate(zip(wanted, file.scales, strict=True), 1)
    return {field: _on_scale(*pair, name, is_for_all) for field, pair in pairs}


def _on_scale(threshold: float, scale: float, name: str, is_for_all: bool) -> float:
    own = 1 if threshold <= 1 else 100 if threshold <= 100 else scale
    if own == scale or threshold == 0:
        return threshold
    meant = float(f"{threshold * scale / own:.12g}")
    if is_for_all and threshold != 1:  # Among percentages, 1 may be 1% or all.
        note(
            f"{name}: its supports run to {scale:g}, so --min-support {threshold:g} is {meant:g} "
            f"there"
        )
        return meant
    warn(
        f"{name}: its supports run to {scale:g}, so --min-support {threshold:g} "
        f"seems to be on another scale; did you mean {meant:g}?"
    )
    return threshold


def below_support(tree: Tree, thresholds: Thresholds) -> Flags:
    weak = np.zeros(len(tree), bool)
    for field, threshold in thresholds.items():
        weak |= support_numbers(tree, field) < threshold
    return weak


def below_length(tree: Tree, shortest: float, rooted: bool) -> Flags:
    if np.isnan(tree.lengths).all():
        warn(f"{tree.source} has no branch lengths, so --min-length collapses nothing there")
    lengths = branch_lengths(tree, rooted)
    return (lengths < shortest) | (lengths == 0)


def nearly_zero(tree: Tree, rooted: bool) -> tuple[Flags, Flags]:
    """The internal branches that may be a polytomy resolved at random; and the negative ones."""
    flags = (tree.lengths < SHORT) & (tree.degree > 1) & (tree.parent >= 0)
    if not flags.any():
        return flags, flags
    lengths, own = branch_lengths(tree, rooted), tree.lengths[1:]
    mean = own.compress(~np.isnan(own)).mean()
    is_short = (abs(lengths) < SHORT) & (lengths <= _SHORT_SHARE * mean)
    return flags & is_short, flags & (lengths <= -SHORT)


def note_short_branches(which: str, are_negative: bool) -> None:
    if are_negative:
        note(
            f"{which} of negative length, as neighbour joining and summaries of a posterior give "
            "where a clade is in doubt; --min-length 0 collapses them"
        )
    else:
        note(
            f"{which} of almost no length, as ML programs give where they resolve a polytomy at "
            f"random; --min-length {SHORT:.5f} collapses them"
        )

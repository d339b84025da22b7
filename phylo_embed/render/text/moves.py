"""The summary of the moves."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .words import (
    aligned,
    and_then,
    counted,
    few,
    listed,
    preparation_line,
    printable,
    short_support,
    tree_facts,
    unshared,
    wrapped,
)

if TYPE_CHECKING:
    from ...pair.moves.blocks import Blocks
    from ...pair.moves.rows import Place

_MOST_GROUPS, _DEEPEST = 20, 5
CERTAINTY = {
    "all": "in every answer",
    "some": "in only some answers",
    "unknown": "certainty unknown",
}


def moves_headline(blocks: "Blocks") -> str:
    shared, absent = len(blocks.block), unshared(*(len(blocks.absent(side)) for side in (0, 1)))
    what = "links" if blocks.inputs.of_leaves else "shared taxa"
    if not blocks.moves:
        return f"0 moves (proven): the trees agree on all their {shared:,} {what}.{absent}"
    proof = (
        "proven to be the fewest"
        if blocks.optimal
        else f"not proven: at least {blocks.bound:,} are needed"
    )
    return (
        f"{counted(blocks.moves, 'move turns', 'moves turn')} one tree into the other ({proof}). "
        f"{_how_sure(blocks)}{len(blocks.members[0]):,} of the {shared:,} {what} stay in "
        f"place.{absent}"
    )


def _how_sure(blocks: "Blocks") -> str:
    if not blocks.certainty or not blocks.optimal:
        return ""
    sure, unknown = map(blocks.certainty.count, ("all", "unknown"))
    if sure == blocks.moves:
        return "No other answer has so few. "
    rest = f", and {unknown:,} of unknown certainty" * bool(unknown)
    return f"{sure:,} of them {'is' if sure == 1 else 'are'} in every such answer{rest}. "


def _mode(blocks: "Blocks") -> str:
    options = blocks.inputs.options
    return f"{options.mode.value} ({'SPR' if options.rooted else 'TBR'} moves), soft polytomies"


def moves_caption(blocks: "Blocks") -> str:
    prepared = preparation_line(blocks.inputs.options.preparation())
    return and_then(
        "; ".join(filter(None, ("Mode: " + _mode(blocks), prepared))), blocks.root_doubt
    )


def moves_facts(blocks: "Blocks") -> list[tuple[str, str]]:
    lines = [*tree_facts(blocks.inputs), ("Mode", _mode(blocks))]
    lines.append(("Stopped", f"early: {blocks.stopped}" * bool(blocks.stopped)))
    lines.append(("Preparation", preparation_line(blocks.inputs.options.preparation())))
    for side, heading in enumerate(("Absent from B", "Absent from A")):
        lines.append((heading, listed(absent) if (absent := blocks.absent(side)) else ""))
    return [line for line in lines if line[1]]


def described_moves(
    blocks: "Blocks", chosen: Sequence[int]
) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """For each moved group its title, and lines about it."""
    from ...pair.moves.rows import moved_groups

    def spelled(place: "Place", side: int) -> str:
        members = few(blocks.names(place.links[:4], side), 3, len(place.links))
        return (
            f"{printable(place.name, 60)} ({members})"
            if place.name
            else members or "all the others"
        )

    for block, (group, sisters, supports) in zip(chosen, moved_groups(blocks, chosen), strict=True):
        lines = [(f"Sister in {'AB'[side]}", spelled(sisters[side], side)) for side in (0, 1)]
        if best := [
            f"{short_support(own)} in {letter}"
            for letter, own in zip("AB", supports, strict=True)
            if own
        ]:
            lines.append(("Contradicts", "support up to " + " and ".join(best)))
        if blocks.inside[block]:
            lines.append(("Inside", f"group {blocks.inside[block]}"))
        if blocks.carries[block] > len(group.links):
            lines.append(("Carries", f"{blocks.carries[block]:,} taxa, with the groups inside it"))
        if others := blocks.alternatives.get(block):
            named = (f"({few(blocks.names(own[:3]), 3, len(own))})" for own in others)
            lines.append(("Or else", " and ".join(named) + " moved"))
        sure = f" [{CERTAINTY[word]}]" if (word := blocks.certainty_of(block)) else ""
        unit = ("link", "links") if blocks.inputs.of_leaves else ("taxon", "taxa")
        yield f"{counted(len(group.links), *unit)}: {spelled(group, 0)}{sure}", lines


def _outline(blocks: "Blocks") -> Iterator[tuple[int, int]]:
    """The leading groups with their depths: the certain ones first, and then by what they carry."""
    is_unsure = np.array(
        [word != "all" for word in blocks.certainty] or [True] * blocks.moves, bool
    )
    shown = (1 + np.lexsort((-blocks.carries[1:], is_unsure))[:_MOST_GROUPS]).tolist()
    below: dict[int, list[int]] = {block: [] for block in (0, *shown)}
    for block in shown:
        above = blocks.inside[block]
        # A certain group does not wait for an uncertain one that it is inside.
        while above not in below or (above and is_unsure[above - 1] > is_unsure[block - 1]):
            above = blocks.inside[above]
        below[above].append(block)
    waiting = [(block, 0) for block in reversed(below[0])]
    while waiting:
        block, depth = waiting.pop()
        yield block, depth
        waiting += [(inner, depth + 1) for inner in reversed(below[block])]


def moves_summary(blocks: "Blocks", width: int) -> str:
    lines = [moves_headline(blocks), *wrapped(blocks.root_doubt, width)]
    lines += ["", *aligned(moves_facts(blocks), width)]
    outline = dict(_outline(blocks))
    for block, (title, about) in zip(outline, described_moves(blocks, list(outline)), strict=True):
        indent = "    " * min(outline[block], _DEEPEST)
        lines += ["", *wrapped(title, width, f"{indent}{f'{block}.':<3} ")]
        lines += [f"{indent}    {line}" for line in aligned(about, width - 4 - len(indent))]
    if (rest := blocks.moves - _MOST_GROUPS) > 0:
        lines += ["", f"{counted(rest, 'more group')}; -o or --report gives them all."]
    if blocks.moves and not (blocks.certainty and blocks.optimal):
        lines += ["", "Other sets of as many moves may exist."]
    return "\n".join(lines)

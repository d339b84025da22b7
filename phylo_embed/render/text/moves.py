"""The summary of the moves."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...tree import Ints
from .cutting import Cutter
from .jumps import (
    JUMP_MEANING,
    far_count,
    has_jumps,
    jump_text,
    jumps_fact,
    jumps_lead,
    leading_groups,
)
from .words import (
    aligned,
    and_then,
    columns,
    counted,
    cutter_for,
    listed,
    preparation_line,
    printable,
    short,
    short_support,
    tree_facts,
    unshared,
    wrapped,
)

if TYPE_CHECKING:
    from ...pair.moves.blocks import Blocks
    from ...pair.moves.rows import Place

_MOST_GROUPS, _MOST_TAXA, _SHORTEST = 10, 3, 16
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
    lines = [jumps_fact(blocks), *tree_facts(blocks.inputs), ("Mode", _mode(blocks))]
    lines.append(("Stopped", f"early: {blocks.stopped}" * bool(blocks.stopped)))
    lines.append(("Preparation", preparation_line(blocks.inputs.options.preparation())))
    for side, heading in enumerate(("Absent from B", "Absent from A")):
        lines.append((heading, listed(absent) if (absent := blocks.absent(side)) else ""))
    return [line for line in lines if line[1]]


class Caller:
    """Calls sets of links by their clades' names, or else by as many taxa as there is room for."""

    def __init__(self, blocks: "Blocks") -> None:
        self.blocks = blocks
        self.cutter = cutter_for(blocks.inputs)
        if blocks.inputs.of_leaves:
            self.cutter = Cutter(blocks.names(np.arange(len(blocks.block))))

    def taxa(self, links: Ints, side: int, room: int) -> str:
        names = self.blocks.names(links[:_MOST_TAXA], side)
        for count in range(len(names), 0, -1):
            more = f" + {len(links) - count:,} more" * (len(links) > count)
            if len(text := ", ".join(map(printable, names[:count])) + more) <= room:
                return text
        if not names:
            return "all the others"
        return short(names[0], max(room - len(more), _SHORTEST), self.cutter) + more

    def __call__(self, place: "Place", side: int, room: int) -> str:
        name = printable(place.name or place.within, max(room - len("part of "), 2 * _SHORTEST))
        if not name:
            return self.taxa(place.links, side, room)
        if place.name or len(place.links) > _MOST_TAXA:
            name = name if place.name else f"part of {name}"
            text = f"{name} ({self.taxa(place.links, side, room - len(name) - 3)})"
            return text if len(text) <= room else name
        return f"{self.taxa(place.links, side, room - len(name) - 6)} (in {name})"


def _supports(supports: Sequence[str | None]) -> list[str]:
    return [printable(short_support(own), 20) or "-" for own in supports]


def described_moves(blocks: "Blocks") -> Iterator[list[Any]]:
    """The report's rows, the farthest first: a group's number, its cells, and a short name."""
    from ...pair.moves.rows import moved_groups

    call = Caller(blocks)
    for block, (group, sisters, supports) in zip(
        blocks.ranked, moved_groups(blocks, blocks.ranked), strict=True
    ):
        nesting = [f"inside group {blocks.inside[block]}"] * bool(blocks.inside[block])
        nesting += [f"carries {blocks.carries[block]:,}"] * bool(
            blocks.carries[block] > len(group.links)
        )
        if others := blocks.alternatives.get(block):
            nesting.append("or else " + " and ".join(f"({call.taxa(x, 0, 50)})" for x in others))
        unit = ("link", "links") if blocks.inputs.of_leaves else ("taxon", "taxa")
        yield [
            block,
            f"{counted(len(group.links), *unit)}: {call(group, 0, 70)}",
            jump_text(blocks.jump_of(block)),
            *_supports(supports),
            CERTAINTY.get(blocks.certainty_of(block) or "", "-"),
            *(call(sisters[side], side, 60) for side in (0, 1)),
            "; ".join(nesting),
            call(group, 0, 30),
        ]


def group_captions(blocks: "Blocks", chosen: Sequence[int]) -> dict[int, str]:
    """For a legend."""
    from ...pair.moves.rows import moved_groups

    captions = {}
    for block, (group, _, _) in zip(chosen, moved_groups(blocks, chosen), strict=True):
        name = printable(group.name or group.within, 40)
        size, jump = counted(len(group.links), "taxon", "taxa"), blocks.jump_of(block)
        what = f"{name}, {size}" if group.name else f"{size} of {name}" if name else size
        captions[block] = f"moved: {what}" + f", jump {jump_text(jump)}" * (jump is not None)
    return captions


def _group_lines(blocks: "Blocks", width: int) -> list[str]:
    """Two lines for each: its numbers and its taxa, and then its sisters."""
    from ...pair.moves.rows import moved_groups

    shown, call = leading_groups(blocks, _MOST_GROUPS), Caller(blocks)
    groups = list(moved_groups(blocks, shown))
    rows = [["Group", "Jump", "Support", "Certainty", "Size", "Carries"]]
    for block, (group, _, supports) in zip(shown, groups, strict=True):
        row = [str(block), jump_text(blocks.jump_of(block)), ", ".join(_supports(supports))]
        carried = blocks.carries[block]
        row += [blocks.certainty_of(block) or "-", f"{len(group.links):,}"]
        rows.append([*row, f"{carried:,}" if carried > len(group.links) else "-"])
    filled = [column for column in zip(*rows, strict=True) if set(column[1:]) - {"-", "-, -"}]
    head, *starts = columns(list(zip(*filled, strict=True)))
    lines, room = [f"{head}  {'Links' if blocks.inputs.of_leaves else 'Taxa'}"], (width - 33) // 2
    for start, (group, (in_a, in_b), _) in zip(starts, groups, strict=True):
        lines.append(f"{start}  {call(group, 0, width - len(start) - 2)}")
        lines.append(f"       beside {call(in_a, 0, room)} in A, and {call(in_b, 1, room)} in B")
    meanings = [JUMP_MEANING] * has_jumps(blocks)
    meanings += ["Support is the best that it contradicts in A, and in B."] * ("Support" in head)
    meanings += ["Certainty: all or only some answers have exactly this group."] * bool(
        blocks.certainty
    )
    if (rest := blocks.moves - _MOST_GROUPS) > 0:
        far = far_count(blocks) - _MOST_GROUPS
        among = f", {far:,} of them far" * (far > 0)
        lines.append(f"and {counted(rest, 'more group')}{among}; --events or --report gives all.")
    return [*lines, *[""] * bool(meanings), *wrapped(" ".join(meanings), width)]


def moves_summary(blocks: "Blocks", width: int) -> str:
    lines = [*wrapped(jumps_lead(blocks), width), moves_headline(blocks)]
    lines += [*wrapped(blocks.root_doubt, width), "", *aligned(moves_facts(blocks), width)]
    if blocks.moves:
        lines += ["", *_group_lines(blocks, width)]
    if blocks.moves and not (blocks.certainty and blocks.optimal):
        lines += ["", "Other sets of as many moves may exist."]
    return "\n".join(lines)

"""The summary of the moves in several segments."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .jumps import FAR, JUMP_MEANING, far_count, has_jumps, jump_text, leading
from .moves import CERTAINTY, Caller, moves_caption
from .words import columns, counted, printable, wrapped

if TYPE_CHECKING:
    from ...many.likeness import Likeness
    from ...pair.moves.segments import SegmentBlocks

_MOST_EVENTS = 10
APART = "Each tree is compared with the first on its own, so the total is no joint minimum."
_MARKS = {"all": "#", "some": "o", "unknown": "?", None: "x", "absent": "-"}


def segments_headline(found: "SegmentBlocks") -> str:
    events = found.events
    shared, sure = sum(len(x.trees) > 1 for x in events), sum(x.certainty == "all" for x in events)
    certain = f", and {sure:,} in every answer of each tree in which they moved"
    return (
        f"{counted(len(events), 'distinct group')} moved between {printable(found.names[0], 60)} "
        f"and {len(found.pairs)} further trees: {shared:,} in more than one tree"
        f"{certain * any(x.certainty for x in events)}."
    )


def leading_events(found: "SegmentBlocks") -> list[int]:
    """Those that the summary lists and the picture numbers."""
    farthest = [
        max((abs(x) for x in own.jumps if x is not None), default=-np.inf) for own in found.events
    ]
    jumps, sizes = np.array(farthest), np.array([len(own.taxa) for own in found.events], int)
    return leading(np.argsort(-jumps, kind="stable"), jumps, sizes, _MOST_EVENTS)


def event_names(found: "SegmentBlocks", events: Sequence[int], room: int) -> list[str]:
    from ...pair.moves.rows import moved_groups

    names = {}
    for tree, blocks in zip(found.names[1:], found.pairs, strict=True):
        own = {x: found.events[x].blocks[0] for x in events if found.events[x].trees[0] == tree}
        if own:
            call = Caller(blocks)
            for event, moved in zip(own, moved_groups(blocks, own.values()), strict=True):
                names[event] = call(moved.group, 0, room)
    return [names[x] for x in events]


def _titles(found: "SegmentBlocks", order: Sequence[int]) -> list[str]:
    return [f"{tree + 1}. {printable(found.names[tree], 30)}" for tree in order]


def _likeness(found: "SegmentBlocks", alike: "Likeness", width: int) -> list[str]:
    title = "Correlation of path lengths (1: alike), with like trees together"
    if not alike.is_correlation:
        is_lacking = ~found.has_lengths
        lacking = [printable(x, 30) for x, own in zip(found.names, is_lacking, strict=True) if own]
        which = "the trees" if is_lacking.all() else ", ".join(lacking)
        has = "there is no" if found.has_lengths.sum() < 2 else "not every pair has a"
        title = (
            f"Without branch lengths in {which}, {has} correlation. Clustering distance "
            "(0: alike), with like trees together"
        )
    if found.sample_size:
        title += f", on a seeded sample of {found.sample_size:,} shared taxa"
    rows = [["", *(str(tree + 1) for tree in alike.order)]]
    for tree, name in zip(alike.order, _titles(found, alike.order), strict=True):
        cells = (None if np.isnan(x) else x for x in alike.values[tree, alike.order].tolist())
        rows.append([name, *map(jump_text, cells)])
    return [*wrapped(title + ":", width), *columns(rows, 1)]


def _pairs(found: "SegmentBlocks", order: Sequence[int]) -> list[str]:
    """Without the columns that no pair fills."""
    rows = [["Against tree 1", "Shared taxa", "Moves", "In every answer", "Far", "Largest jump"]]
    for tree, title in zip(order, _titles(found, order), strict=True):
        own = found.pairs[tree - 1]
        moves = f"{own.moves:,}" if own.optimal else f"{own.bound:,} to {own.moves:,}, not proven"
        sure = f"{own.certainty.count('all'):,}" if own.certainty else "-"
        if unknown := own.certainty.count("unknown"):
            sure += f" ({unknown:,} unknown)"
        jumps = ["-", "-"]
        if has_jumps(own):
            jumps = [f"{far_count(own):,}", jump_text(own.jumps[np.nanargmax(abs(own.jumps))])]
            jumps = [x + "?" * (not own.optimal) for x in jumps]
        rows.append([title, f"{len(own.block):,}", moves, sure, *jumps])
    filled = [column for column in zip(*rows, strict=True) if set(column[1:]) != {"-"}]
    return columns(list(zip(*filled, strict=True)), 1)


def _events(found: "SegmentBlocks", order: Sequence[int], width: int) -> list[str]:
    shown, used = leading_events(found), set()
    rows = [["Event", *(str(tree + 1) for tree in order), "Size"]]
    for i in shown:
        event = found.events[i]
        cells = {
            name: ("" if jump is None else jump_text(jump)) + _MARKS[word]
            for name, word, jump in zip(event.trees, event.certainties, event.jumps, strict=True)
        }
        used |= set(event.certainties)
        cells |= dict.fromkeys(lacking := found.trees_without(event), "-")
        used |= {"absent"} if lacking else set()
        marks = (cells.get(found.names[tree], ".") for tree in order)
        rows.append([str(i + 1), *marks, f"{len(event.taxa):,}"])
    starts = columns(rows)
    names = ["Taxa", *event_names(found, shown, width - len(starts[0]) - 2)]
    lines = list(map("  ".join, zip(starts, names, strict=True)))
    if (rest := len(found.events) - _MOST_EVENTS) > 0:
        lines.append(f"and {counted(rest, 'more event')}; --events gives all.")
    keys = (
        f"{x} {CERTAINTY.get(word or '', word or 'moved')}"
        for word, x in _MARKS.items()
        if word in used
    )
    meaning = f" Numbers are jumps, and far from {FAR}. {JUMP_MEANING}"
    return [*lines, "", *wrapped("; ".join(keys) + "." + meaning * is_measured(found), width)]


def is_measured(found: "SegmentBlocks") -> bool:
    return any(map(has_jumps, found.pairs))


def segments_summary(found: "SegmentBlocks", width: int) -> str:
    from ...many.likeness import likeness

    alike = likeness(found)
    further = [tree for tree in alike.order if tree]
    lines = [*_likeness(found, alike, width), "", *_pairs(found, further), ""]
    if (
        not alike.is_correlation
        and len(order := [x for x in alike.order if found.has_lengths[x]]) > 1
    ):
        known = alike._replace(values=found.correlation, is_correlation=True, order=order)
        lines = [*_likeness(found, known, width), "", *lines]
    lines += wrapped(f"{segments_headline(found)} {APART} {moves_caption(found.pairs[0])}.", width)
    if found.events:
        lines += ["", *_events(found, further, width)]
    return "\n".join(lines)

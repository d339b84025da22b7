"""The moves as a record, as rows, and as annotated trees."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from ..annotated import with_blocks
from ..text.moves import moves_caption, moves_headline
from .encoding import provenance
from .newick import TreeText

if TYPE_CHECKING:
    from ...pair.moves.blocks import Blocks
    from ...pair.moves.segments import SegmentBlocks

_MOST_SISTERS = 20
_GROUP_COLUMNS = [
    *("group", "size", "clade", "within", "taxa", "jump", "certainty", "support_a", "support_b"),
    *(f"sister_{x}{what}" for x in "ab" for what in ("_size", "_clade", "_within", "")),
    *("inside", "carries", "alternative", "mode", "optimal"),
]


def moves_record(blocks: "Blocks") -> dict[str, Any]:
    from ...pair.moves.rows import moved_groups

    inputs = blocks.inputs
    groups: list[dict[str, Any]] = []
    for block, (group, sisters, supports) in enumerate(moved_groups(blocks), 1):
        groups.append(
            {
                "block": block,
                "size": len(group.links),
                "clade": group.name,
                "within": group.within,
                "jump": blocks.jump_of(block),
                **_of_group(blocks, block),
            }
        )
        groups[-1]["alternative"] = [
            blocks.names(own) for own in blocks.alternatives.get(block, ())
        ]
        for side, (letter, (links, name, within), support) in enumerate(
            zip("ab", sisters, supports, strict=True)
        ):
            sister = {
                "size": len(links),
                "clade": name,
                "within": within,
                "taxa": blocks.names(links[:_MOST_SISTERS], side),
            }
            groups[-1].update({f"sister_{letter}": sister, f"support_{letter}": support})
    return {
        **provenance(inputs.options.preparation(), blocks.notes),
        "moves": blocks.moves,
        **_about(blocks),
        "stopped": blocks.stopped,
        "rooted": inputs.options.rooted,
        "trees": {
            letter: each.tree.source for letter, each in zip("ab", inputs.trees, strict=True)
        },
        "shared_taxa": len(blocks.block),
        "blocks": [blocks.names(links) for links in blocks.members],
        "groups": groups,
        "absent": {letter: blocks.absent(side) for side, letter in enumerate("ab")},
    }


def _of_group(blocks: "Blocks", block: int) -> dict[str, Any]:
    inside, carries = (int(x[block]) if block else None for x in (blocks.inside, blocks.carries))
    return {"certainty": blocks.certainty_of(block), "inside": inside, "carries": carries}


def _about(blocks: "Blocks") -> dict[str, Any]:
    return {
        "mode": blocks.inputs.options.mode.value,
        "optimal": blocks.optimal,
        "bound": blocks.bound,
    }


def block_rows(blocks: "Blocks") -> Iterator[list[Any]]:
    mode = blocks.inputs.options.mode.value
    yield [
        "taxon",
        "block",
        "status",
        "block_size",
        "partner",
        "mode",
        "optimal",
        *_of_group(blocks, 0),
    ]
    for block, links in enumerate(blocks.members):
        for name, partner in zip(blocks.taxa(links, 0), blocks.taxa(links, 1), strict=True):
            yield [
                name,
                block,
                "moved" if block else "stays",
                len(links),
                partner,
                mode,
                blocks.optimal,
                *_of_group(blocks, block).values(),
            ]
    for name in (*blocks.absent(0), *blocks.absent(1)):
        yield [name, None, "absent", None, None, mode, blocks.optimal, None, None, None]


def group_rows(blocks: "Blocks") -> Iterator[list[Any]]:
    """The farthest first. Of a large sister, only the first taxa are listed."""
    from ...pair.moves.rows import moved_groups

    yield _GROUP_COLUMNS
    for block, (group, sisters, supports) in zip(
        blocks.ranked, moved_groups(blocks, blocks.ranked), strict=True
    ):
        row: list[Any] = [block, len(group.links), group.name, group.within]
        row += ["; ".join(blocks.names(group.links)), blocks.jump_of(block)]
        row += [blocks.certainty_of(block), *supports]
        for side, (links, name, within) in enumerate(sisters):
            taxa = blocks.names(links[:_MOST_SISTERS], side) + ["…"] * (len(links) > _MOST_SISTERS)
            row += [len(links), name, within, "; ".join(taxa)]
        others = ("; ".join(blocks.names(own)) for own in blocks.alternatives.get(block, ()))
        row += [int(blocks.inside[block]), int(blocks.carries[block]), " + ".join(others)]
        yield [*row, blocks.inputs.options.mode.value, blocks.optimal]


def segment_group_rows(found: "SegmentBlocks") -> Iterator[list[Any]]:
    """A group has a row for each tree in which it moved, and one number as an event."""
    yield ["tree", "event", *_GROUP_COLUMNS]
    for name, blocks, events in zip(found.names[1:], found.pairs, found.event_of, strict=True):
        for row in islice(group_rows(blocks), 1, None):
            yield [name, 1 + int(events[row[0]]), *row]


def blocks_text(blocks: "Blocks", which: str) -> TreeText:
    about = {"moves": blocks.moves, **_about(blocks)}
    return TreeText(
        *with_blocks(blocks, which), about, f"{moves_headline(blocks)} {moves_caption(blocks)}"
    )


def segments_record(found: "SegmentBlocks") -> dict[str, Any]:
    options = found.pairs[0].inputs.options
    return {
        **provenance(options.preparation(), found.notes),
        "mode": options.mode.value,
        "rooted": options.rooted,
        "optimal": all(own.optimal for own in found.pairs),
        "stopped": found.stopped,
        "trees": found.names,
        "pairs": list(map(moves_record, found.pairs)),
        "events": [event._asdict() for event in found.events],
        "correlation": found.correlation.tolist(),
        "correlation_sample": found.sample_size,
    }


def event_rows(found: "SegmentBlocks") -> Iterator[list[Any]]:
    """A tree's column has the group's certainty there, if it moved there; or 'absent'."""
    mode = found.pairs[0].inputs.options.mode.value
    yield ["event", "size", "taxa", "trees", "certainty", *found.names[1:], "mode"]
    for i, (taxa, trees, certainty, words, *_) in enumerate(found.events, 1):
        own = {name: word or "moved" for name, word in zip(trees, words, strict=True)}
        own |= dict.fromkeys(found.trees_without(found.events[i - 1]), "absent")
        yield [
            i,
            len(taxa),
            "; ".join(taxa),
            "; ".join(trees),
            certainty,
            *map(own.get, found.names[1:]),
            mode,
        ]

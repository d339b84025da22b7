"""The vocabulary that every picture shares. Colours are Okabe and Ito's; shapes repeat them."""

import colorsys
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..pair.embedding.result import Embedding
from ..pair.embedding.side import Status
from .text.jumps import has_jumps, leading_groups
from .text.moves import CERTAINTY, group_captions
from .text.words import counted, number

if TYPE_CHECKING:
    from ..pair.moves.blocks import Blocks

MATCHED, CONFLICT, ABSENT, SKIPPED, TIED = "#0072B2", "#D55E00", "#767676", "#E69F00", "#CC79A7"
BRANCH, INK, SKIPPED_TEXT = "#A6A6A6", "#1A1A1A", "#A87400"
CONTRADICTED, SUPPORT, STAYS, FAINT = "#B2182B", "#555555", "#808080", "#C8C8C8"
FONT = "DejaVu Sans"
FONTS = [FONT, "Verdana", "sans-serif"]
"""For the viewer of an SVG file, which may lack the first. The second is about as wide."""
TIE_MARK = "◆"
GROUPS = (CONFLICT, MATCHED, "#009E73", "#7B3294", "#E7298A", "#8A8F00", "#00B0D8", "#7A0019")
"""No two are shades of one hue."""
CUT_MARK = "/"
_NEIGHBOURS = 3
"""So many runs of leaves on either side of a group should not have its colour."""


class Key(NamedTuple):
    mark: str
    colour: str
    meaning: str


class Kind(NamedTuple):
    """What a node is to a result.

    Every list of kinds begins with one for each `Status`, and then `PLACED`.
    """

    word: str
    key: Key
    is_quiet: bool = False
    """Whether its leaves can be folded away without hiding a difference."""


PLACED = Kind(
    "placed differently",
    Key("↕", "#009E73", "placed differently: in a clade of both trees that is left out whole"),
)
KINDS = [
    Kind(Status.MATCHED.word, Key("●", MATCHED, "matched"), True),
    Kind(Status.CONFLICT.word, Key("✕", CONFLICT, "in conflict")),
    Kind(Status.ABSENT.word, Key("□", ABSENT, "absent from the other tree"), True),
    Kind(Status.COPY.word, Key("△", ABSENT, "another copy is matched")),
    Kind(Status.SKIPPED.word, Key("○", SKIPPED, "skipped node")),
    Kind("not in the embedding", Key("", BRANCH, "")),
    PLACED,
]
PLACED_KIND = KINDS.index(PLACED)
"""That of a leaf in conflict whose whole clade is placed differently."""
VERDICTS = [
    Kind("shared", Key("✓", INK, "a named clade that both trees have")),
    Kind("contradicted", Key("✗", CONTRADICTED, "a named clade that the other tree contradicts")),
    Kind("unresolved", Key("≈", INK, "a named clade that the other tree leaves unresolved")),
    Kind(
        "untestable",
        Key("∅", INK, "a named clade with too few shared taxa in or outside it to test"),
    ),
    PLACED._replace(word="shared, placed differently"),
]
"""For the label of a clade: one for each `Verdict`, and one more."""
BORROWED = Key("*", INK, "the other tree's name for the same shared taxa")
STAYING = Kind("stays", Key("━", STAYS, "stays in place"), True)
CONTRADICTION = Key("▬", CONTRADICTED, "contradicted branch (bolder: better supported)")


PIE = (
    Key("●", MATCHED, "shared"),
    Key("●", "#009E73", "contradicted by the best rival"),
    Key("●", CONFLICT, "contradicted by other clades"),
    Key("●", STAYS, "unresolved"),
    Key("●", FAINT, "uninformative: not decisive, for lack of taxa around the branch"),
)


def group_colour(index: int) -> str:
    """Counted from 0. After the first few, hues follow the golden angle."""
    if index < len(GROUPS):
        return GROUPS[index]
    parts = colorsys.hls_to_rgb(index * 0.618034 % 1, 0.32 + 0.2 * (index * 0.41421 % 1), 0.7)
    return "#" + "".join(f"{round(255 * part):02X}" for part in parts)


def quieter(colour: str, white: float) -> str:
    return "#" + bytes(round(x + (255 - x) * white) for x in bytes.fromhex(colour[1:])).hex()


def moved_kinds(blocks: "Blocks") -> list[Kind]:
    """For each block from 1. Neighbours differ in colour, and uncertain groups are quieter."""
    near: list[list[tuple[int, int]]] = [[] for _ in range(blocks.moves + 1)]
    for side in (0, 1):
        runs = [
            x for x, _ in groupby(blocks.block[np.argsort(blocks.links.ends(side))].tolist()) if x
        ]
        for gap in range(1, _NEIGHBOURS + 1):
            for one, two in zip(runs, runs[gap:], strict=False):
                near[max(one, two)].append((min(one, two), _NEIGHBOURS + 1 - gap))
    colours, kinds = [0], []
    for block in range(1, blocks.moves + 1):
        clashes = [0.0] * len(GROUPS)
        for other, closeness in near[block]:
            if other < block:
                clashes[colours[other]] += closeness**3
        clashes[(block - 1) % len(GROUPS)] -= 0.5 if block > len(GROUPS) else np.inf
        colours.append(clashes.index(min(clashes)))
        word = blocks.certainty_of(block)
        key = Key(str(block), GROUPS[colours[-1]], "")
        if word in ("some", "unknown"):
            key = Key(f"{block}?", quieter(key.colour, 0.4), "")
        kinds.append(
            Kind(f"moved with group {block}" + (f" ({CERTAINTY[word]})" if word else ""), key)
        )
    return kinds


def strength(support: Any) -> Any:
    """How boldly to mark a contradiction, from 0 to 1, for supports from 0 to 1 or NaN."""
    return np.nan_to_num(np.clip(2 * np.asarray(support) - 1, 0, 1) ** 1.5, nan=0.35)


def legend(embedding: Embedding, statuses: set[Status] | None = None) -> list[Key]:
    """The keys for what a view shows: by default, every status that either tree has."""
    if statuses is None:
        statuses = {Status(x) for side in embedding.sides for x in set(side.status.tolist())}
    keys = [KINDS[x].key for x in sorted(statuses) if x != Status.OUTSIDE]
    if len(weights := distinct_weights(embedding)) > 1:
        span = f"{number(round(weights[0], 3))} to {number(round(weights[-1], 3))}"
        keys[0] = keys[0]._replace(meaning=f"matched (area: pair weight, {span})")
    elif weights and weights != [1]:
        keys[0] = keys[0]._replace(meaning=f"matched (pair weight {weights[0]:.4g})")
    if "some" in (embedding.certainty or {}).values():
        keys.append(Key(TIE_MARK, TIED, "in only some of the optimal embeddings"))
    return keys


def distinct_weights(embedding: Embedding) -> list[float]:
    return sorted(set(embedding.node_weights.tolist()) - {0})


def dot_scale(weight: float, heaviest: float) -> float:
    """A matched node's diameter, from 0 to 1. One of weight 0 or less is only a joint."""
    return max(0.35, (weight / heaviest) ** 0.5) if weight > 0 else 0.0


def moves_legend(blocks: "Blocks", kinds: list[Kind]) -> list[Key]:
    keys = [STAYING.key]
    shown = leading_groups(blocks, len(GROUPS)) if has_jumps(blocks) else range(1, blocks.moves + 1)
    for block, meaning in group_captions(blocks, shown[: len(GROUPS)]).items():
        keys.append(kinds[block - 1].key._replace(meaning=meaning))
    if (rest := blocks.moves - len(GROUPS)) > 0:
        keys.append(Key("", INK, f"and {counted(rest, 'more group')}"))
    if {"some", "unknown"} & set(blocks.certainty):
        keys.append(Key("?", ABSENT, "and paler: not known to be in every answer"))
    return keys + [KINDS[Status.ABSENT].key] * any(map(blocks.absent, (0, 1)))

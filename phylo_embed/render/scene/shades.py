"""How far each block of a pair lies from the bulk of the taxa, wherever the root's block is."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from ...tree import Floats, Ints
from ..text.jumps import FAR

if TYPE_CHECKING:
    from ...pair.moves.blocks import Blocks


def shades(blocks: "Blocks") -> tuple[Floats, Ints]:
    """For each block: the size of jump to show, and how many far jumps it is from the bulk.

    The far jumps cut the blocks into *lineages*, and the bulk is the largest. Each other one shows
    the jump that leads towards the bulk, so a near move looks like the far group that carries it.
    """
    size, above = abs(blocks.jumps), np.maximum(blocks.inside, 0)
    size[0] = above[0] = 0
    is_far = size >= FAR
    lineage = np.where(is_far, np.arange(len(size)), above)
    for _ in range(len(size).bit_length()):
        lineage = lineage[lineage]
    beside = defaultdict(list)
    for own in np.flatnonzero(is_far).tolist():
        other = int(lineage[above[own]])
        beside[own].append((other, size[own]))
        beside[other].append((own, size[own]))
    shown, steps = np.zeros(len(size)), np.zeros(len(size), np.int64)
    waiting = [int(np.bincount(lineage[blocks.block]).argmax())]
    seen = set(waiting)
    for own in waiting:
        for other, jump in beside[own]:
            if other not in seen:
                shown[other], steps[other] = jump, steps[own] + 1
                seen.add(other)
                waiting.append(other)
    return np.maximum(np.where(is_far, 0, size), shown[lineage]), steps[lineage]

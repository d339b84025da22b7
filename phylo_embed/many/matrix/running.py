"""Run a matrix's blocks, in threads or on a cluster, and gather their results."""

from contextlib import ExitStack, closing
from typing import Any, NamedTuple

import numpy as np

from ...adapters.text.decoding import FilePath
from ...errors import note, remark, warn
from ...machine import memory
from ...machine.threads import Progress, in_threads
from ...search.limits import Stop, advice, gravest
from ...tree import Floats
from .tiling import Outcome, Tiling


class Running(NamedTuple):
    """How a long job runs. None of these changes the result."""

    checkpoint: FilePath | None = None
    client: Any = None
    progress: Progress | None = None


class Gathered:
    def __init__(self, work: Tiling) -> None:
        self.work, shape = work, (work.rows, work.columns)
        # 32 bits hold a count of branches exactly.
        self.weight = np.zeros(shape, np.float32 if work.measure == "rf" else float)
        self.taxa = np.zeros(work.count_shape, np.int64)
        self.shared = np.zeros(
            (0, 0) if work.measure else shape, np.min_scalar_type(work.count_shape[1])
        )
        self.ceiling: Floats | None = None
        self.stopped: Stop | None = None
        self.unproven: dict[tuple[int, int], float] = {}

    def take(self, outcome: Outcome) -> None:
        block, has_ceiling = outcome.block, self.ceiling is None and outcome.ceiling is not None
        if has_ceiling and np.any((outcome.ceiling != outcome.shared) & ~np.isnan(outcome.weight)):
            memory.require(8 * self.weight.size, "the similarities under these weights")
            self.ceiling = self.shared.astype(float)
        for whole, part in (
            (self.weight, outcome.weight),
            (self.shared, outcome.shared),
            (self.ceiling, outcome.ceiling),
        ):
            if whole is not None and part is not None:
                whole[block.top : block.bottom, block.left : block.right] = part.T
        self.taxa += 0 if outcome.taxa is None else outcome.taxa
        self.stopped = gravest({self.stopped, outcome.stopped})
        gap = np.zeros((0, 0)) if outcome.gap is None else outcome.gap
        for j, i in np.argwhere(gap).tolist():
            cell, most = (block.top + i, block.left + j), float(outcome.weight[j, i] + gap[j, i])
            self.unproven.update(dict.fromkeys([cell, cell[::-1]][: 1 + self.work.symmetric], most))

    def finish(self) -> None:
        """Fill the lower half of a symmetric matrix, and warn of what is not proven."""
        for row in range(self.work.rows) if self.work.symmetric else ():
            for array in (self.weight, self.shared, self.ceiling):
                if array is not None and array.size:
                    array[row, :row] = array[:row, row]
        self.unproven = dict(sorted(self.unproven.items()))
        if self.unproven and not self.stopped:
            note(
                f"{len(self.unproven):,} cell(s) are exact for the resolutions of the polytomies "
                "that --soft chose, and are marked, since others may weigh more; --long gives "
                "their bounds"
            )
        elif self.unproven:
            warn(
                f"{len(self.unproven):,} cell(s) are not proven, and are marked; their weights may "
                f"be too low ({advice(self.stopped)})"
            )


def run_blocks(work: Tiling, running: Running) -> Gathered:
    from .checkpoint import Checkpoint

    found, (checkpoint, client, progress) = Gathered(work), running
    with ExitStack() as stack:
        store = stack.enter_context(closing(Checkpoint(checkpoint, work))) if checkpoint else None
        left = dict.fromkeys(
            work.blocks(*(store.block_shape if store else work.block_shape())), True
        )
        total = len(left)

        def take(outcome: Outcome) -> None:
            if left.pop(outcome.block, False):  # Two runs may have written it to one checkpoint.
                found.take(outcome)
                if progress:
                    progress(1 - len(left) / total)

        for outcome in store.stored() if store else ():
            take(outcome)
        if store and len(left) < total:
            remark(
                f"resuming from {store.name}: {total - len(left):,} of {total:,} blocks are done"
            )
        if client is None:
            outcomes = in_threads(work.run, list(left), work.threads)
        else:
            from .cluster import on_cluster

            outcomes = on_cluster(work, list(left), client)
        for outcome in stack.enter_context(closing(outcomes)):
            if store:
                store.add(outcome)
            take(outcome)

    found.finish()
    return found

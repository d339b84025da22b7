"""Each further tree against the first, and the groups that moved in them."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...adapters.folders import short_names
from ...errors import condensed_warnings
from ...machine.threads import Progress, in_threads
from ...search.limits import Clock, Stop, gravest
from ...tree import Flags, Floats, Ints
from ..inputs import PairInputs
from .blocks import Blocks
from .correlation import TreePair, correlations, tree_pairs
from .finding import find_moves


class Event(NamedTuple):
    """A group that moved, with the further trees in which that same group did."""

    taxa: list[str]
    trees: list[str]
    certainty: str | None
    """'all' if it is in every answer for each of those trees, and else 'some' or 'unknown'."""
    certainties: list[str | None]
    """For each of them."""
    jumps: list[float | None]
    """Likewise."""
    blocks: list[int]
    """Likewise, its number in that pair."""


@dataclass(frozen=True, eq=False, repr=False)
class SegmentBlocks:
    pairs: list[Blocks]
    notes: Sequence[str] = ()

    @cached_property
    def names(self) -> list[str]:
        """Of the first tree, and then of the others."""
        sources = [self.pairs[0].inputs.trees[0].tree.source]
        sources += [own.inputs.trees[1].tree.source for own in self.pairs]
        names = list(map(short_names(sources).__getitem__, sources))
        return [x if names.count(x) == 1 else f"{x}#{i}" for i, x in enumerate(names, 1)]

    @property
    def stopped(self) -> Stop | None:
        return gravest({own.stopped for own in self.pairs})

    @cached_property
    def tree_pairs(self) -> list[TreePair]:
        return list(tree_pairs(self.pairs))

    @property
    def has_lengths(self) -> Flags:
        """For each tree, between the taxa that it shares with the first."""
        first = any(own.paths[0].has_lengths for own in self.pairs)
        return np.array([first, *(own.paths[1].has_lengths for own in self.pairs)])

    @property
    def sample_size(self) -> int | None:
        """If any two trees share so many taxa that a sample stands for them."""
        return next((len(own.links.a) for own in self.tree_pairs if own.is_sample), None)

    @cached_property
    def correlation(self) -> Floats:
        return correlations(self.pairs, self.tree_pairs)

    @cached_property
    def events(self) -> list[Event]:
        """The certain ones first; then those of the most trees, and of the most taxa."""
        found: dict[frozenset[str], tuple[list[str], list[Any]]] = {}
        for name, own in zip(self.names[1:], self.pairs, strict=True):
            for block, links in enumerate(own.members[1:], 1):
                taxa = own.names(links)
                found.setdefault(frozenset(taxa), (taxa, []))[1].append(
                    (name, own.certainty_of(block), own.jump_of(block), block)
                )
        events = []
        for taxa, rows in found.values():
            trees, words, jumps, blocks = map(list, zip(*rows, strict=True))
            events.append(
                Event(
                    taxa,
                    trees,
                    next((x for x in ("some", "unknown") if x in words), words[0]),
                    words,
                    jumps,
                    blocks,
                )
            )
        return sorted(events, key=lambda x: (x.certainty != "all", -len(x.trees), -len(x.taxa)))

    @cached_property
    def _absent(self) -> list[set[str]]:
        return [set(own.absent(0)) for own in self.pairs]

    def trees_without(self, event: Event) -> list[str]:
        """The further trees that have none of its taxa, and so cannot tell."""
        pairs = zip(self.names[1:], self._absent, strict=True)
        return [name for name, absent in pairs if absent.issuperset(event.taxa)]

    @cached_property
    def event_of(self) -> list[Ints]:
        """For each pair and each of its blocks, an index into `events`; -1 for block 0."""
        pairs = zip(self.names[1:], self.pairs, strict=True)
        found = {name: np.full(own.moves + 1, -1) for name, own in pairs}
        for i, event in enumerate(self.events):
            for name, block in zip(event.trees, event.blocks, strict=True):
                found[name][block] = i
        return list(found.values())


def find_segment_moves(
    pairs: Sequence[PairInputs], certainty: bool, clocks: Sequence[Clock], progress: Progress | None
) -> list[Blocks]:
    """The pairs are solved apart, on threads. Each has its own time limit, from its start."""

    def run(i: int, check: Progress) -> tuple[int, Blocks]:
        return i, find_moves(pairs[i], certainty, clocks[i].started(check))

    found: dict[int, Blocks] = {}
    threads = pairs[0].options.settings().threads
    with condensed_warnings(), closing(in_threads(run, range(len(pairs)), threads)) as outcomes:
        for i, blocks in outcomes:
            found[i] = blocks
            if progress:
                progress(len(found) / len(pairs))
    return [found[i] for i in range(len(pairs))]

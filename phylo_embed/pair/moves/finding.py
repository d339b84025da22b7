"""Find the fewest moves, choose among equal answers, and say which moves are in all of them."""

from dataclasses import replace

import numpy as np

from ...errors import OptionError, SearchFault, warn
from ...search.agreement_forest import AgreementForest, fewest_moves, is_agreement_forest
from ...search.forest_certainty import block_certainty
from ...search.limits import Clock, advice
from ...topology.links import Links
from ...tree import Ints, with_fields
from ..checks import check_short_branches
from ..embedding.soft import solve_softly
from ..inputs import PairInputs
from ..links import one_to_one
from ..roots import root_doubt
from .blocks import Blocks

_Search = tuple[Links, AgreementForest]


def find_moves(inputs: PairInputs, certainty: bool, clock: Clock) -> Blocks:
    links, rooted = one_to_one(inputs, "moves"), inputs.options.rooted
    if not len(links.a):
        raise OptionError("the weights link no leaf of A to a leaf of B")
    if len(links.a) <= 3 - rooted:
        return Blocks(inputs, links, np.zeros(len(links.a), int), 0)
    links, forest = _searched(links, clock) if rooted else _unrooted(inputs, links, clock)
    block = forest.block if rooted else np.append(forest.block, 0)
    # Without a root, any block can be the one that stays.
    order = _by_size(block, links, 0 if rooted else int(np.bincount(block).argmax()))
    turn = (
        np.arange(len(block)) if rooted else _ending_with(links, int((block == order[0]).argmax()))
    )
    found = Blocks(inputs, links.only(turn), np.argsort(order)[block][turn], forest.bound)
    if certainty:
        words, instead = block_certainty(forest, order[1:].tolist(), clock)
        place = np.argsort(turn)
        found = replace(
            found,
            certainty=[words[x] for x in order[1:].tolist()],
            alternatives={
                i: [place[own[np.argsort(links.a[own])]] for own in instead[x]]
                for i, x in enumerate(order.tolist())
                if x in instead
            },
        )
    staying = links.only(block == 0)
    doubt = "" if clock.stopped else root_doubt(inputs, staying.a, staying.b, soft=True)
    found = with_fields(found, stopped=clock.stopped, root_doubt=doubt)
    check_short_branches(inputs, lambda: found.branches)
    if not found.optimal:
        warn(
            f"the search stopped before it could prove its answer: it takes from {found.bound:,} "
            f"to {found.moves:,} moves ({advice(found.stopped)})"
        )
    elif found.stopped:
        unknown = found.certainty.count("unknown")
        what = (
            f"{unknown:,} group(s) are of unknown certainty"
            if unknown
            else "a longer run may choose other groups"
        )
        warn(
            f"the number of moves is proven, but the search stopped early, so {what} "
            f"({advice(found.stopped)})"
        )
    return found


def _searched(links: Links, clock: Clock) -> _Search:
    a, b = links.restricted()
    forest = fewest_moves(a.clades, b.clades, links.rooted, clock)
    if not is_agreement_forest(a.clades, b.clades, forest.block, links.rooted):
        raise SearchFault
    return links, forest


def _unrooted(inputs: PairInputs, links: Links, clock: Clock) -> _Search:
    """Ties favour the block of the last link, so that is one of a largest agreeing set."""
    ones = links._replace(weight=np.ones(len(links.a)))
    largest = solve_softly(inputs, ones, clock.share(0.2))
    turn = _ending_with(links, int(np.isin(links.a, largest.a).argmax()))
    links, forest = _searched(links.only(turn), clock)
    sizes = np.bincount(block := np.append(forest.block, 0))
    if sizes[0] < sizes.max() and forest.bound == forest.moves and clock.left:
        again = _searched(
            links.only(_ending_with(links, int((block == sizes.argmax()).argmax()))), clock
        )
        if again[1].bound == again[1].moves:
            return again
    return links, forest


def _ending_with(links: Links, last: int) -> Ints:
    """The links in A's order, but for one."""
    order = np.argsort(links.a)
    return np.append(order[order != last], last)


def _by_size(block: Ints, links: Links, staying: int) -> Ints:
    """The blocks in order: one first, and the rest by size and then in A's order."""
    first = np.full(block.max() + 1, np.inf)
    np.minimum.at(first, block, links.a)
    return np.lexsort((first, -np.bincount(block), np.arange(len(first)) != staying))

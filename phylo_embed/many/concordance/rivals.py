"""The commonest clade against each branch of the reference. Among equals, the least key wins."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ...tree import Floats, Ints, Tree
from .one_gene import Reference, Said

Conflicts = tuple[Ints, Ints]
"""Clades of the reference, and for each a rival."""


def commonest_rivals(
    reference: Reference, genes: Sequence[tuple[Tree, Ints, Ints]], said: list[Said], counts: Any
) -> dict[int, tuple[Ints, int]]:
    """For each contradicted clade: the genes with its commonest rival, and the first one's node.

    A large gene first lists only the rival that the most genes have at all. Its other rivals are
    listed only where one of them could still win, which takes gaps in the genes.
    """
    keys, inverse = np.unique(np.concatenate([own.keys for own in said]), return_inverse=True)
    sizes = [len(own.keys) for own in said]
    number = np.split(inverse, np.cumsum(sizes))
    most = np.bincount(inverse, np.repeat(counts, sizes), len(keys)).round(9)
    rank = np.argsort(np.lexsort((-np.arange(len(keys)), most)))
    listed: list[Conflicts] = [(own.clade, number[i][own.rival]) for i, own in enumerate(said)]

    def list_anew(i: int, clades: Ints, by: Ints | None) -> Conflicts:
        clade, node = reference.conflicts(*genes[i], clades, said[i].nodes, by)
        return clade, number[i][node]

    large = [i for i, own in enumerate(said) if not own.is_complete and len(own.clade)]
    for i in large:
        listed[i] = list_anew(i, said[i].clade, rank[number[i]])
    found, times, winner = _winners(listed, counts, len(keys), len(reference.parent))
    is_open = np.zeros(len(times), bool)
    for clade, key in map(listed.__getitem__, large):
        may_win = (most[key] > times[clade]) | ((most[key] == times[clade]) & (key < winner[clade]))
        is_open[clade[may_win]] = True
    if is_open.any():
        for i, (clade, key) in ((i, listed[i]) for i in large):
            more, is_kept = list_anew(i, clade[is_open[clade]], None), ~is_open[clade]
            listed[i] = np.append(clade[is_kept], more[0]), np.append(key[is_kept], more[1])
        found, _, winner = _winners(listed, counts, len(keys), len(times))
    by_key = [np.argsort(own) for own in number]

    def node_of(gene: int, key: int) -> int:
        return int(
            said[gene].nodes[by_key[gene][number[gene].searchsorted(key, sorter=by_key[gene])]]
        )

    return {clade: (own, node_of(own[0], winner[clade])) for clade, own in found.items()}


def _winners(
    listed: Sequence[Conflicts], counts: Any, keys: int, clades: int
) -> tuple[dict[int, Ints], Floats, Ints]:
    """For each clade: the genes that list its commonest rival, their count, and that rival."""
    found: dict[int, Ints] = {}
    best, winner = np.zeros(clades), np.zeros(clades, np.int64)
    # One sort of (clade, rival, gene) as a number brings each rival's genes together.
    low, high = len(listed).bit_length(), keys.bit_length()
    code = np.concatenate(
        [(clade << high | key) << low | i for i, (clade, key) in enumerate(listed)]
    )
    if not len(code):
        return found, best, winner
    code.sort()
    gene, pair = code & (1 << low) - 1, code >> low
    runs = np.flatnonzero(np.concatenate(([True], pair[1:] != pair[:-1], [True])))
    times = (
        np.diff(runs) if counts.dtype == int else np.add.reduceat(counts[gene], runs[:-1]).round(9)
    )
    clade = pair[runs[:-1]] >> high
    for start, end in pairwise(np.flatnonzero(np.diff(clade, prepend=-1, append=-1)).tolist()):
        run, own = start + times[start:end].argmax(), int(clade[start])
        found[own] = gene[runs[run] : runs[run + 1]].copy()
        best[own], winner[own] = times[run], pair[runs[run]] & (1 << high) - 1
    return found, best, winner

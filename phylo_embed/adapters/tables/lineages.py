"""Each taxon's groups, from a column of lineages, a column for each rank, or a binomial name."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from ...errors import ReadError, note, some
from ...patterns import regex
from .columns import LabelledTable
from .numbers import are_numbers

Lineage = tuple[tuple[str, str], ...]
"""The rank and the name of each group, from the highest. An unclassified rank is left out.
What follows a NUL in a name only tells it from its namesakes."""

_RANKS = (
    "domain superkingdom realm supergroup kingdom subkingdom superphylum phylum division subphylum "
    "subdivision superclass class subclass infraclass superorder order suborder infraorder "
    "parvorder superfamily family subfamily tribe subtribe genus subgenus section species "
    "subspecies strain"
)
RANKS = _RANKS.split()
_OF_PREFIX = {x[0]: x for x in ("domain", "kingdom", "phylum", "class", "order", "family", "genus")}
_OF_PREFIX |= {"s": "species", "t": "strain", "sk": "superkingdom"}
_PREFIX = regex(r"(sk|[a-z]|D_[0-9]+)__|([dkpcofgst]):")
_BETWEEN = regex(r";|\|(?=[a-z]__)|,(?= ?[a-z](?:__|:))")
_RARER = regex(r"\|"), regex(",")
_CONFIDENCE = regex(r"\s*[(\[](?:100|[0-9]{1,2})(?:\.[0-9]+)?%?[)\]]$")
_UNKNOWN = "uncultured|unknown|unidentified|unassigned|unclassified|undetermined|unplaced"
_PLACEHOLDER = regex(
    r"[\W_]*|#?n/?a|<na>|nan|none|null|spp?\.?|incertae.sedis|not.(?:assigned|available)|no.hit"
    r"|missing|not.(?:applicable|collected|provided)|uncultured(?-i:[ _][a-z _]+)"
    r"|(?:\w+.)?metagenome|ambiguous.taxa|unclassified[ _].*|.*_unclassified"
    rf"|(?:{_UNKNOWN})(?:[ _](?:bacterium|archaeon|organism|eukaryote|fungus|{'|'.join(RANKS)}))?",
    re.IGNORECASE,
)
_ALSO_OTHERWISE = ("realm", "division", "subdivision", "section", "strain")
"""These alone make no taxonomy, since a table of samples has them too."""
_EPITHET = regex(r"[a-z][a-z-]+")
_TITLES = ("taxon", "taxonomy", "lineage", "classification")
_BINOMIAL = regex(
    r"((?:Candidatus[ _])?[A-Z][a-z]+(?:-[a-z]+)?(?:_[A-Z]{1,2})?)[ _](?:x[ _])?[a-z]{2,}(?![A-Z])"
)
_SAMPLE = 1000


class Lineages(NamedTuple):
    ranks: list[str]
    rows: list[Lineage]
    are_nested: bool = True
    """Whether each group should lie within one of the rank above. Hosts and countries need not."""
    is_tree: bool = False
    """Whether the ranks are only levels in a tree, so that every taxon counts for every group."""


def rank_of(name: str) -> str | None:
    """That which its prefix gives."""
    found = _PREFIX.match(name)
    return found and _OF_PREFIX.get(found[1] or found[2])


def without_prefix(name: str) -> str:
    return name[found.end() :] if (found := _PREFIX.match(name)) else name


def is_placeholder(name: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(without_prefix(name)))


def genera(names: Sequence[str]) -> Lineages:
    found = (_BINOMIAL.match(name) for name in names)
    rows = [(("genus", x[1]),) if x and not is_placeholder(x[1]) else () for x in found]
    return Lineages(["genus"], list(rows))


def table_lineages(table: LabelledTable, wanted: Sequence[int]) -> Lineages:
    """Of the rows with these indices. The whole table decides what its columns mean."""
    if not table.others:
        raise ReadError(f"{table.sheet.file}: has no column of groups beside its labels")
    sample = table._replace(rows=table.rows[:: 1 + len(table.rows) // _SAMPLE])
    cells = {at: [x for x in sample.column(at) if not is_placeholder(x)] for at in table.others}
    titles = {at: "".join(table.header[at : at + 1]) for at in table.others}
    texts = [at for at in table.others if not (cells[at] and are_numbers(set(cells[at])))]
    ranked = [at for at in texts if titles[at].casefold() in RANKS]
    ranked *= any(titles[at].casefold() not in _ALSO_OTHERWISE for at in ranked)
    ranked.sort(key=lambda at: RANKS.index(titles[at].casefold()))
    joined = [at for at in texts if _separator(cells[at], titles[at])]
    joined.sort(key=lambda at: titles[at].casefold() not in _TITLES)
    used = joined[:1] or ranked or texts or table.others[:1]
    table.note_labels()
    if rest := [x for x in (texts if joined or ranked else cells) if x not in used and cells[x]]:
        note(
            f"{table.sheet.file}: took the groups from {table.titles(used)}, and ignored "
            f"{table.titles(rest)}"
        )
    chosen = table._replace(rows=[table.rows[i] for i in wanted])
    if joined:
        between = _separator(cells[used[0]], titles[used[0]]) or _BETWEEN
        parts = [x for cell in cells[used[0]] for x in between.split(cell)]
        split = cache(lambda cell: tuple(between.split(cell)))
        return _by_names(_named(list(map(split, chosen.column(used[0]))), [], parts))
    ranks = [titles[at] or "group" * (len(used) == 1) for at in used]
    rows = list(zip(*map(chosen.column, used), strict=True))
    found = _named(rows, ranks, [x for at in ranked for x in cells[at]])
    return found._replace(are_nested=bool(ranked) or not any(ranks))


def _separator(cells: list[str], title: str) -> re.Pattern[str] | None:
    """That within the cells of a column, if they are lineages."""
    if title.casefold() in _TITLES:
        found = (x for x in (_BETWEEN, *_RARER) if any(map(x.search, cells)))
        return next((x for x in found if x is _BETWEEN or _splits_most(x, cells)), None)
    return _BETWEEN if _splits_most(_BETWEEN, cells) else None


def _splits_most(separator: re.Pattern[str], cells: list[str]) -> bool:
    return 2 * sum(bool(separator.search(cell)) for cell in cells) > len(cells)


def _is_epithet(rank: str, name: str) -> bool:
    is_species = rank.casefold() in ("species", "level 7")
    return is_species and bool(_EPITHET.fullmatch(without_prefix(name)))


def _by_names(found: Lineages) -> Lineages:
    """Where one step of two lineages is at different places, as in NCBI's full ones, a place is no
    rank. The names then make a tree, in which each has the level of its longest lineage."""
    rows, places = dict.fromkeys(found.rows), defaultdict(set)
    for row in rows:
        for (rank, name), (_, below) in pairwise(row):
            places[name, below].add(rank)
    if not any(len(x) > 1 and len(set(step)) > 1 for step, x in places.items()):
        return found
    if not all(rank.startswith("level ") for rank in found.ranks):
        return found
    named = {row: list(dict.fromkeys(name for _, name in row)) for row in rows}
    above: dict[str, set[str]] = {name: set() for own in named.values() for name in own}
    for name, below in (step for own in named.values() for step in pairwise(own)):
        above[below].add(name)
    level: dict[str, int] = {}
    try:
        for name in TopologicalSorter(above).static_order():
            level[name] = max((level[x] + 1 for x in above[name]), default=0)
    except CycleError as error:
        note(f"the lineages put {some(error.args[1][:2])} within each other; took places for ranks")
        return found
    new = {row: tuple((str(level[x]), x) for x in own) for row, own in named.items()}
    ranks = list(map(str, range(max(level.values()) + 1)))
    return Lineages(ranks, [new[row] for row in found.rows], False, True)


def _named(rows: list[tuple[str, ...]], titles: list[str], sample: list[str]) -> Lineages:
    """A name's rank is its column's title, or else its prefix, or else its place in the row.

    `sample` has some of the names, if they may have confidences.
    """
    sample = [x.strip() for x in sample if not is_placeholder(x.strip())]
    has_confidences = 2 * sum(bool(_CONFIDENCE.search(x)) for x in sample) > len(sample)
    places: dict[str, int] = {}

    @cache
    def group(at: int, text: str) -> tuple[str, str] | None:
        name = _CONFIDENCE.sub("", text.strip()) if has_confidences else text.strip()
        name = name[1:-1] if name[:1] == name[-1:] == '"' else name
        title = "".join(titles[at : at + 1])
        rank = (title != "group" and title) or rank_of(name) or title or f"level {at + 1}"
        if is_placeholder(name):
            return None
        places[rank] = max(at, places.get(rank, 0))
        return rank, name

    @cache
    def lineage(row: tuple[str, ...]) -> Lineage:
        """A bare epithet, as Greengenes writes one, belongs to its genus."""
        own = tuple(filter(None, map(group, range(len(row)), row)))
        return tuple(
            (rank, f"{name}\0{own[i - 1][1]}" if i and _is_epithet(rank, name) else name)
            for i, (rank, name) in enumerate(own)
        )

    found = list(map(lineage, rows))
    are_known = not titles and set(places) <= set(RANKS)
    return Lineages(sorted(places, key=RANKS.index if are_known else places.__getitem__), found)

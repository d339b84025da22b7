"""Each taxon's groups, from a column of lineages, a column for each rank, or a binomial name."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ...errors import ReadError, note
from .columns import LabelledTable
from .numbers import are_numbers

Lineage = tuple[tuple[str, str], ...]
"""The rank and the name of each group, from the highest. An unclassified rank is left out."""

_RANKS = (
    "domain superkingdom realm supergroup kingdom subkingdom superphylum phylum division subphylum "
    "subdivision superclass class subclass infraclass superorder order suborder infraorder "
    "parvorder superfamily family subfamily tribe subtribe genus subgenus section species "
    "subspecies strain"
)
RANKS = _RANKS.split()
_OF_PREFIX = {x[0]: x for x in ("domain", "kingdom", "phylum", "class", "order", "family", "genus")}
_OF_PREFIX |= {"s": "species", "t": "strain", "sk": "superkingdom"}
_PREFIX = re.compile(r"(sk|[a-z]|D_[0-9]+)__|([dkpcofgst]):")
_BETWEEN = re.compile(r";|\|(?=[a-z]__)|,(?= ?[a-z](?:__|:))")
_CONFIDENCE = re.compile(r"\s*[(\[](?:100|[0-9]{1,2})(?:\.[0-9]+)?%?[)\]]$")
_UNKNOWN = "uncultured|unknown|unidentified|unassigned|unclassified|undetermined|unplaced"
_PLACEHOLDER = re.compile(
    r"[\W_]*|#?n/?a|<na>|nan|none|null|spp?\.?|incertae.sedis|not.(?:assigned|available)|no.hit"
    r"|(?:\w+.)?metagenome|ambiguous.taxa|unclassified[ _].*|.*_unclassified"
    rf"|(?:{_UNKNOWN})(?:[ _](?:bacterium|archaeon|organism|eukaryote|fungus|{'|'.join(RANKS)}))?",
    re.IGNORECASE,
)
_TITLES = ("taxon", "taxonomy", "lineage", "classification")
_BINOMIAL = re.compile(
    r"((?:Candidatus[ _])?[A-Z][a-z]+(?:-[a-z]+)?(?:_[A-Z]{1,2})?)[ _](?:x[ _])?[a-z]{2,}(?![A-Z])"
)
_SAMPLE = 1000


class Lineages(NamedTuple):
    ranks: list[str]
    rows: list[Lineage]
    are_nested: bool = True
    """Whether each group should lie within one of the rank above. Hosts and countries need not."""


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
    ranked.sort(key=lambda at: RANKS.index(titles[at].casefold()))
    joined = [at for at in texts if _are_lineages(cells[at], titles[at])]
    joined.sort(key=lambda at: titles[at].casefold() not in _TITLES)
    used = joined[:1] or ranked or texts or table.others[:1]
    table.note_labels()
    if rest := [at for at in texts if at not in used and cells[at]]:
        note(
            f"{table.sheet.file}: took the groups from {table.titles(used)}, and ignored "
            f"{table.titles(rest)}"
        )
    chosen = table._replace(rows=[table.rows[i] for i in wanted])
    if joined:
        parts = [x for cell in cells[used[0]] for x in _BETWEEN.split(cell)]
        split = cache(lambda cell: tuple(_BETWEEN.split(cell)))
        return _named(list(map(split, chosen.column(used[0]))), [], parts)
    ranks = [titles[at] or "group" * (len(used) == 1) for at in used]
    rows = list(zip(*map(chosen.column, used), strict=True))
    found = _named(rows, ranks, [x for at in used for x in cells[at]])
    return found._replace(are_nested=bool(ranked) or not any(ranks))


def _are_lineages(cells: list[str], title: str) -> bool:
    count = sum(bool(_BETWEEN.search(cell)) for cell in cells)
    return count > (0 if title.casefold() in _TITLES else len(cells) / 2)


def _named(rows: list[tuple[str, ...]], titles: list[str], sample: list[str]) -> Lineages:
    """A name's rank is its column's title, or else its prefix, or else its place in the row."""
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

    lineage = cache(lambda row: tuple(filter(None, map(group, range(len(row)), row))))
    found = list(map(lineage, rows))
    are_known = not titles and set(places) <= set(RANKS)
    return Lineages(sorted(places, key=RANKS.index if are_known else places.__getitem__), found)

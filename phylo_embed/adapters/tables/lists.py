"""Files that list each taxon's members: ASTRAL's and GeneRax's mappings, and Jane's ranges."""

import re
from collections.abc import Iterator

from ...errors import ReadError, quoted
from ...patterns import regex
from ..labels import unquoted
from ..text.statements import COMMENT, QUOTED
from .files import Page
from .known import TreeLabels
from .sheet import Row, Sheet

_WITH_COLON = regex(r"([^:,;\t|]+):([^:\t]*)")
_NEXUS = regex(r"\s*(#NEXUS|begin\s+(host|parasite|distribution)\s*;)", re.IGNORECASE)
_RANGE = regex(r"\bbegin\s+distribution\s*;.*?\brange\b", re.IGNORECASE | re.DOTALL)
_TOKEN = regex(rf"{COMMENT}|({QUOTED}|[,:;\n]|[^\s,:;\[]+)")


def _lines(page: Page) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, page.lines()), 1):
        if line and not line.startswith("#"):
            yield number, line


def _plain(page: Page, rows: list[Row]) -> Sheet | None:
    return Sheet(page.file, rows, has_header=False, is_plain=True) if rows else None


def with_colons(page: Page) -> Sheet | None:
    """ASTRAL's 'Cat:s1,s2' or GeneRax's 'Cat:s1;s2'."""
    rows = []
    for number, line in _lines(page):
        if not (found := _WITH_COLON.fullmatch(line)):
            return None
        labels = re.split("[,;]", found[2])
        if len(labels) == 1 and len(labels[0].split()) > 1:
            return None
        rows += [Row.of(number, [label, found[1]]) for label in labels if label.strip()]
    return _plain(page, rows)


def with_counts(page: Page) -> Sheet | None:
    """ASTRAL's 'Cat 2 s1 s2'."""
    found, are_two_columns = [], True
    for number, line in _lines(page):
        if len(words := line.split()) < 3 or not words[1].isdecimal() or re.search("[,;]", line):
            return None
        are_two_columns &= line.count("\t") == 1
        found.append((number, words))
    rows = []
    for number, (taxon, count, *labels) in () if are_two_columns else found:
        if int(count) != len(labels):
            raise ReadError(
                f"{page.file}, line {number}: {quoted(taxon)} should have {count} labels, and has "
                f"{len(labels)}"
            )
        rows += [Row.of(number, [label, taxon]) for label in labels]
    return _plain(page, rows)


def of_jane(page: Page, known: TreeLabels) -> Sheet | None:
    """Rows of a host and a parasite, from 'RANGE parasite: host, ...;'. None unless it is NEXUS."""
    if not _NEXUS.match(next(filter(str.strip, page.lines()), "")):
        return None
    if not (start := _RANGE.search(text := page.held.text())):
        raise ReadError(f"{page.file}: this NEXUS file has no RANGE in a DISTRIBUTION block")
    rows = [Row.of(0, ["host", "parasite"])]
    for line, item in _items(text, start.end()):
        if item.count(":") != 1 or ":" in (item[0], item[-1]):
            found = quoted(" ".join(item))
            raise ReadError(f"{page.file}, line {line}: expected 'parasite: host', not {found}")
        at, words = item.index(":"), list(map(unquoted, item))
        parasite, hosts = " ".join(words[:at]), words[at + 1 :]
        if known.holders(whole := " ".join(hosts)) or not known.count(hosts):
            hosts = [whole]
        rows += [Row.of(line, [host, parasite]) for host in hosts]
    return Sheet(page.file, rows, has_header=True)


def _items(text: str, start: int) -> Iterator[tuple[int, list[str]]]:
    """Each ends at a comma, or at the end of a line once it has a host."""
    line = 1 + text.count("\n", 0, start)
    item: list[str] = []
    for found in _TOKEN.finditer(text, start):
        token = found[1]
        is_end = token == ";" or (not item and (token or "").lower() in ("end", "endblock"))
        if item and (is_end or token == "," or (token == "\n" and ":" in item[:-1])):
            yield line, item
            item = []
        elif token not in (None, ",", "\n"):
            item.append(token)
        if is_end:
            return
        line += found[0].count("\n")
    if item:
        yield line, item

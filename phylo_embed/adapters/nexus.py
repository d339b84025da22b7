"""Find the trees of a NEXUS file, and the names that their keys stand for."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ..errors import quoted, warn
from ..tree import Tree
from .building import Entry, unquoted
from .newick import Translate, end_of_gap, is_cut_short, parse_tree
from .statements import COMMENT, GAP, QUOTED, Statement

_COMMAND = re.compile(rf"{GAP}(?:(?:[^#]*\n)?\s*(?i:#NEXUS){GAP})?([A-Za-z]*)")
_WORD = re.compile(rf"{COMMENT}|({QUOTED}|[,=]|[^\s,=\[]+)")
_TREE_NAME = re.compile(rf"((?:{COMMENT}|{QUOTED}|[^=\[])*+)=")


def nexus_entries(statements: Iterator[Statement]) -> Iterator[Entry]:
    block, title, count = "", "", 0
    taxa: dict[str, list[str]] = {}
    translate: Translate | None = None
    for statement in statements:
        found = _COMMAND.match(statement.text)
        command, start = (found[1].lower(), found.end()) if found else ("", 0)
        if command == "begin":
            words = _words(statement, start)
            if len(words) != 1:
                raise statement.error(start, "expected one block name and ';' after BEGIN")
            block, title = words[0].lower(), ""
            translate = _by_number(list(taxa.values())[-1]) if taxa else None
        elif command in ("end", "endblock"):
            block = ""
        elif block == "taxa" and command == "title":
            title = " ".join(_words(statement, start)).lower()
        elif block == "taxa" and command == "taxlabels":
            taxa[title] = _words(statement, start)
        elif block not in ("trees", ""):
            continue
        elif command == "link":
            if (linked := "".join(_words(statement, start)[-1:]).lower()) in taxa:
                translate = _by_number(taxa[linked])
        elif command == "translate":
            translate = _by_key(_translation(statement, start))
        elif command in ("tree", "utree"):
            if count and is_cut_short(statement, start):
                return
            if entry := _entry(statement, start, translate, command == "utree"):
                count += 1
                yield entry
        elif "(" in "".join(_words(statement, 0)) and command != "title":
            place = statement.place(end_of_gap(statement.text, 0))
            warn(f"{place}: ignored what looks like a tree but is no TREE command")


def _words(statement: Statement, start: int) -> list[str]:
    return [unquoted(word) for word in _WORD.findall(statement.text, start) if word]


def _entry(
    statement: Statement, start: int, translate: Translate | None, unrooted: bool
) -> Entry | None:
    heading = _TREE_NAME.match(statement.text, start)
    if not heading:
        raise statement.error(start, "expected a name and '=' after TREE")
    words = _words(statement._replace(text=heading[1]), 0)
    name = " ".join(words[words[:1] == ["*"] :]) or None
    if end_of_gap(statement.text, heading.end()) == len(statement.text):
        warn(f"{statement.place(start)}: the tree {quoted(name or '')} is empty and is left out")
        return None
    load = partial(parse_tree, statement, heading.end(), name, translate)

    def load_unrooted(source: str) -> Tree:
        tree = load(source)
        return tree if tree.rooted is not None else replace(tree, rooted=False)

    return Entry(name, load_unrooted if unrooted else load)


def _translation(statement: Statement, start: int) -> dict[str, str]:
    table: dict[str, str] = {}
    item: list[re.Match[str]] = []
    words = [word for word in _WORD.finditer(statement.text, start) if word[1]]
    for word in [*words, None]:
        if word and word[1] != ",":
            item.append(word)
        elif item:
            key, at = unquoted(item[0][1]), item[0].start()
            name = statement.text[item[1].start() : item[-1].end()] if item[1:] else ""
            if not name or (item[2:] and "\n" in name):
                raise statement.error(at, "TRANSLATE needs a key, a name, and then ',' or ';'")
            if table.setdefault(key, unquoted(name)) != unquoted(name):
                raise statement.error(at, f"TRANSLATE gives two names for the key {quoted(key)}")
            item = []
    return table


def _by_key(table: dict[str, str]) -> Translate:
    """A tree may use a name in place of its key, but a number that is neither is an error."""
    names = set(table.values())

    def translate(label: str) -> str:
        if label in table or (label.isdecimal() and label not in names):
            return table[label]
        return label

    return translate


def _by_number(taxa: list[str]) -> Translate:
    """Without TRANSLATE, a number that is no taxon's name is a place in TAXLABELS."""
    names = set(taxa)
    numbers = {str(i): name for i, name in enumerate(taxa, 1) if str(i) not in names}
    return lambda label: numbers.get(label, label)

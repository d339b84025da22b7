"""Find the trees of a NEXUS file, and the names that their keys stand for."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from ...errors import quoted, warn
from ...patterns import regex
from ...tree import Tree
from ..building import Entry
from ..labels import is_our_nexus, unquoted
from ..readers import for_dialect
from ..text.statements import COMMENT, GAP, QUOTED, Statement, end_of_gap
from .newick.entries import is_cut_short
from .newick.nodes import Found, parse_tree
from .newick.tokens import GENUS
from .nexus_data import matrix_names

_COMMAND = regex(rf"{GAP}(?:(?:[^#]*\n)?\s*(?i:#NEXUS){GAP})?([A-Za-z]*)")
_WORD = regex(rf"(?!{GENUS.pattern}){COMMENT}|({QUOTED}|[,=]|(?:[^\s,=\[]|{GENUS.pattern})+)")
_TREE_NAME = regex(rf"((?:{COMMENT}|{QUOTED}|[^=\[])*+)=")
_WITH_TREES = ("trees", "smptrees", "host", "parasite", "")
"""The blocks that hold trees: also SIMMAP's, and Jane's two."""


def nexus_entries(statements: Iterator[Statement], reader: str) -> Iterator[Entry]:
    block, title, count, shape, is_ours = "", "", 0, "", False
    lists: dict[str, list[str]] = {}
    notes: dict[str, list[str]] = {}
    keys = Translation([], {}, notes)
    for statement in statements:
        found = _COMMAND.match(statement.text)
        command, start = (found[1].lower(), found.end()) if found else ("", 0)
        if command == "begin":
            words = _words(statement, start)
            if len(words) != 1:
                raise statement.error(start, "expected one block name and ';' after BEGIN")
            block, title, shape = words[0].lower(), "", ""
            is_ours |= is_our_nexus(statement.text)
            keys = Translation([[], *lists.values()][-1], {}, notes)
        elif command in ("end", "endblock"):
            block = ""
        elif block == "taxa" and command == "title":
            title = " ".join(_words(statement, start)).lower()
        elif block in ("taxa", "data") and command == "taxlabels":
            lists[title] = _labels(statement, start, notes)
        elif block in ("data", "characters") and not lists:
            if command == "matrix":
                lists[title] = matrix_names(statement.text[start:], shape)
            elif command in ("dimensions", "format"):
                shape += " " + statement.text[start:]
        elif block not in _WITH_TREES:
            continue
        elif command == "link":
            if (linked := "".join(_words(statement, start)[-1:]).lower()) in lists:
                keys = Translation(lists[linked], keys.table, notes, keys.translate)
        elif command == "translate":
            keys = Translation(keys.taxa, _translation(statement, start), notes, statement.text)
        elif command in ("tree", "utree"):
            if count and is_cut_short(statement, start):
                return
            own = for_dialect(reader) if command == "utree" else reader
            if entry := _entry(
                Found(statement, start, None, count + 1, own, keys, is_ours), command == "utree"
            ):
                count += 1
                yield entry
        elif "(" in "".join(_words(statement, 0)) and command != "title":
            place = statement.place(end_of_gap(statement.text, 0))
            warn(f"{place}: ignored what looks like a tree but is no TREE command")


def _labels(statement: Statement, start: int, notes: dict[str, list[str]]) -> list[str]:
    """The names of TAXLABELS. FigTree writes their annotations here, which go into `notes`."""
    names: list[str] = []
    for word in _WORD.finditer(statement.text, start):
        if word[1]:
            names.append(unquoted(word[1]))
        elif names and word[0].startswith("[&"):
            notes.setdefault(names[-1], []).append(word[0][1:-1])
    return names


def _words(statement: Statement, start: int) -> list[str]:
    return [unquoted(word) for word in _WORD.findall(statement.text, start) if word]


def _entry(command: Found, unrooted: bool) -> Entry | None:
    statement, start = command.statement, command.start
    heading = _TREE_NAME.match(statement.text, start)
    if not heading:
        raise statement.error(start, "expected a name and '=' after TREE")
    words = _words(statement._replace(text=heading[1]), 0)
    name = " ".join(words[words[:1] == ["*"] :]) or None
    if end_of_gap(statement.text, heading.end()) == len(statement.text):
        warn(f"{statement.place(start)}: the tree {quoted(name or '')} is empty and is left out")
        return None
    found = command._replace(start=heading.end(), name=name)

    def load_unrooted(source: str) -> Tree:
        tree = parse_tree(found, source)
        return tree if tree.rooted is not None else replace(tree, rooted=False)

    return (
        Entry(name, load_unrooted) if unrooted else Entry(name, partial(parse_tree, found), found)
    )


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


class Translation:
    """A label is a key of TRANSLATE, a name, a key in another case, or a taxon's number."""

    def __init__(
        self,
        taxa: list[str],
        table: dict[str, str],
        notes: Mapping[str, list[str]],
        translate: str = "",
    ) -> None:
        self.taxa, self.table, self.notes, self.translate = taxa, table, notes, translate
        translated = set(table.values())
        folded = Counter(map(str.casefold, table))
        self._folded = {
            key.casefold(): name for key, name in table.items() if folded[key.casefold()] == 1
        }
        self.known = {
            str(i): name
            for i, name in enumerate(taxa, 1)
            if name not in translated or not any(map(str.isdecimal, islice(table, 1)))
        }
        self.known |= {name: name for name in (*taxa, *translated)} | table

    def leaf(self, label: str) -> str:
        if (name := self.known.get(label) or self._folded.get(label.casefold())) is not None:
            return name
        if self.table and label.isdecimal():
            raise KeyError(label)
        return label

    def inner(self, labels: list[str], leaves: Any) -> list[str] | None:
        """They could be supports, so each must be the key of a name that no other node has."""
        names = [
            self.table.get(label) or self._folded.get(label.casefold()) or "" for label in labels
        ]
        is_keys = all(names) and len(set(names) - set(leaves)) == len(names)
        return names if is_keys else None

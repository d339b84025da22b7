"""Find the trees among the statements of a Newick file, and pass over titles and notes."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

from ....errors import note, quoted, warn
from ....patterns import regex
from ...building import Entry
from ...labels import NUMBER
from ...readers import for_dialect
from ...text.statements import COMMENT, GAP, QUOTED, Statement, end_of_gap
from .nodes import Found, parse_tree

_LONE_NODE = regex(rf"(?:{QUOTED}|\S)(?:{COMMENT}|\S)*+\s*")
_NOT_STRUCTURE = regex(rf"{COMMENT}|(?<![^\s(),]){QUOTED}")
_LINE_OF_TREE = regex(rf"^[^\S\n]*+(?:{COMMENT}[^\S\n]*+)*+\(", re.MULTILINE)
_NEXT_TREE = regex(r"\)[^(),\n]*+(\n)\s*+(?=\()")
_PREFIX = regex(rf"([^(),\[]*+){GAP}\(")
_NUMBERS = regex(rf"{NUMBER}(?:\s+{NUMBER})*")
_END_OF_TREE = regex(r"\)\s*+[^\s()]*+\s*+(?::\s*+\S*+\s*+)?\Z")


def newick_entries(statements: Iterator[Statement], reader: str) -> Iterator[Entry]:
    count = 0
    for statement in chain.from_iterable(map(_by_line, statements)):
        text, start = statement.text, end_of_gap(statement.text, 0)
        if start == len(text):
            continue
        if count and text.startswith("//", start):
            return  # PAML reads no further, and notes follow.
        if count and _is_prose(statement, start):
            warn(f"{statement.place(start)}: ignored {quoted(text[start:].strip())}: no tree")
            continue
        if text[start] in "([" or (
            statement.closed and _LONE_NODE.fullmatch(text, start) and "(" not in text
        ):
            name, start = None, 0
        elif "(" in text or ")" in text:
            name, start = _skip_heading(statement, start)
            reader = for_dialect(reader)
        else:
            continue
        if count and is_cut_short(statement, start):
            return
        count += 1
        found = Found(statement, start, name, count, reader)
        yield Entry(name, partial(parse_tree, found), found)


def _blanked(text: str) -> str:
    return _NOT_STRUCTURE.sub(lambda found: " " * len(found[0]), text)


def _by_line(statement: Statement) -> Iterator[Statement]:
    """Trees that have a line each need no ';' between them."""
    text, start, depth, counted = statement.text, 0, 0, 0
    if "\n" in text.strip():
        bare = _blanked(text)
        for found in _NEXT_TREE.finditer(bare):
            end = found.end(1)
            depth = depth + bare.count("(", counted, end) - bare.count(")", counted, end)
            counted = end
            if not depth and _begins_tree(bare, start, end):
                yield statement._replace(text=text[start:end], closed=True)
                statement = statement._replace(
                    line=statement.line + text.count("\n", start, end), column=0
                )
                start = end
    yield statement._replace(text=text[start:]) if start else statement


def _begins_tree(bare: str, start: int, end: int) -> bool:
    """Whether a line here begins with '(', so that this is no title with brackets in it."""
    return bool(re.search(r"(?:^|\n)\s*\(", bare[start:end])) and "," in bare[start:end]


def _is_prose(statement: Statement, start: int) -> bool:
    """Whether text after a tree is a note, though it may have brackets."""
    text = statement.text
    if text[start] == "(" and (statement.closed or "," in text or ")" not in text):
        return False
    bare = _blanked(text)
    if "(" not in bare and ")" not in bare:
        return not (text[start] == "[" or (statement.closed and _LONE_NODE.fullmatch(text, start)))
    if line := _LINE_OF_TREE.search(bare):
        return "," not in bare[line.start() :] and bare.count("(") == bare.count(")")
    return "," not in bare or not (
        statement.closed or bare.count("(") > bare.count(")") or _END_OF_TREE.search(bare)
    )


def _skip_heading(statement: Statement, start: int) -> tuple[str | None, int]:
    """Pass title lines, or a name before the '('. Return the name and the tree's start."""
    text = statement.text
    line = _LINE_OF_TREE.search(text, start)
    if line and text.count("(", start, line.start()) == text.count(")", start, line.start()):
        heading = text[start : line.start()].strip()
        # PAML and PHYLIP count the taxa and the trees.
        if _NUMBERS.fullmatch(heading.splitlines()[-1]):
            return None, line.start()
        if not heading.endswith(","):
            note(f"{statement.place(start)}: took {quoted(heading)} for a title")
            return _name(heading), line.start()
    prefix = _PREFIX.match(text, start)
    if not prefix:
        raise statement.error(start, "expected '(' to begin a Newick tree")
    if name := _name(prefix[1].strip()):
        note(f"{statement.file}: text before a tree's first '(' is taken for its name")
    return name, prefix.end(1)


def _name(heading: str) -> str | None:
    """Its last line, unless that is a row of a table."""
    line = heading.splitlines()[-1].strip(">#=: ")
    is_row = "\t" in line or (" " in line and _NUMBERS.fullmatch(line))
    return None if is_row else line


def is_cut_short(statement: Statement, start: int) -> bool:
    """Whether the file ends within this tree, as when a run is still writing it. Warns if so."""
    if statement.closed or re.search(r"\)[^()\n]*;\s*\n", statement.text):
        return False
    bare = _NOT_STRUCTURE.sub("", statement.text[start:])
    if bare.count("(") == bare.count(")") > 0 and "[" not in bare:
        return False
    place = statement.place(end_of_gap(statement.text, 0))
    warn(f"{place}: the last tree is incomplete and is left out; is the file still being written?")
    return True

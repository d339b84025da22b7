"""Read trees from whatever holds them. A file's format comes from its content."""

import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from numbers import Real
from typing import Any

from ..errors import (
    EmptyFileError,
    NoTreeError,
    OptionError,
    PhyloEmbedError,
    ReadError,
    note,
    quoted,
    suggestion,
)
from ..patterns import regex
from ..tree import Tree, with_fields
from .building import Entry
from .formats.newick.entries import newick_entries
from .formats.newick.nodes import ORDINARY_TREES
from .formats.newick.runs import LONGEST_RUN, may_follow, parse_run
from .formats.nexus import nexus_entries
from .formats.nexus_data import short_matrices
from .libraries.dendropy_trees import is_dendropy
from .libraries.objects import LIBRARIES, adapter_for
from .readers import OF_SAMPLE, Reader, checked_reader, for_dialect, require_reader
from .text.containers import newick_within
from .text.decoding import FilePath, file_name, joined, read_chunks
from .text.identity import InputFile
from .text.statements import statements

TreeLike = Any
"""A Tree, a path, Newick text, or a tree of a library that `libraries.objects` lists."""

_NEXUS = regex(
    r"^\s*(#NEXUS|begin\s+(trees|smptrees|taxa|host|parasite)\s*;)", re.IGNORECASE | re.MULTILINE
)
_TREE_END = regex(r"\)[^();']*+;")
_LINEAGE = regex(r"[^(;\n]*[\t, ][^,(;\n]*(?:\([0-9.]+\))?;[^,(;\n]*[^\W\d]")
"""The start of a row with a label, and then groups between semicolons."""
_RANKS = regex(r'(?i)(?:^|[\t,;])"?(?:phylum|class|order|family|genus)\b')
_OPENING = regex(r"\((?![0-9.]+\))")
"""A bracket that holds more than a confidence."""
_ORDINARY_TEXT = 40_000
"""DendroPy reads this many characters in a few hundredths of a second."""


def read_trees(path: FilePath, *, reader: Reader = "auto") -> Iterator[Tree]:
    """Yield every tree of a file, reading only as far as it is asked to. '-' is standard input."""
    yield from loaded(path, enumerate(entries(path, reader), 1))


def loaded(path: FilePath, numbered: Iterable[tuple[int, Entry]]) -> Iterator[Tree]:
    """The trees of some entries of a file."""
    file = InputFile.at(path)
    for run in _runs(numbered):
        sources = [source_of(file.name, number) for number, _ in run]
        texts = [entry.newick for _, entry in run]
        if run[1:] and (trees := parse_run(texts, sources, file.name)):
            yield from (with_fields(tree, file=file) for tree in trees)
        else:
            yield from (entry.load(x) for (_, entry), x in zip(run, sources, strict=True))


def _runs(numbered: Iterable[tuple[int, Entry]]) -> Iterator[list[tuple[int, Entry]]]:
    """They start short, and a fault in the file comes only after the trees before it."""
    run: list[tuple[int, Entry]] = []
    length = done = 0
    try:
        for number, entry in numbered:
            text = entry.newick
            fits = text and may_follow(run[0][1].newick if run else text, text)
            if run and not fits:
                yield run
                run, length = [], 0
            run.append((number, entry))
            length, done = length + (len(text.statement.text) if fits else LONGEST_RUN), done + 1
            if length >= LONGEST_RUN or 2 * len(run) > done:
                yield run
                run, length = [], 0
    except PhyloEmbedError:
        yield run
        raise
    yield run


def read_tree(path: FilePath, which: int | str | None = None, *, reader: Reader = "auto") -> Tree:
    """Read one tree of a file: by its number from 1, by a negative number from the end, or by name.

    By default it is the first, with a note if the file has more. `reader` chooses the parser:
    "auto" gives ordinary files to DendroPy, and large ones and dialects to the builtin reader.
    """
    if isinstance(which, Real) and abs(which) < 2**63 and which % 1 == 0:
        which = int(which)
    elif not isinstance(which, str | None):
        raise OptionError(f"which must be a tree's number or its name, not {which!r:.60}")
    return _chosen(entries(path, reader), file_name(path), which)


def as_tree(given: TreeLike, role: str, reader: str = "auto") -> Tree:
    """`role`, such as 'tree A', is what messages call a tree that has no file."""
    if isinstance(given, Tree):
        return given
    if is_text(given):
        return _chosen(_entries(iter([_plain(given, role)]), role, reader), role, None)
    if isinstance(given, str | os.PathLike):
        return _chosen(entries(given, reader), file_name(given), None)
    if adapter := adapter_for(given):
        return adapter(given, role)
    if is_dendropy(given, "TreeList"):
        return _first_of_list(given, role)
    raise OptionError(
        f"{role} must be a Tree, a path, Newick text, or a tree of {LIBRARIES}, "
        f"not {type(given).__name__}"
    )


def _first_of_list(trees: Sequence[Any], role: str) -> Tree:
    if not trees:
        raise NoTreeError(f"{role}: the TreeList is empty")
    if len(trees) > 1:
        note(f"{role} holds several trees; using the first (an index such as [1] chooses)")
    return with_fields(as_tree(trees[0], role), origin=(role, 1), chosen_from=list(trees))


def _plain(text: str, role: str) -> str:
    if "\0" in text:
        raise ReadError(f"{role}: holds binary data, not text")
    return text.lstrip("\ufeff").replace("\x1a", "")


def is_text(given: Any) -> bool:
    """Whether a string is a tree itself, and not the path of one."""
    if not isinstance(given, str) or os.path.exists(given):
        return False
    return given.lstrip().startswith(("(", "[")) or given.rstrip().endswith(";") or "\n" in given


def source_of(file: str, number: int) -> str:
    return file if number == 1 else f"{file} (tree {number})"


def entries(path: FilePath, reader: str) -> Iterator[Entry]:
    """The trees of a file, not yet parsed. There is at least one."""
    file = InputFile.at(path)

    def load(entry: Entry, number: int, source: str) -> Tree:
        return with_fields(entry.load(source), origin=(file.name, number), file=file)

    for number, entry in enumerate(_entries(read_chunks(path), file.name, reader), 1):
        yield Entry(entry.name, partial(load, entry, number), entry.newick)


def others_of_file(trees: Sequence[Tree]) -> Iterator[Tree]:
    """The rest of the file or TreeList that these trees are from, as far as it can be read."""
    origin, file = trees[0].origin, trees[0].file
    known = {tree.origin[1] for tree in trees if tree.origin}
    with suppress(PhyloEmbedError):
        for number, other in enumerate(trees[0].chosen_from, 1):
            if number not in known:
                yield as_tree(other, source_of(trees[0].source, number))
        if origin and file and origin[0] == file.name and os.path.isfile(file.path):
            numbered = enumerate(entries(file.path, OF_SAMPLE), 1)
            yield from loaded(file.path, (x for x in numbered if x[0] not in known))


def _entries(chunks: Iterator[str], file: str, reader: str) -> Iterator[Entry]:
    head, reader = next(chunks), checked_reader(str(reader))
    if reader in ("auto", OF_SAMPLE) and not head.lstrip().startswith("<"):
        if (
            reader == OF_SAMPLE
            or len(head) > _ORDINARY_TEXT
            or len(_TREE_END.findall(head)) > ORDINARY_TREES
        ):
            reader = "builtin"
    chunks, start = chain([head], chunks), head.lstrip()
    if start.startswith("<"):
        from .formats.xml import xml_entries

        found = xml_entries(joined(chunks, file), file, reader)
    elif start.startswith("{"):
        from .formats.auspice import json_entries

        found = json_entries(joined(chunks, file), file, reader)
    elif _NEXUS.search(start[:10_000]):
        require_reader(reader, ["builtin", "dendropy"], file, "NEXUS")
        found = nexus_entries(statements(short_matrices(chunks), file), reader)
    else:
        _refuse_lineages(start, file)
        newick = newick_within(start, chunks, file)
        found = newick_entries(
            statements(newick, file), reader if newick is chunks else for_dialect(reader)
        )
    first = next(found, None)
    if first is None and not start:
        raise EmptyFileError(f"{file}: the file is empty")
    if first is None and _NEXUS.search(start[:10_000]):
        raise NoTreeError(
            f"{file}: found no tree in this NEXUS file; of an alignment, infer one first"
        )
    if first is None:
        raise NoTreeError(
            f"{file}: found no tree in Newick, NEXUS, NeXML, phyloXML or Auspice JSON; "
            f"the file begins {quoted(start, 40)}"
        )
    yield first
    yield from found


def _refuse_lineages(start: str, file: str) -> None:
    """Its semicolons would make each group a tree of one leaf."""
    lines = start[:10_000].splitlines()[:20]
    has_ranks = lines and len(_RANKS.findall(lines[0])) > 1
    if has_ranks or 2 * sum(bool(_LINEAGE.match(x)) for x in lines) >= max(1, len(lines)):
        if not _OPENING.search(lines[0] if has_ranks else start.partition(";")[0]):
            raise NoTreeError(f"{file}: is a table of lineages, and no tree; give it as --taxonomy")


def _chosen(found: Iterator[Entry], file: str, which: int | str | None) -> Tree:
    if which is None:
        tree = next(found).load(file)
        if next(found, None):
            note(f"{file} holds several trees; using the first (--tree-a and --tree-b choose)")
        return tree
    if which == 0:
        raise OptionError(f"{file}: trees are counted from 1, or from -1 at the end")
    names = []
    last: deque[tuple[int, Entry]] = deque(maxlen=max(0, -which) if isinstance(which, int) else 0)
    for number, entry in enumerate(found, 1):
        if which in (number, entry.name):
            return entry.load(source_of(file, number))
        names.append(entry.name or "")
        last.append((number, entry))
    if isinstance(which, str):
        raise OptionError(f"{file}: no tree is named {quoted(which)}{suggestion(which, names)}")
    if len(last) != -which:
        raise OptionError(f"{file}: there is no tree {which}; the file holds {len(names):,}")
    return last[0][1].load(source_of(file, last[0][0]))

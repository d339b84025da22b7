"""Choose a writer by a file's extension, and make files appear whole or not at all.

A writer is chosen before the work starts, so that a bad name fails at once.
"""

import os
import uuid
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from ..adapters.text import FilePath, file_name
from ..embedding import Embedding
from ..errors import OptionError
from . import newick, tables, text
from .annotated import common_tree

Writer = Callable[[Path, Any], None]
"""Writes its second argument to a file that has the chosen extension."""

PICTURES = (".png", ".svg", ".pdf")
DELIMITERS = {".tsv": "\t", ".csv": ","}
_NEWICK, _NEXUS = (".nwk", ".newick", ".tre", ".tree"), (".nex", ".nexus", ".nxs")


def checked_suffix(path: FilePath, allowed: Collection[str]) -> str:
    target = Path(path)
    if target.suffix.lower() not in allowed:
        raise OptionError(f"{file_name(path)}: the name must end in one of {', '.join(allowed)}")
    if not os.path.isdir(target.parent):
        raise OptionError(f"{file_name(path)}: there is no folder {file_name(target.parent)}")
    if os.path.isdir(target):
        raise OptionError(f"{file_name(path)}: is a folder")
    return target.suffix.lower()


def text_writer(write_to: Callable[[TextIO, Any], object]) -> Writer:
    def writer(path: Path, subject: Any) -> None:
        with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            write_to(stream, subject)

    return writer


def table_writer(path: FilePath, rows: Callable[[Any], Iterable[Sequence[Any]]]) -> Writer:
    delimiter = DELIMITERS[checked_suffix(path, DELIMITERS)]
    return text_writer(lambda stream, subject: tables.write_rows(stream, rows(subject), delimiter))


def result_writer(
    path: FilePath, record: Callable[[Embedding], Any] = tables.result_record
) -> Writer:
    suffix = checked_suffix(path, (*_NEWICK, ".nhx", *_NEXUS, ".json", *DELIMITERS))
    if suffix in DELIMITERS:
        return table_writer(path, tables.result_rows)

    def content(embedding: Embedding) -> str:
        if suffix == ".json":
            return tables.as_json(record(embedding))
        tree, features = common_tree(embedding)
        if suffix in _NEXUS:
            return newick.nexus(tree, features, text.caption(embedding))
        about = {"mode": embedding.mode, "penalty": embedding.penalty, "total": embedding.weight}
        return newick.nhx(tree, features, about) if suffix == ".nhx" else newick.newick(tree)

    return text_writer(lambda stream, embedding: print(content(embedding), file=stream))


def drawing_writer(path: FilePath, which: str) -> Writer:
    from . import ete, qt

    checked_suffix(path, PICTURES)
    qt.start(window=False)
    return lambda target, embedding: ete.draw(embedding, which, target)


def figure_writer(path: FilePath, figure: Callable[[Any], Any] = lambda given: given) -> Writer:
    """`figure` makes a Matplotlib figure of the subject."""
    from .figures import save

    checked_suffix(path, PICTURES)
    return lambda target, subject: save(figure(subject), target)


def report_writer(path: FilePath) -> Writer:
    from .report import as_page

    checked_suffix(path, (".html", ".htm"))
    return text_writer(lambda stream, embedding: stream.write(as_page(embedding)))


def write(path: FilePath, writer: Writer, subject: Any) -> None:
    write_all([(path, writer)], subject)


def write_all(files: Sequence[tuple[FilePath, Writer]], subject: Any) -> None:
    """Write every file under another name, and rename them only when all are whole."""
    drafts: list[tuple[Path, Path]] = []
    path: FilePath = ""
    try:
        for path, writer in files:
            target = Path(os.path.realpath(path))
            draft = target.with_name(f".{uuid.uuid4().hex}{Path(path).suffix.lower()}")
            draft.touch(exist_ok=False)
            drafts.append((draft, target))
            writer(draft, subject)
        for draft, path in drafts:
            draft.replace(path)
    except OSError as error:
        cause = error.strerror or error
        raise OptionError(f"{file_name(path)}: cannot be written: {cause}") from None
    finally:
        for draft, _ in drafts:
            draft.unlink(missing_ok=True)

"""Newick inside other text. Each dialect is a test on the file's start, and a filter of its text.

A filter keeps the line ends, so that messages still name the right line.
"""

import re
from collections.abc import Callable, Iterator

from ...errors import ReadError
from ...patterns import regex
from .decoding import joined
from .statements import COMMENT

Chunks = Iterator[str]

_ALIGNMENTS = {
    "FASTA": r">[^\n]*\n\s*[A-Za-z?*.-]+\s*(\n|$)",
    "FASTQ": r"@[^\n]*\n[A-Za-z.]+(\n\+|$)",
    "PHYLIP": r"[0-9]+[ \t]+[0-9]+(?:[^(]*$|[^(\n]*\n\s*[^\s(]+[ \t]+[A-Za-z?.-]{4})",
    "Clustal": r"CLUSTAL",
    "Stockholm": r"# STOCKHOLM",
}
_TREE_LINE = regex(r"^[^\S\n]*\(.*\).*;[^\S\n]*$")
_TREE_CELL = regex(rf"(?<=\t)(?:{COMMENT})?\([^\t]*\)[^\t]*")
_TNT_GAP = regex(r"(?<=[^\s(,;])(?=\s*\()|(?<=[^\s(,;])(?=\s+[^\s),;:=])|(?<=\))(?=[^\s),;:=])")


def alignment_kind(start: str) -> str | None:
    return next((kind for kind, pattern in _ALIGNMENTS.items() if re.match(pattern, start)), None)


def newick_within(start: str, chunks: Chunks, file: str) -> Chunks:
    """The text without whatever holds its trees. `start` is how it begins."""
    if kind := alignment_kind(start):
        return _after_alignment(chunks, file, kind)
    if re.match(r"IQ-TREE |(CODON|BASE|AA)ML ", start):
        return _by_line(chunks, file, lambda line: line if _TREE_LINE.match(line) else "")
    if re.match(
        r"(?:#[^\n]*\n)*[^\n(\t]*\t[^\n(]*\n[^\n(]*\t[\[(]", start
    ):  # A trace, as RevBayes writes.
        return _by_line(chunks, file, _tree_cell)
    if re.search(r"(?:^|;)\s*tread\b", start[:10_000], re.IGNORECASE):
        return _of_tnt(joined(chunks, file))
    return chunks


def _after_alignment(chunks: Chunks, file: str, kind: str) -> Chunks:
    lines, last = 0, ""
    for chunk in chunks if kind in ("FASTA", "PHYLIP") else ():
        text = last + chunk
        if "(" in chunk and (found := re.search(r"\n[^\S\n]*\(", text)):
            yield (
                "\n" * (lines - last.count("\n") + text.count("\n", 0, found.start()))
                + text[found.start() :]
            )
            yield from chunks
            return
        lines, last = lines + chunk.count("\n"), text[-20:]
    what = "file of reads" if kind == "FASTQ" else "alignment"
    raise ReadError(f"{file}: this is a {kind} {what}, not a tree; infer one first")


def _by_line(chunks: Chunks, file: str, kept: Callable[[str], str]) -> Chunks:
    pending: list[str] = []
    for chunk in chunks:
        head, end, rest = chunk.rpartition("\n")
        if end:
            yield "".join(
                kept(line) + "\n" for line in joined(iter([*pending, head]), file).split("\n")
            )
            pending.clear()
        pending.append(rest)
    yield kept("".join(pending))


def _tree_cell(line: str) -> str:
    """The row's trees, in their columns. One that is cut short is left for the reader to report."""
    kept = ""
    for found in _TREE_CELL.finditer(line):
        is_whole = found[0].count("(") == found[0].count(")")
        kept = kept.ljust(found.start()) + found[0].rstrip("; ") + ";" * is_whole
    return kept


def _of_tnt(text: str) -> Chunks:
    """TNT has spaces for commas and '*' between trees, and '=' before a clade's label."""
    at = 0
    for found in re.finditer(r"(?i)\btread\b\s*(?:'[^']*')?([^;]*)", text):
        trees = _TNT_GAP.sub(",", found[1].replace("*", ";"))
        trees = re.sub(r"\)\s*=", ")", re.sub(r"(?<![)\s])\s*=([^\s(),;]*)", r"[\1]", trees))
        yield "\n" * text.count("\n", at, found.start(1)) + trees + ";"
        at = found.end()

"""A folder stands for the tree files in it, and files of one name are told apart."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import PhyloEmbedError, ReadError, muted_warnings, note, some
from ..patterns import regex
from .readers import OF_SAMPLE
from .reading import entries
from .text.decoding import FilePath, file_name, read_chunks
from .text.statements import GAP

_COMPRESSION = regex(r"\.(gz|bz2|xz)$", re.I)
_TREES = regex(r"\.(nwk|newick|tre|trees?|treefile|contree|nhx|t|trprobs)$", re.I)
_BY_PRODUCTS = regex(
    r"^\.|~$|\.(log|iqtree|bionj|mldist|ckp|model\.gz|startTree|parstree)(\.(gz|bz2|xz))?$"
    r"|^RAxML_(info|log|parsimonyTree|randomTree|checkpoint)\."
)
"""Some of these hold a tree, but not the run's result."""
_OF_MRBAYES = regex(r"(.*)\.(?:con|con\.tre|trprobs)")
"""Summaries, which would count as further runs beside the samples that they sum up."""
_KINDS = {
    r"(?P<run>.*)\.(?:{})": (
        r"treefile contree suptree tbe\.tree tbe\.rawtree cf\.tree cf\.tree\.nex cf\.branch "
        r"rootstrap\.nex timetree\.nwk timetree\.nex runtrees ufboot boottrees parttrees treels"
    ),
    r"(?P<run>.*)\.raxml\.(?:{})": (
        r"support supportFBP support[A-Z0-9]+ bestTree bestTreeCollapsed consensusTree[A-Z0-9]* "
        r"ancestralTree mutationMapTree rootedTree mlTrees bootstraps bestPartitionTrees "
        r"terrace\w* (?:lastTree|mlTrees|bootstraps)\.TMP"
    ),
    r"RAxML_(?:{})\.(?P<run>.*?)(?:\.(?:RUN|PARTITION)\.[0-9]+)*": (
        r"bipartitions bipartitionsBranchLabels fastTreeSH_Support bestTree result fastTree "
        r"rootedTree nodeLabelledRootedTree \w*ConsensusTree\w* \w*IC_Score_BranchLabels bootstrap"
    ),
}
"""The files of one run of IQ-TREE, RAxML-NG or RAxML 8. Only the first of these kinds is taken."""


def tree_files(folder: FilePath) -> list[str]:
    """In natural order. Folders within it are not searched."""
    return [path for x in _listed(folder) if _holds_trees(path := os.path.join(folder, x))]


def one_for_each_gene(folder: FilePath, paths: list[str]) -> list[str]:
    """Of a folder's tree files, one for each run, and the plain one beside a compressed."""
    runs, plain = defaultdict(list), [_COMPRESSION.sub("", path) for path in paths]
    sampled = {found[1] for x in plain if (found := re.fullmatch(r"(.*?)(?:\.run[0-9]+)?\.t", x))}
    for path, name in zip(paths, plain, strict=True):
        if (found := _OF_MRBAYES.fullmatch(name)) and found[1] in sampled:
            continue
        run, rank = _run_and_rank(os.path.basename(name))
        runs[run].append((not os.path.getsize(path), rank, path))
    if not (taken := [min(files)[-1] for files in runs.values()]):
        raise ReadError(f"{file_name(folder)}: this folder has no tree file")
    if passed := sorted(set(_listed(folder)) - set(map(os.path.basename, taken)), key=_natural):
        note(
            f"{file_name(folder)}: took {len(taken):,} tree file(s), and passed over "
            f"{len(passed):,}: {some(passed)}"
        )
    return taken


def _listed(folder: FilePath) -> list[str]:
    try:
        return sorted(os.listdir(folder), key=_natural)
    except OSError as error:
        raise ReadError(f"{file_name(folder)}: cannot be read: {error.strerror}") from None


def _natural(name: str) -> list[Any]:
    return [int(x) if i % 2 else x for i, x in enumerate(re.split("([0-9]+)", name))]


def _holds_trees(path: str) -> bool:
    """A file that is named or begins as trees do is one, even if it is broken."""
    if _BY_PRODUCTS.search(os.path.basename(path)) or not os.path.isfile(path):
        return False
    if _TREES.search(_COMPRESSION.sub("", path)):
        return True
    with muted_warnings(), suppress(PhyloEmbedError):
        start = next(read_chunks(path)).lstrip()
        if re.match(rf"{GAP}\(", start) or re.search(r"(?i)begin\s+(trees|host)\s*;", start):
            return True
        if re.match("(?i)#NEXUS|[<{]", start):
            return bool(next(entries(path, OF_SAMPLE)))
    return False


def _run_and_rank(name: str) -> tuple[tuple[str, str], int]:
    for form, kinds in _KINDS.items():
        if re.fullmatch(form.format(kinds.replace(" ", "|")), name):
            for rank, kind in enumerate(kinds.split()):
                if found := re.fullmatch(form.format(kind), name):
                    return (form, found["run"]), rank
    return ("", name), 0


def short_names(paths: Iterable[str]) -> dict[str, str]:
    """For each path, the shortest end of it that no other has."""
    parts = {path: Path(path).parts or (path,) for path in paths}
    names: dict[str, str] = {}
    for count in range(1, 1 + max(map(len, parts.values()), default=0)):
        ends = Counter(own[-count:] for own in set(parts.values()))
        for path, own in parts.items():
            if ends[own[-count:]] == 1:
                names.setdefault(path, os.path.join(*own[-count:]))
    return names

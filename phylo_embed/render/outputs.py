"""All that a result can write: for each kind of output, a writer for each extension.

The libraries that draw are imported only by the writer that needs them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, TextIO

from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile, check_not_input
from ..errors import OptionError
from ..many.measures import MEASURES
from .files import of_pair
from .files.encoding import as_json, write_rows
from .files.newick import TreeText, newick, nexus, nhx
from .files.saving import checked_suffix, drafting

Writer = Callable[..., None]
"""Takes a path, what to write, and any options by name."""
Outputs = Mapping[str, Mapping[str, Writer]]

ANY = "any"
"""The only output of a result whose extension alone says what to write."""
PHYLIP = (".phy", ".phylip", ".dist")
PICTURES = (".png", ".svg", ".pdf")


def checked_writer(
    outputs: Outputs, what: str, path: FilePath, inputs: Iterable[InputFile]
) -> Writer:
    """Asked for before the work starts, it makes a bad name or a missing Qt fail at once."""
    if what not in outputs:
        raise OptionError(f"the output must be one of {', '.join(outputs)}, not {what!r}")
    check_not_input(path, inputs)
    writer = outputs[what][checked_suffix(path, outputs[what])]
    if what == "drawing":
        _later("ete.qt", "check")()
    return writer


def write(
    outputs: Outputs,
    what: str,
    path: FilePath,
    subject: Any,
    inputs: Iterable[InputFile],
    **options: Any,
) -> None:
    writer = checked_writer(outputs, what, path, inputs)
    with drafting(path) as draft:
        writer(draft, subject, **options)


def _later(module: str, name: str) -> Callable[..., Any]:
    return lambda *given, **named: getattr(import_module(f".{module}", __package__), name)(
        *given, **named
    )


def _stream(write_to: Callable[[TextIO, Any], object]) -> Writer:
    def writer(path: Path, subject: Any) -> None:
        with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            write_to(stream, subject)

    return writer


def _text(content: Callable[[Any], str]) -> Writer:
    return _stream(lambda stream, subject: print(content(subject), file=stream))


def _table(rows: Callable[[Any], Iterable[Sequence[Any]]]) -> dict[str, Writer]:
    return {
        ".tsv": _stream(lambda stream, subject: write_rows(stream, rows(subject), "\t")),
        ".csv": _stream(lambda stream, subject: write_rows(stream, rows(subject), ",")),
    }


def _json(record: Callable[[Any], dict[str, Any]]) -> dict[str, Writer]:
    return {".json": _text(lambda subject: as_json(record(subject)))}


def _tree(text: Callable[[Any], TreeText]) -> dict[str, Writer]:
    plain = _text(lambda subject: newick(text(subject).tree))
    return dict.fromkeys((".nwk", ".newick", ".tre", ".tree"), plain) | _annotated_tree(text)


def _annotated_tree(text: Callable[[Any], TreeText]) -> dict[str, Writer]:
    return {
        ".nhx": _text(lambda subject: nhx(text(subject))),
        **dict.fromkeys((".nex", ".nexus", ".nxs"), _text(lambda subject: nexus(text(subject)))),
    }


def _figure(module: str, name: str) -> dict[str, Writer]:
    def writer(path: Path, subject: Any, **options: Any) -> None:
        draw = partial(_later(f"figures.{module}", name), subject, **options)
        _later("figures.canvas", "draw_and_save")(draw, path)

    return dict.fromkeys(PICTURES, writer)


def _square(measure: str) -> dict[str, Writer]:
    table = partial(_of_matrix("write_square"), measure=measure)
    return {
        ".tsv": _stream(partial(table, delimiter="\t")),
        ".csv": _stream(partial(table, delimiter=",")),
        **_json(dict),
        **dict.fromkeys(PHYLIP, _stream(_of_matrix("write_phylip"))),
    }


_of_matrix = partial(_later, "files.of_matrix")
_of_moves = partial(_later, "files.of_moves")
_of_backbone = partial(_later, "files.of_backbone")
_of_monophyly = partial(_later, "files.of_monophyly")
_of_branches = partial(_later, "files.of_concordance")
_DRAWING = dict.fromkeys(PICTURES, _later("ete.drawing", "draw"))
_VIEWS = {
    "drawing": _DRAWING,
    "tanglegram": _figure("tanglegram", "draw_tanglegram"),
    "report": dict.fromkeys((".html", ".htm"), _text(_later("page.report", "as_page"))),
}
OF_PAIR: Outputs = {
    "common": _tree(of_pair.tree_text) | _json(of_pair.result_record) | _table(of_pair.result_rows),
    **{which: _annotated_tree(partial(of_pair.tree_text, which=which)) for which in "ab"},
    "branches": _table(of_pair.branch_table),
    "taxa": _table(of_pair.taxa_table),
    "sweep": _table(of_pair.sweep_rows) | _figure("sweep", "sweep_figure"),
    **_VIEWS,
}
OF_MOVES: Outputs = {
    "blocks": _json(_of_moves("moves_record")) | _table(_of_moves("block_rows")),
    **dict.fromkeys(("groups", "events"), _table(_of_moves("group_rows"))),
    **{which: _annotated_tree(partial(_of_moves("blocks_text"), which=which)) for which in "ab"},
    **_VIEWS,
}
OF_SEGMENTS: Outputs = {
    "events": _json(_of_moves("segments_record")) | _table(_of_moves("event_rows")),
    "groups": _table(_of_moves("segment_group_rows")),
    "picture": _figure("segments", "segments_figure"),
}
OF_MATRIX: Outputs = {
    **{measure: _square(measure) for measure in MEASURES},
    "pairs": _table(_of_matrix("long_rows")),
    "taxa": _table(_of_matrix("taxon_rows")),
    "trees": _table(_of_matrix("tree_rows")),
    "branches": _table(_of_branches("concordance_rows")),
    "verdicts": _table(_of_branches("verdict_rows")),
    "reference": _annotated_tree(_of_branches("reference_text")),
    "drawing": _DRAWING,
    "heatmap": _figure("heat_map", "heat_map"),
    "tree-space": _figure("tree_space", "tree_space_figure")
    | _table(_of_matrix("tree_space_rows")),
}


OF_BACKBONE: Outputs = {
    "backbone": _tree(_of_backbone("backbone_text"))
    | _json(_of_backbone("backbone_record"))
    | _table(_of_backbone("backbone_rows")),
    "drawing": _DRAWING,
}
OF_CONCORDANCE: Outputs = {
    ANY: _table(_of_branches("factor_table"))
    | _figure("concordance", "concordance_figure")
    | {**OF_MATRIX["reference"], **_json(dict)},
    "verdicts": OF_MATRIX["verdicts"],
}
OF_RUNS: Outputs = {
    ANY: _table(_later("files.of_runs", "frequency_rows"))
    | _json(dict)
    | _figure("runs", "runs_figure")
}
OF_MONOPHYLY: Outputs = {
    ANY: _table(_of_monophyly("group_rows"))
    | _tree(_of_monophyly("named_tree"))
    | _json(_of_monophyly("monophyly_record"))
    | _figure("monophyly", "monophyly_figure")
}

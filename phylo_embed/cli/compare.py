"""phylo-embed compare"""

import re
import shutil
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import OptionError
from .shared import check_files, option, options_from, progress_bar, with_shared_options

if TYPE_CHECKING:
    from ..analysis.sweep import SweepPoint
    from ..render.outputs import Writer

_WHICH = "Which tree of the file: from 1, negative from the end, or its name."


def tree_choice(given: str | None) -> int | str | None:
    return int(given) if given and re.fullmatch(r"-?[0-9]{1,18}", given) else given


@with_shared_options
def compare(
    flags: dict[str, Any],
    a: Annotated[str, typer.Argument(metavar="A", help="A tree file, or - for standard input.")],
    b: Annotated[str, typer.Argument(metavar="B", help="Another.")],
    tree_a: Annotated[str | None, option("Input", _WHICH, "N")] = None,
    tree_b: Annotated[str | None, option("Input", "The same, for B.", "N")] = None,
    certainty: Annotated[
        bool, option("How sure", "Is each taxon in all, some or no optimum?", None, "--certainty")
    ] = False,
    permutations: Annotated[
        int, option("How sure", "Shuffles of B's names, for a p-value.", "N")
    ] = 0,
    seed: Annotated[int, option("How sure", "For the shuffles; 0 by default.", "S")] = 0,
    sweep: Annotated[
        str | None, option("How sure", "Penalties to try, as 0,0.5,inf.", "LIST")
    ] = None,
    sweep_output: Annotated[
        list[str] | None, option("How sure", "The sweep as TSV, CSV, PNG, SVG or PDF.", "FILE")
    ] = None,
    json: Annotated[bool, option("Output", "Print the result as JSON.", None, "--json")] = False,
    output: Annotated[
        list[str] | None,
        option(
            "Output",
            "The common tree as .nwk, .nhx, .nex, .json, .tsv or .csv. Repeatable.",
            *("FILE", "--output", "-o"),
        ),
    ] = None,
    draw: Annotated[
        list[str] | None, option("Output", "The annotated tree as PNG, SVG or PDF.", "FILE")
    ] = None,
    show: Annotated[bool, option("Output", "Open it in ete3's window.", None, "--show")] = False,
    draw_tree: Annotated[
        str, option("Output", "What those two show: common (the default), a or b.", "WHICH")
    ] = "common",
    tanglegram: Annotated[
        list[str] | None, option("Output", "Both trees face to face: PNG, SVG or PDF.", "FILE")
    ] = None,
    lengths: Annotated[
        bool, option("Output", "Draw the tanglegram with branch lengths.", None, "--lengths")
    ] = False,
    report: Annotated[str | None, option("Output", "An interactive HTML page.", "FILE")] = None,
) -> None:
    """Find the largest weight common subtree embedding of two trees."""
    from ..adapters.reading import read_tree
    from ..analysis.sweep import sweep as run_sweep
    from ..api import analysed
    from ..render import outputs, tables, text

    options, penalties = options_from(flags), _penalties(sweep, bool(sweep_output))
    if draw_tree.lower() not in ("common", "a", "b"):
        raise OptionError(f"--draw-tree must be common, a or b, not {draw_tree!r}")
    if show:
        from ..render import ete, qt

        qt.start(window=True)
    points: list[SweepPoint] = []

    def record(embedding: Any) -> dict[str, Any]:
        return tables.result_record(embedding, points)

    files = [
        *((path, outputs.result_writer(path, record)) for path in output or ()),
        *((path, outputs.drawing_writer(path, draw_tree.lower())) for path in draw or ()),
        *((path, _tanglegram_writer(path, lengths)) for path in tanglegram or ()),
        *((path, _sweep_writer(path, points)) for path in sweep_output or ()),
        *([(report, outputs.report_writer(report))] if report else []),
    ]
    check_files([a, b], flags, [path for path, _ in files])

    trees = read_tree(a, tree_choice(tree_a)), read_tree(b, tree_choice(tree_b))
    with progress_bar("Comparing") as progress:
        settings = options.settings(progress)
        embedding = analysed(*trees, options, settings, certainty, permutations, seed)
        points += run_sweep(embedding.setup, penalties, settings)
    outputs.write_all(files, embedding)
    if json:
        print(tables.as_json(record(embedding)))
    else:
        summary = text.summary(embedding, shutil.get_terminal_size((100, 0)).columns)
        is_unicode = "utf" in (sys.stdout.encoding or "utf").lower()
        print(summary if is_unicode else summary.translate(text.ASCII))
        if points:
            print(f"\n{text.sweep_table(points)}")
    if show:
        sys.stdout.flush()
        ete.show(embedding, draw_tree.lower())


def _penalties(listed: str | None, needed: bool) -> list[float]:
    from ..weights.spec import checked_penalty

    if listed is None:
        if needed:
            raise OptionError("--sweep-output needs --sweep")
        return []
    try:
        values = [float(part) for part in listed.split(",")]
    except ValueError:
        raise OptionError(f"--sweep takes penalties such as 0,0.5,inf, not {listed!r}") from None
    return list(map(checked_penalty, values))


def _tanglegram_writer(path: str, lengths: bool) -> "Writer":
    from ..render.outputs import figure_writer
    from ..render.tanglegram import draw_tanglegram

    return figure_writer(path, lambda embedding: draw_tanglegram(embedding, None, lengths).figure)


def _sweep_writer(path: str, points: list["SweepPoint"]) -> "Writer":
    from ..analysis.sweep import SweepPoint
    from ..render import outputs

    if outputs.checked_suffix(path, [*outputs.DELIMITERS, *outputs.PICTURES]) in outputs.PICTURES:
        from ..render.charts import sweep_figure

        return outputs.figure_writer(path, lambda embedding: sweep_figure(embedding, points))
    return outputs.table_writer(
        path,
        lambda found: [(*SweepPoint._fields, "mode"), *((*x, found.mode.value) for x in points)],
    )

"""phylo-embed matrix"""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import OptionError, note
from .compare import tree_choice
from .shared import check_files, option, options_from, progress_bar, with_shared_options

if TYPE_CHECKING:
    from ..render.outputs import Writer

_PHYLIP = (".phy", ".phylip", ".dist")


@with_shared_options
def matrix(
    flags: dict[str, Any],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files of trees.")],
    reference: Annotated[
        str | None, option("Input", "Compare each tree, as A, with these, as B.", "FILE")
    ] = None,
    tree_b: Annotated[str | None, option("Input", "Use one tree of the reference.", "N")] = None,
    burnin: Annotated[
        float,
        option(
            "Input",
            "Drop each file's first trees: a count, or a fraction.",
            *("X", "--burnin", "--burn-in"),
        ),
    ] = 0,
    thin: Annotated[int, option("Input", "Then keep every Nth tree.", "N")] = 1,
    checkpoint: Annotated[
        str | None, option("Running", "Keep finished work here, and resume from it.", "FILE")
    ] = None,
    scheduler: Annotated[str | None, option("Running", "A Dask scheduler.", "ADDRESS")] = None,
    measure: Annotated[
        str, option("Output", "weight (the default), similarity or distance.", "NAME")
    ] = "weight",
    json: Annotated[bool, option("Output", "Print everything as JSON.", None, "--json")] = False,
    output: Annotated[
        list[str] | None,
        option(
            "Output",
            "Write, and not print: .tsv, .csv, .json, or .phy for PHYLIP distances. Repeatable.",
            *("FILE", "--output", "-o"),
        ),
    ] = None,
    long: Annotated[
        str | None, option("Output", "A row for each pair: TSV or CSV.", "FILE")
    ] = None,
    taxa: Annotated[
        str | None, option("Output", "How often each taxon is matched: TSV or CSV.", "FILE")
    ] = None,
    heatmap: Annotated[
        list[str] | None, option("Output", "Clustered similarities: PNG, SVG or PDF.", "FILE")
    ] = None,
) -> None:
    """Compare every pair of trees, or every tree with a reference."""
    from ..adapters.reading import read_tree
    from ..analysis.matrix import MEASURES, compute_matrix
    from ..render import matrix_tables, outputs, tables, text

    options = options_from(flags)
    if measure not in MEASURES:
        raise OptionError(f"--measure must be one of {', '.join(MEASURES)}, not {measure!r}")
    if tree_b and not reference:
        raise OptionError("--tree-b needs --reference")
    writers = [(path, _matrix_writer(path, measure, bool(reference))) for path in output or ()]
    for path, rows in ((long, matrix_tables.long_rows), (taxa, matrix_tables.taxon_rows)):
        writers += [(path, outputs.table_writer(path, rows))] if path else []
    for path in heatmap or ():
        from ..render.charts import heat_map

        writers.append((path, outputs.figure_writer(path, heat_map)))
    check_files([*files, reference], flags, [checkpoint, *(path for path, _ in writers)])

    against = read_tree(reference, tree_choice(tree_b)) if reference and tree_b else reference
    with progress_bar("Comparing") as progress:
        result = compute_matrix(
            files, against, options, burnin, thin, checkpoint, scheduler, progress
        )
    outputs.write_all(writers, result)
    about = text.settings_line(result.mode, result.weighting, result.penalty)
    note(f"compared {len(result.names):,} by {len(result.columns):,} trees: {about}")
    if json:
        print(tables.as_json(matrix_tables.matrix_record(result)))
    elif not output:
        tables.write_rows(sys.stdout, matrix_tables.square_rows(result, measure), "\t")


def _matrix_writer(path: str, measure: str, has_reference: bool) -> "Writer":
    from ..render import matrix_tables, outputs, tables

    suffix = outputs.checked_suffix(path, [*outputs.DELIMITERS, ".json", *_PHYLIP])
    if suffix in outputs.DELIMITERS:
        return outputs.table_writer(path, lambda found: matrix_tables.square_rows(found, measure))
    if suffix == ".json":
        return outputs.text_writer(
            lambda stream, found: print(
                tables.as_json(matrix_tables.matrix_record(found)), file=stream
            )
        )
    if has_reference:
        raise OptionError(f"{path}: PHYLIP needs all pairs, so it cannot go with --reference")
    return outputs.text_writer(matrix_tables.write_phylip)

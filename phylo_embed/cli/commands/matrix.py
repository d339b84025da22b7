"""phylo-embed matrix"""

import os
import shutil
import stat
import sys
from typing import Any

from ...errors import OptionError, remark
from ..files import Files
from ..flags import arguments_from, chosen_tree
from ..ignored import warn_if_given
from ..parser import command
from ..terminal import print_result, progress_bar

_CLUSTERING_BYTES, _JSON_BYTES = 6, 200
"""For each cell."""


@command(
    "files",
    "reference unrooted measure burnin outgroup min_support name_regex name_table "
    "output trees taxa heatmap tree_space json",
    "genes.tre --unrooted --trees odd.tsv --heatmap map.png",
    "genes.tre --unrooted --measure rf -o rf.tsv",
)
def matrix(flags: dict[str, Any], files: list[str]) -> None:
    """Compare every pair of trees, or every tree with a reference."""
    from ...api.many import OF_EMBEDDINGS, checked_measure, matrix_for
    from ...render.outputs import OF_MATRIX, PHYLIP

    reference, output = flags["reference"], flags["output"] or []
    measure = checked_measure(flags["measure"] or "weight")
    if flags["tree_b"] and not reference:
        raise OptionError("--tree-b needs --reference")
    for path in output:
        if reference and path.lower().endswith(PHYLIP):
            raise OptionError(f"{path}: PHYLIP needs all pairs, so it cannot go with --reference")
    written = Files(OF_MATRIX, [*files, reference], flags, ["reference"])
    written.reserve(flags["checkpoint"])
    annotated = [path for path in output if path.lower().endswith(tuple(OF_MATRIX["reference"]))]
    of_branches = bool(annotated) or any(map(flags.get, ("branches", "verdicts", "draw", "show")))
    if of_branches and not reference:
        raise OptionError(
            "--branches, --verdicts, --draw, --show and a tree after -o all need --reference"
        )
    written.plan([path for path in output if path not in annotated], measure)
    written.plan(annotated, "reference")
    written.plan_flags(branches="branches", verdicts="verdicts", trees="trees", long="pairs")
    written.plan_flags(taxa="taxa", heatmap="heatmap", tree_space="tree-space")
    prints = not (output or flags["tree_space"]) and (not of_branches or _is_kept(sys.stdout))
    of_cells = "json", "trees", "long", "taxa", "heatmap", "checkpoint", "scheduler"
    of_pairs = prints or output != annotated or any(map(flags.get, of_cells))
    is_json = flags["json"] or any(path.lower().endswith(".json") for path in output)
    later = _JSON_BYTES if is_json else _CLUSTERING_BYTES * bool(flags["heatmap"] or flags["trees"])

    arguments = arguments_from(flags)
    arguments.update(client=flags["scheduler"], measure=measure)
    written.spare_inputs(arguments["weights"])
    if not (flags["taxa"] or (is_json and measure in OF_EMBEDDINGS)):
        needed = " or --json" if measure in OF_EMBEDDINGS else f", and none on {measure}"
        warn_if_given(flags, ["certainty"], f"without --taxa{needed}")
    if not (of_pairs or flags["tree_space"]):
        of_matrix = "measure", "penalty", "root_to_root", "matching"
        warn_if_given(flags, of_matrix, "on the verdicts, and no output holds the matrix")
    against = chosen_tree(reference, flags["tree_b"], flags) if flags["tree_b"] else reference
    with progress_bar("Comparing") as progress:
        arguments.update(trees=files, reference=against, progress=progress)
        result = matrix_for(later if of_pairs else None, arguments)
    try:
        written.write(result)
    finally:
        _print(result, measure if prints else None, flags["json"], of_branches, of_pairs)
    written.show(result)


def _is_kept(stream: Any) -> bool:
    """Whether a program or a file takes the output, and so may rely on its being the matrix."""
    try:
        return not stat.S_ISCHR(os.fstat(stream.fileno()).st_mode)
    except (OSError, ValueError):
        return not stream.isatty()


def _print(result: Any, measure: str | None, json: bool, of_branches: bool, of_pairs: bool) -> None:
    from ...render.text.matrix import matrix_headline, matrix_table

    screen, table = shutil.get_terminal_size((100, 0)), None
    if of_pairs and sys.stdout.isatty() and not (json or of_branches):
        if not (table := matrix_table(result._cells(), result.measure, screen.columns)):
            print_result(result, json=False)
            if measure:
                print("\nThe matrix is too large to print; try -o, --heatmap, --trees or --taxa.")
            return
    if of_pairs or of_branches:
        remark(matrix_headline(result._trees, result.measure))
    for text in result._other_summaries(screen.columns, of_branches):
        print(text, file=sys.stderr if json or measure else sys.stdout)
    if json:
        print(result.to_json())
    elif measure and table:
        print(table)
    elif measure:
        result.write("-", measure)

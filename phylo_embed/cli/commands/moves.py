"""phylo-embed moves"""

from typing import Any

import phylo_embed

from ...errors import OptionError
from ..files import Files, paper_options
from ..flag_table import FOR_A_PAPER
from ..flags import arguments_from, chosen_tree, two_trees
from ..parser import command

_FOR_SEGMENTS = ("size", "colours", "colour_by")
_FOR_TWO = ["output_a", "output_b", "report", "show", "draw_tree", "lengths"]
_FOR_TWO += [name for name in FOR_A_PAPER if name not in _FOR_SEGMENTS]


@command(
    "a b more",
    "unrooted outgroup min_support min_length name_regex pairs no_certainty output events "
    "tanglegram report time_limit json",
    "ha.nwk na.nwk --min-support 70 --tanglegram moves.pdf",
    "ha.nwk na.nwk pb1.nwk --events events.tsv --draw events.pdf",
    "gene.treefile species.nwk --unrooted -o blocks.tsv",
)
def moves(flags: dict[str, Any], a: str, b: str, more: list[str] | None) -> None:
    """Find the fewest moves that turn one tree into another, what moved, and how sure that is."""
    from ...render.outputs import OF_MOVES, OF_SEGMENTS

    if more:
        for name in filter(flags.get, _FOR_TWO):
            raise OptionError(
                f"--{name.replace('_', '-')} is for two trees; give one pair at a time"
            )
        pictures = [*(flags["draw"] or ()), *(flags["tanglegram"] or ())]
        others = flags | dict.fromkeys(("draw", "tanglegram", *_FOR_SEGMENTS))
        files = Files(OF_SEGMENTS, [a, b, *more, flags["colours"]], others, ["a"])
        files.plan_flags(output="events", events="groups")
        files.plan(pictures, "picture", **paper_options(flags | {"draw": pictures}, "draw"))
    else:
        files = Files(OF_MOVES, [a, b], flags, ("a", "b"))
        files.plan_flags(output="blocks", events="groups")
    arguments = arguments_from(flags)
    files.spare_inputs(arguments["weights"])
    arguments["certainty"] = not arguments.pop("no_certainty")

    def job(progress: Any) -> Any:
        further = (chosen_tree(path, flags["tree_b"], flags) for path in more or ())
        return phylo_embed.moves(*two_trees(a, b, flags), *further, progress=progress, **arguments)

    files.give("Searching", job)

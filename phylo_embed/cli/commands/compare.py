"""phylo-embed compare"""

from typing import Any

import phylo_embed

from ...errors import OptionError
from ..files import Files
from ..flags import FileA, FileB, arguments_from, two_trees, with_options


@with_options(
    "unrooted soft penalty preset weights pairs outgroup min_support name_regex certainty "
    "output branches taxa tanglegram draw report json",
    "a.nwk b.nex --preset clades --penalty 0.25 -o common.nhx",
    "ml.treefile consensus.tre --unrooted --soft",
    "hosts.nwk lice.nwk --pairs links.csv --tanglegram t.pdf",
)
def compare(flags: dict[str, Any], a: FileA, b: FileB) -> None:
    """Find where two trees agree, and which taxa and branches conflict."""
    from ...render.outputs import OF_PAIR

    if flags["sweep_output"] and flags["sweep"] is None:
        raise OptionError("--sweep-output needs --sweep")
    files = Files(OF_PAIR, [a, b], flags, ("common", "a", "b"))
    files.plan_flags(output="common", branches="branches", taxa="taxa", sweep_output="sweep")
    arguments = arguments_from(flags)
    files.spare_inputs(arguments["weights"])
    files.give(
        "Comparing",
        lambda progress: phylo_embed.compare(
            *two_trees(a, b, flags), progress=progress, **arguments
        ),
    )

"""phylo-embed compare"""

from typing import Any

import phylo_embed

from ...errors import OptionError
from ..files import Files
from ..flags import arguments_from, two_trees
from ..parser import command


@command(
    "a b",
    "unrooted soft penalty preset weights pairs outgroup min_support name_regex certainty "
    "output branches taxa tanglegram draw report json",
    "a.nwk b.nex --preset clades --penalty 0.25 -o common.nhx",
    "ml.treefile consensus.tre --unrooted --soft",
    "hosts.nwk lice.nwk --pairs links.csv --tanglegram t.pdf",
)
def compare(flags: dict[str, Any], a: str, b: str) -> None:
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

"""phylo-embed monophyly"""

from typing import Any

import phylo_embed

from ..files import Files
from ..flags import arguments_from
from ..parser import command


@command(
    "files",
    "taxonomy unrooted outgroup min_support burnin output json",
    "tree.nwk --taxonomy taxonomy.tsv -o groups.tsv -o groups.pdf",
    "run1.t run2.t --burnin 0.25 --unrooted",
)
def monophyly(flags: dict[str, Any], files: list[str]) -> None:
    """Say which named groups are clades, and which tips spoil the others."""
    from ...render.outputs import ANY, OF_MONOPHYLY

    written = Files(OF_MONOPHYLY, files, flags, ["tree"])
    written.plan_flags(output=ANY)
    arguments = arguments_from(flags)
    written.spare_inputs(arguments.pop("weights"))
    written.give(
        "Testing", lambda progress: phylo_embed.monophyly(files, progress=progress, **arguments)
    )

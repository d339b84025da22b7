"""phylo-embed backbone"""

from typing import Any

import phylo_embed

from ..files import Files
from ..flags import arguments_from
from ..parser import command


@command(
    "files",
    "fraction unrooted soft burnin thin outgroup min_support output draw time_limit json",
    "run1.t run2.t --unrooted --burnin 0.25 --fraction 0.9",
    "bootstraps.nwk --unrooted --fraction 1,0.9,0.5 -o b.nex",
)
def backbone(flags: dict[str, Any], files: list[str]) -> None:
    """Find the largest tree on which a posterior, bootstrap or gene sample agrees."""
    from ...render.outputs import OF_BACKBONE

    written = Files(OF_BACKBONE, files, flags, ["backbone"])
    written.plan_flags(output="backbone")
    arguments = arguments_from(flags)
    written.spare_inputs(arguments["weights"])
    written.give(
        "Searching", lambda progress: phylo_embed.backbone(files, progress=progress, **arguments)
    )

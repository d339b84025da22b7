"""phylo-embed runs"""

from typing import Any

import phylo_embed

from ..files import Files
from ..flags import TreeFiles, arguments_from, with_options


@with_options(
    "burnin thin rooted output json",
    "run1.t run2.t -o runs.pdf",
    "a.trees b.trees --rooted --burnin 10% -o branches.tsv",
)
def runs(flags: dict[str, Any], files: TreeFiles) -> None:
    """Say whether runs differ more than chance, after a burn-in of 25% by default."""
    from ...render.outputs import ANY, OF_RUNS

    written = Files(OF_RUNS, files, flags, ["tree"])
    written.plan_flags(output=ANY)
    arguments = arguments_from(flags)
    written.spare_inputs(arguments.pop("weights"))
    written.give(
        "Dealing", lambda progress: phylo_embed.runs(files, progress=progress, **arguments)
    )

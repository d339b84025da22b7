"""phylo-embed runs"""

from typing import Any

import phylo_embed

from ..files import Files
from ..flags import arguments_from
from ..parser import command


@command(
    "files",
    "burnin thin rooted output json",
    "run1.t run2.t -o runs.pdf",
    "a.trees b.trees --rooted --burnin 10% -o branches.tsv",
)
def runs(flags: dict[str, Any], files: list[str]) -> None:
    """Say whether runs differ more than chance, after a burn-in of 25% by default."""
    from ...render.outputs import ANY, OF_RUNS

    written = Files(OF_RUNS, files, flags, ["tree"])
    written.plan_flags(output=ANY)
    arguments = arguments_from(flags)
    written.spare_inputs(arguments.pop("weights"))
    written.give(
        "Dealing", lambda progress: phylo_embed.runs(files, progress=progress, **arguments)
    )

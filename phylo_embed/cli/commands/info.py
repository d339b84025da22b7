"""phylo-embed info"""

from typing import Any

import phylo_embed

from ..parser import command


@command("file", "reader json", "tree.nex", "run1.t --json")
def info(flags: dict[str, Any], file: str) -> None:
    """Say what a file holds. Every tree is read, and the first is described."""
    from ...render.files.encoding import as_json
    from ...render.text.info import file_record, file_summary

    trees = phylo_embed.read_trees(file, reader=flags["reader"] or "auto")
    first, record = file_record(trees)
    print(as_json(record) if flags["json"] else file_summary(first, record))

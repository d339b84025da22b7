"""phylo-embed concordance"""

from typing import Any

import phylo_embed

from ...errors import OptionError
from ..files import Files, for_a_paper
from ..flag_table import FOR_A_PAPER
from ..flags import arguments_from, chosen_tree
from ..ignored import warn_if_given
from ..parser import command


@command(
    "files",
    "reference rooted outgroup min_support name_regex name_table split_families output size json",
    "genes.tre --reference sp.nwk -o factors.tsv",
    "genes/ --reference sp.nwk --outgroup A -o pies.pdf",
)
def concordance(flags: dict[str, Any], files: list[str]) -> None:
    """Count the genes that back each branch of a species tree."""
    from ...render.outputs import ANY, OF_CONCORDANCE, PICTURES

    if not (reference := flags["reference"]):
        raise OptionError("concordance needs the species tree: --reference FILE")
    written = Files(OF_CONCORDANCE, [*files, reference], flags, ["reference"])
    pictures = [path for path in flags["output"] or () if path.lower().endswith(PICTURES)]
    written.plan([path for path in flags["output"] or () if path not in pictures], ANY)
    if pictures:
        look = for_a_paper(flags)
        del look["titles"]
        written.plan(pictures, ANY, lengths=flags["lengths"], **look)
    else:
        warn_if_given(flags, ["lengths", *FOR_A_PAPER], "without a picture after -o")
    arguments = arguments_from(flags)
    written.spare_inputs(arguments.pop("weights"))
    against = chosen_tree(reference, flags["tree_b"], flags) if flags["tree_b"] else reference
    written.give("Counting", lambda _: phylo_embed.concordance(files, against, **arguments))

"""The style and the colours of the taxa's names in a figure."""

import re
from typing import Any

import numpy as np

from ...pair.inputs import PairInputs, WeighedTrees
from ...prepare.names import Names
from ...weights.listed import read_groups
from .. import style
from ..paper_options import check_colour_by
from ..style import Key
from ..text.words import cutter_for, printable
from .tip_labels import Lettering


def lettering_of(
    inputs: PairInputs | WeighedTrees, italic: bool, table: Any, column: str | None
) -> tuple[Lettering, list[Key]]:
    """With the keys of its colours. A value such as #0072B2 is its own colour."""
    check_colour_by(table, column)
    if table is None:
        return Lettering(italic, {}, cutter_for(inputs)), []
    names = Names([inputs.spellings], inputs.options.exact_names)
    is_of_leaf = np.zeros(len(names), bool)
    for member in inputs.trees:
        is_of_leaf[names.numbers[0][member.numbers[member.tree.leaves]]] = True
    groups = read_groups(table, names, is_of_leaf, column, warn_of_unknown=False)
    values = [
        value
        for value in sorted(set(groups.values()))
        if not re.fullmatch("#[0-9A-Fa-f]{6}", value)
    ]
    colour = {value: style.group_colour(i + 2) for i, value in enumerate(values)}
    by_name = {
        i: colour.get(groups[x], groups[x])
        for i, x in enumerate(names.numbers[0].tolist())
        if x in groups
    }
    return Lettering(italic, by_name, cutter_for(inputs)), [
        Key("Aa", colour[value], printable(value, 30)) for value in values[:40]
    ]

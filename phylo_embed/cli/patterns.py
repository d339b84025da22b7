"""Expand such as *.nwk, which the shells of Windows leave to each program."""

import glob
import os
from collections.abc import Container
from itertools import pairwise


def expanded(arguments: list[str], take_values: Container[str]) -> list[str]:
    """A file argument that names no file becomes those that it matches, in order, if any."""
    found = arguments[:1]
    for before, word in pairwise(arguments):
        is_file = before not in take_values and not word.startswith("-")
        if is_file and not os.path.lexists(word):
            found += sorted(glob.glob(os.path.expanduser(word))) or [word]
        else:
            found.append(word)
    return found

"""What a command tells the public functions, beyond their arguments."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..errors import OptionError
from ..machine.jit import Budget


@contextmanager
def on_compiling(show: Callable[[], None]) -> Iterator[None]:
    usual, Budget.show_compiling = Budget.show_compiling, show
    try:
        yield
    finally:
        Budget.show_compiling = usual


def check_outputs(outputs: Sequence[str], inputs: Sequence[str], weights: Any) -> None:
    """Refuse now what the result would refuse to replace. `inputs` are files and folders."""
    from ..adapters.folders import tree_files
    from ..adapters.text.identity import InputFile, check_not_input

    for path in outputs:
        if path in inputs:  # Even if there is no such file yet.
            raise OptionError(f"{path}: is also an input; choose another name")
    if not (existing := list(filter(os.path.exists, outputs))):
        return
    files = list(weights._files)
    for path in inputs:
        if path != "-" and os.path.isdir(path):
            files += [InputFile.at(file, path) for file in tree_files(path)]
        else:
            files.append(InputFile.at(path))
    for path in existing:
        check_not_input(path, files)

"""phylo-embed compile"""

import click

from ..terminal import progress_bar


@click.command("compile")
def compile() -> None:
    """Compile the solver now, so that no later run waits. For images and clusters."""
    from ...api.warming import compile_all

    with progress_bar("Compiling") as progress:
        folder = compile_all(progress)
    print(f"The compiled kernels are in {folder}")

"""The commands. Their modules import the rest of the package only once they run."""

import sys
import warnings
from contextvars import copy_context
from typing import Annotated, Any

import typer

from ..._version import __version__
from ...errors import IS_COMMAND, InputWarning, Note, PhyloEmbedError, recorded_notes
from ..ignored import warn_of_repeats
from ..short_help import PlainCommand, PlainGroup
from . import backbone, compare, concordance, info, matrix, monophyly, moves, runs
from .compile import compile_kernels

app = typer.Typer(
    help="Find where evolutionary trees agree, and which taxa conflict.",
    cls=PlainGroup,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (compare, moves, monophyly, concordance, runs, matrix, backbone, info):
    command = getattr(module, module.__name__.rpartition(".")[2])
    app.command(cls=PlainCommand, context_settings={"help_option_names": ["--help"]})(command)
app.command("compile", cls=PlainCommand)(compile_kernels)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"phylo-embed {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def run(arguments: list[str]) -> int:
    """Run the command, and return its exit status."""
    return copy_context().run(_run, arguments)


def _run(arguments: list[str]) -> int:
    IS_COMMAND.set(True)
    shown = set()

    def show(message: Warning | str, category: type[Warning], *_: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"{'note' if category is Note else 'warning'}: {message}", file=sys.stderr)

    with warnings.catch_warnings(), recorded_notes():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        warn_of_repeats(arguments)
        try:
            app(arguments, prog_name="phylo-embed")
        except SystemExit as stop:
            return int(stop.code or 0)
        except (PhyloEmbedError, MemoryError) as error:
            cause = error if isinstance(error, PhyloEmbedError) else "the job ran out of memory"
            print(f"error: {cause}", file=sys.stderr)
    return 2

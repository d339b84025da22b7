"""The commands. Only that which runs is imported, and it imports the package only then."""

import signal
import sys
import warnings
from contextlib import suppress
from contextvars import copy_context
from importlib import import_module
from typing import Any

import click

from ..._version import __version__
from ...errors import IS_COMMAND, InputWarning, Note, PhyloEmbedError, recorded_notes
from ..ignored import warn_of_repeats

_NAMES = "compare moves monophyly concordance runs matrix backbone info compile"


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context | None) -> list[str]:
        return _NAMES.split()

    def get_command(self, ctx: click.Context | None, name: str) -> click.Command | None:
        if name in self.list_commands(ctx):
            return getattr(import_module(f".{name}", __name__), name)
        return None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(__version__, message="phylo-embed %(version)s")
def app() -> None:
    """Find where evolutionary trees agree, and which taxa conflict."""


def run(arguments: list[str]) -> int:
    """Run the command, and return its exit status."""
    return copy_context().run(_run, arguments)


def _run(arguments: list[str]) -> int:
    IS_COMMAND.set(True)
    shown = set()

    def show(message: Warning | str, category: type[Warning], *_: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            with suppress(OSError):  # A note that nobody reads must not cost the files.
                print(f"{'note' if category is Note else 'warning'}: {message}", file=sys.stderr)

    with warnings.catch_warnings(), recorded_notes():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        warn_of_repeats(arguments)
        try:
            with app.make_context("phylo-embed", arguments) as context:
                app.invoke(context)
            return 0
        except click.exceptions.Exit as stop:
            return stop.exit_code
        except KeyboardInterrupt:
            return 128 + signal.SIGINT
        except click.ClickException as error:
            error.show()
        except (PhyloEmbedError, MemoryError) as error:
            cause = error if isinstance(error, PhyloEmbedError) else "the job ran out of memory"
            print(f"error: {cause}", file=sys.stderr)
    return 2

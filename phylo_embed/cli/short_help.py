"""What -h prints: a command's question, examples and main options. And a plainer --help."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

_WIDTH, _MARGIN = 80, 24


class _Untyped:
    """A --help lacks Python's types, such as <bool>, for which Typer has no setting."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        for each in ctx.command.get_params(ctx):
            if each.metavar is None or each.param_type_name == "argument":
                each.display_type_rich = lambda ctx: None
        super().format_help(ctx, formatter)  # type: ignore[misc]


class PlainCommand(_Untyped, TyperCommand): ...


class PlainGroup(_Untyped, TyperGroup): ...


def short_help_option(needed: str, examples: Sequence[str]) -> Any:
    """`needed` has the options' names, as in Python."""

    def show(context: typer.Context, wanted: bool) -> None:
        if wanted:
            print("\n".join(_lines(context, needed.split(), examples)))
            raise typer.Exit

    return typer.Option(
        "-h", callback=show, is_eager=True, help="Show examples and the main options."
    )


def _lines(context: Any, needed: list[str], examples: Sequence[str]) -> Iterator[str]:
    command = context.command
    arguments = [each.metavar for each in command.params if each.param_type_name == "argument"]
    yield f"Usage: {context.command_path} {' '.join(arguments)} [OPTIONS]\n"
    yield textwrap.fill(command.help, _WIDTH)
    yield "\nExamples:"
    yield from (f"  {context.command_path} {example}" for example in examples)
    yield "\nOptions:"
    for each in map({each.name: each for each in command.params}.__getitem__, needed):
        start = f"  {'-o' if '-o' in each.opts else each.opts[0]} {each.metavar or ''}"
        yield textwrap.fill(
            each.help, _WIDTH, initial_indent=start.ljust(_MARGIN), subsequent_indent=" " * _MARGIN
        )
    yield "\n--help lists every option."

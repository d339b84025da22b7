"""Give a command its options, its files and its two kinds of help."""

import glob
import os
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import click

from .flag_table import FLAGS, FOR_EACH_TREE, INPUTS

_WIDTH, _MARGIN = 80, 24
_ARGUMENTS = {"a": "A", "b": "B", "more": "[C...]", "file": "FILE", "files": "FILE..."}


def command(files: str, needed: str, *examples: str) -> Callable[[Any], "Command"]:
    """The function gets the options as a dictionary, and then the `files` by name.

    `needed` has the options that -h shows.
    """
    return lambda run: Command(run, files.split(), needed.split(), examples)


def _whole(text: str) -> int:
    """A script may write 2 as 2.0."""
    with suppress(ValueError):
        return int(re.sub(r"\.0*$", "", text))
    raise ValueError(f"{text!r} is not a whole number.")


def _options(command: str, panel: str) -> Iterator[click.Option]:
    for flag in (x for x in FLAGS[panel] if command in x.commands.split()):
        name, *also = flag.name.split()
        variants, repeats = {name: flag.text}, flag.takes.endswith("...")
        if name in FOR_EACH_TREE and command in ("compare", "matrix", "moves", "concordance"):
            variants |= {f"{name}_{x}": f"The same, for tree {x.upper()} alone." for x in "ab"}
        for each, about in variants.items():
            kind = (
                {"type": _whole if flag.kind is int else flag.kind, "multiple": repeats}
                if flag.takes
                else {"is_flag": True}
            )
            yield click.Option(
                [each, "--" + each.replace("_", "-"), *also],
                help=about + " Repeatable." * repeats,
                metavar=flag.takes.removesuffix("...") or None,
                hidden=command in flag.hidden.split(),
                **kind,
            )


class Command(click.Command):
    def __init__(
        self, run: Any, files: list[str], needed: list[str], examples: Sequence[str]
    ) -> None:
        self._run, self._files, self._needed, self._examples = run, files, needed, examples
        self._panels = {panel: list(_options(run.__name__, panel)) for panel in FLAGS}
        params: list[click.Parameter] = [x for own in self._panels.values() for x in own]
        for name in files:
            count = -1 if "..." in _ARGUMENTS[name] else 1
            shown: Any = {"metavar": _ARGUMENTS[name], "required": name != "more"}
            params.append(click.Argument([name], nargs=count, **shown))
        early: Any = {"is_flag": True, "is_eager": True, "expose_value": False}
        params.append(click.Option(["-h"], callback=self._show_short_help, **early))
        settings = {"help_option_names": ["--help"], "max_content_width": 100}
        super().__init__(run.__name__, settings, params=params, help=run.__doc__)
        self.short_help = run.__doc__

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A file that does not exist may be a pattern, which Windows leaves to the program."""
        valued = {x for own in self.params if own.metavar for x in own.opts if x[0] == "-"}
        words = []
        for before, word in pairwise(["", *args]):
            is_input = before not in valued or before[2:].replace("-", "_") in INPUTS.split()
            found = []
            if is_input and not (word.startswith("-") or os.path.lexists(word)):
                found = sorted(glob.glob(os.path.expanduser(word), recursive=True))
            if before in valued and found[1:]:
                ctx.fail(f"{before} takes one file, and {word!r} matches {len(found)}")
            words += found or [word]
        return super().parse_args(ctx, words)

    def invoke(self, ctx: click.Context) -> None:
        flags = {k: list(x) or None if isinstance(x, tuple) else x for k, x in ctx.params.items()}
        self._run(flags, *map(flags.pop, self._files))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_paragraph()
        formatter.write_text("A file may be - for standard input. -h shows examples.")
        for panel, options in self._panels.items():
            if rows := list(filter(None, (x.get_help_record(ctx) for x in options))):
                with formatter.section(panel):
                    formatter.write_dl(rows)

    def _show_short_help(self, ctx: click.Context, _: Any, wanted: bool) -> None:
        if wanted:
            print("\n".join(self._short_help(ctx.command_path)))
            ctx.exit()

    def _short_help(self, path: str) -> Iterator[str]:
        yield f"Usage: {path} {' '.join(map(_ARGUMENTS.__getitem__, self._files))} [OPTIONS]\n"
        yield textwrap.fill(self.help or "", _WIDTH)
        yield "\nExamples:"
        yield from (f"  {path} {example}" for example in self._examples)
        yield "\nOptions:"
        options = {x.name: x for own in self._panels.values() for x in own}
        for each in map(options.__getitem__, self._needed):
            start = f"  {'-o' if '-o' in each.opts else each.opts[0]} {each.metavar or ''}"
            indents: Any = {
                "initial_indent": start.ljust(_MARGIN),
                "subsequent_indent": " " * _MARGIN,
            }
            yield textwrap.fill(each.help or "", _WIDTH, **indents)
        yield "\n--help lists every option."

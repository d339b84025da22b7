"""A command's outputs: checked before the work, and given together after it."""

import re
import signal
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from ..errors import Interrupted, OptionError, PhyloEmbedError
from .flag_table import FOR_A_PAPER, INPUTS
from .terminal import print_result, progress_bar


class Files:
    """It plans the outputs that the shared options ask for, and takes a command's own.

    It refuses to write one file twice, to read standard input twice, or to write over an input.
    """

    def __init__(
        self,
        outputs: Any,
        inputs: Iterable[str | None],
        flags: dict[str, Any],
        trees: Sequence[str],
    ) -> None:
        """`trees` are those that can be drawn, the default first."""
        tables = (flags.get(x) for x in INPUTS.split() if x != "reference")
        given = [path for path in (*inputs, *tables) if path]
        if given.count("-") > 1:
            raise OptionError("standard input, '-', can be read only once")
        self._outputs = outputs
        self._flags = flags
        self._inputs = given
        self._reserved: list[str] = []
        self._planned: list[tuple[str, str, dict[str, Any]]] = []
        self._drawn = {
            "which": (flags.get("draw_tree") or trees[0]).lower(),
            "lengths": flags.get("lengths"),
        }
        if self._drawn["which"] not in trees:
            raise OptionError(
                f"--draw-tree must be one of {', '.join(trees)}, not {flags['draw_tree']!r}"
            )
        if flags.get("show"):
            from ..render.ete import qt

            qt.start(window=True)
        self.plan(flags.get("output_a"), "a")
        self.plan(flags.get("output_b"), "b")
        self.plan(flags.get("draw"), "drawing", **self._drawn)
        if "tanglegram" in flags:
            look = for_a_paper(flags)
            self.plan(flags["tanglegram"], "tanglegram", lengths=flags["lengths"], **look)
        self.plan(flags.get("report"), "report")

    def reserve(self, path: str | None) -> None:
        from ..render.files.saving import are_one_output

        if path:
            for other in self._reserved:
                if are_one_output(path, other):
                    also = f", {other}" * (other != path)
                    raise OptionError(f"{path}: is also another output{also}; choose another name")
            self._reserved.append(path)

    def spare_inputs(self, weights: Any) -> None:
        """Once all outputs are planned. The tables that a weights file names are inputs too."""
        from ..api.hooks import check_outputs

        check_outputs(self._reserved, self._inputs, weights)

    def plan(self, paths: list[str] | str | None, what: str, **options: Any) -> None:
        """`what` and `options` are those of the result's `write`."""
        from ..render.outputs import checked_writer

        for path in [paths] if isinstance(paths, str) else paths or ():
            self.reserve(path)
            checked_writer(self._outputs, what, path, ())
            self._planned.append((path, what, options))

    def plan_flags(self, **outputs: str) -> None:
        """For each flag, what its files hold."""
        for flag, what in outputs.items():
            self.plan(self._flags[flag], what)

    def write(self, result: Any) -> None:
        """The data come before the pictures, and an output that fails costs no other."""
        from ..render.files.saving import free_name, kept_elsewhere, obstacle
        from ..render.outputs import ANY, PICTURES

        written, faults = [], {}
        for path, what, options in sorted(
            self._planned, key=lambda x: x[0].lower().endswith((*PICTURES, ".html", ".htm"))
        ):
            which = () if what == ANY else (what,)
            try:
                if cause := obstacle(path):  # It has come since the outputs were checked.
                    result.write(other := free_name(path), *which, **options)
                    raise kept_elsewhere(path, cause, other)
                result.write(path, *which, **options)
                written.append(path)
            except (PhyloEmbedError, MemoryError) as error:
                is_ours = isinstance(error, PhyloEmbedError)
                faults[path] = str(error) if is_ours else f"{path}: it ran out of memory"
        if faults:
            lines = [*dict.fromkeys(faults.values()), f"not written: {', '.join(faults)}"]
            lines += [f"written: {', '.join(written)}"] * bool(written)
            raise OptionError("\n  ".join(lines))

    def show(self, result: Any) -> None:
        if self._flags.get("show"):
            result.show(**self._drawn)

    def give(self, title: str, job: Callable[[Any], Any]) -> None:
        """Run a job, given its progress. Then write and print its result, even after Ctrl-C."""
        status = 0
        try:
            with progress_bar(title) as progress:
                result = job(progress)
        except Interrupted as interruption:
            result, status = interruption.result, 128 + signal.SIGINT
        try:
            self.write(result)
        finally:
            print_result(result, self._flags["json"])
        if status:
            raise click.exceptions.Exit(status)
        self.show(result)


def for_a_paper(flags: dict[str, Any]) -> dict[str, Any]:
    given = paper_options(flags, "tanglegram")
    titles = given.pop("title_a", None), given.pop("title_b", None)
    return {"titles": titles, "caption": not given.pop("no_caption", False), **given}


def paper_options(flags: dict[str, Any], picture: str) -> dict[str, Any]:
    """Those that are given, checked. They need the flag `picture`."""
    from ..render.paper_options import check_colour_by, check_size, checked_colours

    given = {name: flags[name] for name in FOR_A_PAPER if flags.get(name) not in (None, False)}
    if given and not flags.get(picture, True):
        raise OptionError(f"--{next(iter(given)).replace('_', '-')} needs --{picture}")
    if "size" in given:
        found = re.fullmatch(r"(\d+\.?\d*) *[x×,] *(\d+\.?\d*) *(in|cm|mm)?", given["size"].lower())
        if not found:
            raise OptionError(
                f"--size takes a width and a height, as 7x9 or 18x24cm, not {given['size']!r}"
            )
        given["size"] = [
            float(x) / {"cm": 2.54, "mm": 25.4}.get(found[3], 1) for x in found.group(1, 2)
        ]
        check_size(given["size"])
    check_colour_by(given.get("colours"), given.get("colour_by"))
    if "colours" in given:
        given["colours"] = checked_colours(given["colours"], given.get("colour_by"))
    return given

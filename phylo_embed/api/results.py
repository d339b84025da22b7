"""What the results have in common: files, annotated trees and pictures."""

import os
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

from ..adapters.libraries.dendropy_trees import to_dendropy
from ..adapters.libraries.ete3_trees import to_ete3
from ..adapters.text.decoding import FilePath
from ..adapters.text.identity import InputFile
from ..errors import Interrupted
from ..render import outputs
from ..render.captioned_tree import CaptionedTree, captioned_tree
from ..render.files.saving import drafting
from .arguments import check_output_options, check_types

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Answer = TypeVar("Answer")


def delivered(result: Answer) -> Answer:
    """After Ctrl-C the KeyboardInterrupt still comes, and carries the result."""
    if cast(Any, result).stopped == "interrupt":
        raise Interrupted(result)
    return result


def option_files(what: str, options: dict[str, Any]) -> tuple[InputFile, ...]:
    """Check the options of an output, and give the files that they read."""
    check_output_options(what, options)
    table = options.get("colours")
    return (InputFile.at(table),) if isinstance(table, str | os.PathLike) else ()


class WithTrees:
    """A result with annotated trees. Where `which` is not given, its main one is meant."""

    _OUTPUTS: ClassVar[outputs.Outputs]
    _DEFAULT: ClassVar[str]
    _TREE: ClassVar[str]
    _inputs: tuple[InputFile, ...] = ()
    """The files that it was read from, which it never replaces."""

    def __init__(self, subject: Any, inputs: Iterable[InputFile] = ()) -> None:
        self._subject, self._inputs = subject, tuple(inputs)

    def _take_options(self, what: str, options: dict[str, Any]) -> None:
        # A Matrix is frozen.
        object.__setattr__(self, "_inputs", self._inputs + option_files(what, options))

    def _captioned(self, which: str | None) -> CaptionedTree:
        check_types({"which": which})
        return captioned_tree(self._subject, which or self._TREE)

    def to_ete3(self, which: str | None = None) -> Any:
        """A tree with the result in its nodes' features."""
        return to_ete3(*self._captioned(which)[:2])

    def to_dendropy(self, which: str | None = None) -> Any:
        """A tree with the result in its nodes' annotations."""
        found = self._captioned(which)
        return to_dendropy(found.tree, found.features, found.rooted, found.namespace)

    def ete3_style(self, which: str | None = None, *, lengths: bool = False) -> Any:
        """The TreeStyle for `to_ete3(which)`. Its `layout_fn[0]` is the layout function."""
        from ..render.ete.drawing import tree_style

        check_types({"lengths": lengths})
        return tree_style(self._captioned(which), lengths)

    def write(self, path: FilePath, what: str | None = None, **options: Any) -> None:
        """Write the result, or another output, in the format that the extension names."""
        check_types({"what": what, "path": path})
        self._take_options(what := what or self._DEFAULT, options)
        if what == "drawing":
            options["which"] = options.get("which") or self._TREE
        outputs.write(self._OUTPUTS, what, path, self._subject, self._inputs, **options)

    def draw(self, path: FilePath, which: str | None = None, *, lengths: bool = False) -> None:
        """Draw an annotated tree through ete3, as PNG, SVG or PDF."""
        self.write(path, "drawing", which=which, lengths=lengths)

    def show(self, which: str | None = None, *, lengths: bool = False) -> None:
        """Open an annotated tree in ete3's window."""
        from ..render.ete.drawing import show

        check_types({"lengths": lengths})
        show(self._captioned(which), lengths)


class Drawable(WithTrees):
    """A result for two trees."""

    @property
    def mode(self) -> str:
        """'rooted', 'root-to-root' or 'unrooted'."""
        return self._subject.inputs.options.mode.value

    @property
    def rooted(self) -> bool:
        return self._subject.inputs.options.rooted

    def tanglegram(
        self, path: FilePath | None = None, *, ax: "Axes | None" = None, **options: Any
    ) -> "Axes":
        """Draw the trees face to face, on `ax` or a new figure, and save that if given a path.

        docs/pictures.md lists the options, such as `lengths` and `size`.
        """
        from ..render.figures.canvas import as_png, drawing, save
        from ..render.figures.tanglegram import draw_tanglegram

        check_types({"ax": ax, "path": path})
        self._take_options("tanglegram", options)
        if path:
            outputs.checked_writer(self._OUTPUTS, "tanglegram", path, self._inputs)
        with drawing():
            axes = draw_tanglegram(self._subject, ax, **options)
        if ax is None:  # A notebook shows only pyplot's figures by itself.
            cast(Any, axes)._repr_png_ = partial(as_png, cast(Any, axes.figure))
        if path:
            with drafting(path) as draft:
                save(cast(Any, axes.figure), draft)
        return axes

    def report(self, path: FilePath) -> None:
        """Write an interactive HTML page that works offline."""
        self.write(path, "report")

    def __str__(self) -> str:
        return self.summary()  # type: ignore[attr-defined]

    def _repr_html_(self) -> str:
        from ..render.page.notebook import as_html

        return as_html(self._subject)

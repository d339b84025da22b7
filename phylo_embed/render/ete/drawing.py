"""Annotated trees through ete3: the style, files and the window."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ...adapters.libraries.ete3_trees import import_ete3, to_ete3
from ...errors import warn
from ...tree import path_sums
from .. import style
from ..captioned_tree import CaptionedTree, captioned_tree
from . import qt
from .layout import NodeStyler, text_face

_LINE = 110


def tree_style(shown: CaptionedTree, lengths: bool) -> Any:
    return _styled(shown, lengths)[0]


def _styled(shown: CaptionedTree, lengths: bool) -> tuple[Any, NodeStyler]:
    application, ete3, tree = qt.start(window=False), import_ete3(), shown.tree
    from ete3.treeview import drawer

    drawer._QApp = application  # Or ete3 starts a second one, on the default platform.
    layout = NodeStyler(shown)
    look = ete3.TreeStyle()
    look.layout_fn = layout.style_node
    reach = path_sums(tree.size, np.append(0, np.nan_to_num(tree.lengths[1:]).clip(0))).max()
    if lengths and not reach:
        warn(f"{tree.source} has no branch lengths, so it is drawn as a cladogram")
    look.show_leaf_name, look.branch_vertical_margin = False, 2
    look.show_scale = bool(lengths and reach)
    look.force_topology = not look.show_scale
    look.scale = 500 / reach if look.show_scale else 8 if layout.is_folded else 14
    look.complete_branch_lines_when_necessary = True
    look.extra_branch_line_type = 2 * look.show_scale
    look.extra_branch_line_color = style.MATCHED if layout.is_common else style.BRANCH
    look.draw_guiding_lines = layout.is_folded and not layout.is_common
    look.guiding_lines_color = style.FAINT
    look.margin_left = look.margin_right = look.margin_top = look.margin_bottom = 12

    lines = [*shown.lines, *["The root is only for drawing."] * (not shown.rooted)]
    rows = [text_face(shown.title, 11, left=12)]
    rows += [text_face(part, 8, left=12) for line in lines for part in textwrap.wrap(line, _LINE)]
    rows[0].margin_top, rows[0].margin_bottom = 10, 4
    for face in rows:
        face.margin_right = 12
        look.title.add_face(face, 0)
    for key in [*shown.keys, *layout.keys()]:
        for i, part in enumerate(textwrap.wrap(key.meaning, _LINE)):
            look.title.add_face(
                _key_face(key._replace(mark="   " if i else key.mark, meaning=part)), 0
            )
    return look, layout


def _key_face(key: style.Key) -> Any:
    """A pale colour is hard to read, so it goes behind the words."""
    if key.colour != style.FAINT:
        return text_face(f"{key.mark}  {key.meaning}", 8, key.colour, 12, 12)
    face = text_face(f"○  {key.meaning}", 8, style.INK, 12, 12)
    face.inner_background.color = key.colour
    return face


def _scene(found: CaptionedTree, look: Any) -> Any:
    tree = to_ete3(found.tree, found.features)
    from ete3.treeview import drawer, qt4_render
    from PyQt5.QtGui import QColor

    scene, look = drawer.init_scene(tree, None, look)
    item, items, faces = qt4_render.render(tree, look)
    for node, drawn in items.items():
        # ete3 lengthens a branch under a label in one colour for the whole tree.
        if hasattr(drawn, "extra_branch_line"):
            pen = drawn.extra_branch_line.pen()
            pen.setColor(QColor(node.img_style["hz_line_color"]))
            drawn.extra_branch_line.setPen(pen)
    scene.init_values(tree, look, items, faces)
    item.setParentItem(scene.master_item)
    scene.addItem(scene.master_item)
    for line in scene.items():
        if hasattr(line, "line") and (pen := line.pen()).color() == QColor(style.FAINT):
            pen.setWidth(1)  # ete3 gives a guiding line the width of its branch.
            line.setPen(pen)
    return scene


def draw(path: Path, result: Any, which: str, lengths: bool = False) -> None:
    if qt.is_usable():
        draw_here(captioned_tree(result, which), lengths, path)
    else:
        from .apart import draw_apart

        draw_apart(captioned_tree(result, which), lengths, path)


def draw_here(found: CaptionedTree, lengths: bool, path: Path) -> None:
    qt.save(_scene(found, tree_style(found, lengths)), path)


def show(found: CaptionedTree, lengths: bool) -> None:
    application = qt.start(window=True)
    from .window import Browser

    look, styler = _styled(found, lengths)
    Browser(_scene(found, look), styler).run(application)

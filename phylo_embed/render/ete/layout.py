"""The layout function: it styles one node by the features that `to_ete3` gives it."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from ...adapters.libraries.ete3_trees import import_ete3
from ...pair.embedding.side import Status
from ...topology.branches import clade_name
from ...tree import subtree_sums, support_values
from .. import style
from ..captioned_tree import CaptionedTree
from ..text.concordance import has_few_decisive
from ..text.words import both_labels, branch_support, number, printable

_STATUS = {status.word: status for status in Status}
_MOST_CLADE_NAMES = 40


def text_face(text: str, size: int, colour: str = style.INK, left: int = 0, right: int = 3) -> Any:
    face = import_ete3().TextFace(text, ftype=style.FONT, fsize=size, fgcolor=colour)
    face.margin_left, face.margin_right = left, right
    return face


class NodeStyler:
    """Clades of up to `fold` leaves are folded."""

    def __init__(self, shown: CaptionedTree, fold: int) -> None:
        self.shown, self.fold, tree = shown, fold, shown.tree
        self.leaves: dict[Any, int] = {}
        self._tops: dict[Any, list[int]] = defaultdict(list)
        self.is_common = any("label_a" in own for own in shown.features[:2])
        self.has_pies = any("rival_count" in own for own in shown.features)
        counts = subtree_sums(tree.size, tree.degree == 0)
        named = sorted(
            counts[x] for x in np.flatnonzero(counts > fold).tolist() if clade_name(tree, x)
        )
        self.least_named = named[-_MOST_CLADE_NAMES] if len(named) > _MOST_CLADE_NAMES else 0

    def style_node(self, node: Any) -> None:
        if node not in self.leaves:
            for each in node.get_tree_root().traverse("postorder"):
                self.leaves[each] = sum(self.leaves[child] for child in each.children) or 1

        def add(face: Any, column: int, position: str = "branch-right") -> None:
            import_ete3().faces.add_face_to_node(face, node, column, position=position)

        self._branch(node, add)
        if node.children and self.leaves[node] <= self.fold > 1:
            node.img_style["draw_descendants"] = False
            self._folded(node, add)
        else:
            self._node(node, add)

    def _kind(self, node: Any) -> style.Kind:
        if self.shown.blocks and hasattr(node, "block"):
            return self.shown.blocks[node.block]
        return style.KINDS[_STATUS.get(getattr(node, "status", ""), Status.OUTSIDE)]

    def _is_contradicted(self, node: Any) -> bool:
        """Among moves that is not drawn, since it would cover the groups' colours."""
        return getattr(node, "verdict", "") == "contradicted" and not self.shown.blocks

    def _cut_groups(self, node: Any) -> list[int]:
        """The groups that are cut on the edge above a node: those whose leaves first meet there."""
        if not self.shown.blocks:
            return []
        if not self._tops:
            leaves = defaultdict(list)
            for leaf in node.get_tree_root().iter_leaves():
                leaves[getattr(leaf, "block", 0)].append(leaf)
            for block, own in leaves.items():
                top = own[0].get_common_ancestor(own[-1]) if own[1:] else own[0]
                self._tops[top] += [block] * (block > 0)
        return self._tops.get(node, [])

    def _stroke(self, node: Any) -> tuple[str, int]:
        """The colour and the width of the branch above a node."""
        if self._is_contradicted(node):
            tree, support = self.shown.tree, (vars(node).get("rival_support") or np.nan)
            support /= self.shown.rival_scale
            if values := support_values(getattr(node, "support_text", None)):
                support = (values[min(tree.support_field or 0, len(values)) - 1] or 0) / (
                    tree.support_scale or 1
                )
            bold = float(style.strength(support))
            own = np.array(list(bytes.fromhex(style.CONTRADICTED[1:])))
            return "#" + bytes(
                (255 - (255 - own) * (0.4 + 0.6 * bold)).astype(int).tolist()
            ).hex(), 3 + round(2 * bold)
        return self._line(node)

    def _line(self, node: Any) -> tuple[str, int]:
        if hasattr(node, "block"):
            return self._kind(node).key.colour, 2 if node.block else 1
        if self.is_common or getattr(node, "embedded", False):
            return style.MATCHED, 2
        return style.INK if self.has_pies else style.BRANCH, 1

    def _branch(self, node: Any, add: Callable[..., None]) -> None:
        look, lines = node.img_style, [self._line(child) for child in node.children]
        look["hz_line_color"], look["hz_line_width"] = self._stroke(node)
        look["vt_line_color"], look["vt_line_width"] = max(
            lines or [(style.BRANCH, 1)], key=lambda line: (lines.count(line) > 1, line[1])
        )
        look["fgcolor"] = style.MATCHED
        look["size"] = round(9 * style.dot_scale(getattr(node, "weight", 0.0), self.shown.heaviest))
        if hasattr(node, "rival_count"):
            self._pie(node, add)
        elif support := branch_support(getattr(node, "support_text", None)):
            is_contradicted = self._is_contradicted(node)
            add(
                text_face(
                    support, 6, style.CONTRADICTED if is_contradicted else style.SUPPORT, 2, 2
                ),
                0,
                "branch-bottom",
            )
        for column, block in enumerate(sorted(self._cut_groups(node)), 1):
            add(text_face("✂", 8, self.shown.blocks[block].key.colour, 1, 1), column, "branch-top")
        skipped = getattr(node, "skipped_a", 0), getattr(node, "skipped_b", 0)
        if any(skipped) and self.fold == 1:
            add(
                text_face(f"○ {skipped[0]} / {skipped[1]}", 7, style.SKIPPED_TEXT, 4),
                1,
                "branch-bottom",
            )

    def _pie(self, node: Any, add: Callable[..., None]) -> None:
        others = node.contradicted - node.best_rival_count
        counts = [node.shared, node.best_rival_count, others, node.unresolved, node.uninformative]
        parts = [
            (99.999 * count / sum(counts), key.colour)
            for count, key in zip(counts, style.PIE, strict=True)
            if count > 1e-9
        ]
        shares, colours = zip(*parts, strict=True)
        add(import_ete3().faces.PieChartFace(list(shares), 24, 24, list(colours)), 0)
        above = f"{number(node.shared)}/{number(node.decisive)}"
        above = f"({above})" if has_few_decisive(node.decisive, sum(counts)) else above
        below = text_face(number(node.contradicted), 7, style.CONFLICT, 3)
        if node.best_rival_count > node.shared:
            below = text_face(f"{number(node.contradicted)} ▲", 7, style.CONTRADICTED, 3)
        add(text_face(above, 7, style.MATCHED, 3), 1, "branch-top")
        add(below, 1, "branch-bottom")

    def _label(self, node: Any) -> str:
        labels = (node.name, getattr(node, "partner_label", node.name))
        if hasattr(node, "label_a"):
            labels = node.label_a, node.label_b
        if node.children:
            one, two = labels
            labels = (one, two) if self.is_common else (one or two, two or one)
        return both_labels(*labels, 60)

    def _node(self, node: Any, add: Callable[..., None]) -> None:
        kind, label = self._kind(node), self._label(node)
        weight = (
            f"({number(node.weight)})"
            if self.shown.has_weights and vars(node).get("weight")
            else ""
        )
        if kind.key.mark not in "●━" and not (node.children and hasattr(node, "block")):
            add(text_face(kind.key.mark, 8, kind.key.colour, 2, 0), 0)
        if node.children:
            if (label or weight) and self.leaves[node] >= self.least_named:
                add(text_face(f"{label} {weight}".strip(), 7, style.INK, 4), 0, "branch-top")
            return
        colour = style.INK if kind.key.mark in "●━" else kind.key.colour
        add(text_face(label or " ", 9, colour, 3), 1)
        if weight:
            add(text_face(weight, 7, style.ABSENT), 2)
        if getattr(node, "certainty", None) == "some" and not self.shown.blocks:
            add(text_face(style.TIE_MARK, 8, style.TIED), 3)

    def _folded(self, node: Any, add: Callable[..., None]) -> None:
        """Its name or a member, and then its leaves by kind, as a bar and as counts."""
        leaves, name = node.get_leaves(), self._label(node)
        text = (
            f"{name} ({len(leaves):,})"
            if name
            else f"{printable(leaves[0].name, 40)} + {len(leaves) - 1:,} more"
        )
        add(text_face(f"◀ {text}", 9, left=3), 1)
        kinds = Counter(map(self._kind, leaves))
        if not self.is_common and kinds.keys() != {style.KINDS[Status.OUTSIDE]}:
            order = sorted(kinds, key=lambda x: (x.key.mark == "□", not x.is_quiet, -kinds[x]))
            shares = [99.9 * kinds[kind] / len(leaves) for kind in order]
            colours = [style.FAINT if kind.key.mark == "□" else kind.key.colour for kind in order]
            bar = import_ete3().faces.StackedBarFace(shares, 70, 9, colours)
            bar.margin_left = bar.margin_right = 6
            add(bar, 0, "aligned")
            moved = [kind for kind in order if kind.key.mark[:1].isdigit()]
            counts = [
                (f"{kinds[x]:,} {'stay' if x is style.STAYING else x.word}", x.key.colour)
                for x in order
                if x not in moved
            ]
            if moved:
                which = (
                    f"group {moved[0].key.mark}"
                    if len(moved) == 1
                    else f"{len(moved):,} groups, most in {moved[0].key.mark}"
                )
                counts.append(
                    (f"{sum(map(kinds.__getitem__, moved)):,} move ({which})", moved[0].key.colour)
                )
            for column, (text, colour) in enumerate(counts, 1):
                add(text_face(text, 7, colour, 3), column, "aligned")
        if tied := sum(getattr(leaf, "certainty", "") == "some" for leaf in leaves) * (
            not self.shown.blocks
        ):
            add(text_face(f"{tied:,} {style.TIE_MARK}", 7, style.TIED), 2)

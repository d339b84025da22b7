"""The layout function: it styles one node by the features that `to_ete3` gives it."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from ...adapters.libraries.ete3_trees import import_ete3
from ...pair.branches.calling import Part, Relation, outermost
from ...pair.embedding.side import Status
from ...tree import Flags, support_values
from .. import style
from ..captioned_tree import CaptionedTree
from ..clade_labels import CladeLabel, CladeLabels, label_keys
from ..text.clades import taxa
from ..text.concordance import has_few_decisive
from ..text.cutting import Cutter
from ..text.words import both_labels, branch_support, number, printable, short
from .folds import first_folds, folds_within

_STATUS = {status.word: status for status in Status}
_MOST_CLADE_NAMES = 40


def text_face(text: str, size: int, colour: str = style.INK, left: int = 0, right: int = 3) -> Any:
    face = import_ete3().TextFace(text, ftype=style.FONT, fsize=size, fgcolor=colour)
    face.margin_left, face.margin_right = left, right
    return face


def _number(node: Any) -> int:
    """In the tree that is shown; -1 for a node that was added since."""
    return getattr(node, "_number", -1)


def _is_flagged(flags: Flags | None, node: Any) -> bool:
    return flags is not None and _number(node) >= 0 and bool(flags[_number(node)])


class NodeStyler:
    """It folds a clade only when it first meets it, so that a reader can open it."""

    def __init__(self, shown: CaptionedTree) -> None:
        self.shown, tree = shown, shown.tree
        self.labels = shown.labels() if shown.labels else CladeLabels(tree)
        self.cutter = Cutter(tree.labels)
        self.folds = first_folds(self.labels.names)
        self.is_folded = bool(self.folds)
        self._met: set[Any] = set()
        self._tops: dict[Any, list[int]] = defaultdict(list)
        self.is_common = any("label_a" in own for own in shown.features[:2])
        self.has_pies = any("rival_count" in own for own in shown.features)
        self.has_weights = shown.has_weights or (self.is_folded and shown.heaviest > 0)
        is_fold = np.isin(np.arange(len(tree)), list(self.folds))
        is_open = ~is_fold & ~outermost(tree.size, is_fold)[1] & ~tree.is_leaf
        named = [x for x in np.flatnonzero(is_open).tolist() if self.labels.on_branch(x).text]
        named.sort(key=lambda x: -self.labels.names.below[x])
        self._named, self._crowded_out = named[:_MOST_CLADE_NAMES], set(named[_MOST_CLADE_NAMES:])

    def keys(self) -> list[style.Key]:
        """The legend for the labels and the folds."""
        shown = [*map(self.labels.on_branch, self._named), *map(self._called, self.folds)]
        keys = label_keys(map(str, shown), self.labels)
        if self.is_folded:
            sums = "; (n) sums the weights of its pairs, and ○ the nodes skipped in it"
            keys.append(
                style.Key(
                    "◀",
                    style.INK,
                    "a folded clade"
                    + " of the common tree" * self.is_common
                    + sums * self.has_weights,
                )
            )
        return keys

    def style_node(self, node: Any) -> None:
        def add(face: Any, column: int, position: str = "branch-right") -> None:
            import_ete3().faces.add_face_to_node(face, node, column, position=position)

        if node not in self._met and _number(node) in self.folds:
            node.img_style["draw_descendants"] = False
        self._met.add(node)
        self._branch(node, add)
        if node.children and not node.img_style["draw_descendants"]:
            self._folded(node, add)
        else:
            self.open(node)
            self._node(node, add)

    def open(self, node: Any) -> None:
        """What a large fold holds is folded in turn."""
        self._met.add(node)
        node.img_style["draw_descendants"] = True
        if (own := _number(node)) in self.folds:
            self.folds |= folds_within(self.labels.names, own) - {own}

    def names_of(self, node: Any) -> list[str]:
        """Those that a search finds it by."""
        if node.children and _number(node) >= 0:
            return re.split("; | / ", self.labels.own(_number(node), 10_000).text.rstrip("*"))
        return [getattr(node, key, None) or "" for key in ("name", "label_b", "partner_label")]

    def _kind(self, node: Any) -> style.Kind:
        if self.shown.blocks and hasattr(node, "block"):
            return self.shown.blocks[node.block]
        if _is_flagged(self.shown.placed, node):
            return style.PLACED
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
        if _is_flagged(self.shown.placed_edges, node):
            return style.PLACED.key.colour, 2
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
        for column, block in enumerate(sorted(self._cut_groups(node)), 2):
            add(text_face("✂", 8, self.shown.blocks[block].key.colour, 1, 1), column, "branch-top")
        skipped = getattr(node, "skipped_a", 0), getattr(node, "skipped_b", 0)
        if any(skipped):
            text = f"○ {skipped[0]} / {skipped[1]}"
            text, size, left = (text.replace(" ", ""), 6, 1) if self.is_folded else (text, 7, 4)
            add(text_face(text, size, style.SKIPPED_TEXT, left, 1), 1, "branch-bottom")
        if new := getattr(node, "skipped_new", 0):
            add(text_face(f"○ {new} new", 6, style.SKIPPED_TEXT, 2), 1, "branch-bottom")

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

    def _label(self, node: Any) -> CladeLabel:
        if node.children and (own := _number(node)) >= 0:
            return self.labels.on_branch(own)
        if hasattr(node, "label_a"):
            return CladeLabel(both_labels(node.label_a, node.label_b, 60, self.cutter))
        return CladeLabel(
            both_labels(node.name, getattr(node, "partner_label", node.name), 60, self.cutter)
        )

    def _called(self, node: int) -> CladeLabel:
        """It has no text if no name says anything of it."""
        calling = self.labels.names.call([Part(node)])
        if calling.relation == Relation.OWN:
            return self.labels.own(calling.nodes[0])
        return self.labels.of_calling(calling, lambda name: printable(name, 40))

    def _node(self, node: Any, add: Callable[..., None]) -> None:
        kind, label = self._kind(node), self._label(node)
        weight = f"({number(node.weight)})" if self.has_weights and vars(node).get("weight") else ""
        if kind.key.mark not in "●━" and not (node.children and hasattr(node, "block")):
            add(text_face(kind.key.mark, 8, kind.key.colour, 2, 0), 0)
        if node.children:
            label = CladeLabel("") if _number(node) in self._crowded_out else label
            if label.mark:
                add(text_face(label.mark, 7, label.colour, 4, 0), 0, "branch-top")
            if text := f"{label.text} {weight}".strip():
                add(text_face(text, 7, label.colour, 4), 1, "branch-top")
            return
        colour = style.INK if kind.key.mark in "●━" else kind.key.colour
        add(text_face(label.text or " ", 9, colour, 3), 1)
        if weight:
            add(text_face(weight, 7, style.ABSENT), 2)
        if getattr(node, "certainty", None) == "some" and not self.shown.blocks:
            add(text_face(style.TIE_MARK, 8, style.TIED), 3)

    def _sums(self, node: Any, add: Callable[..., None]) -> None:
        """The weight of a fold with its top, and the skips below that."""
        inside = [vars(x) for x in node.iter_descendants()]
        weight = math.fsum(x.get("weight") or 0 for x in (vars(node), *inside))
        if self.has_weights and weight:
            add(text_face(f"({number(weight)})", 7, style.ABSENT), 2)
        if self.is_common:
            skips = [sum(x.get(key, 0) for x in inside) for key in ("skipped_a", "skipped_b")]
        else:
            skips = [sum(x.get("skipped_new", 0) for x in inside)]
            skips[0] += sum(x.get("status") == Status.SKIPPED.word for x in inside)
        if any(skips):
            text = " / ".join(f"{count:,}" for count in skips)
            add(text_face(f"○ {text}", 7, style.SKIPPED_TEXT, 3), 3)

    def _folded(self, node: Any, add: Callable[..., None]) -> None:
        """What it is called, its sums, and then its leaves by kind, as a bar and as counts."""
        leaves = node.get_leaves()
        label = self._called(_number(node)) if _number(node) >= 0 else CladeLabel(node.name)
        text = (
            f"{label}, {taxa(len(leaves))}"
            if label.text
            else f"{short(leaves[0].name, 40, self.cutter)} + {len(leaves) - 1:,} more"
        )
        if self._kind(node) is style.KINDS[Status.SKIPPED]:
            add(text_face("○", 8, style.SKIPPED, 2, 0), 0)
        add(text_face(f"◀ {text}", 9, label.colour, 3), 1)
        self._sums(node, add)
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
            add(text_face(f"{tied:,} {style.TIE_MARK}", 7, style.TIED), 4)

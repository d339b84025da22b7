"""ete3's window, with folds that open on a double click and a search that looks into them."""

import signal
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from ...prepare.names import canonical
from .layout import NodeStyler

_HINT = "Double-click a clade to open or fold it. Ctrl+F finds a name, and Enter the next match."


def _key(name: str) -> str:
    return canonical(name).casefold()


class Browser(QtCore.QObject):
    def __init__(self, scene: Any, styler: NodeStyler) -> None:
        from ete3.treeview.qt4_gui import _GUI

        super().__init__()
        self.window, self.scene, self.styler = _GUI(scene), scene, styler
        self._query, self._turn = "", 0
        self.box, self.found = QtWidgets.QLineEdit(), QtWidgets.QLabel(_HINT)
        self.box.setPlaceholderText("Find a taxon or a clade")
        self.box.setMaximumWidth(280)
        self.box.returnPressed.connect(self.find)
        self.found.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.found.setIndent(8)
        self.window.addToolBarBreak()
        bar = self.window.addToolBar("Find")
        bar.setObjectName("find")
        bar.addWidget(self.box)
        bar.addWidget(self.found)
        search = self.window.main.actionSearchNode  # ete3's own does not look into folds.
        search.triggered.disconnect()
        search.triggered.connect(
            lambda: self.box.setFocus(QtCore.Qt.FocusReason.ShortcutFocusReason)
        )
        search.setShortcuts([QtGui.QKeySequence("Ctrl+F"), search.shortcut()])
        self.window.view.viewport().installEventFilter(self)
        self.window.setWindowTitle("phylo-embed")

    def run(self, application: Any) -> None:
        """A tall tree fills the width, since fitted whole it could not be read."""
        window, area = self.window, self.scene.sceneRect()
        window.resize(application.primaryScreen().availableSize() * 0.85)
        window.show()
        window.centralWidget().setSizes([4 * window.width() // 5, window.width() // 5])
        zoom = min(max(0.95 * window.view.width() / area.width(), 0.7), 1.25)
        window.view.setTransform(QtGui.QTransform.fromScale(zoom, zoom))
        window.view.centerOn(area.topLeft())
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would hold back Ctrl-C.
        application.exec_()

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() != QtCore.QEvent.Type.MouseButtonDblClick:
            return False
        nodes = (getattr(item, "node", None) for item in self.window.view.items(event.pos()))
        if (node := next((x for x in nodes if x is not None and x.children), None)) is None:
            return False
        QtCore.QTimer.singleShot(0, lambda: self.toggle(node))
        return True

    def toggle(self, node: Any) -> None:
        node.img_style["draw_descendants"] ^= True
        self._redraw(node)

    def find(self) -> None:
        """Go to the next node with the text in a name, those with the whole name first."""
        if not (query := _key(self.box.text())):
            return self.found.setText(_HINT)
        self._query, self._turn = query, (self._turn + 1) * (query == self._query)
        matches = []
        for node in self.scene.tree.traverse("preorder"):
            names = list(map(_key, self.styler.names_of(node)))
            if any(query in name for name in names):
                matches.append((query not in names, node))
        if not matches:
            advice = "; --draw-tree a or b shows what it leaves out" * self.styler.is_common
            return self.found.setText(f"No name in this tree has that text{advice}.")
        turn = self._turn % len(matches)
        node = sorted(matches, key=lambda match: match[0])[turn][1]
        for above in reversed(node.get_ancestors()):
            self.styler.open(above)
        self._redraw(node)
        return self.found.setText(f"Match {turn + 1:,} of {len(matches):,}")

    def _redraw(self, node: Any) -> None:
        self.window.redraw()
        item, view = self.scene.n2i[node], self.window.view
        view.highlight_node(node, fullRegion=True, bg="gold", permanent=True)
        view.centerOn(item.content.mapToScene(item.nodeRegion.center()))

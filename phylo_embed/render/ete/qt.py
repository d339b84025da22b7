"""Start Qt for ete3, or say what is missing, and save a scene. Qt aborts if it cannot start."""

import os
import subprocess
import sys
import threading
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...errors import OptionError, note
from ..style import FONT, FONTS

_LIBRARIES = "libgl1 libglib2.0-0 libfontconfig1 libx11-6 libxext6 libdbus-1-3"
_WINDOW_LIBRARIES = (
    "libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 "
    "libxcb-xinerama0 libxcb-xkb1 libxkbcommon-x11-0 libsm6 libice6"
)
_PROBE = """
from PyQt5 import QtGui, QtPrintSupport, QtSvg, QtWidgets
application = QtWidgets.QApplication([])
print(QtGui.QFontMetrics(QtGui.QFont()).inFont("A"))
"""
_PAGE, _LARGEST_PICTURE = 3000, 16_000
_application: Any = None


def is_usable() -> bool:
    """By this thread."""
    return threading.current_thread() is threading.main_thread()


def check() -> None:
    """Fail before the work, where this thread can tell."""
    if is_usable():
        start(window=False)


def start(window: bool) -> Any:
    """The application. It uses the display if one works, so a window can follow a drawing."""
    global _application
    if find_spec("PyQt5") is None:
        raise OptionError(
            "drawing through ete3 needs Qt; run: pip install PyQt5 (--tanglegram needs none)"
        )
    if "PyQt5.QtWidgets" in sys.modules:
        _application = sys.modules["PyQt5.QtWidgets"].QApplication.instance()
    if _application is None:
        arguments = ["phylo-embed", *_platform(window)]
        from PyQt5 import QtCore, QtWidgets

        usual = QtCore.qInstallMessageHandler(lambda *_: None)  # It remarks on unset variables.
        _application = QtWidgets.QApplication(arguments)
        QtCore.qInstallMessageHandler(usual)
    if window and _application.platformName() in ("offscreen", "minimal"):
        raise OptionError("--show needs a display, but Qt runs without one; use --draw")
    return _application


def _platform(window: bool) -> list[str]:
    """Qt's arguments for a platform that has started in another process."""
    has_display = sys.platform != "linux" or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY")))
    if window and not has_display:
        raise OptionError("--show needs a display; use --draw, or connect with: ssh -X")
    choices: list[str | None] = [None] * has_display + ["offscreen"] * (not window)
    for platform in choices:
        variables = {**os.environ, "QT_QPA_PLATFORM": platform} if platform else None
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE], capture_output=True, text=True, env=variables
        )
        if probe.returncode == 0:
            if probe.stdout.split()[-1] == "False":
                raise OptionError(
                    "Qt finds no font, so the picture would have no text; on Debian or Ubuntu run: "
                    "sudo apt-get install fonts-dejavu-core"
                )
            return ["-platform", platform] if platform else []
    lines = probe.stderr.strip().splitlines() or ["it crashed"]
    cause = lines[-1] if "Error" in lines[-1] else lines[0]
    packages = f"{_LIBRARIES} {_WINDOW_LIBRARIES}" if window else _LIBRARIES
    raise OptionError(
        f"Qt cannot start ({cause}); on Debian or Ubuntu run: sudo apt-get install {packages}"
    )


def save(scene: Any, path: Path) -> None:
    """ete3's own saving enlarges the text of an SVG, and writes it in the locale's encoding."""
    from PyQt5 import QtCore, QtGui, QtSvg

    area, dots = scene.sceneRect(), round(_application.primaryScreen().logicalDotsPerInch())
    longest = max(area.width(), area.height())
    zoom = min(2.5, max(1.5, _PAGE / longest), _LARGEST_PICTURE / longest)
    target = QtCore.QRectF(QtCore.QPointF(), area.size() * (zoom if path.suffix == ".png" else 1))
    if path.suffix == ".png":
        if zoom < 1:
            note("the tree is too large for a sharp PNG; SVG and PDF keep every label")
        device = QtGui.QImage(
            target.size().toSize().expandedTo(QtCore.QSize(1, 1)), QtGui.QImage.Format_RGB32
        )
    elif path.suffix == ".svg":
        device = QtSvg.QSvgGenerator()
        device.setFileName(str(path))
        device.setResolution(dots)
        device.setSize(target.size().toSize())
        device.setViewBox(target)
        device.setTitle("phylo-embed")
    else:
        device = QtGui.QPdfWriter(str(path))
        device.setResolution(dots)
        page = QtGui.QPageSize
        device.setPageSize(page(area.size() / dots, page.Inch, "", page.ExactMatch))
        device.setPageMargins(QtCore.QMarginsF())
    painter = QtGui.QPainter(device)
    painter.setRenderHints(painter.Antialiasing | painter.TextAntialiasing)
    painter.fillRect(target.adjusted(0, 0, 1, 1), QtCore.Qt.white)
    scene.render(painter, target, area)
    painter.end()
    if path.suffix == ".png" and not device.save(str(path)):
        raise OSError("Qt could not save the picture")
    if path.suffix != ".png" and not path.read_bytes().rstrip().endswith((b"</svg>", b"%%EOF")):
        raise OSError("Qt could not write the whole picture; is the disk full?")
    if path.suffix == ".svg":
        usual, wider = (f'font-family="{x}"'.encode() for x in (FONT, ", ".join(FONTS)))
        path.write_bytes(path.read_bytes().replace(usual, wider))

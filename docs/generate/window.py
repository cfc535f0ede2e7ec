# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs an example with no screen, and saves a picture of its window.

usage: ./run exec python docs/generate/window.py FLOWGRAPH.grc PICTURE.png STEP...

Each step is a number of seconds to wait, or a slider's ID and its new value, such as esn0_db=3.
"""

import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from PyQt5 import Qt


def opened(flowgraph: Path, folder: str) -> Any:
    subprocess.run(["grcc", "-o", folder, flowgraph], check=True, stdout=subprocess.DEVNULL)
    sys.path.insert(0, folder)
    module = importlib.import_module(flowgraph.stem)
    window = getattr(module, flowgraph.stem)()
    module.snippets_main_after_init(window)
    window.show()
    return window


def take(step: str, window: Any) -> None:
    slider, _, number = step.rpartition("=")
    if slider:
        box = getattr(window, f"_{slider}_win").findChild(Qt.QDoubleSpinBox)
        box.setValue(float(number))
        box.editingFinished.emit()
    else:
        loop = Qt.QEventLoop()
        Qt.QTimer.singleShot(round(1000 * float(number)), loop.quit)
        loop.exec()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=scratch)  # no saved size
        application = Qt.QApplication([])
        example = opened(Path(sys.argv[1]), scratch)
        example.start()
        for word in sys.argv[3:]:
            take(word, example)
        example.grab().save(sys.argv[2])
        example.stop()
        example.wait()

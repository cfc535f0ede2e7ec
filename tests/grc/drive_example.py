# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled example with no screen and works its widgets as a user would.

usage: drive_example.py GENERATED.py
"""

import importlib
import sys
import time
from pathlib import Path

from gnuradio import blocks
from PyQt5 import Qt


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the example stalled"
        application.processEvents()
        time.sleep(0.01)


def frames_pass(window, count):
    goal = window.status["frames"] + count
    until(lambda: window.status["frames"] >= goal)


def type_into(slider, value):
    box = slider.findChild(Qt.QDoubleSpinBox)
    box.setValue(value)
    box.editingFinished.emit()


def check_follows(window, changes, frames):
    """At a high SNR, each change reaches the decoder and loses nothing."""
    type_into(window._esn0_db_win, 12)
    frames_pass(window, frames)
    lost = window.status["failures"]
    for change, size in changes:
        change()
        until(lambda size=size: (window.status["n"], window.status["k"]) == size)
    frames_pass(window, 100)
    assert window.status["failures"] == lost
    until(lambda: str(size) in window._status_label.text())
    type_into(window._esn0_db_win, -2)
    until(lambda: window.status["failures"] > lost)


def awgn_loopback(window):
    changes = [
        (lambda: type_into(window._rate_win, 0.4), (188, 75)),
        (lambda: type_into(window._puncture_win, 27), (161, 75)),
        (lambda: window._shorten_combo_box.setCurrentIndex(2), (161, 64)),
        (lambda: window._shorten_combo_box.setCurrentIndex(0), (161, 75)),
    ]
    check_follows(window, changes, 20_000)


def pdu_loopback(window):
    check_follows(window, [(lambda: window._rate_combo_box.setCurrentIndex(1), (125, 75))], 100)
    assert window.payload.nitems_read(0) > 0


def link_dashboard(window):
    for esn0_db, modulation, low, high in [(14, "16qam", 2.2, 4), (3, "qpsk", 0.7, 1.2)]:
        type_into(window._esn0_db_win, esn0_db)
        until(lambda name=modulation: name in window._summary_label.text())
        until(lambda low=low, high=high: low < window.meter.goodput < high)
    assert window.status["lost"] == 0


def tutorial(window):
    probe = blocks.probe_signal_f()
    window.connect(window.average, probe)
    window.start()
    type_into(window._esn0_db_win, -1)
    until(lambda: 0.008 < probe.level() < 0.03)
    type_into(window._n_win, 200)
    until(lambda: probe.level() < 3e-4)


def fec_api(window):
    probes = [blocks.probe_signal_f() for _ in range(3)]
    counters = [window.streaming_errors, window.tagged_errors, window.async_errors]
    for counter, probe in zip(counters, probes, strict=True):
        window.connect(counter, probe)
    window.start()
    until(lambda: all(counter.nitems_read(0) > 10_000 for counter in counters))
    assert all(probe.level() < -2.2 for probe in probes)  # the channel's log10 BER is -1.15


if __name__ == "__main__":
    path = Path(sys.argv[1])
    sys.path.insert(0, str(path.parent))
    application = Qt.QApplication([])
    example = getattr(importlib.import_module(path.stem), path.stem)()
    example.show()
    if path.stem not in ("fec_api", "tutorial"):  # those add probes first
        example.start()
    try:
        globals()[path.stem](example)
    finally:
        example.stop()
        example.wait()
    print("worked")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled example with no screen and works its widgets as a user would.

usage: drive_example.py GENERATED.py
"""

import contextlib
import importlib
import os
import sys
import time
from pathlib import Path

import numpy as np
import pmt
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
    is_released = not hasattr(window, "rough")  # it has no chooser, and knows nothing above 16-QAM
    fast = (17, "16qam", 2.2, 4) if is_released else (17, "64qam", 3.5, 5.5)
    for esn0_db, modulation, low, high in [fast, (3, "qpsk", 0.8, 1.5)]:
        type_into(window._esn0_db_win, esn0_db)
        until(lambda name=modulation: name in window._summary_label.text())
        until(lambda low=low, high=high: low < window.meter.goodput < high)
    assert window.status["lost"] == 0
    if not is_released:
        window._air_combo_box.setCurrentText("echo")
        until(lambda: window.status["delay_spread"] > 0.8)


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


def qpsk_stream(window):
    sink = blocks.vector_sink_b()
    window.connect(window.decoder, sink)
    window.start()
    type_into(window._esn0_db_win, 10)
    frames_pass(window, 300)
    start, lost = sink.nitems_read(0), window.status["failures"]
    for rate in (0.55, 0.67, 0.75, 0.4, 0.33):
        type_into(window._rate_win, rate)
        until(lambda rate=rate: window.status["n"] == round(128 / rate))
    frames_pass(window, 100)
    assert bytes(sink.data()[start:]) in 2 * Path(window.path).read_bytes()
    assert window.status["failures"] == lost


def ofdm_packets(window):
    sent, received = blocks.message_debug(), blocks.message_debug()
    window.msg_connect(window.packets, "pdus", sent, "store")
    window.msg_connect(window.decoder, "out", received, "store")
    window.start()
    until(lambda: received.num_messages() >= 60)
    payloads = [payloads_of(store) for store in (received, sent)]
    assert set(payloads[0]) <= set(payloads[1])
    assert payloads[1].index(payloads[0][59]) - payloads[1].index(payloads[0][19]) < 50
    lost = window.status["failures"]
    type_into(window._esn0_db_win, 8)
    until(lambda: window.status["failures"] > lost)


def payloads_of(store):
    messages = map(store.get_message, range(store.num_messages()))
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages]


def ber_curves(window):
    """At the third point, Eb/N0 is 2 dB and the channel's BER is 0.10."""
    sinks = []
    for curve in (window.stock_curve, window.matrix_curve, window.our_curve):
        for port in (4, 5):
            sinks.append(blocks.vector_sink_b())
            window.connect((curve, port), sinks[-1])
    window.start()
    until(lambda: all(sink.nitems_read(0) > 4000 for sink in sinks))
    bits = np.unpackbits(np.array([sink.data()[:4000] for sink in sinks], np.uint8), axis=1)
    rates = (bits[::2] != bits[1::2]).mean(axis=1)
    assert rates[0] < 0.1
    assert all(0 < rate < 0.03 for rate in rates[1:])


def check_shows_everything(window):
    application.processEvents()
    bars = window.top_scroll.horizontalScrollBar(), window.top_scroll.verticalScrollBar()
    assert [bar.maximum() for bar in bars] == [0, 0], "the window is cropped"


# These add probes first.
START_THEMSELVES = (fec_api, tutorial, qpsk_stream, ofdm_packets, ber_curves)

if __name__ == "__main__":
    with contextlib.suppress(OSError):  # it must keep up with its throttle while other tests run
        os.nice(-10)
    path = Path(sys.argv[1])
    sys.path.insert(0, str(path.parent))
    application = Qt.QApplication([])
    module = importlib.import_module(path.stem)
    example = getattr(module, path.stem)()
    is_sized = hasattr(module, "snippets_main_after_init")  # the released ones are not
    if is_sized:
        module.snippets_main_after_init(example)
    example.show()
    drive = globals()[path.stem]
    if drive not in START_THEMSELVES:
        example.start()
    try:
        drive(example)
        if is_sized:
            check_shows_everything(example)
    finally:
        example.stop()
        example.wait()
    print("worked")

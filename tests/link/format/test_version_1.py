# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/air-format-1.md, implemented again from its text, and a recording that must always open."""

import binascii
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio.prcldpc import catalogue
from gnuradio.prcldpc._link.format import code_names
from gnuradio.prcldpc._link.format import report as reports
from gnuradio.prcldpc._link.format.header import Kind
from gnuradio.prcldpc._link.modem.demodulator import Demodulator
from gnuradio.prcldpc._link.modem.sampling import Sampling
from gnuradio.prcldpc._link.radio import recordings
from support.air import bursts_of, receive
from support.reference import shift_register
from support.specification import P, bits_of, fields_of, known, shaped, with_pilots


def specified_burst(packet, modulation, copies, name, number, n, version=1):
    fields = [
        (version, 4),
        (copies, 2),
        (modulation, 2),
        (0, 3),
        (1, 1),
        (0, 4),
        (7, 24),
        (0, 12),
        (0, 16),
        (0, 6),
        (len(packet), 14),
        (number, 8),
        (n, 16),
    ]
    block = fields_of(fields)
    block += binascii.crc_hqx(block, 0xFFFF).to_bytes(2, "big")
    header = np.tile(shift_register(catalogue.get("k128-mid").ruler, bits_of(block), 256), copies)

    entry = catalogue.get(name)
    message = bits_of(packet + zlib.crc32(b"\0\0\7\0\0" + packet).to_bytes(4, "big"))
    count = -(-len(message) // entry.k)
    k = -(-len(message) // count)
    states = np.pad(
        np.pad(message, (0, count * k - len(message))).reshape(count, k), [(0, 0), (entry.k - k, 0)]
    )
    words = shift_register(entry.ruler, states, entry.repeat_after)[:, entry.k - k :]
    payload = words[:, np.arange(n) % words.shape[1]].ravel()

    size = 2**modulation
    bits = np.concatenate([header, payload, np.zeros(-len(payload) % size, int)])
    signs = 2 * (bits ^ P[20_000 : 20_000 + len(bits)]) - 1
    s = signs[len(header) :].reshape(-1, size).T
    mappings = [
        lambda: s[0],
        lambda: (s[0] + 1j * s[1]) / 2**0.5,
        lambda: (s[0] * (2 - s[1]) + 1j * s[2] * (2 - s[3])) / 10**0.5,
    ]
    symbols = with_pilots(known(range(128)), signs[: len(header)], 8)
    return shaped(with_pilots(symbols, mappings[modulation](), 32))


@pytest.mark.parametrize(
    ("size", "modulation", "rate", "layout"),
    [
        (200, "qpsk", 1 / 2, (1, 1, "k512-mid", 25, 816)),
        (28, "bpsk", 1 / 3, (0, 3, "k256-low", 20, 768)),
        (60, "qpsk", 1 / 4, (1, 2, "k512-mid", 25, 2048)),
        (124, "16qam", 3 / 4, (2, 1, "k512-high", 24, 683)),
    ],
)
def test_the_transmitter_sends_what_the_specification_says(size, modulation, rate, layout, rng):
    packet = rng.bytes(size)
    [burst], specified = bursts_of([packet], modulation, rate), specified_burst(packet, *layout)
    assert len(burst) == len(specified) and abs(burst - specified).max() < 0.01
    assert receive([specified])[0] == [packet]


def test_a_burst_of_a_later_version_is_reported():
    [burst] = Demodulator(Sampling()).push(
        specified_burst(b"future", 1, 1, "k96-mid", 10, 160, version=2)
    )
    assert "version 2 of the air format" in burst.reason


def test_every_catalogue_name_has_a_number():
    assert sorted(code_names.PLAIN_NAMES) == sorted(entry.name for entry in catalogue.entries(1))


def test_a_report_survives_its_bytes():
    shortfalls = {0: reports.Shortfall(1.05, b"\x81")}
    report = reports.Report(0xABCDEF, 1, 2, 3, 4, -3.25, 6, 5, frozenset({1, 31}), shortfalls)
    assert reports.pack(report).hex() == "01abcdef0001000200030004f3000600058000000200690181"
    assert reports.unpack(reports.pack(report)) == report


def test_a_recording_of_version_1_opens():
    """It has each kind of burst and modulation, a spelled-out code and a retransmission."""
    with recordings.reading(str(Path(__file__).with_name("air_v1.cs8")), None) as recording:
        packets, heard = receive(recording.pieces(), 2)
    assert packets == [b"once", b"spelled out", b"in two parts"]
    assert {burst.header.kind for burst in heard} == set(Kind)

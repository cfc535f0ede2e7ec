# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/air-format.md, implemented again from its text, and a recording that must always open."""

import itertools
import math
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio.prcldpc import Code, catalogue
from gnuradio.prcldpc._link.format import code_names
from gnuradio.prcldpc._link.format.bursts import Measurements, Reception
from gnuradio.prcldpc._link.format.header import Kind
from gnuradio.prcldpc._link.modem.demodulator import Demodulator
from gnuradio.prcldpc._link.modem.modulator import Modulator
from gnuradio.prcldpc._link.modem.sampling import Sampling
from gnuradio.prcldpc._link.protocol import events, settings
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station
from gnuradio.prcldpc._link.radio import recordings
from support.air import receive
from support.extended import whole_word
from support.reference import shift_register
from support.specification import P, bits_of, fields_of, known, shaped, with_pilots

SIZES = [16, 20, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128]
STRENGTHS = {1: (2, 32, 16), 2: (3, 32, 16), 3: (5, 64, 16), 4: (8, 96, 8), 5: (16, 128, 8)}
WIDTHS = [1, 2, 4, 6, 8]
KS = [16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024]
EXTENDED = [
    f"x{k}-{kind}" for kind, ks in [("wide", KS), ("high", KS[3:]), ("top", KS[6:])] for k in ks
]


def stream(name, message, first, count):
    entry = catalogue.get(name)
    head, extension = entry.k - len(message), entry.extension
    [word] = whole_word(entry.ruler, extension, np.pad(message, (head, 0))[None])
    word = np.delete(word, [*range(head), *range(entry.k, entry.k + extension.unsent)])
    return word[np.arange(first, first + count) % len(word)]


def codewords(packet, sequence, name, first, count, chosen=None):
    salt = (7).to_bytes(3, "big") + sequence.to_bytes(2, "big")
    message = bits_of(packet + zlib.crc32(salt + packet).to_bytes(4, "big"))
    total = -(-len(message) // catalogue.get(name).k)
    rows = np.pad(message, (0, -len(message) % total)).reshape(total, -1)
    return [stream(name, rows[i], first, count) for i in chosen or range(total)]


def interleaved(words, width):
    symbols = []
    for word in words:
        own = np.zeros((-(-len(word) // width), width), int)
        for j, bit in enumerate(word):
            rank = j // len(own)
            own[j % len(own), rank // 2 + rank % 2 * width // 2] = bit
        symbols += list(own)
    total = len(symbols)
    step = next(a for a in itertools.count() if 1000 * a >= 382 * total and math.gcd(a, total) == 1)
    placed = np.zeros((total, width), int)
    placed[[step * t % total for t in range(total)]] = np.reshape(symbols, (total, width))
    return placed.ravel()


def mapped(signs, width):
    def axis(s):
        return s[0] * (2 ** (len(s) - 1) - (axis(s[1:]) if len(s) > 1 else 0))

    s = signs.reshape(-1, width).T
    if width == 1:
        return s[0]
    return (axis(s[: width // 2]) + 1j * axis(s[width // 2 :])) / {2: 2, 4: 10, 6: 42, 8: 170}[
        width
    ] ** 0.5


def specified_burst(fields, strength, width=1, words=()):
    data = fields_of(fields)
    size = next(size for size in SIZES if size >= len(data) + 4)
    data = data.ljust(size - 4, b"\0")
    data += zlib.crc32(b"\2" + data).to_bytes(4, "big")
    expansion, signed, spacing = STRENGTHS[strength]
    mode = 12 * (strength - 1) + SIZES.index(size)
    signature = [bin(mode & i % 64).count("1") % 2 for i in range(2 * signed)]
    name = next(f"x{k}-wide" for k in KS[6:] if k >= 8 * size)
    header, payload = (
        stream(name, bits_of(data), 0, 8 * size * expansion),
        interleaved(words, width),
    )

    bits = np.concatenate([signature, header, payload]).astype(int)
    signs = np.split(2 * (bits ^ P[20_000:][: len(bits)]) - 1, np.cumsum([2 * signed, len(header)]))

    def after(preamble):
        symbols = [*known(range(preamble)), *mapped(signs[0], 2)]
        symbols = with_pilots(symbols, mapped(signs[1], 2), spacing)
        return with_pilots(
            symbols, mapped(signs[2], width), 32 if len(payload) >= 512 * width else 16
        )

    return shaped(after(64 if strength == 1 and len(after(128)) <= 1000 else 128))


def start_of(kind, width=1, reply=1, report=0, source=0, destination=0):
    return [
        (kind, 2),
        (reply, 1),
        (0, 1),
        (report, 1),
        (WIDTHS.index(width), 3),
        (source, 8),
        (destination, 8),
        (7, 24),
    ]


def counted(data):
    return [(len(data), 7), *((byte, 8) for byte in data)]


def sender(modulation="qpsk", rate=0.5, code=None, **policy):
    station = Station(
        Policy(air_format=2, **policy), settings.initial(modulation, rate, code, (2,))
    )
    station.sender.session = 7
    return station


def check(burst, specified):
    samples = Modulator(Sampling()).modulate(burst)
    assert len(samples) == len(specified) and abs(samples - specified).max() < 0.01
    assert [heard.header for heard in Demodulator(Sampling()).push(specified)] == [burst.header]


def test_the_extended_codes_have_the_specified_numbers():
    assert code_names.NAMES[36:] == tuple(EXTENDED)
    assert set(code_names.NAMES) == {entry.name for entry in catalogue.entries(2)}


@pytest.mark.parametrize(
    ("rate", "strength"), [(1 / 2, 1), (1 / 3, 2), (0.2, 3), (1 / 8, 4), (1 / 16, 5)]
)
def test_short_packets_ride_in_the_header(rate, strength, rng):
    station, packets = sender("qpsk", rate, address=9, destination=255), [rng.bytes(16), b"x"]
    for packet in packets:
        station.offer(packet)
    fields = [*start_of(0, 2, reply=0, source=9, destination=255), (0, 12), (0, 16), (1, 4)]
    for lag, packet in enumerate(packets):
        fields += [(lag, 5), (0, 2), *counted(packet)]
    specified = specified_burst(fields, strength)
    check(station.next_burst(0), specified)
    assert receive([specified])[0] == packets


@pytest.mark.parametrize(
    ("sizes", "modulation", "width", "rate", "strength"),
    [
        ([200], "qpsk", 2, 1 / 2, 2),
        ([30], "bpsk", 1, 1 / 8, 5),
        ([300, 300, 20], "16qam", 4, 3 / 4, 1),
        ([40], "64qam", 6, 2 / 3, 1),
        ([1000, 7], "256qam", 8, 0.9, 1),
    ],
)
def test_longer_packets_follow_it(sizes, modulation, width, rate, strength, rng):
    station, packets = sender(modulation, rate), [rng.bytes(size) for size in sizes]
    for packet in packets:
        station.offer(packet)
    burst, words = station.next_burst(0), []
    fields = [*start_of(0, width), (0, 12), (0, 16), (len(sizes) - 1, 4)]
    for lag, (packet, part) in enumerate(zip(packets, burst.header.parts, strict=True)):
        name, n = part.code.name, part.code.n  # these are the sender's to choose
        named = [(1, 2), (len(packet) - 1, 13), (36 + EXTENDED.index(name), 7), (n, 15)]
        fields += [
            (lag, 5),
            *([(2, 2)] if lag and sizes[lag - 1] == len(packet) else named),
            (0, 1),
        ]
        words += codewords(packet, lag, name, 0, n)
        assert part.code.rate == pytest.approx(rate, rel=0.01)
    specified = specified_burst(fields, strength, width, words)
    check(burst, specified)
    assert receive([specified])[0] == packets


def test_a_users_code_is_spelled_out():
    ruler, packet = (0, 1, 4, 6, 30), b"shaped"
    station = sender(code=Code(ruler, 60, (2, 0), 70).punctured([3]))
    station.offer(packet)
    fields = [
        *start_of(0, 2),
        (0, 12),
        (0, 16),
        (0, 4),
        (0, 5),
        (3, 2),
        (5, 13),
        (127, 7),
        (60, 15),
    ]
    fields += [
        (4, 5),
        *((e, 13) for e in ruler[1:]),
        (2, 13),
        (0, 13),
        (70, 15),
        (1, 6),
        (3, 15),
        (0, 1),
    ]
    message = bits_of(packet + zlib.crc32(b"\0\0\7\0\0" + packet).to_bytes(4, "big"))
    states = np.pad(np.pad(message, (0, 4)).reshape(3, 28), [(0, 0), (2, 0)])
    words = np.delete(shift_register(ruler, states, 62)[:, 2:], 3, axis=1)
    check(station.next_burst(0), specified_burst(fields, 3, 2, words))


def test_an_exchange_with_a_poll_a_report_and_a_retransmission(rng):
    near, packet = sender(retransmit=True, address=1, destination=2), rng.bytes(300)
    far = Station(Policy(address=2), answers=True)
    far.sender.session = 8

    def pass_on(burst, listener, erased=(0, 0)):
        llr = 16 * burst.bits.astype(np.float32) - 8
        llr[slice(*erased)] = 0
        listener.hear(Reception(burst.header, llr, Measurements(20)), 0)
        return burst

    near.offer(packet)
    poll = [*start_of(2, source=1, destination=2), (0, 12), (0, 16)]
    check(pass_on(near.next_burst(0), far), specified_burst(poll, 5))
    pass_on(far.next_burst(0), near)
    [part] = pass_on(near.next_burst(0), far, (1700, 3000)).header.parts
    [*_, report] = [e.report for e in far.take_events() if isinstance(e, events.ReportMade)]
    assert report[:4] == b"\2\0\0\7" and (report[21], *report[23:]) == (0, 1, 0b0100_0000)
    fields = [
        *start_of(3, reply=0, report=1, source=2, destination=1)[:-1],
        (8, 24),
        *counted(report),
    ]
    check(pass_on(far.next_burst(0), near), specified_burst(fields, 1))

    again, name, n = near.next_burst(0), part.code.name, part.code.n
    count = again.header.parts[0].portion.count
    fields = [*start_of(1, 2, source=1, destination=2), (2, 12), (0, 16), (0, 4), (0, 5), (1, 2)]
    fields += [
        (299, 13),
        (36 + EXTENDED.index(name), 7),
        (n, 15),
        (1, 1),
        (n, 16),
        (count, 16),
        (0b010, 3),
    ]
    check(again, specified_burst(fields, 2, 2, codewords(packet, 0, name, n, count, [1])))


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([(0, 4), (0, 5), (1, 2), (9, 13), (100, 7), (200, 15), (0, 1)], "code number 100"),
        ([(0, 4), (0, 5), (2, 2), (0, 1)], "has not named"),
        ([(0, 4), (0, 5), (0, 2), (0, 7)], "no bits"),
        ([(0, 4), (0, 5), (0, 2), (100, 7)], "ends too soon"),
        (
            [
                (2, 4),
                (0, 5),
                (1, 2),
                (8191, 13),
                (48, 7),
                (2000, 15),
                (0, 1),
                *2 * [(1, 5), (2, 2), (0, 1)],
            ],
            "16384 bytes",
        ),
    ],
)
def test_an_intact_header_that_no_sender_could_mean_is_reported(parts, words):
    [burst] = Demodulator(Sampling()).push(
        specified_burst([*start_of(0), (0, 12), (0, 16), *parts], 2)
    )
    assert burst.header_is_intact and words in burst.reason


def test_a_recording_of_version_2_opens():
    """It has each kind of burst and modulation, packets that ride, a spelled-out code, and a packet
    that needs its retransmission."""
    with recordings.reading(str(Path(__file__).with_name("air_v2.cs8")), None) as recording:
        packets, heard = receive(recording.pieces(), 2)
    long = [f"{name:.<130}".encode() for name in ("bpsk", "qpsk", "16qam", "64qam", "256qam")]
    last = b"in two parts".ljust(130, b".")
    assert packets == [b"to all", b"and riding", *long, b"spelled out", last]
    assert {burst.header.kind for burst in heard} == set(Kind)
    assert (heard[0].header.source, heard[0].header.destination) == (9, 255)

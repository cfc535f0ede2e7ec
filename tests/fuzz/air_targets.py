# SPDX-License-Identifier: GPL-3.0-or-later
"""Both air formats' headers and reports, and what a station then does with them.

No search would guess a CRC or a codeword, so an input is the bytes inside those. It holds several
records, each after a byte of flags and a byte for its length.
"""

import itertools
from dataclasses import replace

import numpy as np
from gnuradio.prcldpc import Code
from gnuradio.prcldpc._link.format import bursts, packet_code
from gnuradio.prcldpc._link.format import report as reports
from gnuradio.prcldpc._link.format.header import Header, Kind, Part, salt_of
from gnuradio.prcldpc._link.format.version1 import header as headers_1
from gnuradio.prcldpc._link.format.version2 import header as headers_2
from gnuradio.prcldpc._link.protocol import events
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.rate.control import RateControl
from gnuradio.prcldpc._link.protocol.station import Station
from support.network import Network, Weather
from support.pair import packed

from .registry import target

_VERSION_2, _ERASED = 1, 2
_MOST_RECORDS = 4
_MOST_BITS_DECODED = 3000  # more would take all the time


def _records(data):
    for _ in range(_MOST_RECORDS):
        if len(data) >= 2:
            yield data[0], data[2 : 2 + data[1]]
            data = data[2 + data[1] :]


def _record(flags, body):
    return bytes([flags, len(body)]) + body


def _unpacked(flags, body):
    if flags & _VERSION_2:
        return headers_2.unpack(body, 1, False)
    blocks = body.ljust(16 * headers_1.BLOCK_BYTES, b"\0")
    count = 1 + headers_1.first_fields(blocks)["more_blocks"]
    return headers_1.unpack(blocks[: count * headers_1.BLOCK_BYTES])


def _headers(_):
    """Those of a real exchange, and some with codes of a user's own."""
    own = [Code("paper-75", 120, (3, 8)).punctured([70]), Code((0, 1, 5, 11, 13), 26)]
    for version in (1, 2):
        network = Network(2, air_format=version)
        network.weather = Weather(loss=0.2, damage=0.3)
        for size in (8, 90, 8, 150):
            network.nodes[0].offer(1, size)
        network.run(bursts=16, seconds=20)
        headers = list(network.headers)
        for code in (packet_code.exactly(each, 9) for each in own):
            parts = (Part(3, code, code.whole_first_burst),)
            headers.append(Header(Kind.RELIABLE, 5, parts=parts, air_format=version))
        records = [_record(_VERSION_2 * (version == 2), packed(each)) for each in headers]
        yield from map(b"".join, itertools.pairwise([*records, b""]))


def _packet_of(part):
    return part.data or bytes(part.packet_bytes)


def _check_layout(header, bits):
    payload = bursts.payload_of(header)
    assert np.array_equal(payload.gathered(payload.spread(bits, 0).astype(np.float32)), bits)


def _check_what_it_sends(station, now):
    if (burst := station.next_burst(now)) is not None:
        header = burst.header
        again = _unpacked(_VERSION_2 * (header.air_format == 2), packed(header))
        assert again.parts == header.parts and len(burst.bits) == header.payload_bits


@target(_headers)
def air_headers(data, _):
    station, sent = Station(Policy(True), answers=True, seed=1), set()
    for now, (flags, body) in enumerate(_records(data)):
        try:
            header = _unpacked(flags, body)
        except ValueError:
            continue
        assert bursts.symbols_in(header) > header.payload_bits / header.bits_per_symbol
        coded = [part for part in header.parts if part.code is not None]
        work = sum(part.code.codewords * part.code.period for part in coded)
        if max(work, header.payload_bits) > _MOST_BITS_DECODED:
            continue
        sent.update(map(_packet_of, header.parts))
        words = (
            part.code.encode(_packet_of(part), salt_of(header.session, part.sequence), part.portion)
            for part in coded
        )
        bits = np.concatenate([np.zeros(0, np.uint8), *words])
        assert len(bits) == header.payload_bits
        if coded:
            _check_layout(header, bits)
        llr = (8 * bits.astype(np.float32) - 4) * (not flags & _ERASED)
        station.hear(bursts.Reception(header, llr, bursts.Measurements(5)), now)
        _check_what_it_sends(station, now)
        for event in station.take_events():
            assert not isinstance(event, events.Delivered) or event.data in sent
            if isinstance(event, events.ReportMade):
                reports.unpack(event.report)


def _reports(_):
    report = reports.Report(0, 9, 1, 1, 0, 4.5, 2, 1)
    short = {0: reports.Shortfall(0.8, b"\x80"), 2: reports.Shortfall(0.3, b"")}
    for version in (1, 2):
        first = replace(report, version=version, held=frozenset({1}), failed=short)
        second = replace(report, version=version, serial=2, last_burst=3, awaited=3)
        yield b"".join(_record(1, reports.pack(each)) for each in (first, second))


@target(_reports)
def air_reports(data, _):
    """To a sender with packets under way. The flags say how long it has waited."""
    station, now = Station(Policy(True), control=RateControl(), seed=1), 0.0
    for size in (8, 150, 40, 8, 40):
        station.offer(bytes(size), size)
    for _ in range(3):
        station.next_burst(now)
    for flags, body in _records(data):
        now += flags / 16
        station.take_report(body[:1] + station.sender.session.to_bytes(3, "big") + body[4:], now)
        for _ in range(2):
            _check_what_it_sends(station, now)

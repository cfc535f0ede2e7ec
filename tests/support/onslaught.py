# SPDX-License-Identifier: GPL-3.0-or-later
"""The most costly things that a receiver can be made to hear."""

from unittest import mock

import numpy as np
from gnuradio.prcldpc import Code
from gnuradio.prcldpc._link.format import packet_code, version1, version2
from gnuradio.prcldpc._link.format.bursts import Transmission
from gnuradio.prcldpc._link.format.header import Header, Kind, Part, salt_of
from gnuradio.prcldpc._link.format.packet_code import Portion
from gnuradio.prcldpc._link.format.symbols import Section
from gnuradio.prcldpc._link.modem.demodulator import Demodulator
from gnuradio.prcldpc._link.modem.modulator import Modulator
from gnuradio.prcldpc._link.modem.sampling import Sampling
from gnuradio.prcldpc._link.protocol import events
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station
from support.air import noise

_LARGEST = packet_code.best_for(8192, 0.25)


def _modulated(header, bits):
    return Modulator(Sampling()).modulate(Transmission(header, bits))


def _burst(session, code, portion, bits, sequence=0):
    part = Part(sequence, code, portion)
    return _modulated(Header(Kind.RELIABLE, session, sequence, 0, True, 1, 1, (part,)), bits)


def _cut_off(count, rng, air_format, parts):
    """Each announces the longest burst, and noise follows them for as long as that. They are made
    with an empty payload, which is quicker than cutting one off."""
    layout = version1.layout if air_format == 1 else version2.layout
    for session in range(count):
        header = Header(Kind.RELIABLE, session, parts=parts, air_format=air_format)
        with (
            mock.patch.object(layout, "payload_section", return_value=Section(0, 1, 0)),
            mock.patch.object(version2.layout, "_shapes_of", return_value=()),
        ):
            burst = _modulated(header, np.zeros(0, np.uint8))
        yield burst
    yield from (0.35 * noise(100_000, rng) for _ in range(12 * len(parts)))


def headers_alone(count, rng):
    return _cut_off(count, rng, 1, (Part(0, _LARGEST, _LARGEST.whole_first_burst),))


def headers_of_format_2_alone(count, rng):
    code = packet_code.best_for(8192, 0.25, 2)
    return _cut_off(count, rng, 2, tuple(Part(i, code, code.whole_first_burst) for i in range(2)))


def many_codes_that_fail_in_each_burst(count, rng):
    """Each part has few symbols, but they seem enough, and are far along a long word."""
    for session in range(count):
        codes = [packet_code.best_for(int(size), 0.2, 2) for size in rng.integers(95, 125, 12)]
        parts = tuple(Part(i, code, Portion(3000, 1000, (0,))) for i, code in enumerate(codes))
        header = Header(Kind.RELIABLE, session, bits_per_symbol=8, parts=parts, air_format=2)
        yield _modulated(header, rng.integers(0, 2, header.payload_bits, np.uint8))


def crumbs_of_huge_packets(count, rng):
    """One bit of each, from as many senders. The receiver keeps room for all the others."""
    for session in range(count):
        yield _burst(session, _LARGEST, Portion(0, 1, (0,)), np.ones(1, np.uint8))


def huge_packets_that_fail(count, rng):
    whole = _LARGEST.whole_first_burst
    for session in range(count):
        yield _burst(
            session, _LARGEST, whole, rng.integers(0, 2, _LARGEST.bits_in(whole), np.uint8)
        )


def a_new_dense_code_each_time(count, rng):
    for session in range(count):
        ruler = (0, *sorted(rng.choice(np.arange(1, 512), 30, replace=False).tolist()), 512)
        code = packet_code.exactly(Code(ruler, 32_000), 60)
        whole = code.whole_first_burst
        yield _burst(session, code, whole, rng.integers(0, 2, code.bits_in(whole), np.uint8))


def small_packets_behind_a_gap(count, rng):
    code = packet_code.best_for(20, 0.5)
    for session in range(count):
        salt = salt_of(session, 1)
        bits = code.encode(rng.bytes(20), salt, code.whole_first_burst)
        yield _burst(session, code, code.whole_first_burst, bits, sequence=1)


class Listener:
    def __init__(self):
        self.station, self._demodulator = Station(Policy(), answers=True), Demodulator(Sampling())
        self.bursts = 0

    def hear(self, samples):
        """Returns the packets."""
        for burst in self._demodulator.push(samples):
            self.station.hear(burst, 0)
            self.bursts += 1
        return [e.data for e in self.station.take_events() if isinstance(e, events.Delivered)]


ONSLAUGHTS = {
    headers_alone: 1000,
    headers_of_format_2_alone: 1000,
    many_codes_that_fail_in_each_burst: 100,
    crumbs_of_huge_packets: 1000,
    small_packets_behind_a_gap: 5000,
    huge_packets_that_fail: 100,
    a_new_dense_code_each_time: 40,
}
"""With the bursts that each needs to reach its worst."""

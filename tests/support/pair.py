# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations on a clock of their own, joined by LLRs with no waveform between."""

from gnuradio.prcldpc._link.format.bursts import Measurements, Reception
from gnuradio.prcldpc._link.format.version1 import header as headers_1
from gnuradio.prcldpc._link.format.version2 import header as headers_2
from gnuradio.prcldpc._link.protocol import events, settings
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station
from support.reference import awgn_llrs


def packed(header):
    return headers_1.pack(header) if header.air_format == 1 else headers_2.pack(header)[1]


def unpacked(data, like):
    if like.air_format == 1:
        return headers_1.unpack(data)
    return headers_2.unpack(data, like.strength, like.short_preamble)


class Link:
    def __init__(self, rng, start=None, air_format=1, **policy):
        self.rng, self.now, self.delivered, self.given_up, self.sent = rng, 0, [], [], []
        self.refusals = []
        self._start, self._policy = (
            start or settings.initial(),
            Policy(True, timeout=3, air_format=air_format, **{"patience": 1e9, **policy}),
        )
        self.restart_sender()
        self.restart_receiver()

    def restart_sender(self):
        self.near = Station(self._policy, self._start, seed=int(self.rng.integers(2**32)))
        self.sender = self.near.sender

    def restart_receiver(self):
        self.far = Station(Policy(), seed=int(self.rng.integers(2**32)))

    def offer(self, count, size=100):
        packets = [self.rng.bytes(size) for _ in range(count)]
        for packet in packets:
            self.near.offer(packet, packet)
        return packets

    def forward(self, db=10, lost=False, damage=None):
        """One tick. Returns the report."""
        self.now += 1
        burst = self.near.next_burst(self.now)
        self._take_events()
        if burst is None:
            return None
        header, bits = burst
        assert unpacked(packed(header), header) == header
        self.sent.append(burst)
        if lost:
            return None
        llr = awgn_llrs(bits, 1, db, self.rng)
        if damage is not None:
            damage(llr)
        return self.hear(header, llr, db)

    def hear(self, header, llr, db=0):
        self.far.hear(Reception(header, llr, Measurements(db)), self.now)
        return self._take_events()

    def back(self, report):
        if report is not None:
            self.near.take_report(report, self.now)
            self._take_events()

    def _take_events(self):
        report = None
        for event in self.near.take_events() + self.far.take_events():
            match event:
                case events.Delivered(data):
                    self.delivered.append(data)
                case events.GivenUp(receipt, reason):
                    self.given_up.append((receipt, reason))
                case events.ReceiverStats(stats):
                    self.stats = stats
                case events.Refused(reason):
                    self.refusals.append(reason)
                case events.ReportMade():
                    report = event.report
        return report

    def run(self, ticks=2000, **channel):
        for _ in range(ticks):
            self.back(self.forward(**channel))

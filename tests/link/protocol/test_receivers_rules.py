# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver makes of each kind of burst, rule by rule. The bursts are made up."""

import numpy as np
from gnuradio.prcldpc._link.format import packet_code
from gnuradio.prcldpc._link.format import report as reports
from gnuradio.prcldpc._link.format.bursts import Measurements, Reception
from gnuradio.prcldpc._link.format.counters import WINDOW
from gnuradio.prcldpc._link.format.header import EVERYONE, Header, Kind, Part, salt_of
from gnuradio.prcldpc._link.protocol import events
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station

SESSION, PACKET = 5, 20 * b"a"


class Listening:
    def __init__(self):
        self.station = Station(Policy(True), answers=True, seed=1)
        self.delivered, self.report, self.stats = [], None, None

    def hear(self, *parts, llr=(), kind=Kind.RELIABLE, session=SESSION, air_format=2, **fields):
        """With no parts, a poll."""
        kind = kind if parts else Kind.POLL
        header = Header(
            kind, session, wants_reply=True, parts=parts, air_format=air_format, **fields
        )
        self.station.hear(Reception(header, np.float32(llr), Measurements(8)), 0)
        for event in self.station.take_events():
            match event:
                case events.Delivered():
                    self.delivered.append(event.sequence)
                case events.ReportMade(data):
                    self.report = reports.unpack(data)
                case events.ReceiverStats(stats):
                    self.stats = stats

    def hear_coded(self, rate, strength, sequence=0, **fields):
        code = packet_code.best_for(len(PACKET), rate)
        bits = code.encode(PACKET, salt_of(SESSION, sequence), code.whole_first_burst)
        part = Part(sequence, code, code.whole_first_burst)
        self.hear(part, llr=strength * (2.0 * bits - 1), **fields)

    def replies(self):
        return [burst.header for burst in iter(lambda: self.station.next_burst(0), None)]


def riding(sequence):
    return Part(sequence, data=PACKET)


def test_only_packets_within_the_window_are_held_and_each_counts_once():
    end = Listening()
    for sequence in (WINDOW - 1, WINDOW - 1, WINDOW):
        end.hear_coded(1 / 2, 4, sequence, air_format=1)
    assert (end.report.held, end.report.frames) == ({WINDOW - 1}, 1)


def test_missed_bursts_count_as_failures_and_a_late_one_does_not_add_to_them():
    end = Listening()
    for burst in (0, 3, 1, 4):
        end.hear(burst=burst)
    assert (end.report.frames, end.report.failures) == (2, 2)


def test_more_bits_are_no_new_attempt_but_another_code_is():
    end = Listening()
    for _ in range(2):
        end.hear_coded(1 / 2, 0)
    assert (end.report.frames, end.report.failures) == (1, 1)
    end.hear_coded(1 / 3, 4)
    assert (end.report.frames, end.report.failures, end.delivered) == (2, 1, [0])


def test_a_held_packet_is_delivered_when_those_round_it_are_given_up():
    end = Listening()
    end.hear(riding(1))
    end.hear(oldest=3)
    assert (end.delivered, end.stats["lost"]) == ([1], 2)


def test_a_packet_that_is_sent_once_is_lost_once_however_often_it_is_heard():
    end = Listening()
    for _ in range(2):
        end.hear_coded(1 / 2, 0, kind=Kind.ONCE)
    assert end.stats["lost"] == 1


def test_a_sessions_two_kinds_of_packet_are_counted_apart():
    end = Listening()
    end.hear(riding(0), kind=Kind.ONCE)
    end.hear(riding(0))
    assert end.delivered == [0, 0]


def test_a_broadcast_is_not_answered_even_if_it_asks():
    end = Listening()
    end.hear(riding(0), destination=EVERYONE)
    assert end.delivered == [0] and end.replies() == []


def test_only_the_newest_replies_wait_and_the_station_stays_for_them():
    end = Listening()
    for session in range(40):
        end.hear(session=session)
    assert not end.station.is_done(1000)
    sessions = [reports.unpack(header.report).session for header in end.replies()]
    assert sessions == list(range(24, 40)) and end.station.is_done(1000)


def test_a_poll_after_data_makes_later_reports_stronger():
    end, strengths = Listening(), []
    for parts in ([riding(0)], [], [riding(1)]):
        end.hear(*parts)
        strengths.append(end.replies()[0].strength)
    assert strengths[0] < strengths[2] < strengths[1]

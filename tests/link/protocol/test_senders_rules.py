# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sender makes of each kind of report, rule by rule. The reports are made up."""

import numpy as np
import pytest
from gnuradio.prcldpc._link.format import report as reports
from gnuradio.prcldpc._link.format.bursts import Measurements, Reception
from gnuradio.prcldpc._link.format.header import Header, Kind
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station
from support.network import Network

PARTNER, STRANGER = 1, 2


class Polling:
    """It has four packets, and has sent its first poll, which is burst 0."""

    def __init__(self, **policy):
        self.station = Station(Policy(True, air_format=1, **policy), seed=1)
        self.sender, self.now, self._serial = self.station.sender, 0.0, 0
        self.offer(4)
        assert self.send().kind == Kind.POLL

    def offer(self, count):
        for _ in range(count):
            self.station.offer(bytes(8))

    def send(self):
        burst = self.station.next_burst(self.now)
        return burst and burst.header

    def packets_sent(self):
        return [part.sequence for header in iter(self.send, None) for part in header.parts]

    def tell(self, burst, awaited=0, receiver=PARTNER, **more):
        self._serial += 1
        report = reports.Report(
            self.sender.session, receiver, self._serial, burst, awaited, 5, 0, 0, **more
        )
        self.station.take_report(data := reports.pack(report), self.now)
        return data


def sending(**policy):
    """Packets 0 to 3 are under way, in bursts 1 to 4."""
    end = Polling(**policy)
    end.tell(0)
    assert end.packets_sent() == [0, 1, 2, 3]
    return end


def test_a_report_on_a_burst_that_was_never_sent_is_ignored():
    end = Polling()
    end.tell(5)
    assert end.packets_sent() == []


def test_only_what_the_receiver_could_have_heard_and_lacks_is_sent_again():
    end = sending()
    end.tell(3, held={1})
    assert end.packets_sent() == [0, 2]


def test_a_report_that_comes_again_undoes_nothing():
    end = sending()
    older = end.tell(4)
    end.tell(4, held={1})
    end.station.take_report(older, end.now)
    assert end.packets_sent() == [0, 2, 3]


@pytest.mark.parametrize(("awaited", "acknowledged"), [(4, 4), (5, 0)])
def test_a_receiver_that_awaits_too_much_acknowledges_nothing(awaited, acknowledged):
    end = sending()
    end.tell(4, awaited)
    assert end.sender.acknowledged == acknowledged


def test_a_packet_that_was_given_up_never_counts_as_acknowledged():
    end = sending(max_transmissions=1)
    end.tell(4, held={0, 2, 3})
    end.tell(4, awaited=4)
    assert (end.sender.acknowledged, end.sender.bytes_done) == (3, 24)


def test_the_receiver_is_told_at_once_to_stop_waiting_for_a_packet():
    end = sending(max_transmissions=1)
    end.tell(4, held={1, 2, 3})
    assert (header := end.send()) and (header.kind, header.oldest) == (Kind.POLL, 1)


def test_by_turns_only_an_answer_to_the_last_burst_gives_the_turn_back():
    end = sending(turns=True)
    end.offer(1)
    end.tell(0)
    assert end.packets_sent() == []
    end.tell(4, awaited=4)
    assert end.packets_sent() == [4]


def test_a_report_cannot_bring_a_format_that_the_user_ruled_out():
    end = Polling()
    end.tell(0, version=2)
    assert end.send().air_format == end.sender.poll(0, wants_reply=False).header.air_format == 1


@pytest.mark.parametrize(
    ("silence", "answers", "acknowledged"), [(0.1, (3, 4), 0), (1, (4,), 0), (1, (3, 4), 4)]
)
def test_a_successor_must_answer_twice_while_the_partner_is_overdue(silence, answers, acknowledged):
    end = sending()
    end.now = silence
    for burst in answers:
        end.tell(burst, burst, STRANGER)
    assert end.sender.acknowledged == acknowledged


def test_a_receiver_that_answered_beside_the_partner_is_no_successor():
    end = sending()
    end.tell(0, receiver=STRANGER)
    end.offer(1)
    assert end.packets_sent() == [4]
    end.tell(5)
    assert end.packets_sent() == [0, 1, 2, 3, 4]
    end.now = 1
    for burst in (9, 10):
        end.tell(burst, 5, STRANGER)
    assert end.sender.acknowledged == 0


def test_once_all_is_handed_back_the_first_answer_of_anyone_will_do():
    end = sending()
    end.now = 100
    assert end.send() is None and end.sender.finished
    end.offer(1)
    end.tell(end.send().burst, 4, STRANGER)
    assert end.packets_sent() == [4]


@pytest.mark.parametrize(("patience", "timeout"), [(100, 10), (8, 4)])
def test_a_slow_answer_lengthens_the_timeout_up_to_half_the_patience(patience, timeout):
    end = Polling(patience=patience)
    end.now = 5
    end.tell(0)
    assert end.station.timers.timeout == timeout


def test_by_turns_unanswered_polls_are_spaced_ever_wider_and_unevenly():
    end, times = Polling(turns=True, timeout=1), [0]
    for end.now in np.arange(0, 25, 0.02):
        times += [end.now] * (end.send() is not None)
    stretches = np.diff(times)[:4] / [1, 2, 4, 8]
    assert stretches.min() >= 1 and 1.1 < stretches.max() < 1.52


def test_patience_does_not_run_while_another_station_has_the_floor():
    end = Polling(turns=True, patience=3)
    talk = Header(Kind.POLL, 5, air_format=2, destination=9, more_follows=True)
    for end.now in np.arange(0, 5, 0.1):
        end.station.hear(Reception(talk, np.zeros(0, np.float32), Measurements(5)), end.now)
    assert end.send() is None and not end.sender.finished


def test_a_station_with_an_address_ends_its_turn_after_about_a_timeout():
    network = Network(2, symbol_rate=20_000, addressed=True, turns=True)
    network.nodes[0].offer(16, size=1000)
    network.run(until=lambda: any(h.parts and h.wants_reply for h in network.headers), seconds=60)
    assert 0 < sum(len(header.parts) for header in network.headers) < 16

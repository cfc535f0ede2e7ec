# SPDX-License-Identifier: GPL-3.0-or-later
"""The protocol's promise, under any run of events: every packet is delivered once and in order, or
handed back on `fail`.

A restart forces one exception. A receiver that restarts has forgotten what it delivered, so its
next life may deliver again a packet whose acknowledgement had not reached the sender. And a sender
that restarts has lost its own queue. So each life of a station is judged by itself.
"""

import contextlib
from unittest import mock

import numpy as np
from gnuradio.prcldpc._link.format import file_records, packet_code
from gnuradio.prcldpc._link.format.bursts import Transmission
from gnuradio.prcldpc._link.format.header import Header, Kind, Part
from gnuradio.prcldpc._link.protocol import receiver
from gnuradio.prcldpc._link.protocol.peer import Peer
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station
from gnuradio.prcldpc._link.traffic import assembly
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from support.network import Network, Weather

places = st.integers(0, 3)
chances = st.sampled_from([0, 0.1, 0.5])


class OldPeer(Peer):
    """The counters in its reports are about to wrap."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._serial = self._frames = self._failures = 65_530


class Air(RuleBasedStateMachine):
    @initialize(
        count=st.sampled_from([2, 3, 4, 2]),
        seed=st.integers(0, 2**32),
        symbol_rate=st.sampled_from([500_000, 25_000, 300]),
        turns=st.booleans(),
        window=st.sampled_from([32, 4, 1]),
        max_transmissions=st.sampled_from([16, 3]),
        wraps=st.booleans(),
        formats=st.sampled_from([{}, {"addressed": True}, {"air_format": 1}]),
    )
    def begin(self, count, seed, wraps, formats, **options):
        self.net = Network(count, seed, adapts=True, patience=10, **formats, **options)
        self.hashed = mock.Mock(wraps=file_records.digest_of)
        self.patches = contextlib.ExitStack()
        self.patches.enter_context(mock.patch.object(assembly, "digest_of", self.hashed))
        if wraps:
            self.patches.enter_context(mock.patch.object(receiver, "Peer", OldPeer))
            for node in self.net.nodes:
                node.station.sender._window._next_sequence = 65_530
                node.station.sender._bursts = 4_090

    @property
    def is_crowded(self):
        """By turns and without addresses, two stations that answer a third talk at once. So the
        air is never good."""
        nodes = self.net.nodes
        return self.net.policy.turns and len(nodes) > 2 and not nodes[0].station.policy.address

    def node(self, place):
        return self.net.nodes[place % len(self.net.nodes)]

    @rule(place=places, count=st.integers(1, 40), bursts=st.integers(0, 60))
    def offer(self, place, count, bursts):
        self.node(place).offer(count)
        self.net.run(seconds=20 * self.net.timeout, bursts=bursts)

    @rule(timeouts=st.sampled_from([1, 5, 60]))
    def time_passes(self, timeouts):
        self.net.run(seconds=timeouts * self.net.timeout, bursts=80)

    @rule(weather=st.builds(Weather, chances, chances, chances, st.sampled_from([0, 0.5, 8])))
    def the_weather_changes(self, weather):
        self.net.weather = weather

    @rule(cut=st.sets(st.tuples(places, places), max_size=10))
    def paths_are_cut(self, cut):
        self.net.cut = cut

    @rule(place=places)
    def a_station_restarts(self, place):
        self.net.restart(place % len(self.net.nodes))

    @rule(place=places, count=st.sampled_from([50, 40_000]))
    def an_outage_outlasts_the_patience(self, place, count):
        node, cut = self.node(place), self.net.cut
        self.net.cut = {(a, b) for a in range(4) for b in range(4)}
        node.offer(count)
        self.net.run(seconds=100 * self.net.timeout + 100, until=lambda: not node.station.backlog)
        assert not node.station.backlog
        self.net.cut = cut

    @rule(place=places)
    def strangers_announce_huge_packets(self, place):
        code = packet_code.best_for(8192, 0.25)
        portion, bits = packet_code.Portion(0, 1, (0,)), np.zeros(1, np.uint8)
        for session in range(80):
            header = Header(Kind.RELIABLE, session, parts=(Part(0, code, portion),))
            self.net.hear(self.node(place), Transmission(header, bits), strength=0)

    @rule(place=places)
    def a_stranger_sends_a_file_that_keeps_changing(self, place):
        stranger, records = Station(Policy(), seed=3), [*file_records.records_of(bytes(1000), 64)]
        changes = [records[1][:-1] + bytes([value]) for value in range(1, 40)]
        for record in [records[0], changes[0], *records[2:], *changes]:
            stranger.offer(record)
            self.net.hear(self.node(place), stranger.next_burst(0))

    @rule()
    def the_air_is_good_and_the_stations_idle(self):
        self.exchange(lambda _: 1)
        before = [node.station.backlog.settings for node in self.net.nodes]
        self.net.run(seconds=60 * self.net.timeout)
        after = [node.station.backlog.settings for node in self.net.nodes]
        assert after == before

    @invariant()
    def packets_come_once_and_in_order_and_never_from_oneself(self):
        for node in self.net.nodes:
            assert not node.got[node.name]
            assert all(got == sorted(set(got)) for got in node.got.values())

    @invariant()
    def no_packet_is_lost_in_silence(self):
        for node in self.net.nodes:
            in_hand = len(node.station.backlog) + len(node.station.sender._window)
            assert len(self.net.missing(node)) <= in_hand

    @invariant()
    def memory_and_work_are_bounded(self):
        for node in self.net.nodes:
            peers = node.station.receiver._peers.values()
            assert sum(peer.nbytes for peer in peers) <= 48 << 20
        bytes_hashed = sum(len(call.args[0]) for call in self.hashed.call_args_list)
        assert bytes_hashed <= 4 * sum(node.bytes_got for node in self.net.lives)

    def exchange(self, count_for, size=8, then_leave=False):
        """Once the past has drained, good air must carry new packets: `fail` is no way out."""
        self.net.drain()
        before = [len(node.given_up) for node in self.net.nodes]
        for place, node in enumerate(self.net.nodes):
            node.offer(count_for(place), size)
            node.leaves_when_done = then_leave
        self.net.drain()
        assert [len(node.given_up) for node in self.net.nodes] == before or self.is_crowded
        assert not any(self.net.missing(node) for node in self.net.nodes)

    @rule()
    def one_station_has_a_long_turn(self):
        self.exchange(lambda place: 32 * (place == 0), size=5000)

    @rule()
    def two_stations_leave_as_soon_as_they_may(self):
        if len(self.net.nodes) == 2:  # more could leave while only bystanders stay
            self.exchange(lambda place: 3 + 35 * place, then_leave=True)
            for node in self.net.nodes:
                node.leaves_when_done = node.has_left = False

    def teardown(self):
        if hasattr(self, "net"):
            with self.patches:
                self.exchange(lambda _: 2)
                self.packets_come_once_and_in_order_and_never_from_oneself()


def explore(examples, **more):
    run_state_machine_as_test(
        Air, settings=settings(max_examples=examples, stateful_step_count=12, **more)
    )

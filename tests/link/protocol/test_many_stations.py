# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations that are not alone on the air. test_stateful.py mixes these cases at random."""

import pytest
from support.network import Network, Weather

EVERY_PATH = {(a, b) for a in range(4) for b in range(4)}


def test_packets_arrive_after_forty_thousand_were_given_up():
    net = Network(2, patience=2)
    near, far = net.nodes
    near.offer(5)
    net.drain()
    net.cut = EVERY_PATH
    near.offer(40_000)
    net.run(seconds=5)
    assert near.given_up == set(range(5, 40_005))
    near.offer(50)
    net.drain()
    assert far.got[near.name] == [*range(5), *range(40_005, 40_055)]


def test_one_receiver_delivers_each_packet_of_two_senders_once():
    net = Network(3)
    *senders, listener = net.nodes
    net.cut, net.weather = {(0, 1), (1, 0)}, Weather(loss=0.2, damage=0.2)
    for sender in senders:
        sender.offer(60)
    net.run(seconds=100, until=net.is_quiet)
    assert [listener.got[sender.name] for sender in senders] == 2 * [list(range(60))]


def test_a_station_that_hears_only_itself_hands_its_packets_back():
    net = Network(1, patience=2)
    [node] = net.nodes
    node.offer(3)
    net.drain()
    assert node.given_up == {0, 1, 2} and not node.got


@pytest.mark.parametrize("air_format", [1, None])
def test_a_second_receiver_that_comes_and_goes_takes_nothing_from_the_first(air_format):
    net = Network(3, air_format=air_format)
    near, real, stray = net.nodes
    apart = {(0, 2), (2, 0)}
    near.offer(200, size=1000)  # each fills a burst
    for cut in (apart, set(), apart, set()):
        net.cut, net.weather = cut, Weather(loss=0.1)
        net.run(seconds=60, bursts=60)
    net.drain()
    assert real.got[near.name] == list(range(200)) and stray.got[near.name]
    assert near.station.sender.receiver_changes == 0


@pytest.mark.parametrize("turns", [False, True])
def test_the_side_with_less_to_send_stays_until_the_other_has_finished(turns):
    net = Network(2, turns=turns)
    for node, count in zip(net.nodes, (3, 300), strict=True):
        node.offer(count)
        node.leaves_when_done = True
    net.run(seconds=60, until=lambda: all(node.has_left for node in net.nodes))
    less, more = net.nodes
    assert (more.got[less.name], less.got[more.name]) == ([0, 1, 2], list(range(300)))
    assert less.has_left and more.has_left


@pytest.mark.parametrize("symbol_rate", [25_000, 1200])
def test_a_turn_may_outlast_the_patience(symbol_rate):
    net = Network(2, symbol_rate=symbol_rate, turns=True, window=32)
    near, far = net.nodes
    near.offer(40, size=4096)
    net.drain()
    assert net.now > 1.5 * net.policy.patience
    assert far.got[near.name] == list(range(40)) and near.station.sender.retransmissions == 0


def test_an_idle_link_keeps_its_rate_and_a_dead_one_does_not():
    net = Network(2, adapts=True)
    near = net.nodes[0]
    near.offer(20)
    net.drain()
    net.run(seconds=60)
    assert near.station.backlog.settings.bits_per_symbol == 4
    net.cut = EVERY_PATH
    near.offer(1)
    net.run(seconds=20)
    assert near.station.backlog.settings.bits_per_symbol == 1


def test_the_timeout_follows_a_long_round_trip():
    net = Network(2, timeout=0.05)
    near, far = net.nodes
    net.weather = Weather(delay=40)
    near.offer(200)
    net.run(seconds=300, until=net.is_quiet)
    assert far.got[near.name] == list(range(200))
    assert near.station.timers.timeout > 10 * net.timeout

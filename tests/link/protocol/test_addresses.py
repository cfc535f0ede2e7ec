# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations with addresses, on a clock of their own."""

import pytest
from gnuradio.prcldpc._link.format.header import EVERYONE, Kind
from support.network import Network, Weather


@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_each_station_gets_its_own_packets_once_and_in_order(turns, seed):
    net = Network(4, seed, addressed=True, adapts=True, turns=turns, max_transmissions=100)
    net.weather, expected = Weather(loss=0.1, damage=0.1, repetition=0.1), {}
    for sender in net.nodes:
        for listener in net.nodes:
            if listener is not sender:
                expected[sender.name, listener.name] = list(
                    range(sender.offered, sender.offered + 25)
                )
                sender.offer(25, 300, listener.station.policy.address)
    net.run(seconds=300, until=net.is_quiet)
    got = {(name, n.name): places for n in net.nodes for name, places in n.got.items()}
    assert got == expected and not any(node.given_up for node in net.nodes)


def test_a_broadcast_reaches_all_and_nobody_answers():
    net = Network(3, addressed=True, turns=True)
    net.nodes[0].offer(5, destination=EVERYONE)
    net.run(seconds=5)
    assert [node.got[0] for node in net.nodes] == [[], [*range(5)], [*range(5)]]
    assert {(header.source, header.kind) for header in net.headers} == {(1, Kind.ONCE)}


def test_an_absent_station_holds_up_no_other():
    net = Network(2, addressed=True, turns=True, patience=5)
    near, far = net.nodes
    near.offer(3, destination=9)
    near.offer(50, destination=2)
    net.run(seconds=2)
    assert far.got[near.name] == list(range(3, 53)) and not near.given_up
    net.drain()
    assert near.given_up == {0, 1, 2}


def test_reports_ride_on_data_that_goes_the_other_way():
    net = Network(2, addressed=True, turns=True)
    for node, destination in zip(net.nodes, (2, 1), strict=True):
        node.offer(200, 200, destination)
    net.drain()
    reports = [header.kind for header in net.headers if header.report]
    assert reports.count(Kind.RELIABLE) >= 20 and reports.count(Kind.FEEDBACK) <= 4


def test_a_third_station_gets_a_word_in_between_two_that_never_stop():
    net = Network(3, addressed=True, turns=True)
    first, second, third = net.nodes
    first.offer(3000, 1000, 2)
    second.offer(3000, 1000, 1)
    net.run(seconds=2)
    third.offer(1, destination=1)
    net.run(seconds=40 * net.timeout, until=lambda: first.got[third.name])
    assert first.got[third.name] == [0] and first.station.flows[2].backlog


def test_a_namesake_is_reported_once():
    net = Network(2, address=5, destination=6)
    net.nodes[0].offer(1)
    with pytest.raises(AssertionError, match="another station has our address, 5"):
        net.run(seconds=1)
    net.run(seconds=3)

# SPDX-License-Identifier: GPL-3.0-or-later
"""benchmarks/link_bounds.py has the time that these cost, and the memory outside Python."""

import tracemalloc

import pytest
from support.air import bursts_of
from support.network import Network
from support.onslaught import (
    Listener,
    crumbs_of_huge_packets,
    headers_alone,
    headers_of_format_2_alone,
    small_packets_behind_a_gap,
)


@pytest.mark.parametrize(
    "onslaught",
    [headers_alone, headers_of_format_2_alone, crumbs_of_huge_packets, small_packets_behind_a_gap],
)
def test_a_thousand_senders_take_bounded_memory_and_shut_out_nobody(onslaught, rng):
    listener = Listener()
    tracemalloc.start()
    try:
        assert not any(map(listener.hear, onslaught(1000, rng)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert listener.bursts >= 1000 and peak < 80e6
    assert listener.hear(*bursts_of([b"still here"])) == [b"still here"]


def test_the_table_of_peers_is_bounded_and_keeps_those_who_talk(monkeypatch):
    monkeypatch.setattr("gnuradio.prcldpc._link.protocol.receiver.MOST_PEERS", 5)
    net = Network(3)
    regular, listener = net.nodes[:2]
    net.cut = {(0, 2), (2, 0)}
    for _ in range(20):
        net.restart(2)
        regular.offer(3)
        net.nodes[2].offer(1)
        net.run(seconds=5, until=net.is_quiet)
    assert len(listener.station.receiver._peers) == 5
    assert listener.got[regular.name] == list(range(60))
    assert regular.station.sender.receiver_changes == 0

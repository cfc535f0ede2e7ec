# SPDX-License-Identifier: GPL-3.0-or-later
"""Routing and queueing. tests/link/radio/test_ip_hosts.py has real interfaces."""

from collections import deque
from ipaddress import ip_address, ip_interface

import pytest
from gnuradio.prcldpc._link.protocol import settings
from gnuradio.prcldpc._link.protocol.events import Delivered
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station
from gnuradio.prcldpc._link.traffic.ip import IpTraffic, Routes, station_of

OWN = ip_interface("192.0.2.1/24")


def packet(source, destination, size=60):
    ends = ip_address(source).packed + ip_address(destination).packed
    start = b"\x45" + bytes(11) if len(ends) == 8 else b"\x60" + bytes(7)
    return (start + ends).ljust(size, b"\0")


class Interface:
    mtu = 1500

    def __init__(self):
        self.waiting, self.written = deque(), []

    def read(self):
        return self.waiting.popleft() if self.waiting else None

    def write(self, data):
        self.written.append(data)
        return True


@pytest.mark.parametrize(
    ("own", "destination", "station"),
    [
        ("192.0.2.1/24", "192.0.2.77", 77),
        ("192.0.2.1/24", "192.0.2.255", 255),
        ("192.0.2.1/30", "192.0.2.3", 255),
        ("192.0.2.2/31", "192.0.2.3", 3),
        ("192.0.2.1/24", "224.0.0.1", 255),
        ("192.0.2.1/24", "198.51.100.7", 255),
        ("2001:db8::1/64", "2001:db8::1:2a", 42),
        ("2001:db8::1/64", "ff02::2", 255),
    ],
)
def test_the_last_byte_names_the_station(own, destination, station):
    own = ip_interface(own)
    assert Routes(own).station_for(packet(own.ip, destination)) == station


def test_a_host_behind_a_station_is_learned_and_a_neighbour_is_not():
    routes = Routes(OWN)
    for source in ("198.51.100.7", "192.0.2.9"):
        routes.learn(packet(source, OWN.ip), 2)
    assert routes.station_for(packet(OWN.ip, "198.51.100.7")) == 2
    assert routes.station_for(packet(OWN.ip, "192.0.2.9")) == 9


@pytest.mark.parametrize(
    ("address", "words"),
    [("192.0.2.1", "192.0.2.1/24"), ("10.0.1.0/16", "1 to 254"), ("224.0.0.9/24", "a host's")],
)
def test_an_address_that_names_no_station_is_refused(address, words):
    with pytest.raises(ValueError, match=words):
        station_of(ip_interface(address))


@pytest.mark.parametrize(
    ("symbol_rate", "modulation", "packets"),
    [(500e3, "qpsk", 25), (500e3, "16qam", 50), (5e6, "qpsk", 64), (1e3, "qpsk", 4)],
)
def test_two_turns_of_packets_may_wait(symbol_rate, modulation, packets):
    """At 500 kb/s, a turn of 0.3 s has 12.5 packets. None has more than the window of 32."""
    policy = Policy(True, True, window=32, timeout=0.3, address=1)
    station, interface = Station(policy, settings.initial(modulation, 0.5)), Interface()
    traffic = IpTraffic(interface, OWN, station, symbol_rate)
    interface.waiting.extend(
        100 * [packet(OWN.ip, "192.0.2.2", 1500)] + [packet(OWN.ip, "192.0.2.3")]
    )
    traffic.top_up()
    assert [len(station.flows[to].backlog) for to in (2, 3)] == [packets, 1]
    assert traffic.dropped == 100 - packets and not interface.waiting


def test_what_is_not_ip_never_reaches_the_system():
    interface, good = Interface(), packet("192.0.2.2", OWN.ip)
    traffic = IpTraffic(interface, OWN, Station(Policy(address=1)), 1)
    for data in (b"\x10 a file's record, which is long", b"\x45 short", good):
        traffic.take(Delivered(data, 7, 0, True, 10, 2, 1))
    assert interface.written == [good] and traffic.refused == 2

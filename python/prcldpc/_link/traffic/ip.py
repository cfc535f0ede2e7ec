# SPDX-License-Identifier: GPL-3.0-or-later
"""IP packets between an interface and a station: where each goes, and how many may wait."""

from collections import OrderedDict
from typing import Protocol

from ..format.header import ANYONE, EVERYONE
from ..protocol.events import Delivered
from ..protocol.flow import Flow
from ..protocol.station import Station
from .tun import Address

# One turn's worth is being answered while the next gathers. With less TCP cannot fill a turn, and
# more only adds delay.
_TURNS_QUEUED = 2
_LEAST_PACKETS_QUEUED = 4

_MOST_ROUTES = 4096
_AT_ONCE = 256

# By the version of IP: where its header has the source and the destination.
_PLACES = {4: (slice(12, 16), slice(16, 20)), 6: (slice(8, 24), slice(24, 40))}


class Interface(Protocol):
    mtu: int

    def read(self) -> bytes | None: ...

    def write(self, packet: bytes) -> bool: ...


def station_of(address: Address) -> int:
    """The last byte of the IP address is the address on the air, so no ARP is needed."""
    if address.network.num_addresses == 1:
        raise ValueError(
            f"{address.ip} needs the length of its network, such as "
            f"{address.ip}/{24 if address.version == 4 else 64}"
        )
    if address.packed[-1] in (ANYONE, EVERYONE) or address.is_multicast:
        raise ValueError(f"{address.ip} must be a host's address whose last byte is from 1 to 254")
    return address.packed[-1]


class Routes:
    """A TUN interface does not say which router a packet is for. So one for a host beyond the
    link's own network goes to all, until a station has been heard to carry that host's packets."""

    def __init__(self, address: Address) -> None:
        self._own = address
        self._learned: OrderedDict[bytes, int] = OrderedDict()

    def learn(self, packet: bytes, station: int) -> None:
        if (ends := _ends_of(packet)) and station not in (ANYONE, EVERYONE):
            self._learned[ends[0]] = station
            self._learned.move_to_end(ends[0])
            if len(self._learned) > _MOST_ROUTES:
                self._learned.popitem(last=False)

    def station_for(self, packet: bytes) -> int:
        if (ends := _ends_of(packet)) is None:
            return EVERYONE
        host, network = ends[1], self._own.network
        number = int.from_bytes(host, "big")
        is_near = len(host) == len(self._own.packed) and (
            int(network.network_address) <= number <= int(network.broadcast_address)
        )
        if not is_near:
            return self._learned.get(host, EVERYONE)
        is_for_all = network.num_addresses > 2 and host == network.broadcast_address.packed
        return EVERYONE if is_for_all or host[-1] in (ANYONE, self._own.packed[-1]) else host[-1]


def _ends_of(packet: bytes) -> tuple[bytes, bytes] | None:
    places = _PLACES.get(packet[0] >> 4) if packet else None
    if places is None or len(packet) < places[1].stop:
        return None
    return packet[places[0]], packet[places[1]]


class IpTraffic:
    """It keeps the system's own queue empty, and drops what would wait too long in ours. That is
    how TCP learns the link's speed."""

    def __init__(
        self, interface: Interface, address: Address, station: Station, symbol_rate: float
    ) -> None:
        self._interface, self._routes = interface, Routes(address)
        self._station, self._symbol_rate = station, symbol_rate
        self.sent = self.dropped = self.received = self.refused = 0

    def top_up(self) -> None:
        for _ in range(_AT_ONCE):
            if (packet := self._interface.read()) is None:
                return
            destination = self._routes.station_for(packet)
            flow = self._station.flows.get(destination)
            if flow is not None and self._is_full(flow):
                self.dropped += 1
            else:
                self.sent += 1
                self._station.offer(packet, destination=destination)

    def take(self, packet: Delivered) -> None:
        if _ends_of(packet.data) and self._interface.write(packet.data):
            self.received += 1
            self._routes.learn(packet.data, packet.source)
        else:
            self.refused += 1

    def _is_full(self, flow: Flow) -> bool:
        """A turn ends with the window, or else after about one timeout."""
        policy, mtu = self._station.policy, self._interface.mtu
        in_a_timeout = policy.timeout * self._symbol_rate * flow.sender.coding.efficiency / 8
        turn_bytes = min(in_a_timeout, policy.window * mtu)
        if len(flow.backlog) >= _TURNS_QUEUED * policy.window:
            return True
        return flow.backlog.nbytes >= max(_TURNS_QUEUED * turn_bytes, _LEAST_PACKETS_QUEUED * mtu)

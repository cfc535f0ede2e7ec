# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that have been on the air and are not yet known to be delivered."""

import enum
from collections import deque
from dataclasses import dataclass

from ..format.counters import SEQUENCE_NUMBERS, ahead
from ..format.packet_code import PacketCode
from ..format.report import Report, Shortfall
from .backlog import Packet
from .events import Emit, GivenUp


class State(enum.Enum):
    DUE = enum.auto()
    UNDER_WAY = enum.auto()
    HELD = enum.auto()
    """Decoded, but waiting at the receiver behind a gap. The receiver may still forget it."""
    ABANDONED = enum.auto()


@dataclass
class InFlight:
    packet: Packet
    sequence: int
    state: State = State.DUE
    code: PacketCode | None = None
    shortfall: Shortfall | None = None
    streamed: int = 0
    transmissions: int = 0
    burst: int = -1


class Window:
    """A packet gets its sequence number as it goes on the air. The numbers therefore never run
    more than a window ahead of the last report, however many packets are given up."""

    def __init__(self, max_transmissions: int, emit: Emit) -> None:
        self._max_transmissions, self._emit = max_transmissions, emit
        self._packets: deque[InFlight] = deque()
        self._next_sequence = 0
        self.acknowledged = self.bytes_done = 0
        self.has_moved_unasked = False
        """The receiver holds later packets back until a burst tells it so."""

    def __len__(self) -> int:
        return len(self._packets)

    @property
    def oldest(self) -> int:
        return self._packets[0].sequence if self._packets else self._next_sequence

    def number(self, packet: Packet, keep: bool) -> InFlight:
        numbered = InFlight(packet, self._next_sequence)
        self._next_sequence = (self._next_sequence + 1) % SEQUENCE_NUMBERS
        if keep:
            self._packets.append(numbered)
        else:
            self.bytes_done += len(packet.data)
        return numbered

    def due(self) -> InFlight | None:
        return next((packet for packet in self._packets if packet.state == State.DUE), None)

    def could_cause(self, report: Report) -> bool:
        """No receiver in step with us awaits a packet beyond the next that we will send."""
        return ahead(report.awaited, self._next_sequence) <= 0

    def apply(self, report: Report, last_burst_heard: int) -> None:
        while self._packets and ahead(self._packets[0].sequence, report.awaited) < 0:
            if (done := self._packets.popleft()).state != State.ABANDONED:
                self.acknowledged += 1
                self.bytes_done += len(done.packet.data)
        for packet in list(self._packets):
            offset = ahead(packet.sequence, report.awaited)
            if packet.state == State.ABANDONED:
                continue
            if offset in report.held:
                packet.state = State.HELD
            elif packet.burst <= last_burst_heard:
                packet.state, packet.shortfall = State.DUE, report.failed.get(offset)
                if packet.transmissions >= self._max_transmissions:
                    self.abandon(
                        packet, f"it did not arrive in {packet.transmissions} transmissions"
                    )
        self._drop_abandoned()

    def begin_again(self) -> None:
        """For a receiver that has nothing of these packets."""
        for packet in self._packets:
            if packet.state != State.ABANDONED:
                packet.state, packet.shortfall = State.DUE, None

    def abandon(self, packet: InFlight, reason: str) -> None:
        if packet.state != State.ABANDONED:
            packet.state = State.ABANDONED
            self._emit(GivenUp(packet.packet.receipt, reason))
        self._drop_abandoned()

    def abandon_all(self, reason: str) -> None:
        for packet in list(self._packets):
            self.abandon(packet, reason)

    def _drop_abandoned(self) -> None:
        while self._packets and self._packets[0].state == State.ABANDONED:
            self._packets.popleft()
            self.has_moved_unasked = True

# SPDX-License-Identifier: GPL-3.0-or-later
"""What a burst says of itself, in either air format."""

import enum
from dataclasses import dataclass

from .packet_code import PacketCode, Portion

ANYONE = 0
"""As a source, a station without an address. As a destination, whoever answers first."""

EVERYONE = 255
"""A broadcast, which nobody answers."""


class Kind(enum.IntEnum):
    ONCE = 0
    RELIABLE = 1
    POLL = 2
    FEEDBACK = 3


@dataclass(frozen=True)
class Part:
    """What a burst has of one packet: some of its code bits, or all of it in the header."""

    sequence: int
    code: PacketCode | None = None
    portion: Portion | None = None
    data: bytes = b""

    @property
    def bits(self) -> int:
        """In the payload."""
        if self.code is None or self.portion is None:
            return 0
        return self.code.bits_in(self.portion)

    @property
    def packet_bytes(self) -> int:
        return len(self.data) if self.code is None else self.code.packet_bytes


@dataclass(frozen=True)
class Header:
    kind: Kind
    session: int
    burst: int = 0
    oldest: int = 0
    """The sequence number of the oldest packet that the sender still has."""
    wants_reply: bool = False
    strength: int = 1
    """From 1 up: how much air time the header itself gets. In format 1, its copies."""
    bits_per_symbol: int = 1
    parts: tuple[Part, ...] = ()
    air_format: int = 1

    # Format 1 has none of these.
    source: int = ANYONE
    destination: int = ANYONE
    more_follows: bool = False
    """Whether the sender's turn goes on after this burst."""
    report: bytes = b""
    short_preamble: bool = False

    @property
    def payload_bits(self) -> int:
        return sum(part.bits for part in self.parts)


def salt_of(session: int, sequence: int) -> bytes:
    """Goes into a packet's CRC, so that no packet passes for another."""
    return session.to_bytes(3, "big") + sequence.to_bytes(2, "big")

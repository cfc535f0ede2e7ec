# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that go into one burst."""

from dataclasses import replace

import numpy as np

from ..format.bursts import Transmission
from ..format.header import Header, Part, salt_of
from ..format.packet_code import MAX_PACKET_BYTES, PacketCode
from ..format.version1.header import MOST_COPIES, copies_for
from ..format.version2 import header as headers_2
from ..format.version2 import layout, modes, parts
from .redundancy import next_portion
from .settings import Coding
from .window import InFlight

# Once a burst is this long, its preamble and header are about a twentieth of it. A longer one would
# only delay the report, and lose more with its header.
_ENOUGH_SYMBOLS = 6000


class Load:
    def __init__(self, coding: Coding, header: Header, most_packets: int) -> None:
        """`header` has all but the parts, and what follows from them and the coding."""
        self._coding, self._header = coding, header
        self._most = min(most_packets, parts.MOST_PARTS) if coding.shares_bursts else 1
        self._packets: list[InFlight] = []
        self._parts: list[Part] = []

    def __bool__(self) -> bool:
        return bool(self._parts)

    @property
    def has_room(self) -> bool:
        if len(self._parts) in (0, self._most):
            return not self._parts
        if sum(part.bits for part in self._parts) >= _ENOUGH_SYMBOLS * self._coding.bits_per_symbol:
            return False
        if sum(part.packet_bytes for part in self._parts) > MAX_PACKET_BYTES:
            return False
        used = headers_2.bits_in(replace(self._header, parts=tuple(self._parts)))
        return used + parts.MOST_FITTED_BITS <= headers_2.MOST_BITS

    def add(self, packet: InFlight, today: PacketCode) -> None:
        """`today` is the code that a new packet of this size would get."""
        code, portion = next_portion(packet, today, self._coding)
        packet.code, packet.streamed = code, portion.first + portion.count
        packet.transmissions += 1
        self._packets.append(packet)
        self._parts.append(Part(packet.sequence, code, portion))

    @property
    def largest_code(self) -> PacketCode | None:
        return max(self._parts, key=lambda part: part.packet_bytes).code

    def as_burst(self, wants_reply: bool, more_follows: bool) -> Transmission:
        coding = self._coding
        # A third transmission says that the channel is worse than the settings assume.
        setbacks = max(max(packet.transmissions for packet in self._packets) - 2, 0)
        if coding.air_format == 1:
            strength = min(max(copies_for(coding.efficiency), 1 + setbacks), MOST_COPIES)
        else:
            strength = min(modes.strength_before(coding.efficiency) + setbacks, modes.STRONGEST)
        header = replace(
            self._header,
            wants_reply=wants_reply,
            more_follows=more_follows and coding.air_format > 1,
            strength=strength,
            bits_per_symbol=coding.bits_per_symbol,
            parts=tuple(self._parts),
        )
        if coding.air_format > 1:
            header = layout.with_fitting_preamble(self._riding(header, setbacks) or header)
        words = [
            part.code.encode(one.packet.data, salt_of(header.session, one.sequence), part.portion)
            for one, part in zip(self._packets, header.parts, strict=True)
            if part.code is not None and part.portion is not None
        ]
        return Transmission(header, np.concatenate([np.zeros(0, np.uint8), *words]))

    def _riding(self, apart: Header, setbacks: int) -> Header | None:
        """With the packets in the header's own codeword, if that makes the burst shorter. The
        header is always QPSK, so another modulation is left as the user chose it."""
        if not (self._coding.shares_bursts and apart.bits_per_symbol == 2):
            return None
        if 8 * sum(part.packet_bytes for part in self._parts) > headers_2.MOST_BITS:
            return None
        riding = replace(
            apart,
            strength=min(modes.strength_for(self._coding.efficiency) + setbacks, modes.STRONGEST),
            parts=tuple(Part(one.sequence, data=one.packet.data) for one in self._packets),
        )
        if headers_2.bits_in(riding) > headers_2.MOST_BITS:
            return None
        if layout.symbols_in(riding) >= layout.symbols_in(apart):
            return None
        for packet in self._packets:
            packet.code = None  # no stream has begun that a retransmission could go on with
        return riding

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which bits of a packet go next: a first burst, or more of the codewords that failed."""

import math
from typing import NamedTuple

from ..format.bitmaps import chosen_in
from ..format.packet_code import MAX_CODE_BITS, PacketCode, Portion
from ..format.version2.parts import MOST_LISTED
from .settings import Coding
from .window import InFlight


class _Increments(NamedTuple):
    enough: float
    """About what a codeword needs, in the terms of SoftPacket.information."""
    margin: float
    """The share of a whole codeword that each failure adds."""
    least: float
    growth: float
    """Of that least share, with each failure after the first."""


# Format 2's codes need less, and its increments share a header with other packets.
_BY_FORMAT = {1: _Increments(1.35, 0.12, 0.2, 0), 2: _Increments(1.2, 0.05, 0.1, 0.1)}

# Below this, a fresh start at today's rate beats going on with the old code.
_NOT_WORTH_KEEPING = 0.45


def next_portion(packet: InFlight, today: PacketCode, coding: Coding) -> tuple[PacketCode, Portion]:
    """`today` is the code that a new packet of this size would get."""
    old, shortfall = packet.code, packet.shortfall
    if old is None or shortfall is None:
        return today, today.whole_first_burst
    if old != today and (shortfall.information < _NOT_WORTH_KEEPING or not coding.can_name(old)):
        return today, today.whole_first_burst
    # A whole codeword at today's rate brings about enough.
    enough, margin, least, growth = _BY_FORMAT[coding.air_format]
    least = min(least + growth * (packet.transmissions - 1), 1)
    share = (enough - shortfall.information) / enough + margin * packet.transmissions
    is_listed = coding.air_format == 1 or old.codewords <= MOST_LISTED
    codewords = chosen_in(shortfall.bitmap if is_listed else b"", old.codewords)
    count = min(
        math.ceil(old.k / today.rate * max(least, min(share, 1))),
        2 * old.period,
        MAX_CODE_BITS // len(codewords),
    )
    first = min(packet.streamed, old.period + packet.streamed % old.period)
    return old, Portion(first, count, codewords)

# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver tells the sender. Each report is complete, so any may be lost or repeated."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field

from .counters import WINDOW

_LAYOUT = struct.Struct(">I4Hb2HI")

# By the version. A header of air format 2 must hold a report, and still describe a packet.
_MOST_BYTES = {1: 800, 2: 84}
_USUAL_BYTES = {1: 467, 2: 84}

_SIXTEEN_BITS = 1 << 16


@dataclass(frozen=True)
class Shortfall:
    information: float
    """See SoftPacket.information."""
    bitmap: bytes
    """Of the codewords that failed."""


@dataclass(frozen=True)
class Report:
    session: int
    """The sender's."""
    receiver: int
    """Its identity, which changes whenever it starts to follow this session afresh."""
    serial: int
    last_burst: int
    awaited: int
    """The sequence number before which all is delivered or given up."""
    esn0_db: float
    frames: int
    """First attempts and missed bursts so far, and below, how many of those failed."""
    failures: int
    held: frozenset[int] = frozenset()
    """Decoded packets that wait for earlier ones, counted from `awaited` like the failed."""
    failed: Mapping[int, Shortfall] = field(default_factory=dict)
    version: int = 1
    """The newest air format in which the session was heard. The report goes in that one."""


def pack(report: Report) -> bytes:
    data = _LAYOUT.pack(
        report.version << 24 | report.session,
        *(
            value % _SIXTEEN_BITS
            for value in (report.receiver, report.serial, report.last_burst, report.awaited)
        ),
        max(-128, min(round(4 * report.esn0_db), 127)),
        report.frames % _SIXTEEN_BITS,
        report.failures % _SIXTEEN_BITS,
        sum(1 << offset for offset in report.held),
    )
    for offset, shortfall in sorted(report.failed.items()):
        # The others are simply sent afresh.
        if len(data) + 3 + len(shortfall.bitmap) <= _USUAL_BYTES[report.version]:
            information = max(0, min(round(100 * shortfall.information), 255))
            data += bytes([offset, information, len(shortfall.bitmap)]) + shortfall.bitmap
    return data


def unpack(data: bytes) -> Report:
    if not (data and _LAYOUT.size <= len(data) <= _MOST_BYTES.get(data[0], 0)):
        raise ValueError(f"these {len(data)} bytes are not feedback of version 1 or 2 from link_rx")
    session, receiver, serial, last_burst, awaited, esn0, frames, failures, held = (
        _LAYOUT.unpack_from(data)
    )
    failed, rest = {}, data[_LAYOUT.size :]
    while rest:
        if len(rest) < 3 or len(rest) < 3 + rest[2]:
            raise ValueError("the feedback is cut short")
        failed[rest[0]] = Shortfall(rest[1] / 100, rest[3 : 3 + rest[2]])
        rest = rest[3 + rest[2] :]
    offsets = frozenset(offset for offset in range(WINDOW) if held >> offset & 1)
    return Report(
        session & 0xFFFFFF,
        receiver,
        serial,
        last_burst,
        awaited,
        esn0 / 4,
        frames,
        failures,
        offsets,
        failed,
        data[0],
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst's header as bytes."""

import zlib

from ..header import Header, Kind
from ..packet_code import PacketCode
from . import parts
from .bit_fields import FieldReader, FieldWriter
from .modes import SIZES, Mode, mode_for

VERSION = 2

_CRC_BYTES = 4
MOST_BITS = 8 * (SIZES[-1] - _CRC_BYTES)

FIXED_BITS = 80
"""Of a header with packets, before any report or part."""

MODULATIONS = (1, 2, 4, 6, 8)
"""By bits a symbol. A modulation's number is its place here."""


def bits_in(header: Header) -> int:
    """Without the filling and the CRC."""
    return _fields_of(header).bits


def check_room_for(code: PacketCode) -> None:
    """Raises ValueError unless a header can describe any portion of this code."""
    fields = FieldWriter()
    parts.write_code(fields, code)
    if FIXED_BITS + fields.bits + parts.MOST_FITTED_BITS > MOST_BITS:
        raise ValueError(
            f"a header of air format 2 has no room for {len(code.ruler)} terms "
            f"and {len(code.punctured)} punctured positions"
        )


def pack(header: Header) -> tuple[Mode, bytes]:
    fields = _fields_of(header)
    mode = mode_for(-(-fields.bits // 8) + _CRC_BYTES, header.strength)
    data = fields.filled_to(mode.size - _CRC_BYTES)
    return mode, data + _crc_of(data)


def _fields_of(header: Header) -> FieldWriter:
    fields = FieldWriter()
    fields.put(header.kind, 2)
    fields.put(header.wants_reply, 1)
    fields.put(header.more_follows, 1)
    fields.put(bool(header.report), 1)
    fields.put(MODULATIONS.index(header.bits_per_symbol), 3)
    fields.put(header.source, 8)
    fields.put(header.destination, 8)
    fields.put(header.session, 24)
    if header.kind != Kind.FEEDBACK:
        fields.put(header.burst, 12)
        fields.put(header.oldest, 16)
    if header.report:
        fields.put_bytes(header.report, 7)
    if header.parts:
        parts.write(fields, header.parts, header.oldest)
    return fields


def crc_holds(data: bytes) -> bool:
    return data[-_CRC_BYTES:] == _crc_of(data[:-_CRC_BYTES])


def unpack(data: bytes, strength: int, short_preamble: bool) -> Header:
    """Of bytes whose CRC holds. Raises ValueError for what a sender could not have meant."""
    fields = FieldReader(data[:-_CRC_BYTES])
    kind, wants_reply, more_follows, has_report, modulation = map(fields.take, (2, 1, 1, 1, 3))
    if modulation >= len(MODULATIONS):
        raise ValueError(f"a burst has modulation {modulation}, which this release does not know")
    source, destination, session = fields.take(8), fields.take(8), fields.take(24)
    burst, oldest = (0, 0) if kind == Kind.FEEDBACK else (fields.take(12), fields.take(16))
    report = fields.take_bytes(7) if has_report else b""
    return Header(
        Kind(kind),
        session,
        burst,
        oldest,
        bool(wants_reply),
        strength,
        MODULATIONS[modulation],
        parts.read(fields, oldest) if kind in (Kind.ONCE, Kind.RELIABLE) else (),
        VERSION,
        source,
        destination,
        bool(more_follows),
        report,
        short_preamble,
    )


def _crc_of(data: bytes) -> bytes:
    return zlib.crc32(bytes([VERSION]) + data).to_bytes(_CRC_BYTES, "big")

# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst's header, as bytes and as code bits."""

from __future__ import annotations

import binascii
import functools
import struct

import numpy as np

from ...._codes.code import Code
from .. import code_names, packet_code
from ..bitmaps import bitmap_of, chosen_in
from ..counters import SEQUENCE_NUMBERS
from ..header import Header, Kind, Part
from ..packet_code import MAX_CODE_BITS, PacketCode, Portion
from ..symbols import Bits

VERSION = 1
BLOCK_BYTES, BLOCK_CODE_BITS = 16, 256
MOST_COPIES = 3

MODULATIONS = (1, 2, 4)
"""By bits a symbol. A modulation's number is its place here."""

_SPELLED_OUT = 255

_FIELDS = {
    "version": 4,
    "copies": 2,
    "modulation": 2,
    "kind": 3,
    "wants_reply": 1,
    "more_blocks": 4,
    "session": 24,
    "burst": 12,
    "sequence": 16,
    "lag": 6,
    "packet_bytes": 14,
    "code": 8,
    "n": 16,
}
_HAS_SHAPE, _HAS_PORTION = 1, 2


def copies_for(efficiency: float) -> int:
    """The fewest with which the header still decodes below a payload of so many bits a symbol."""
    return 1 if efficiency >= 0.9 else 2 if efficiency >= 0.5 else MOST_COPIES


@functools.cache
def header_code() -> Code:
    return Code("k128-mid", BLOCK_CODE_BITS)


def code_bits(blocks: bytes, copies: int) -> Bits:
    """Each block's copies come together."""
    words = header_code().encode(
        np.unpackbits(np.frombuffer(blocks, np.uint8)).reshape(-1, 8 * BLOCK_BYTES)
    )
    return words.repeat(copies, axis=0).ravel()


def pack(header: Header) -> bytes:
    [part] = header.parts or [Part(header.oldest)]
    code = part.code
    number = 0 if code is None else code_names.NUMBERS.get(code.name, _SPELLED_OUT)
    extension = _pack_extension(part, number)
    values = {
        **vars(header),
        "version": VERSION,
        "copies": header.strength,
        "modulation": MODULATIONS.index(header.bits_per_symbol),
        "more_blocks": len(extension) // BLOCK_BYTES,
        "sequence": part.sequence,
        "lag": (part.sequence - header.oldest) % SEQUENCE_NUMBERS,
        "packet_bytes": part.packet_bytes,
        "code": number,
        "n": 0 if code is None else code.n,
    }
    packed = 0
    for name, width in _FIELDS.items():
        packed = packed << width | values[name]
    return _with_crc(packed.to_bytes(BLOCK_BYTES - 2, "big")) + extension


def _pack_extension(part: Part, number: int) -> bytes:
    code, portion = part.code, part.portion
    if code is None or portion is None:
        return b""
    flags, body = 0, b""
    if not code.fitted:
        flags |= _HAS_SHAPE
        body += _counted(code.ruler[1:]) if number == _SPELLED_OUT else b""
        body += struct.pack(">3H", *code.shorten, code.period) + _counted(code.punctured)
    if portion != code.whole_first_burst:
        flags |= _HAS_PORTION
        body += struct.pack(">2H", portion.first, portion.count) + bitmap_of(
            portion.codewords, code.codewords
        )
    body = bytes([flags]) + body
    return _with_crc(body + bytes(-(len(body) + 2) % BLOCK_BYTES)) if flags else b""


def crc_holds(data: bytes) -> bool:
    return binascii.crc_hqx(data, 0xFFFF) == 0


def first_fields(block: bytes) -> dict[str, int]:
    """Of a block whose CRC holds. Raises ValueError unless this release can read on."""
    packed, fields = int.from_bytes(block[: BLOCK_BYTES - 2], "big"), {}
    for name, width in reversed(_FIELDS.items()):
        packed, fields[name] = packed >> width, packed & ((1 << width) - 1)
    if fields["version"] != VERSION:
        raise ValueError(
            f"a burst says that it has version {fields['version']} of the air format, "
            "in a form that this release does not read"
        )
    if (
        fields["copies"] == 0
        or fields["modulation"] >= len(MODULATIONS)
        or fields["kind"] >= len(Kind)
    ):
        raise ValueError("a header has a value that the air format does not define")
    return fields


def unpack(blocks: bytes) -> Header:
    """Raises ValueError for anything that a sender could not have meant."""
    fields = first_fields(blocks)
    parts: tuple[Part, ...] = ()
    if fields["kind"] != Kind.POLL:
        try:
            part = Part(fields["sequence"], *_unpack_code(fields, _Reader(blocks[BLOCK_BYTES:-2])))
        except struct.error:
            raise ValueError("a header ends too soon") from None
        if not 0 < part.bits <= MAX_CODE_BITS:
            raise ValueError(f"a header announces {part.bits} code bits")
        parts = (part,)
    return Header(
        Kind(fields["kind"]),
        fields["session"],
        fields["burst"],
        (fields["sequence"] - fields["lag"]) % SEQUENCE_NUMBERS,
        bool(fields["wants_reply"]),
        fields["copies"],
        MODULATIONS[fields["modulation"]],
        parts,
    )


def _unpack_code(fields: dict[str, int], reader: _Reader) -> tuple[PacketCode, Portion]:
    [flags] = reader.take("B") if fields["more_blocks"] else [0]
    number, size, n = fields["code"], fields["packet_bytes"], fields["n"]
    is_spelled_out = number == _SPELLED_OUT and flags & _HAS_SHAPE
    if number >= len(code_names.PLAIN_NAMES) and not is_spelled_out:
        raise ValueError(f"a burst has code number {number}, which this release does not know")
    name = "" if is_spelled_out else code_names.PLAIN_NAMES[number]
    if flags & _HAS_SHAPE:
        ruler = code_names.entry_named(name).ruler if name else (0, *sorted(reader.counted()))
        head, tail, period = reader.take("3H")
        code = PacketCode(size, ruler, (head, tail), period, n, reader.counted(), name=name)
    else:
        code = packet_code.fitted(name, size, n)
    if not flags & _HAS_PORTION:
        return code, code.whole_first_burst
    first, count = reader.take("2H")
    bitmap = bytes(reader.take(f"{len(bitmap_of((), code.codewords))}B"))
    return code, Portion(first, count, chosen_in(bitmap, code.codewords))


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data

    def take(self, layout: str) -> tuple[int, ...]:
        values = struct.unpack_from(">" + layout, self._data)
        self._data = self._data[struct.calcsize(">" + layout) :]
        return values

    def counted(self) -> tuple[int, ...]:
        return self.take(f"{self.take('B')[0]}H")


def _counted(values: tuple[int, ...]) -> bytes:
    return struct.pack(f">B{len(values)}H", len(values), *values)


def _with_crc(data: bytes) -> bytes:
    return data + binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")

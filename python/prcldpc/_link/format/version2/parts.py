# SPDX-License-Identifier: GPL-3.0-or-later
"""How a header describes the packets of its burst."""

import enum

from .. import code_names, packet_code
from ..counters import SEQUENCE_NUMBERS
from ..header import Part
from ..packet_code import MAX_CODE_BITS, PacketCode, Portion
from .bit_fields import FieldReader, FieldWriter

MOST_PARTS = 16
MOST_PACKET_BYTES = 16_384
"""Of all the packets of a burst together. It bounds the work that one header can ask for."""

MOST_LISTED = 80
"""In a packet of more codewords than this, a retransmission has them all."""

MOST_FITTED_BITS = 43 + 32 + MOST_LISTED
"""The longest description of a part that needs no shape."""

_SPELLED_OUT = 127


class _Form(enum.IntEnum):
    RIDING = 0
    FITTED = 1
    AS_BEFORE = 2
    SHAPED = 3


def write(fields: FieldWriter, parts: tuple[Part, ...], oldest: int) -> None:
    fields.put(len(parts) - 1, 4)
    before = None
    for part in parts:
        fields.put((part.sequence - oldest) % SEQUENCE_NUMBERS, 5)
        if part.code is None or part.portion is None:
            fields.put(_Form.RIDING, 2)
            fields.put_bytes(part.data, 7)
            continue
        if part.code == before:
            fields.put(_Form.AS_BEFORE, 2)
        else:
            write_code(fields, part.code)
        _write_portion(fields, part.code, part.portion)
        before = part.code


def write_code(fields: FieldWriter, code: PacketCode) -> None:
    fields.put(_Form.FITTED if code.fitted else _Form.SHAPED, 2)
    fields.put(code.packet_bytes - 1, 13)
    fields.put(code_names.NUMBERS.get(code.name, _SPELLED_OUT), 7)
    fields.put(code.n, 15)
    if code.fitted:
        return
    if not code.name:
        fields.put_list(code.ruler[1:], 5, 13)
    fields.put(code.shorten[0], 13)
    fields.put(code.shorten[1], 13)
    fields.put(code.period, 15)
    fields.put_list(code.punctured, 6, 15)


def _write_portion(fields: FieldWriter, code: PacketCode, portion: Portion) -> None:
    is_partial = portion != code.whole_first_burst
    fields.put(is_partial, 1)
    if is_partial:
        fields.put(portion.first, 16)
        fields.put(portion.count, 16)
        if code.codewords <= MOST_LISTED:
            chosen = sum(1 << (code.codewords - 1 - place) for place in portion.codewords)
            fields.put(chosen, code.codewords)


def read(fields: FieldReader, oldest: int) -> tuple[Part, ...]:
    """Raises ValueError for anything that a sender could not have meant."""
    count, parts, code = fields.take(4) + 1, [], None
    for _ in range(count):
        sequence, form = (oldest + fields.take(5)) % SEQUENCE_NUMBERS, fields.take(2)
        if form == _Form.RIDING:
            parts.append(Part(sequence, data=fields.take_bytes(7)))
            continue
        if form == _Form.SHAPED and count > 1:
            raise ValueError("a packet with a code of its own must have its burst to itself")
        if form != _Form.AS_BEFORE:
            code = _read_code(fields, form == _Form.SHAPED)
        if code is None:
            raise ValueError("a header refers to a code that it has not named")
        parts.append(Part(sequence, code, _read_portion(fields, code)))
    if not all(part.data or 0 < part.bits <= MAX_CODE_BITS for part in parts):
        raise ValueError("a header announces a packet with no bits, or too many")
    if sum(part.bits for part in parts) > 2 * MAX_CODE_BITS:
        raise ValueError(f"a header announces over {2 * MAX_CODE_BITS} code bits")
    if sum(part.packet_bytes for part in parts) > MOST_PACKET_BYTES:
        raise ValueError(f"a header announces over {MOST_PACKET_BYTES} bytes of packets")
    return tuple(parts)


def _read_code(fields: FieldReader, is_shaped: bool) -> PacketCode:
    size, number, n = fields.take(13) + 1, fields.take(7), fields.take(15)
    if number == _SPELLED_OUT and is_shaped:
        name, ruler = "", tuple(sorted((0, *fields.take_list(5, 13))))
    elif number < len(code_names.NAMES):
        name = code_names.NAMES[number]
        ruler = code_names.entry_named(name).ruler
    else:
        raise ValueError(f"a burst has code number {number}, which this release does not know")
    if not is_shaped:
        return packet_code.fitted(name, size, n)
    shorten, period = (fields.take(13), fields.take(13)), fields.take(15)
    return PacketCode(size, ruler, shorten, period, n, fields.take_list(6, 15), name=name)


def _read_portion(fields: FieldReader, code: PacketCode) -> Portion:
    if not fields.take(1):
        return code.whole_first_burst
    first, count, places = fields.take(16), fields.take(16), range(code.codewords)
    if code.codewords > MOST_LISTED:
        return Portion(first, count, tuple(places))
    return Portion(first, count, tuple(place for place in places if fields.take(1)))

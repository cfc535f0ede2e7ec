# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a burst's bits go among its symbols."""

from dataclasses import replace

import numpy as np

from ..header import Header
from ..symbols import PREAMBLE_SYMBOLS, Bits, BurstSymbols, Payload, Samples, Section, preamble
from . import header as headers
from . import interleaver
from .modes import Mode

LOWEST_EFFICIENCY = 0.125
"""In bits a symbol. That is the strongest header's, and below it the preamble is missed."""

# A short payload has few symbols to average over, so more of them are pilots.
_SHORT_PAYLOAD_SYMBOLS, _CLOSE_PILOTS, _USUAL_PILOTS = 512, 16, 32

# Half a preamble is found from about -3 dB. In a long burst the other half costs little, and
# helps against echoes.
_MOST_STRENGTH_FOR_SHORT, _MOST_SYMBOLS_FOR_SHORT = 1, 1000


def preamble_of(is_short: bool) -> BurstSymbols:
    return BurstSymbols(preamble()[: PREAMBLE_SYMBOLS // (1 + is_short)])


def with_fitting_preamble(header: Header) -> Header:
    is_short = (
        header.strength <= _MOST_STRENGTH_FOR_SHORT
        and symbols_in(header) <= _MOST_SYMBOLS_FOR_SHORT
    )
    return replace(header, short_preamble=True) if is_short else header


def up_to_the_payload(signed: BurstSymbols, mode: Mode, data: bytes) -> BurstSymbols:
    """`signed` ends with the signature."""
    word = mode.code.encode(np.unpackbits(np.frombuffer(data, np.uint8)))
    return signed.followed_by(mode.section, word)


def payload_of(header: Header) -> Payload:
    shapes = _shapes_of(header)
    places = interleaver.places_of(shapes, header.bits_per_symbol) if shapes else None
    return Payload(payload_section(header), places)


def symbols_in(header: Header) -> int:
    mode, _ = headers.pack(header)
    sections = mode.signature_section, mode.section, payload_section(header)
    return len(preamble_of(header.short_preamble).symbols) + sum(s.symbols for s in sections)


def symbols_of(header: Header, bits: Bits) -> Samples:
    (mode, data), payload = headers.pack(header), payload_of(header)
    signed = preamble_of(header.short_preamble).followed_by(mode.signature_section, mode.signature)
    known = up_to_the_payload(signed, mode, data)
    return known.followed_by(payload.section, payload.spread(bits, 0)).symbols


def _shapes_of(header: Header) -> interleaver.Shapes:
    return tuple(
        (len(part.portion.codewords), part.bits // len(part.portion.codewords))
        for part in header.parts
        if part.portion is not None
    )


def payload_section(header: Header) -> Section:
    width = header.bits_per_symbol
    symbols = interleaver.symbols_for(_shapes_of(header), width)
    spacing = _CLOSE_PILOTS if symbols < _SHORT_PAYLOAD_SYMBOLS else _USUAL_PILOTS
    return Section(symbols * width, width, spacing)

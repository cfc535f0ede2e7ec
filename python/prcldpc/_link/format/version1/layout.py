# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a burst's bits go among its symbols."""

from ..header import Header
from ..symbols import PREAMBLE_SYMBOLS, Bits, BurstSymbols, Samples, Section
from . import header as headers

LOWEST_EFFICIENCY = 0.25
"""In bits a symbol. Below this the header would fail first."""

_HEADER_PILOT_SPACING, _PAYLOAD_PILOT_SPACING = 8, 32


def header_section(blocks: int, copies: int) -> Section:
    return Section(blocks * copies * headers.BLOCK_CODE_BITS, 1, _HEADER_PILOT_SPACING)


def payload_section(header: Header) -> Section:
    return Section(header.payload_bits, header.bits_per_symbol, _PAYLOAD_PILOT_SPACING)


def symbols_in(header: Header) -> int:
    blocks = len(headers.pack(header)) // headers.BLOCK_BYTES
    sections = header_section(blocks, header.strength), payload_section(header)
    return PREAMBLE_SYMBOLS + sum(section.symbols for section in sections)


def symbols_of(header: Header, bits: Bits) -> Samples:
    blocks = headers.pack(header)
    section = header_section(len(blocks) // headers.BLOCK_BYTES, header.strength)
    known = BurstSymbols().followed_by(section, headers.code_bits(blocks, header.strength))
    return known.followed_by(payload_section(header), bits).symbols

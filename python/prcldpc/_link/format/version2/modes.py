# SPDX-License-Identifier: GPL-3.0-or-later
"""The sizes and strengths of a header's codeword, and the signature that says which is sent."""

import functools
from dataclasses import dataclass

import numpy as np

from ...._codes.code import Code
from ..code_names import entry_named
from ..symbols import Bits, Section

SIZES = (16, 20, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128)
"""In bytes, with the CRC."""

_DEGREES = (128, 192, 256, 384, 512, 768, 1024)

# By strength: the code bits for each message bit, the signature's symbols, and the pilots' spacing.
_STRENGTHS = {1: (2, 32, 16), 2: (3, 32, 16), 3: (5, 64, 16), 4: (8, 96, 8), 5: (16, 128, 8)}
STRONGEST = max(_STRENGTHS)

_CHIPS = 64

# A header is shorter than most payloads, and its loss costs more. This is about 1.5 dB.
_LEAD_OVER_PAYLOAD = 1.45


@dataclass(frozen=True)
class Mode:
    size: int
    strength: int

    @property
    def number(self) -> int:
        return (self.strength - 1) * len(SIZES) + SIZES.index(self.size)

    @functools.cached_property
    def signature_section(self) -> Section:
        return Section(2 * _STRENGTHS[self.strength][1], 2, 0)

    @functools.cached_property
    def signature(self) -> Bits:
        """A Walsh word, round and round. Any two differ in half of their chips."""
        chips = range(self.signature_section.bits)
        return np.array([(self.number & chip % _CHIPS).bit_count() & 1 for chip in chips], np.uint8)

    @functools.cached_property
    def section(self) -> Section:
        expansion, _, pilot_spacing = _STRENGTHS[self.strength]
        return Section(8 * self.size * expansion, 2, pilot_spacing)

    @functools.cached_property
    def code(self) -> Code:
        k = 8 * self.size
        degree = next(degree for degree in _DEGREES if degree >= k)
        return entry_named(f"x{degree}-wide")._shortened((degree - k, 0), self.section.bits)


MODES = tuple(Mode(size, strength) for strength in _STRENGTHS for size in SIZES)


def mode_for(least_bytes: int, strength: int) -> Mode:
    return next(m for m in MODES[(strength - 1) * len(SIZES) :] if m.size >= least_bytes)


def efficiency_of(strength: int) -> float:
    """In message bits a symbol."""
    return 2 / _STRENGTHS[strength][0]


def strength_for(efficiency: float) -> int:
    """The least that is no faster than this, or as good as."""
    return next((s for s in _STRENGTHS if efficiency_of(s) <= 1.01 * efficiency), STRONGEST)


def strength_before(payload_efficiency: float) -> int:
    return strength_for(payload_efficiency / _LEAD_OVER_PAYLOAD)

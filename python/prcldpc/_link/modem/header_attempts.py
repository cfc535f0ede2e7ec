# SPDX-License-Identifier: GPL-3.0-or-later
"""The guesses at what follows a preamble. Nothing before it says which air format it is."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._codes.decoder import Decoder
from ..format.header import Header
from ..format.symbols import BurstSymbols, Llrs, Section
from ..format.version1 import header as headers_1
from ..format.version1 import layout as layout_1
from ..format.version2 import header as headers_2
from ..format.version2 import layout as layout_2
from ..format.version2.modes import MODES, Mode

_HEADER_ITERATIONS = 30

# A signature's score is the logarithm of how much likelier it is than random data. Of 60, one
# reaches the first of these by chance in about 2% of bursts, and the second never.
_POSSIBLE_SCORE, _SURE_SCORE = 6, 20
_MOST_MODES_TRIED = 3


class Found(NamedTuple):
    header: Header
    known: BurstSymbols
    """All before the payload."""


class Next(NamedTuple):
    """What to try after an attempt that gave no header."""

    first: list[Attempt]
    last: list[Attempt]
    rules_out_the_rest: bool = False


class Attempt(Protocol):
    """At the `section` that follows what is `known`."""

    @property
    def known(self) -> BurstSymbols: ...

    @property
    def section(self) -> Section: ...

    def read(self, llr: Llrs, decoders: HeaderDecoders) -> Found | Next:
        """Raises ValueError for a header that is intact, but cannot be followed."""


class HeaderDecoders:
    def __init__(self) -> None:
        self.of_format_1 = Decoder(headers_1.header_code(), max_iterations=_HEADER_ITERATIONS)
        self.of_mode = functools.lru_cache(16)(lambda mode: Decoder(mode.code))


def first_attempts(is_short: bool, likelier_format: int) -> list[Attempt]:
    """The search may be wrong about the preamble's length, as when a fade takes half of it."""
    old, new = Blocks(BurstSymbols()), Signature(is_short=False)
    whole: list[Attempt] = [old, new] if likelier_format == 1 else [new, old]
    return [Signature(is_short=True), *whole] if is_short else [*whole, Signature(is_short=True)]


@dataclass(frozen=True)
class Blocks:
    """Format 1's first block, or with that in hand, its further ones."""

    known: BurstSymbols
    copies: int = 1
    first_block: bytes = b""
    count: int = 1

    @property
    def section(self) -> Section:
        return layout_1.header_section(self.count, self.copies)

    def read(self, llr: Llrs, decoders: HeaderDecoders) -> Found | Next:
        result = decoders.of_format_1.decode(llr.reshape(self.count, self.copies, -1).sum(axis=1))
        blocks = np.packbits(result.bits).tobytes()
        if not (result.ok.all() and headers_1.crc_holds(blocks)):
            # Only the first block says how many copies there are, so try one more.
            has_more = not self.first_block and self.copies < headers_1.MOST_COPIES
            return Next([], [Blocks(self.known, self.copies + 1)] if has_more else [])
        fields = headers_1.first_fields(self.first_block + blocks)
        copies = fields["copies"]
        known = self.known.followed_by(
            layout_1.header_section(self.count, copies), headers_1.code_bits(blocks, copies)
        )
        if fields["more_blocks"] and not self.first_block:
            return Next([Blocks(known, copies, blocks, fields["more_blocks"])], [], True)
        return Found(headers_1.unpack(self.first_block + blocks), known)


@dataclass(frozen=True)
class Signature:
    """Format 2's. The longest is looked at, and what follows a shorter one is random data."""

    is_short: bool

    @property
    def known(self) -> BurstSymbols:
        return layout_2.preamble_of(self.is_short)

    @property
    def section(self) -> Section:
        return MODES[-1].signature_section

    def read(self, llr: Llrs, decoders: HeaderDecoders) -> Found | Next:
        """A chip with the sign s and the LLR L is 2 / (1 + exp(-s L)) times as likely as a random
        one. The logarithm of that is s L / 2 - ln cosh(L / 2)."""
        halves, (signs, ends) = llr / 2, _signatures()
        by_chance = np.cumsum(np.logaddexp(halves, -halves) - math.log(2))
        scores = np.einsum("ij,j", signs, halves) - by_chance[ends]  # BLAS would wake its threads
        best = np.argsort(-scores)[:_MOST_MODES_TRIED]
        least = max(_POSSIBLE_SCORE, scores[best[0]] - _SURE_SCORE)
        heads: list[Attempt] = [Head(MODES[i], self.is_short) for i in best if scores[i] > least]
        return Next(heads, [], scores[best[0]] > _SURE_SCORE)


@dataclass(frozen=True)
class Head:
    """Format 2's header, in one mode."""

    mode: Mode
    is_short: bool

    @property
    def known(self) -> BurstSymbols:
        return _signed(self.mode, self.is_short)

    @property
    def section(self) -> Section:
        return self.mode.section

    def read(self, llr: Llrs, decoders: HeaderDecoders) -> Found | Next:
        data = np.packbits(decoders.of_mode(self.mode).decode(llr).bits).tobytes()
        if not headers_2.crc_holds(data):
            return Next([], [])
        header = headers_2.unpack(data, self.mode.strength, self.is_short)
        return Found(header, layout_2.up_to_the_payload(self.known, self.mode, data))


@functools.cache
def _signed(mode: Mode, is_short: bool) -> BurstSymbols:
    return layout_2.preamble_of(is_short).followed_by(mode.signature_section, mode.signature)


@functools.cache
def _signatures() -> tuple[Llrs, NDArray[np.intp]]:
    """A row of signs for each mode, with zeros after its last chip, and that chip's place."""
    signs = np.zeros((len(MODES), len(MODES[-1].signature)), np.float32)
    for row, mode in zip(signs, MODES, strict=True):
        row[: len(mode.signature)] = 2.0 * mode.signature - 1
    return signs, np.count_nonzero(signs, axis=1) - 1

# SPDX-License-Identifier: GPL-3.0-or-later
"""Between bits and symbols: preamble, pilots, and whitening."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._codes.code import quiet_code
from ..._constellations import BY_BITS

Bits = NDArray[np.uint8]
Llrs = NDArray[np.float32]
Samples = NDArray[np.complex64]

PREAMBLE_SYMBOLS = 128

_PERIOD = 2**15 - 1
_SEED = (1, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 1, 0, 1)
_KNOWN_FROM = 1000
_WHITENING_FROM = 20_000
_MOST_KEPT_BITS = 1 << 16


@functools.cache
def _sequence() -> Bits:
    return quiet_code((0, 1, 15), _PERIOD, (0, 0)).encode(_SEED)


@functools.cache
def _signs() -> Llrs:
    return 1 - 2 * _sequence().astype(np.float32)


def _stretch(first: int, count: int, as_signs: bool = False) -> NDArray[Any]:
    values = _signs() if as_signs else _sequence()
    if first + count <= _PERIOD:
        return values[first : first + count]
    return np.resize(np.roll(values, -first), count)


@functools.cache
def _known_symbols() -> Samples:
    """What each symbol of a burst is, if it belongs to the preamble or is a pilot."""
    return _mapped(_stretch(_KNOWN_FROM, 2 * _PERIOD), 2)


def _mapped(bits: Bits, bits_per_symbol: int) -> Samples:
    indices = bits[::bits_per_symbol]
    for place in range(1, bits_per_symbol):
        indices = 2 * indices + bits[place::bits_per_symbol]
    return BY_BITS[bits_per_symbol].points.take(indices)


def preamble() -> Samples:
    return _known_symbols()[:PREAMBLE_SYMBOLS]


def guard_symbols(symbols: int) -> int:
    """The silence that ends a burst. With it, a receiver whose clock is fast has enough too."""
    return 8 + symbols // 4000


class Section(NamedTuple):
    """A part of a burst that has one modulation."""

    bits: int
    width: int
    """The bits of a symbol."""
    pilot_spacing: int
    """A pilot comes before each run of so many data symbols. Zero means none."""

    @property
    def data_symbols(self) -> int:
        return -(-self.bits // self.width)

    @property
    def symbols(self) -> int:
        data = self.data_symbols
        return data + (self.pilot_spacing and -(-data // self.pilot_spacing))


class Payload(NamedTuple):
    section: Section
    places: NDArray[np.intp] | None = None
    """Of each code bit among the section's, unless they are in order."""

    def spread(self, values: NDArray[Any], filling: int) -> NDArray[Any]:
        if self.places is None:
            return values
        spread = np.full(self.section.bits, filling, values.dtype)
        spread[self.places] = values
        return spread

    def gathered(self, llr: Llrs) -> Llrs:
        return llr if self.places is None else llr.take(self.places)


class BurstSymbols:
    """A burst's symbols as far as they are known. Each method is about one further section."""

    def __init__(self, symbols: Samples | None = None, bits: int = 0) -> None:
        self.symbols = preamble() if symbols is None else symbols
        self._bits = bits

    def followed_by(self, section: Section, bits: Bits) -> "BurstSymbols":
        if spare := -len(bits) % section.width:
            bits = np.concatenate([bits, np.zeros(spare, np.uint8)])
        symbols = self.expecting(section)
        whitened = bits ^ _stretch(_WHITENING_FROM + self._bits, len(bits))
        symbols[_layout(len(self.symbols), section)[1]] = _mapped(whitened, section.width)
        return BurstSymbols(symbols, self._bits + len(bits))

    def partly_followed_by(
        self, section: Section, bits: Bits, is_sure: NDArray[np.bool_]
    ) -> Samples:
        """Each symbol that has an unsure bit is zero."""
        symbols = self.followed_by(section, bits).symbols
        is_doubtful = np.logical_or.reduceat(~is_sure, np.arange(0, len(bits), section.width))
        symbols[_layout(len(self.symbols), section)[1][is_doubtful]] = 0
        return symbols

    def expecting(self, section: Section) -> Samples:
        """The data symbols are zeros."""
        return np.concatenate([self.symbols, _layout(len(self.symbols), section)[0]])

    def unwhitened(self, section: Section, llr: Llrs) -> Llrs:
        signs = _stretch(_WHITENING_FROM + self._bits, section.bits, as_signs=True)
        return np.multiply(llr[: section.bits], signs)


def _layout(start: int, section: Section) -> tuple[Samples, NDArray[np.intp]]:
    """Its pilots among zeros, and where in the burst those zeros are."""
    return (_kept_layout if section.bits <= _MOST_KEPT_BITS else _new_layout)(start, section)


def _new_layout(start: int, section: Section) -> tuple[Samples, NDArray[np.intp]]:
    pilots = np.zeros(section.symbols, np.complex64)
    if section.pilot_spacing:
        places = np.arange(start, start + len(pilots), section.pilot_spacing + 1)
        pilots[places - start] = _known_symbols().take(places, mode="wrap")
    return pilots, start + np.flatnonzero(pilots == 0)


_kept_layout = functools.lru_cache(16)(_new_layout)

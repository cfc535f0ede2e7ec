# SPDX-License-Identifier: GPL-3.0-or-later
"""How a code goes on from its polynomial's word."""

import reprlib
from dataclasses import dataclass
from typing import Any

from .. import _arguments, _native


@dataclass(frozen=True)
class Extension:
    """Bands of parity bits, each the sum of a few rotated blocks of the bits before it.

    The word is cut into blocks of `band_length` bits. Positions count from the start of the
    word as it is before any shortening, with the unsent bits. A band can tap any bit before it.
    There may be 8,192 taps in all, and 256 in a band.
    """

    first_word: int
    """The bits that come from the polynomial's shift register, the message included."""
    band_length: int
    """The bits in a band and in a block. `first_word` must be a multiple of it."""
    bands: tuple[tuple[int, ...], ...]
    """For each band, the positions whose sum is its first bit. For each further bit they all
    move on by one, and one that leaves its block comes back at the block's start."""
    unsent: int = 0
    """How many of the parity bits that follow the message are never sent."""

    def __post_init__(self) -> None:
        for name in ("first_word", "band_length", "unsent"):
            object.__setattr__(self, name, _arguments.whole(getattr(self, name), name))
        if not _arguments.is_sequence(self.bands):
            raise TypeError(f"bands must be lists of taps, not {reprlib.repr(self.bands)}")
        bands = (_arguments.wholes(taps, "a band's taps") for taps in self.bands)
        object.__setattr__(self, "bands", tuple(tuple(sorted(taps)) for taps in bands))


def native_extension(extension: object) -> Any:
    if extension is None:
        return _native.extension()
    if not isinstance(extension, Extension):
        raise TypeError(f"extension must be a prcldpc.Extension, not {reprlib.repr(extension)}")
    return _native.extension(
        extension.first_word, extension.band_length, extension.bands, extension.unsent
    )


def extension_of(native: Any) -> Extension | None:
    if native.empty():
        return None
    return Extension(native.first_word, native.band_length, native.bands, native.unsent)

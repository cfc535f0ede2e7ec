# SPDX-License-Identifier: GPL-3.0-or-later
"""Spreads each codeword over the bit levels of its symbols, and over the whole payload."""

import functools
import itertools
import math

import numpy as np
from numpy.typing import NDArray

Shapes = tuple[tuple[int, int], ...]
"""For each packet, its codewords and the bits of each."""

_MOST_KEPT_SYMBOLS = 1 << 16


def symbols_for(shapes: Shapes, width: int) -> int:
    """A symbol belongs to one codeword, so that it is known as soon as that one is."""
    return sum(codewords * -(-bits // width) for codewords, bits in shapes)


def places_of(shapes: Shapes, width: int) -> NDArray[np.intp]:
    """Where each code bit goes among the payload's bits, at `width` of them a symbol."""
    is_small = symbols_for(shapes, width) <= _MOST_KEPT_SYMBOLS
    return (_kept_places if is_small else _places)(shapes, width)


def _places(shapes: Shapes, width: int) -> NDArray[np.intp]:
    # Steps of the golden section leave the most even gaps, however many of them are taken.
    total = symbols_for(shapes, width)
    step = next(a for a in itertools.count(-(-382 * total // 1000)) if math.gcd(a, total) == 1)
    starts = np.arange(total) * step % total * width
    # A word's first bits are in the most checks, and take the most reliable levels of I and of Q.
    levels = np.array([rank % 2 * (width // 2) + rank // 2 for rank in range(width)])
    places = []
    for codewords, bits in shapes:
        own, starts = np.split(starts, [symbols_for(((codewords, bits),), width)])
        grid = own.reshape(codewords, 1, -1) + levels[:, None]
        places.append(grid.reshape(codewords, -1)[:, :bits].ravel())
    return np.concatenate(places)


_kept_places = functools.lru_cache(8)(_places)

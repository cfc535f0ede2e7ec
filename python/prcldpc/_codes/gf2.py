# SPDX-License-Identifier: GPL-3.0-or-later
"""Linear algebra over GF(2), on rows packed eight columns to a byte."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


def eliminate(packed: NDArray[np.uint8], pivot_order: Iterable[int]) -> list[int]:
    """Reduces the rows in place. Returns the pivot column of each, but for the dependent last."""
    pivots: list[int] = []
    for column in pivot_order:
        rank = len(pivots)
        if rank == len(packed):
            break
        holders = np.flatnonzero(packed[:, column // 8] & (0x80 >> column % 8))
        if len(holders) and holders[-1] >= rank:
            packed[holders[:-1]] ^= packed[holders[-1]]
            packed[[rank, holders[-1]]] = packed[[holders[-1], rank]]
            pivots.append(column)
    return pivots


def as_words(bits: NDArray[np.uint8]) -> NDArray[np.uint64]:
    padded = np.pad(bits, [(0, 0), (0, -bits.shape[1] % 64)])
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Light codewords as sums of a few rows of a systematic generator.

A row is packed into 64-bit words: first its redundant bits, whose ones count, then the message
that gives it. Its one bit in the information set is implied.
"""

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from .._codes import gf2
from ._sequence import Bits

Words = NDArray[np.uint64]

MOST_WORDS = 1 << 17


@dataclass(frozen=True)
class Systematic:
    rows: Words
    redundant_words: int
    k: int
    columns: list[int]
    """The information set. If it has fewer than k, the rows after those are zero when sent."""

    def messages(self, rows: Words) -> Bits:
        packed = np.ascontiguousarray(rows[:, self.redundant_words :]).view(np.uint8)
        return np.unpackbits(packed, axis=1, count=self.k)


def systematic(generator: Bits, order: list[int]) -> Systematic:
    """On the first independent columns in this order."""
    k, n = generator.shape
    packed = np.packbits(np.hstack([generator, np.eye(k, dtype=np.uint8)]), axis=1)
    columns = gf2.eliminate(packed, order)
    bits = np.unpackbits(packed, axis=1, count=n + k)
    redundant, messages = (
        gf2.as_words(np.delete(bits[:, :n], columns, axis=1)),
        gf2.as_words(bits[:, n:]),
    )
    return Systematic(np.hstack([redundant, messages]), redundant.shape[1], k, columns)


@intrinsic
def popcount(_context: Any, word: Any) -> Any:
    return numba.int64(numba.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@numba.njit(cache=True, nogil=True)
def sums_of_rows(rows: Words, words: int, size: int, first: int, limit: int) -> Words:
    """The sums of `size` rows, row `first` and later ones, that weigh least, up to `limit`."""
    k, width = rows.shape
    found, count = np.empty((16, width), np.uint64), 0
    chosen, partial = np.full(size, first), np.zeros((size, width), np.uint64)
    leading = rows[:, 0].copy()
    depth = 0
    while depth > 0 or chosen[0] == first:
        if depth < size - 1:
            if chosen[depth] > k - size + depth:
                if depth == 0:
                    break
                depth -= 1
                chosen[depth] += 1
                continue
            for w in range(width):
                partial[depth + 1, w] = partial[depth, w] ^ rows[chosen[depth], w]
            chosen[depth + 1] = chosen[depth] + 1
            depth += 1
            continue

        start = partial[depth, 0]
        for row in range(chosen[depth], k if depth else first + 1):
            weight = size + (popcount(start ^ leading[row]) if words else 0)
            w = 1
            while weight <= limit and w < words:
                weight += popcount(partial[depth, w] ^ rows[row, w])
                w += 1
            if weight < limit:
                limit, count = weight, 0
            if weight == limit and count < MOST_WORDS:
                if count == len(found):
                    found = np.concatenate((found, found))
                found[count] = partial[depth] ^ rows[row]
                count += 1
        depth = max(depth - 1, 0)
        chosen[depth] += 1
    return found[:count]


@numba.njit(cache=True, nogil=True)
def random_walk(rows: Words, words: int, steps: int, limit: int, margin: int, seed: int) -> Words:
    """Lee and Brickell's search of single rows and pairs, on an information set that changes a
    few columns at each step, as Canteaut and Chabaud's does. `rows` is left at the last set."""
    np.random.seed(seed)
    k, width = rows.shape
    found, count = np.empty((MOST_WORDS // 16, width), np.uint64), 0
    for _ in range(steps):
        for _ in range(1 + k // 8):
            _swap_a_column(rows, words)
        leading = rows[:, 0].copy()
        for i in range(k):
            for j in range(i, k):
                keep = np.uint64(0) if i == j else ~np.uint64(0)
                weight = 1 + (i != j) + (popcount(leading[i] ^ (leading[j] & keep)) if words else 0)
                w = 1
                while weight <= limit and w < words:
                    weight += popcount(rows[i, w] ^ (rows[j, w] & keep))
                    w += 1
                if weight <= limit:
                    limit = min(limit, weight + margin)
                    found[count % len(found)] = rows[i] ^ (rows[j] & keep)
                    count += 1
    return found[:count]


@numba.njit(cache=True, nogil=True)
def _swap_a_column(rows: Words, words: int) -> None:
    """The redundant column takes a row's place in the information set, and that takes its."""
    for _ in range(8 if words else 0):
        pivot, w = np.random.randint(len(rows)), np.random.randint(words)
        bit = np.uint64(1) << np.uint64(np.random.randint(64))
        if rows[pivot, w] & bit:
            for row in range(len(rows)):
                if row != pivot and rows[row, w] & bit:
                    for i in range(rows.shape[1]):
                        rows[row, i] ^= rows[pivot, i]
                    rows[row, w] |= bit
            return

# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole periods of small registers, by brute force."""

from itertools import combinations

import numpy as np


def is_golomb(ruler):
    differences = [b - a for a, b in combinations(ruler, 2)]
    return len(set(differences)) == len(differences)


def period_of(ruler):
    taps, state, bits = sum(1 << mark for mark in ruler[:-1]), 1, bytearray()
    while not bits or state != 1:
        bits.append(state & 1)
        state = state >> 1 | ((state & taps).bit_count() & 1) << (ruler[-1] - 1)
    return np.frombuffer(bits, np.uint8)


def small_primitive_rulers():
    rulers = (
        (0, *inner, degree)
        for degree in range(5, 18)
        for weight in (3, 5)
        for inner in combinations(range(1, degree), weight - 2)
    )
    return [r for r in rulers if is_golomb(r) and len(period_of(r)) == 2 ** r[-1] - 1]


class Period:
    """The windows of an m-sequence are all the codewords but zero."""

    def __init__(self, ruler):
        self._ruler, once = ruler, period_of(ruler)
        self._length, self._bits = len(once), np.tile(once, 3)
        self._ones_before = np.concatenate([[0], np.cumsum(self._bits, dtype=int)])

    def _weights(self, n):
        return self._ones_before[n : n + self._length] - self._ones_before[: self._length]

    def spectrum(self, n):
        return np.bincount(self._weights(n), minlength=n + 1)

    def distance(self, n):
        return self._weights(n).min()

    def words(self, n, weight):
        return [self._bits[i : i + n] for i in np.flatnonzero(self._weights(n) == weight)]

    def zeros_around_reciprocal(self):
        degree = self._ruler[-1]
        reciprocal = bytes(degree - i in self._ruler for i in range(degree + 1))
        start = self._bits.tobytes().index(reciprocal, self._length)
        return self._bits[start - 1 :: -1].argmax(), self._bits[start + degree + 1 :].argmax()

# SPDX-License-Identifier: GPL-3.0-or-later
"""What light codewords add to the error rate far down the curve, at each length of a code.

No decoder can tell the sent word from a wrong one that the noise has made likelier. The sum of
those chances over the light words, the union bound, is close to the floor that a simulation would
show, and takes milliseconds to find.
"""

import functools

import numba
import numpy as np
from scipy.special import ndtr

from ..analysis._information_sets import Words, popcount
from ..simulation._bounds import limit_db
from . import _light_orbits
from ._lifting import Integers
from ._light_orbits import MEMBERS
from ._thresholds import Floats

# A good code without a floor is this far from the normal approximation.
_GAP_DB = 0.65

# An orbit is looked for if it would add this share to the error rate.
_TELLING_SHARE = 1e-3

# Some that add less are remembered, because a change to the code may make them count.
_REMEMBERED_SHARE = 2e-5
_MOST_ORBITS = 600


class Floors:
    """The light words met so far. They are kept as messages, so any rotations can be tried on
    them: words that a change leaves alone need not be found again."""

    def __init__(
        self, k: int, blocks: int, size: int, unsent: int, lengths: list[int], cer: float
    ) -> None:
        self._size, self._unsent = size, unsent
        self._parity_bits = np.array(lengths) - k
        self._chances = np.array([_chances(k, n, cer, max(lengths)) for n in lengths])
        self._orbits = _light_orbits.no_orbits(blocks)

    def bounds(self, rotations: Integers) -> Floats:
        """At each length, over `cer`, at the Eb/N0 where a good code would reach `cer`."""
        return np.asarray(self._terms(rotations, self._orbits).sum(axis=1))

    def search(
        self, rotations: Integers, index: int, bounds: Floats, steps: int, seed: int
    ) -> Floats:
        """Looks for more words at one of the lengths, and returns `bounds` with those added."""
        chances = self._chances[index]
        limit = int(np.sum(self._size * chances > _TELLING_SHARE * (1 + bounds[index])))
        margin = int(np.sum(chances[limit:] > _TELLING_SHARE * chances[limit]))
        parity_bits = self._parity_bits[index]
        messages = _light_orbits.search(
            rotations, self._size, self._unsent, parity_bits, limit, margin, steps, seed
        )
        found = _light_orbits.new_orbits(self._orbits, messages, self._size)
        self._orbits = np.concatenate([self._orbits, found], axis=1)
        return np.asarray(bounds + self._terms(rotations, found).sum(axis=1))

    def survey(self, rotations: Integers, steps: int, rng: np.random.Generator) -> Floats:
        """The bounds after a search at every length."""
        bounds = self.bounds(rotations)
        for share in (steps // 8, steps - steps // 8):  # the first words narrow the search
            for index in range(len(bounds)):
                bounds = self.search(rotations, index, bounds, share, int(rng.integers(2**32)))
        return bounds

    def forget(self, rotations: Integers) -> Floats:
        """Drops the words that matter least to this code. Returns the bounds of the rest."""
        terms = self._terms(rotations, self._orbits)
        shares = (1 / (1 + terms.sum(axis=1, keepdims=True)) * terms).max(axis=0)
        kept = np.flatnonzero(shares > _REMEMBERED_SHARE)
        if len(kept) > _MOST_ORBITS:
            kept = np.argsort(-shares, kind="stable")[:_MOST_ORBITS]
        self._orbits = self._orbits.take(kept, axis=1)
        return np.asarray(terms.take(kept, axis=1).sum(axis=1))

    def _terms(self, rotations: Integers, orbits: Words) -> Floats:
        terms = _terms(
            rotations, self._size, self._unsent, orbits, self._parity_bits, self._chances
        )
        return np.asarray(terms)


@functools.lru_cache(256)
def _chances(k: int, n: int, cer: float, heaviest: int) -> Floats:
    """By weight: that a word of it is likelier than the sent one, over `cer`."""
    esn0 = k / n * 10 ** ((limit_db(n, k, cer) + _GAP_DB) / 10)
    return np.asarray(ndtr(-np.sqrt(2 * esn0 * np.arange(heaviest + 2))) / cer)


@numba.njit(cache=True, nogil=True)
def _terms(
    rotations: Integers,
    size: int,
    unsent: int,
    orbits: Words,
    parity_bits: Integers,
    chances: Floats,
) -> Floats:
    """Each orbit's part of the bound, in a row for each length."""
    blocks, count = len(orbits) - 2, orbits.shape[1]
    words = _light_orbits.encoded(rotations, size, orbits)
    weights, terms = np.zeros(count, np.int64), np.zeros((len(chances), count))
    counted = 0
    for index in range(len(chances)):
        whole = blocks + unsent + parity_bits[index] // size
        for block in range(counted, whole):
            if not blocks <= block < blocks + unsent:
                _add_weights(weights, words[block])
        counted = whole
        # Each one in a band that is cut short is sent in only this share of an orbit's members.
        sent = parity_bits[index] % size / size
        for i in range(count):
            weight = min(weights[i], chances.shape[1] - 2)
            term = chances[index, weight]
            if sent and term:
                factor = 1 - sent + sent * chances[index, weight + 1] / term
                term *= factor ** popcount(words[whole, i])
            terms[index, i] = term * orbits[MEMBERS, i]
    return terms


@numba.njit(cache=True, nogil=True)
def _add_weights(weights: Integers, blocks: Words) -> None:
    for i in range(len(weights)):
        weights[i] += popcount(blocks[i])

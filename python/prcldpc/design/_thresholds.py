# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 at which belief propagation would clear a protograph's errors, were it endless.

This is the reciprocal channel approximation (Chung, 2000). Each message stands for a Gaussian
channel of some SNR. SNRs add at a variable. At a check their reciprocals add, where two channels
are reciprocal if their capacities sum to one bit.
"""

import functools
import math

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Protograph = NDArray[np.int8]
"""Zeros and ones. A column is a block of the word: the message's come first, and then one for
each row, which that row's checks produce."""

# The table is indexed by the top bits of an SNR as a float32, 32 steps to an octave.
_SHIFT = 18
_LOWEST_SNR, _HIGHEST_SNR = 2.0**-27, 63.0
_FIRST_INDEX = (127 - 27) << (23 - _SHIFT)
_ENTRIES = 33 * 32 + 1

HOPELESS_DB = 15.0


@functools.cache
def reciprocals() -> Floats:
    indices = (_FIRST_INDEX + np.arange(_ENTRIES, dtype=np.int32)) << _SHIFT
    wanted = indices.view(np.float32).astype(float)
    snr = np.geomspace(1e-16, 80, 1500)
    noise = np.linspace(-14, 14, 561)
    weights = np.exp(-(noise**2) / 2)
    llr = 2 * (snr[:, None] + np.sqrt(snr)[:, None] * noise)
    doubt = np.logaddexp(0, -llr) @ weights / weights.sum() / np.log(2)
    capacity = np.where(snr < 1e-4, snr / np.log(4), 1 - doubt)
    odds = np.log(capacity / doubt)  # the reciprocal channel has the opposite
    opposite = -np.interp(np.log(wanted), np.log(snr), odds)
    return np.asarray(np.exp(np.interp(opposite, odds, np.log(snr))))


@numba.njit(cache=True, nogil=True)
def _reciprocal(table: Floats, snr: float) -> float:
    bits = np.float32(min(max(snr, _LOWEST_SNR), _HIGHEST_SNR)).view(np.int32)
    index = np.uint32((bits >> _SHIFT) - _FIRST_INDEX)  # unsigned, which spares a test of its sign
    between = (bits & ((1 << _SHIFT) - 1)) * 0.5**_SHIFT
    low, high = table[index], table[index + np.uint32(1)]
    return low + between * (high - low)  # type: ignore[no-any-return]


@numba.njit(cache=True, nogil=True)
def _bit_error_rate(
    table: Floats,
    starts: NDArray[np.uint64],
    columns: NDArray[np.uint64],
    posterior: Floats,
    iterations: int,
) -> float:
    """Of the message, after layered iterations from the channel's SNRs in `posterior`."""
    rows = len(starts) - 1
    messages, incoming = np.zeros(len(columns)), np.empty(len(columns))
    for _ in range(iterations):
        for row in range(rows):
            total = 0.0
            for edge in range(starts[row], starts[row + 1]):
                incoming[edge] = _reciprocal(table, posterior[columns[edge]] - messages[edge])
                total += incoming[edge]
            for edge in range(starts[row], starts[row + 1]):
                message = _reciprocal(table, total - incoming[edge])
                posterior[columns[edge]] += message - messages[edge]
                messages[edge] = message
    blocks, errors = len(posterior) - rows, 0.0
    for snr in posterior[:blocks]:
        errors += math.erfc(math.sqrt(max(snr, 0) / 2)) / 2
    return errors / blocks


@numba.njit(cache=True, nogil=True)
def threshold_db(
    table: Floats, graph: Protograph, unsent: int, iterations: int, ber: float, guess_db: float
) -> float:
    """Where the message's bit error rate is `ber` after so many iterations.

    The first `unsent` blocks after the message are not sent. `table` is reciprocals().
    """
    rows, blocks = len(graph), graph.shape[1] - len(graph)
    starts = np.zeros(rows + 1, np.uint64)
    columns = np.empty(graph.size + 1, np.uint64)
    edges = 0
    for row in range(rows):
        for column in range(blocks + rows):
            if graph[row, column]:
                columns[edges] = column
                edges += 1
        starts[row + 1] = edges
    snr_at_0_db = np.full(blocks + rows, 2 * blocks / (blocks + rows - unsent))
    snr_at_0_db[blocks : blocks + unsent] = 0

    def margin(db: float) -> float:
        """Positive above the threshold, and close to linear near it."""
        snr = snr_at_0_db * 10 ** (db / 10)
        found = _bit_error_rate(table, starts, columns[:edges], snr, iterations)
        return math.log(math.log(max(found, 1e-300)) / math.log(ber))

    here, at_here = guess_db, margin(guess_db)
    step = -0.04 if at_here > 0 else 0.04
    there, at_there = here + step, margin(here + step)
    while (at_here > 0) == (at_there > 0):
        if abs(there) > HOPELESS_DB:
            return HOPELESS_DB
        step *= 3
        here, at_here, there, at_there = there, at_there, there + step, margin(there + step)
    while abs(there - here) > 0.05:
        middle = (here + there) / 2
        at_middle = margin(middle)
        if (at_middle > 0) == (at_here > 0):
            here, at_here = middle, at_middle
        else:
            there, at_there = middle, at_middle
    return here + (there - here) * at_here / (at_here - at_there)

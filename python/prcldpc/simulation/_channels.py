# SPDX-License-Identifier: GPL-3.0-or-later
"""From code bits to exact LLRs. Symbols have unit energy and take consecutive bits."""

import math

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._constellations import BY_NAME

BITS_PER_SYMBOL = {
    name: constellation.bits for name, constellation in BY_NAME.items() if constellation.bits <= 4
}
CHANNELS = ("awgn", "rayleigh")

Floats = NDArray[np.float32]

_QAM_UNIT = float(np.abs(BY_NAME["16qam"].levels).min())
_QAM_MULTIPLES = np.rint(BY_NAME["16qam"].levels / _QAM_UNIT).astype(np.int8)


def check_channel(modulation: str, channel: str) -> None:
    for name, value, choices in (
        ("modulation", modulation, tuple(BITS_PER_SYMBOL)),
        ("channel", channel, CHANNELS),
    ):
        if value not in choices:
            raise ValueError(f"{name} = {value!r} must be one of {', '.join(choices)}")


def esn0_over_ebn0_db(n: int, k: int, modulation: str) -> float:
    """The message bits that a symbol carries, in dB."""
    return 10 * math.log10(BITS_PER_SYMBOL[modulation] * k / n)


def transmit(
    words: NDArray[np.uint8], modulation: str, channel: str, ecn0: float, rng: np.random.Generator
) -> Floats:
    """`ecn0` is the energy of a code bit over N0, as a ratio.

    Rayleigh fading is independent for each symbol and known to the receiver.
    """
    if channel == "awgn" and modulation != "16qam":  # Gray QPSK is BPSK twice over
        return _bpsk_in_noise(words, 4 * ecn0, (8 * ecn0) ** 0.5, rng)

    per_symbol = BITS_PER_SYMBOL[modulation]
    bits = np.pad(words.ravel(), (0, -words.size % per_symbol))
    fades = len(bits) // per_symbol if channel == "rayleigh" else 0
    power = rng.standard_exponential(fades, np.float32)
    # Each real dimension carries one bit, or two for 16-QAM.
    gain = np.repeat(power, min(per_symbol, 2)) if fades else np.ones(1, np.float32)
    if modulation == "16qam":
        # Noise of variance 1 in each dimension makes N0 = 2.
        energy = 2 * per_symbol * ecn0 * _QAM_UNIT**2
        llr = _four_levels(bits.reshape(-1, 2), np.sqrt(gain * np.float32(energy)), rng)
    else:
        mean = gain * np.float32(4 * ecn0)
        llr = _bpsk_in_noise(bits, 0, 1, rng) * np.sqrt(2 * mean)
        llr += mean * (2 * bits.view(np.int8) - 1)
    return llr.ravel()[: words.size].reshape(words.shape)


def _bpsk_in_noise(
    bits: NDArray[np.uint8], amplitude: float, sigma: float, rng: np.random.Generator
) -> Floats:
    values = np.empty(bits.shape, np.float32)
    _native.bpsk_in_noise(bits, amplitude, sigma, int(rng.integers(2**63)), values)
    return values


def _four_levels(pairs: NDArray[np.uint8], unit: Floats, rng: np.random.Generator) -> Floats:
    """In noise of variance 1. The first bit is the sign, and the second says an inner level."""
    multiples = _QAM_MULTIPLES.take(2 * pairs[:, 0] + pairs[:, 1])
    y = _bpsk_in_noise(pairs[:, 0], 0, 1, rng) + unit * multiples
    slope, penalty = unit * y, 4 * unit * unit
    plus_1, minus_1, plus_3, minus_3 = slope, -slope, 3 * slope - penalty, -3 * slope - penalty
    first = _log_sum(plus_1, plus_3) - _log_sum(minus_1, minus_3)
    second = _log_sum(plus_1, minus_1) - _log_sum(plus_3, minus_3)
    return np.column_stack([first, second])


def _log_sum(a: Floats, b: Floats) -> Floats:
    """numpy.logaddexp, several times faster."""
    return np.asarray(np.maximum(a, b) + np.log(1 + np.exp(-np.minimum(np.abs(a - b), 30))))

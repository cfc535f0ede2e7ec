# SPDX-License-Identifier: GPL-3.0-or-later
"""How well the best possible code of a size could do."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import logsumexp, ndtr

from ._channels import BITS_PER_SYMBOL, check_channel


def normal_approximation(
    n: int, k: int, ebn0_db: ArrayLike, modulation: str = "bpsk", channel: str = "awgn"
) -> NDArray[np.float64]:
    """About the lowest codeword error rate that any code of n bits with k message bits can have.

    It is the normal approximation of Polyanskiy, Poor and Verdu (2010), for uniform symbols.
    """
    check_channel(modulation, channel)
    bits = BITS_PER_SYMBOL[modulation]
    dimensions = min(bits, 2)
    levels = np.array([-3, -1, 1, 3]) / 5**0.5 if bits == 4 else np.array([-1.0, 1.0])
    log_power = np.linspace(-14, 3, 120) if channel == "rayleigh" else np.zeros(1)
    fades = np.exp(log_power - np.exp(log_power))
    fades /= fades.sum()
    noise, weights = np.polynomial.hermite_e.hermegauss(60)
    weights = weights / weights.sum() / len(levels)

    def at(db: float) -> float:
        snr = 2 * 10 ** (db / 10) * k / n * bits / dimensions  # of one real dimension
        # The axes are fade, noise, level sent and level compared.
        gaps = np.sqrt(snr * np.exp(log_power))[:, None, None, None] * (levels[:, None] - levels)
        exponents = -gaps * (gaps / 2 + noise[:, None, None])
        density = np.log2(len(levels)) - logsumexp(exponents, axis=3) / np.log(2)
        mean, square = ((density**power).sum(axis=2) @ weights for power in (1, 2))
        # The dimensions of a symbol share their fade.
        capacity = dimensions * fades @ mean
        variance = (
            fades @ (dimensions * (square - mean**2) + (dimensions * mean) ** 2) - capacity**2
        )
        symbols = n / bits
        margin = symbols * capacity - k + np.log2(n) / 2
        return float(ndtr(-margin / np.sqrt(symbols * max(variance, 1e-12))))

    return np.asarray(np.vectorize(at, otypes=[float])(ebn0_db))


def limit_db(n: int, k: int, cer: float) -> float:
    """The Eb/N0 at which the normal approximation has this error rate."""
    grid = np.arange(-2, 16, 0.25)
    rates = np.maximum(normal_approximation(n, k, grid), 1e-300)
    return float(np.interp(-math.log(cer), -np.log(rates), grid))

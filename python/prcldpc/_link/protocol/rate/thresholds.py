# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR that each rate and modulation needs, from the catalogue's measurements."""

import functools
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ...._constellations import BY_BITS
from ....catalogue import Entry
from ....catalogue._shelf import needed_ebn0_db, own_entries

Floats = NDArray[np.float64]

THRESHOLD_LOSS = 1e-3
"""The share of codewords that fail at a threshold."""

_GRID_DB = np.arange(-16, 34, 0.25)

# Bits of unequal strength cost a little more than their mutual information says.
_QAM_LOSS_DB = 0.1


def db_per_decade(k: int, air_format: int) -> float:
    """The slope of the error rate. A plain code's hardly changes with its size."""
    return 0.55 if air_format == 1 else float(0.55 * (150 / max(k, 150)) ** 0.35)


def thresholds(k: int, bits_per_symbol: int, edition: int) -> tuple[Floats, Floats]:
    """Rising rates, and the Es/N0 in dB at which a codeword of about k bits fails once in 1,000."""
    degree = min(_families(edition), key=lambda size: abs(math.log(size / k)))
    rates, per_bit = _needed_per_bit(degree, edition)
    if bits_per_symbol < 4:
        return rates, per_bit + 10 * np.log10(bits_per_symbol)
    needed = np.interp(per_bit, _GRID_DB, _information(1))
    return rates, np.interp(needed, _information(bits_per_symbol), _GRID_DB) + _QAM_LOSS_DB


@functools.cache
def _families(edition: int) -> dict[int, list[Entry]]:
    ours = [entry for entry in own_entries(edition) if entry.rescue != "osd"]
    return {k: list(family) for k, family in itertools.groupby(ours, lambda entry: entry.k)}


@functools.cache
def _needed_per_bit(degree: int, edition: int) -> tuple[Floats, Floats]:
    family = _families(edition)[degree]
    lengths = np.geomspace(8 * degree, min(entry.needed_ebn0_db[0][0] for entry in family), 80)
    rates = degree / lengths
    ebn0_db = np.array([min(needed_ebn0_db(entry, n) for entry in family) for n in lengths])
    return rates, np.maximum.accumulate(ebn0_db + 10 * np.log10(rates)) + 1e-3 * rates


@functools.cache
def _information(bits_per_symbol: int) -> Floats:
    """Of a bit and its LLR, for BPSK or Gray QAM at each Es/N0 of the grid."""
    levels = BY_BITS[bits_per_symbol].levels
    places = np.arange((len(levels) - 1).bit_length())
    labels = np.arange(len(levels)) >> places[:, None] & 1
    noise, weights = np.polynomial.hermite_e.hermegauss(24)
    # The axes are SNR, noise, level sent and level compared.
    gaps = np.sqrt(2 * 10 ** (_GRID_DB / 10))[:, None, None, None] * (levels[:, None] - levels)
    likelihoods = np.exp(-gaps * (gaps / 2 + noise[:, None, None]))
    total = likelihoods.sum(axis=3)
    doubt = [
        np.log2(total / np.einsum("abcd,cd->abc", likelihoods, 1.0 * (label[:, None] == label)))
        for label in labels
    ]
    return np.asarray(1 - np.mean(doubt, axis=(0, 3)) @ weights / weights.sum())

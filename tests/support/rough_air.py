# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms, towns, crowded bands and cheap radios, in code that shares nothing with the product's.

Each fault takes a burst at 4 samples a symbol, with silence round it, and a random generator.
Levels are in dB over the signal, and times and frequencies are in symbols.
"""

import numpy as np
from scipy import ndimage, signal
from support.air import AMPLITUDE, bursts_of, noise, receive

SPS = 4
QPSK, QAM = ("qpsk", 1 / 2, 200), ("16qam", 3 / 4, 1024)

# 3GPP TS 36.104, annex B.2: the delays in nanoseconds, and the powers in dB.
ETU = [0, 50, 120, 200, 230, 500, 1600, 2300, 5000], [-1, -1, -1, 0, 0, 0, -3, -5, -7]


def _times(samples):
    return np.arange(len(samples)) / SPS


def _phasor(rng):
    return np.exp(2j * np.pi * rng.random())


def _paths(samples, delays, gains):
    """All the power that arrives stays the same."""
    frequencies = np.fft.fftfreq(1 << len(samples).bit_length(), 1 / SPS)
    response = np.exp(-2j * np.pi * np.outer(frequencies, delays)) @ gains
    echoed = np.fft.ifft(np.fft.fft(samples, len(frequencies)) * response)[: len(samples)]
    return echoed * np.linalg.norm(samples) / np.linalg.norm(echoed)


def echo(delay, db):
    """`delay` may be a range."""

    def fault(samples, rng):
        late = rng.uniform(*delay) if isinstance(delay, tuple) else delay
        return _paths(samples, [0, late], [1, 10 ** (db / 20) * _phasor(rng)])

    return fault


def urban(symbol_rate):
    delays, sizes = np.array(ETU[0]) * 1e-9 * symbol_rate, 10 ** (np.array(ETU[1]) / 20)
    return lambda samples, rng: _paths(samples, delays, sizes * noise(len(sizes), rng))


def offset(size):
    return lambda x, rng: x * np.exp(2j * np.pi * rng.choice([-size, size]) * _times(x))


def drift(size):
    return lambda x, rng: x * np.exp(1j * np.pi * rng.choice([-size, size]) * _times(x) ** 2)


def phase_noise(degrees):
    step = np.radians(degrees) / SPS**0.5
    return lambda x, rng: x * np.exp(1j * np.cumsum(rng.normal(0, step, len(x))))


def rician(k_db, doppler):
    def fault(samples, rng):
        shifts = doppler * np.cos(rng.uniform(0, 2 * np.pi, 17))
        phases = np.outer(_times(samples)[::16], shifts) + rng.random(17)
        k = 10 ** (k_db / 10)
        gains = np.exp(2j * np.pi * phases) @ np.sqrt([k, *16 * [1 / 16]]) / (1 + k) ** 0.5
        return samples * np.interp(_times(samples), _times(samples)[::16], gains)

    return fault


def leakage(db):
    """While the burst lasts."""

    def fault(samples, rng):
        first, last = np.flatnonzero(abs(samples) > 0.01)[[0, -1]]
        is_on = (first <= np.arange(len(samples))) & (np.arange(len(samples)) <= last)
        return samples + is_on * AMPLITUDE * 10 ** (db / 20) * _phasor(rng)

    return fault


def tone(db):
    def fault(samples, rng):
        size = AMPLITUDE * 10 ** ((rng.uniform(*db) if isinstance(db, tuple) else db) / 20)
        cycles = rng.uniform(-0.675, 0.675) * _times(samples)
        return samples + size * _phasor(rng) * np.exp(2j * np.pi * cycles)

    return fault


def neighbour(width, db):
    def fault(samples, rng):
        frequencies = np.fft.fftfreq(len(samples), 1 / SPS)
        band = abs(frequencies - rng.uniform(-0.5, 0.5)) < width / 2
        other = np.fft.ifft(band * noise(len(samples), rng))
        return samples + other * AMPLITUDE * 10 ** (db / 20) / np.std(other)

    return fault


def pulses(db, share, in_band=False):
    """Of noise, each 2 to 6 symbols long."""

    def fault(samples, rng):
        gate = np.zeros(len(samples))
        for start in rng.integers(len(samples), size=rng.poisson(share * len(samples) / 4 / SPS)):
            gate[start : start + rng.integers(2 * SPS, 6 * SPS + 1)] = 1
        hiss = noise(len(samples), rng)
        if in_band:
            hiss = signal.lfilter(signal.firwin(33, 1 / SPS), SPS**-0.5, hiss)
        return samples + gate * hiss * AMPLITUDE * 10 ** (db / 20)

    return fault


def swapped(samples, _rng):
    return 1j * samples.conj()


def compression(back_off_db):
    """Rapp's model of a transistor amplifier."""
    limit = AMPLITUDE * 10 ** (back_off_db / 20)
    return lambda x, _: x / (1 + (abs(x) / limit) ** 4) ** 0.25


def image(db):
    return lambda x, rng: x + 10 ** (db / 20) * _phasor(rng) * x.conj()


CHEAP_RADIO = [
    *(leakage(-20), image(-28), compression(6), echo((0.5, 3), -10)),
    *(phase_noise(1), offset(0.15), tone(0)),
]

# The faults, and the Es/N0 in dB at which QPSK and QAM must get through them.
AIRS = {
    "an echo 1 symbol late at -6 dB": ([echo(1, -6)], 6, 17),
    "an echo 2.5 symbols late at -3 dB": ([echo(2.5, -3)], 7, 18),
    "an echo up to 8 symbols late at -4 dB": ([echo((1, 8), -4)], 7, 18),
    "a town at 0.5 million symbols a second": ([urban(0.5e6)], 8, 22),
    "a town at 2 million symbols a second": ([urban(2e6)], 8, 22),
    "an offset of 0.25": ([offset(0.25)], 5, 15),
    "a drift of 1.6e-6": ([drift(1.6e-6)], 5, 15),
    "phase noise of 2 degrees": ([phase_noise(2)], 6, 18),
    "Rician fading": ([rician(6, 5e-4)], 12, 24),
    "leakage at -12 dB": ([leakage(-12)], 5, 16),
    "a tone at 15 dB": ([tone(15)], 5, 16),
    "a tone from -20 to 15 dB": ([tone((-20, 15))], 5, 16),
    "a neighbour 5% wide at 5 dB": ([neighbour(0.05, 5)], 7, None),
    "pulses at 20 dB for 3% of the time": ([pulses(20, 0.03)], 6, 18),
    "I and Q swapped": ([swapped], 5, 15),
    "a cheap radio indoors": (CHEAP_RADIO, 8, 20),
}
MIXTURES = {
    "an earlier path at -3 dB": ([echo(-6, -3)], 7, 18),
    "an echo and drift": ([echo((1, 8), -4), drift(1.6e-6)], 7, 18),
    "an echo and phase noise": ([echo((1, 8), -6), phase_noise(1.5)], 8, 20),
    "drift and phase noise": ([drift(2e-6), phase_noise(1.5)], 6, 18),
    "two tones and leakage": ([tone(10), tone(5), leakage(-15)], 5, 16),
    "a neighbour 10% wide at 8 dB": ([neighbour(0.1, 8)], 8, None),
    "a town, a tone, an offset and a swap": ([urban(1e6), tone(10), offset(0.2), swapped], 8, 22),
}


def through(burst, faults, esn0_db, rng):
    """With a gap, any phase and timing, a small offset, a clock error and thermal noise."""
    samples = np.pad(burst, (rng.integers(40, 150 * SPS), 16 * SPS)).astype(complex)
    for fault in faults:
        samples = fault(samples, rng)
    times = rng.random() + np.arange(len(samples) - 4) * (1 + rng.choice([-50e-6, 50e-6]))
    moved = ndimage.map_coordinates(samples, [times], order=3, mode="nearest")
    turned = moved * _phasor(rng) * np.exp(2j * np.pi * rng.uniform(-0.02, 0.02) * _times(moved))
    sigma = AMPLITUDE * (SPS / 10 ** (esn0_db / 10)) ** 0.5
    return (turned + sigma * noise(len(turned), rng)).astype(np.complex64)


def captures(faults, setting, esn0_db, count, rng, air_format=1):
    """The packets, and the samples of each."""
    modulation, rate, size = setting
    sent = [rng.bytes(size) for _ in range(count)]
    bursts = bursts_of(sent, modulation, rate, air_format=air_format)
    return sent, [through(burst, faults, esn0_db, rng) for burst in bursts]


def trial(faults, setting, esn0_db, count, rng, air_format=1):
    """The share of packets that arrive, and the bursts that were heard."""
    sent, samples = captures(faults, setting, esn0_db, count, rng, air_format)
    arrived, heard = receive(samples)
    assert set(arrived) <= set(sent) and len(set(arrived)) == len(arrived)
    return len(arrived) / count, heard

# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts through a channel that shares no code with the product's."""

import numpy as np
from gnuradio.prcldpc._link.format.bursts import Reception
from gnuradio.prcldpc._link.modem.demodulator import Demodulator
from gnuradio.prcldpc._link.modem.modulator import Modulator
from gnuradio.prcldpc._link.modem.sampling import Sampling
from gnuradio.prcldpc._link.protocol import events, settings
from gnuradio.prcldpc._link.protocol.policy import Policy
from gnuradio.prcldpc._link.protocol.station import Station
from scipy import ndimage

AMPLITUDE = 0.35


def bursts_of(
    packets, modulation="qpsk", rate=0.5, samples_per_symbol=4, code=None, offset=0, air_format=1
):
    start = settings.initial(modulation, rate, code, (air_format,))
    station = Station(Policy(air_format=air_format), start)
    station.sender.session = 7
    modulator = Modulator(Sampling(samples_per_symbol, offset))
    for packet in packets:
        station.offer(packet)
        yield modulator.modulate(station.next_burst(0))


def energy_in_symbols(burst):
    return np.sum(abs(burst) ** 2) / 4 / AMPLITUDE**2


def noise(count, rng):
    return rng.standard_normal(2 * count, np.float32).view(np.complex64) * np.float32(0.5**0.5)


def impaired(burst, esn0_db, rng, samples_per_symbol=4, offset=None, ppm=None):
    """With a gap, any phase and timing, the worst offsets half of the time, a level within
    20 dB, a DC spike and 8-bit samples."""
    offset = np.clip(rng.uniform(-0.2, 0.2), -0.1, 0.1) if offset is None else offset
    ppm = rng.choice([-50, 50]) if ppm is None else ppm
    padded = np.pad(burst, (rng.integers(1, 150 * samples_per_symbol), 10))
    times = rng.random() + np.arange(len(padded)) * (1 + ppm * 1e-6)
    moved = ndimage.map_coordinates(padded, [times], order=3 if samples_per_symbol > 2 else 5)
    turned = moved * np.exp(2j * np.pi * (offset / samples_per_symbol * times + rng.random()))
    sigma = AMPLITUDE * (samples_per_symbol / 10 ** (esn0_db / 10)) ** 0.5
    level = rng.choice([0.03, 0.3]) / np.hypot(AMPLITUDE, sigma)
    received = (turned + sigma * noise(len(turned), rng)) * level + (0.05 - 0.03j)
    return (
        (np.clip(np.round(received.view(float) * 127), -127, 127) / 127)
        .view(complex)
        .astype(np.complex64)
    )


def receive(pieces, samples_per_symbol=4, offset=0):
    """The packets, and every burst whose header was followed."""
    demodulator, station = (
        Demodulator(Sampling(samples_per_symbol, offset)),
        Station(Policy(), seed=1),
    )
    heard = [burst for piece in pieces for burst in demodulator.push(piece)]
    for burst in heard:
        station.hear(burst, 0)
    packets = [event.data for event in station.take_events() if isinstance(event, events.Delivered)]
    return packets, [burst for burst in heard if isinstance(burst, Reception)]

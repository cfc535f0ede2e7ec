# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's channel model, with the faults of cheap radios, a burst at a time."""

import numpy as np
from gnuradio import blocks, channels, gr

from .modem import DEFAULT_AMPLITUDE
from .waveform import Samples

_WIDEST_OFFSET = 0.1
_CLOCK_ERROR = 50e-6
_DC_SPIKE = 0.04 + 0.03j
_LEVELS = 127

# The RMS level of signal and noise together. The converter clips little at the upper one.
_QUIET, _LOUD = 0.035, 0.35


class Channel:
    """One carrier offset and clock error. Each burst has its own phase, gap and level."""

    def __init__(
        self, samples_per_symbol: int, rng: np.random.Generator, fading_rate: float = 0
    ) -> None:
        """`fading_rate` is the Doppler shift of Rayleigh fading, as a share of the symbol rate."""
        self._samples_per_symbol, self._rng = samples_per_symbol, rng
        self.frequency_offset = _WIDEST_OFFSET * rng.uniform(-1, 1)
        self._source, self._sink = blocks.vector_source_c([]), blocks.vector_sink_c()
        self._model = channels.channel_model(
            frequency_offset=self.frequency_offset / samples_per_symbol,
            epsilon=1 + _CLOCK_ERROR * rng.choice([-1, 1]),
            noise_seed=int(rng.integers(1, 2**30)),
        )
        fading = (
            [
                channels.fading_model(
                    8, fading_rate / samples_per_symbol, False, 0, int(rng.integers(1, 2**30))
                )
            ]
            if fading_rate
            else []
        )
        self._flowgraph = gr.top_block()
        self._flowgraph.connect(self._source, *fading, self._model, self._sink)

    def carry(self, burst: Samples, esn0_db: float) -> Samples:
        gap = self._samples_per_symbol * 40
        turned = burst * np.complex64(np.exp(2j * np.pi * self._rng.random()))
        noise_voltage = (
            DEFAULT_AMPLITUDE * (self._samples_per_symbol * 10 ** (-esn0_db / 10)) ** 0.5
        )
        self._model.set_noise_voltage(noise_voltage)
        self._source.set_data(np.pad(turned, (self._rng.integers(gap), gap)).tolist())
        self._sink.reset()
        self._flowgraph.run()

        level = (
            _QUIET
            * (_LOUD / _QUIET) ** self._rng.random()
            / np.hypot(DEFAULT_AMPLITUDE, noise_voltage)
        )
        received = (np.array(self._sink.data()) * level + _DC_SPIKE).astype(np.complex64)
        steps = np.clip(np.round(received.view(np.float32) * _LEVELS), -_LEVELS, _LEVELS)
        return np.asarray((steps / _LEVELS).view(np.complex64))

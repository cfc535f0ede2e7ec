# SPDX-License-Identifier: GPL-3.0-or-later
"""From a header and code bits to samples."""

import numpy as np

from ... import _arguments, _native
from ..format.bursts import Transmission, symbols_of
from ..format.symbols import Samples, guard_symbols
from .sampling import MODEM_SAMPLES_PER_SYMBOL, Sampling, Upconverter, silence

DEFAULT_AMPLITUDE = 0.35

# Neither I nor Q is larger than the amplitude times this, in the pulse's worst case.
_CREST = 2.2


class Modulator:
    def __init__(self, sampling: Sampling, amplitude: float = DEFAULT_AMPLITUDE) -> None:
        self._pulse = _native.pulse(sampling.direct or MODEM_SAMPLES_PER_SYMBOL)
        self._upconverter = Upconverter(Sampling() if sampling.direct else sampling)
        self._amplitude = np.float32(_arguments.real(amplitude, "amplitude"))
        if not 0 < amplitude <= 0.45:
            raise ValueError(
                f"amplitude = {amplitude} must be above 0 and at most 0.45, "
                f"since peaks are {_CREST} times that"
            )

    def modulate(self, burst: Transmission) -> Samples:
        symbols = symbols_of(burst)
        guarded = np.concatenate([symbols * self._amplitude, silence(guard_symbols(len(symbols)))])
        return self._upconverter.convert(self._pulse.shape(guarded))

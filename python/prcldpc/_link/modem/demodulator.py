# SPDX-License-Identifier: GPL-3.0-or-later
"""From a stream of samples to the bursts in it."""

import numpy as np

from ... import _arguments, _native
from ..format.bursts import Reception, Unreadable
from ..format.symbols import PREAMBLE_SYMBOLS, Samples, preamble
from .burst_reader import BurstReader
from .header_attempts import HeaderDecoders
from .sampling import MODEM_SAMPLES_PER_SYMBOL, Downconverter, Sampling

DEFAULT_MAX_OFFSET = 0.25

# Further out, a burst leaves the band of the modem's samples.
_WIDEST_OFFSET = 1.25

_MOST_WAITING = 64

# Noise fits this well once in 7e15 tries, so such a detection is a burst, and worth reporting
# when its header fails.
_CERTAIN_EVIDENCE = 36.5


def check_max_offset(max_offset: float) -> None:
    if not 0 <= _arguments.real(max_offset, "max_offset") <= _WIDEST_OFFSET:
        raise ValueError(
            f"max_offset = {max_offset} must be from 0 to {_WIDEST_OFFSET} symbol rates; "
            "for a signal further off, give its offset in hertz"
        )


class Demodulator:
    """Each detection is read by itself, so a false or a truncated one hides no later burst."""

    def __init__(self, sampling: Sampling, max_offset: float = DEFAULT_MAX_OFFSET) -> None:
        """`max_offset` is the carrier offset to search for, in symbol rates."""
        check_max_offset(max_offset)
        self._downconverter = Downconverter(Sampling() if sampling.direct else sampling)
        self._native = _native.burst_receiver(
            sampling.direct or MODEM_SAMPLES_PER_SYMBOL, preamble(), max_offset
        )
        self._decoders, self._last_format = HeaderDecoders(), 1
        self._waiting: list[BurstReader] = []
        self._last_start = -np.inf

    @property
    def is_busy(self) -> bool:
        """Whether a burst has surely begun, and has not ended."""
        return any(
            reader.header or reader.detection.evidence > _CERTAIN_EVIDENCE
            for reader in self._waiting
        )

    def push(self, samples: Samples) -> list[Reception | Unreadable]:
        readers = self._waiting + [
            BurstReader(detection, self._native, self._decoders, self._last_format)
            for detection in self._native.push(self._downconverter.push(samples))
        ]
        results: list[Reception | Unreadable] = []
        self._waiting = []
        for reader in readers:
            if abs(reader.detection.symbol - self._last_start) < PREAMBLE_SYMBOLS:
                continue  # another peak of the same preamble
            result = reader.read_on()
            if result is None:
                self._waiting.append(reader)
            elif isinstance(result, Reception):
                self._last_start, self._last_format = (
                    reader.detection.symbol,
                    result.header.air_format,
                )
                results.append(result)
            elif result.header_is_intact or reader.detection.evidence > _CERTAIN_EVIDENCE:
                results.append(result)
        results += self._drop_overlaid()
        del self._waiting[:-_MOST_WAITING]
        self._native.release(self._waiting[0].detection.symbol if self._waiting else np.inf)
        return results

    def _drop_overlaid(self) -> list[Unreadable]:
        """Of payloads that overlap, only the strongest can decode. The newest is kept as well,
        since the others may have been cut off. So no sample is demodulated more than twice,
        whatever lengths the headers announce."""
        older = [reader for reader in self._waiting if reader.header is not None][:-1]
        dropped = sorted(older, key=lambda reader: reader.measured.esn0_db)[:-1]
        self._waiting = [reader for reader in self._waiting if reader not in dropped]
        return [
            Unreadable("later bursts began before this one had ended", reader.measured, True)
            for reader in dropped
        ]

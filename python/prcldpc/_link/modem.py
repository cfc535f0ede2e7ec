# SPDX-License-Identifier: GPL-3.0-or-later
"""Between bursts of bits and samples."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments, _native
from .._decoder import Decoder
from . import header as headers
from . import waveform
from .header import Header
from .waveform import HEADER_PILOT_SPACING, PAYLOAD_PILOT_SPACING, Bits, Burst, Samples

DEFAULT_AMPLITUDE = 0.35

# No sample is larger than the amplitude times this: 16-QAM's corner on the pulse's worst case.
_CREST = 2.2

_MOST_WAITING = 64
_HOPELESS_ESN0 = 10**-0.85
_HEADER_ITERATIONS = 30


class Modulator:
    def __init__(self, samples_per_symbol: int, amplitude: float = DEFAULT_AMPLITUDE) -> None:
        self.samples_per_symbol = _arguments.whole(samples_per_symbol, "samples_per_symbol")
        self._pulse = _native.pulse(self.samples_per_symbol)
        self._amplitude = np.float32(_arguments.real(amplitude, "amplitude"))
        if not 0 < amplitude <= 0.45:
            raise ValueError(
                f"amplitude = {amplitude} must be above 0 and at most 0.45, "
                f"since peaks are {_CREST} times that"
            )

    def modulate(self, header: Header, bits: Bits) -> Samples:
        burst = Burst().followed_by(
            headers.code_bits(headers.pack(header), header.copies), 1, HEADER_PILOT_SPACING
        )
        symbols = burst.followed_by(bits, header.bits_per_symbol, PAYLOAD_PILOT_SPACING).symbols
        guard = np.zeros(waveform.guard_symbols(len(symbols)), np.complex64)
        samples: Samples = self._pulse.shape(np.concatenate([symbols * self._amplitude, guard]))
        return samples


@dataclass(frozen=True, eq=False)
class Heard:
    header: Header
    llr: NDArray[np.float32]
    symbols: Samples
    esn0_db: float
    frequency_offset: float
    """As a share of the symbol rate."""
    clock_offset_ppm: float
    """Positive if the sender's clock is the faster."""


# Yields the known symbols and the modulation of what it needs next, and is sent that demodulated.
_Reading = Generator[tuple[Samples, int], Any, Heard | None]


class Demodulator:
    """Each detection is read by itself, so a false or a truncated one hides no later burst."""

    def __init__(self, samples_per_symbol: int) -> None:
        rate = _arguments.whole(samples_per_symbol, "samples_per_symbol")
        self._native = _native.burst_receiver(rate, waveform.preamble())
        self._decoder = Decoder(headers.header_code(), max_iterations=_HEADER_ITERATIONS)
        self._waiting: list[tuple[Any, _Reading, tuple[Samples, int]]] = []
        self._last_start = -np.inf

    def push(self, samples: Samples) -> list[Heard | ValueError]:
        """An error is for a burst whose header is intact but cannot be followed."""
        for detection in self._native.push(samples):
            reading = self._read()
            self._waiting.append((detection, reading, next(reading)))

        results: list[Heard | ValueError] = []
        waiting, self._waiting = self._waiting, []
        for detection, reading, need in waiting:
            if abs(detection.symbol - self._last_start) < waveform.PREAMBLE_SYMBOLS:
                continue
            try:
                while self._native.holds(detection, len(need[0])):
                    need = reading.send(self._native.demodulate(detection, *need))
                self._waiting.append((detection, reading, need))
            except StopIteration as done:
                if done.value is not None:
                    results.append(done.value)
                    self._last_start = detection.symbol
            except ValueError as error:
                results.append(error)
        del self._waiting[:-_MOST_WAITING]
        self._native.release(self._waiting[0][0].symbol if self._waiting else np.inf)
        return results

    def _read(self) -> _Reading:
        burst = Burst()
        for copies in range(1, headers.MOST_COPIES + 1):
            blocks, measured = yield from self._read_blocks(burst, 1, copies)
            if blocks or measured.esn0 < _HOPELESS_ESN0:
                break
        if not blocks:
            return None
        fields = headers.first_fields(blocks)
        burst = burst.followed_by(
            headers.code_bits(blocks, fields["copies"]), 1, HEADER_PILOT_SPACING
        )
        if fields["more_blocks"]:
            more, _ = yield from self._read_blocks(burst, fields["more_blocks"], fields["copies"])
            if not more:
                return None
            burst = burst.followed_by(
                headers.code_bits(more, fields["copies"]), 1, HEADER_PILOT_SPACING
            )
            blocks += more

        header = headers.unpack(blocks)
        bits = header.payload_bits
        measured = yield (
            burst.expecting(bits, header.bits_per_symbol, PAYLOAD_PILOT_SPACING),
            header.bits_per_symbol,
        )
        return Heard(
            header,
            burst.unwhitened(measured.llr, bits),
            measured.symbols,
            float(10 * np.log10(measured.esn0)),
            measured.frequency,
            -1e6 * measured.drift,
        )

    def _read_blocks(
        self, burst: Burst, count: int, copies: int
    ) -> Generator[tuple[Samples, int], Any, tuple[bytes, Any]]:
        """No bytes unless their CRC holds."""
        bits = count * copies * self._decoder.code.n
        measured = yield burst.expecting(bits, 1, HEADER_PILOT_SPACING), 1
        if measured.esn0 < _HOPELESS_ESN0:
            return b"", measured
        result = self._decoder.decode(
            burst.unwhitened(measured.llr, bits).reshape(count, copies, -1).sum(axis=1)
        )
        blocks = np.packbits(result.bits).tobytes()
        return blocks if result.ok.all() and headers.crc_holds(blocks) else b"", measured

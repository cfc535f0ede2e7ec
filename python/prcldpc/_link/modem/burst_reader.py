# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading one detected burst: its header, in whichever air format, and then its payload."""

import math

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..format import bursts
from ..format.bursts import Measurements, Reception, Unreadable
from ..format.header import Header
from ..format.symbols import Bits, BurstSymbols, Llrs, Section
from .header_attempts import Attempt, Found, Head, HeaderDecoders, Next, first_attempts

# No header decodes below this.
_HOPELESS_ESN0_DB = -9.5

_SYMBOLS_SHOWN = 1024

# For all the packets of a burst together, since each retry goes over all of it.
_MOST_RETRIES = 4


class BurstReader:
    """Each step says how many symbols it needs, and waits until they have come."""

    def __init__(
        self,
        detection: _native.detection,
        receiver: _native.burst_receiver,
        decoders: HeaderDecoders,
        likelier_format: int,
    ) -> None:
        self.detection, self._receiver, self._decoders = detection, receiver, decoders
        self.measured = Measurements(-np.inf)
        self._attempts = first_attempts(detection.is_short, likelier_format)
        self._found: tuple[Found, Section] | None = None

    @property
    def header(self) -> Header | None:
        return self._found and self._found[0].header

    def read_on(self) -> Reception | Unreadable | None:
        """None while it needs more samples."""
        while self._found is None:
            if not self._attempts:
                return Unreadable("the header did not decode", self.measured, False)
            attempt = next((a for a in self._attempts if self._holds(a.known, a.section)), None)
            if attempt is None:
                return None
            try:
                self._make(attempt)
            except ValueError as error:
                return Unreadable(str(error), self.measured, True)
        found, section = self._found
        if section.bits == 0:
            return self._without_payload(found)
        return self._with_payload(found) if self._holds(found.known, section) else None

    def _holds(self, known: BurstSymbols, section: Section) -> bool:
        return self._receiver.holds(self.detection, len(known.symbols) + section.symbols)

    def _make(self, attempt: Attempt) -> None:
        self._attempts.remove(attempt)
        known, section = attempt.known, attempt.section
        signal, measured = self._demodulate(known, section)
        # A wrong guess takes data for pilots, and so finds a lower SNR than there is.
        self.measured = max(self.measured, measured, key=lambda one: one.esn0_db)
        if measured.esn0_db < _HOPELESS_ESN0_DB:
            return
        outcome = attempt.read(known.unwhitened(section, signal.llr()), self._decoders)
        if isinstance(outcome, Next) and isinstance(attempt, Head) and signal.may_improve():
            signal.learn(known.expecting(section))  # from what the symbols seem to be
            outcome = attempt.read(known.unwhitened(section, signal.llr()), self._decoders)
        if isinstance(outcome, Found):
            self._found = outcome, bursts.payload_section(outcome.header)
            self.measured, self._header_signal = measured, signal
        else:
            rest = [] if outcome.rules_out_the_rest else self._attempts
            self._attempts = [*outcome.first, *rest, *outcome.last]

    def _demodulate(
        self, known: BurstSymbols, section: Section
    ) -> tuple[_native.burst_demodulator, Measurements]:
        signal = self._receiver.demodulate(self.detection, known.expecting(section), section.width)
        return signal, self._measure(signal)

    def _measure(self, signal: _native.burst_demodulator) -> Measurements:
        report, is_mirrored = signal.report(), self.detection.is_mirrored
        sense = -1 if is_mirrored else 1  # the offsets are as they arrive
        return Measurements(
            10 * math.log10(report.esn0),
            sense * report.frequency,
            -1e6 * report.clock_drift,
            sense * report.carrier_drift,
            report.delay_spread,
            report.interference,
            is_mirrored,
        )

    def _without_payload(self, found: Found) -> Reception:
        """Rate control goes by this SNR, so it is measured again with every symbol known."""
        if not self._holds(found.known, Section(0, 1, 0)) or found.header.report:
            measured = self.measured
        else:
            _, measured = self._demodulate(found.known, Section(0, 1, 0))
        shown = _SYMBOLS_SHOWN if found.header.parts else 0
        symbols = self._header_signal.data_symbols(shown)
        return Reception(found.header, np.zeros(0, np.float32), measured, symbols)

    def _with_payload(self, found: Found) -> Reception:
        payload = bursts.payload_of(found.header)
        known, section = found.known, payload.section
        signal, self.measured = self._demodulate(known, section)
        retries = iter(range(_MOST_RETRIES))

        def retry(bits: Bits, is_sure: NDArray[np.bool_]) -> Llrs | None:
            if next(retries, None) is None:
                return None
            signal.learn(
                known.partly_followed_by(
                    section, payload.spread(bits, 0), payload.spread(is_sure, True)
                )
            )
            return payload.gathered(known.unwhitened(section, signal.llr()))

        return Reception(
            found.header,
            payload.gathered(known.unwhitened(section, signal.llr())),
            self.measured,
            signal.data_symbols(_SYMBOLS_SHOWN),
            retry if signal.may_improve() else None,
        )

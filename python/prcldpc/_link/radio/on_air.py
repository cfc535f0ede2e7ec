# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a station on a radio or on a recording."""

import time
from collections.abc import Callable, Iterable

from ..format.header import Header
from ..format.symbols import Samples
from ..modem.demodulator import Demodulator
from ..modem.modulator import Modulator
from ..modem.sampling import Sampling, silence
from ..protocol.policy import Policy
from ..protocol.station import Station
from .open_radio import OpenRadio
from .recordings.writer import Writer
from .survey import Survey

Step = Callable[[], bool]
"""Deals with the station's events, and says whether to go on. It is called after each burst, and
every few milliseconds."""

_IDLE_SECONDS = 0.005
_PIECE = 1 << 17

# Enough to push the last burst of a recording through the filters.
_FLUSH_SYMBOLS = 64

# For decoding, and for a system that runs a thread late.
_ANSWERING_SECONDS = 0.2


class Listener:
    def __init__(self, station: Station, sampling: Sampling, max_offset: float) -> None:
        self._station, self._demodulator = station, Demodulator(sampling, max_offset)
        self.survey = Survey(sampling)

    def hear(self, samples: Samples, step: Step) -> None:
        self.survey.note_samples(samples)
        self._demodulate(samples, step)

    def replay(self, pieces: Iterable[Samples], step: Step) -> None:
        for samples in pieces:
            self.hear(samples, step)
            if not step():
                return
        ratio = self.survey.sampling.samples_per_symbol
        self._demodulate(silence(int(_FLUSH_SYMBOLS * ratio)), step)

    def _demodulate(self, samples: Samples, step: Step) -> None:
        for burst in self._demodulator.push(samples):
            self.survey.note_burst(burst)
            self._station.hear(burst, time.monotonic())
            step()
        if self._demodulator.is_busy:
            self._station.note_carrier(time.monotonic())


def policy_for(radio: OpenRadio) -> Policy:
    """The least timeout allows for a far end like this one. The round trip may lengthen it."""
    if radio.driver.transmitter is None or radio.driver.receiver is None:
        return Policy()
    timeout = _ANSWERING_SECONDS + radio.turnaround + radio.driver.latency / 2
    return Policy(True, radio.takes_turns, window=32, timeout=timeout, max_transmissions=100)


def run_on_radio(station: Station, radio: OpenRadio, listener: Listener, step: Step) -> None:
    """When it returns, every burst that the station gave has been on the air."""
    modulator = Modulator(radio.sending)
    radio.start()
    try:
        while step():
            radio.check()
            while radio.has_room and (burst := station.next_burst(time.monotonic())):
                radio.send(modulator.modulate(burst))
                station.note_left(radio.busy_until)
            if len(samples := radio.receive(_PIECE, _IDLE_SECONDS)):
                listener.hear(samples, step)
    finally:
        radio.stop()
    radio.check()


def record(station: Station, writer: Writer, sampling: Sampling, step: Step) -> None:
    modulator = Modulator(sampling)
    while step():
        if (burst := station.next_burst(0)) is None:
            time.sleep(_IDLE_SECONDS)
        else:
            writer.write(modulator.modulate(burst), _label(burst.header))


def _label(header: Header) -> str:
    return "; ".join(f"packet {part.sequence}, {part.packet_bytes} bytes" for part in header.parts)

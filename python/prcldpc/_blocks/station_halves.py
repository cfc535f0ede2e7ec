# SPDX-License-Identifier: GPL-3.0-or-later
"""The two stream blocks of a Station. GNU Radio runs each in a thread of its own."""

from collections.abc import Callable, Mapping

import pmt

from .. import _native
from .._link.format.bursts import Reception
from .._link.format.header import ANYONE
from .._link.format.symbols import Samples
from .._link.modem.demodulator import Demodulator
from .._link.modem.modulator import Modulator
from .._link.modem.sampling import Sampling
from .._link.protocol.policy import Policy
from .burst_source import BurstSource
from .message_block import WORK_DONE, Block, Message, Ticker, answers_errors
from .station_shell import FEEDBACK_KEY, StationShell

_INPUT_BUFFER_SAMPLES = 1 << 16


class Transmitter(BurstSource):
    """It takes `in`, `ctrl` and `feedback`. When a source of its messages has ended and `may_end`
    agrees, it ends too, once the station owes nobody anything."""

    def __init__(
        self,
        name: str,
        shell: StationShell,
        ports: Mapping[str, str],
        sampling: Sampling,
        amplitude: float,
        idle: str,
        may_end: Callable[[], bool] = lambda: True,
    ) -> None:
        self._modulator = Modulator(sampling, amplitude)
        super().__init__(name, idle, sampling.samples_per_symbol, *ports.values())
        self._shell, self._may_end = shell, may_end
        shell.route(self, ports)
        self._input_ended = False
        with shell.station() as (station, _):
            self._ticker = Ticker(station.policy.timeout / 4)
        self._listen("in", self._on_packet)
        self._listen("ctrl", self._on_control)
        self._listen("feedback", self._on_feedback)
        self._listen("system", self._on_system)

    def set_rate(self, rate: float | str) -> None:
        """As a `ctrl` message would."""
        value = pmt.to_pmt(rate if isinstance(rate, str) else float(rate))
        self._post(pmt.intern("ctrl"), pmt.cons(pmt.intern("rate"), value))

    def start(self) -> bool:
        self._input_ended = False
        self._ticker.start(self._wake)  # the scheduler asks an idle source only every 250 ms
        return super().start()

    def stop(self) -> bool:
        self._ticker.stop()
        return super().stop()

    @answers_errors
    def _on_packet(self, message: Message) -> None:
        data = _native.bytes_of(message)
        with self._shell.station() as (station, now):
            if pmt.dict_has_key(pmt.car(message), pmt.intern(FEEDBACK_KEY)):
                station.carry_report(data, now)
            else:
                station.offer(data, message, _destination_of(message, station.policy))

    @answers_errors
    def _on_control(self, message: Message) -> None:
        request = _native.request(message)
        with self._shell.station() as (station, _):
            station.change(request)

    @answers_errors
    def _on_feedback(self, message: Message) -> None:
        data = _native.bytes_of(message)
        with self._shell.station() as (station, now):
            station.take_report(data, now)

    def _on_system(self, message: Message) -> None:
        """A source has ended. GNU Radio would stop this block while it waits for feedback."""
        self._input_ended |= pmt.equal(pmt.cdr(message), pmt.from_long(1))

    def _exhausted(self) -> bool:
        if not (self._input_ended and self.empty_p(pmt.intern("in")) and self._may_end()):
            return False
        with self._shell.station() as (station, now):
            return station.is_done(now)

    def _next_burst(self) -> Samples | None:
        with self._shell.station() as (station, now):
            burst = station.next_burst(now)
        return None if burst is None else self._modulator.modulate(burst)

    def _note_burst_left(self) -> None:
        with self._shell.station() as (station, now):
            station.note_left(now)


def _destination_of(pdu: Message, policy: Policy) -> object:
    """None for the usual one. A packet that is relayed still has the address that it came to."""
    named = pmt.dict_ref(pmt.car(pdu), pmt.intern("destination"), pmt.PMT_NIL)
    if policy.air_formats != (2,) or pmt.is_null(named):
        return None
    value = pmt.to_python(named) if pmt.is_integer(named) or pmt.is_uint64(named) else str(named)
    return None if value in (ANYONE, policy.address) else value


class Receiver(Block):
    """`on_burst` is called after each burst, and it ends when `has_ended` says so."""

    def __init__(
        self,
        name: str,
        shell: StationShell,
        ports: Mapping[str, str],
        sampling: Sampling,
        max_offset: float,
        on_burst: Callable[[], None] = lambda: None,
        has_ended: Callable[[], bool] = lambda: False,
    ) -> None:
        self._demodulator = Demodulator(sampling, max_offset)
        super().__init__(name, True, False, *ports.values())
        self._shell, self._on_burst, self._has_ended = shell, on_burst, has_ended
        shell.route(self, ports)
        self._ask_for_a_large_buffer()

    def start(self) -> bool:
        self.set_relative_rate(1, 1)
        return True

    def stop(self) -> bool:
        self._ask_for_a_large_buffer()
        return True

    def _ask_for_a_large_buffer(self) -> None:
        """It rides out a slow burst, and wakes the thread less often.

        The scheduler sizes it by the rate, which start() then corrects, or the end of a burst
        would wait for more samples.
        """
        self.set_relative_rate(2, _INPUT_BUFFER_SAMPLES)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def general_work(self, inputs: list[Samples], _outputs: object) -> int:
        for burst in self._demodulator.push(inputs[0]):
            with self._shell.station() as (station, now):
                station.hear(burst, now)
            if isinstance(burst, Reception):
                self._shell.show_symbols(burst)
            self._on_burst()
        if self._demodulator.is_busy:
            with self._shell.station() as (station, now):
                station.note_carrier(now)
        self.consume_each(len(inputs[0]))
        return WORK_DONE if self._has_ended() else 0

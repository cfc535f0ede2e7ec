# SPDX-License-Identifier: GPL-3.0-or-later
"""link_tx"""

import bisect
import time
from typing import Any

import pmt

from .. import _native
from .._code import Code
from . import settings
from .burst_source import HACKRF_BUFFER, BurstSource
from .gateway import answers_errors
from .modem import DEFAULT_AMPLITUDE, Modulator
from .rx_block import FEEDBACK_KEY
from .sender import Policy, Sender
from .waveform import Samples

_MOST_CHANGES = 10_000

# A flowgraph that ends drops what the driver holds: 15 buffers, and 4 on their way by USB.
_FINAL_SILENCE = 20 * HACKRF_BUFFER


class link_tx(BurstSource):
    """PDUs of bytes to baseband. docs/link.md describes the ports.

    Args:
        code: use this for every packet, in place of the catalogue's best at `rate`.
        amplitude: the RMS level of a burst.
        idle: "burst" gives tagged bursts alone, as for a USRP. "padded" adds the zeros that
            push the last one out of a HackRF, and "continuous" fills every gap.
        policy: `retransmit`, `turns`, `window`, `timeout`, `patience`, `max_transmissions` and
            `queue_limit`.
    """

    def __init__(
        self,
        samples_per_symbol: int = 4,
        modulation: str = "qpsk",
        rate: float | str = 0.5,
        *,
        code: Code | None = None,
        amplitude: float = DEFAULT_AMPLITUDE,
        idle: str = "burst",
        **policy: Any,
    ) -> None:
        self._modulator = Modulator(samples_per_symbol, amplitude)
        self._sender = Sender(
            settings.initial(modulation, rate, code), Policy(**policy), self._give_back
        )
        super().__init__("link_tx", idle, "fail", "stats")
        self._changes: list[Any] = []
        self._input_ended = self._was_full = False
        self._listen("in", self._on_packet)
        self._listen("ctrl", self._on_control)
        self._listen("feedback", self._on_feedback)
        self._listen("system", self._on_system)

    def set_rate(self, rate: float | str) -> None:
        """As a `ctrl` message would."""
        self._post(
            pmt.intern("ctrl"),
            pmt.cons(
                pmt.intern("rate"), pmt.to_pmt(rate if isinstance(rate, str) else float(rate))
            ),
        )

    def start(self) -> bool:
        self._input_ended = False
        return True

    @answers_errors
    def _on_packet(self, message: Any) -> None:
        data = _native.bytes_of(message)
        if pmt.dict_has_key(pmt.car(message), pmt.intern(FEEDBACK_KEY)):
            self._sender.offer_reply(data)
            return
        try:
            self._sender.offer(data, message)
        except ValueError as error:
            self._give_back(message, str(error))
        self._tell_of_queue()

    def _give_back(self, message: Any, reason: str) -> None:
        metadata = pmt.dict_add(pmt.car(message), pmt.intern("error"), pmt.intern(reason))
        self._publish("fail", pmt.cons(metadata, pmt.cdr(message)))
        self._refuse(f"a packet was given up: {reason}")

    def _tell_of_queue(self) -> None:
        queued, limit = self._sender.queued, self._sender.policy.queue_limit
        if queued <= limit // 2 if self._was_full else queued >= limit:
            self._was_full = not self._was_full
            self._publish("state", {"ok": True, "full": self._was_full, "queued": queued})

    @answers_errors
    def _on_control(self, message: Any) -> None:
        request, now = _native.request(message), self._sender.next_number
        if request.frame is None or request.frame == now:
            self._apply(request)
        elif request.frame < now:
            raise ValueError(f"packet {request.frame} has passed; the next is {now}")
        elif len(self._changes) >= _MOST_CHANGES:
            raise ValueError(f"{_MOST_CHANGES} changes are already waiting")
        else:  # it is judged when its turn comes, after the changes before it
            bisect.insort(self._changes, request, key=lambda change: change.frame)

    @answers_errors
    def _apply(self, request: Any) -> None:
        self._sender.settings = self._sender.settings.after(request)
        self._publish("state", self._sender.settings.state(self._sender.next_number))

    @answers_errors
    def _on_feedback(self, message: Any) -> None:
        if (stats := self._sender.hear(_native.bytes_of(message), time.monotonic())) is not None:
            self._publish("stats", stats)

    def _on_system(self, _message: Any) -> None:
        """A source has ended. GNU Radio would stop this block while it waits for feedback."""
        self._input_ended = True
        self._silence_after_burst = self._silence_owed = _FINAL_SILENCE * (self._idle != "burst")

    def _exhausted(self) -> bool:
        return self._input_ended and self._sender.finished and self.empty_p(pmt.intern("in"))

    def _next_burst(self) -> Samples | None:
        while self._changes and self._changes[0].frame <= self._sender.next_number:
            self._apply(self._changes.pop(0))
        burst = self._sender.next_burst(time.monotonic())
        self._tell_of_queue()
        return None if burst is None else self._modulator.modulate(*burst)

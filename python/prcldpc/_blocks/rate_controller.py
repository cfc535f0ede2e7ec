# SPDX-License-Identifier: GPL-3.0-or-later
"""rate_controller"""

import threading
import time

from .. import _native
from .._constellations import BY_BITS
from .._link.protocol.rate.choice import Choice
from .._link.protocol.rate.control import KEYS, RateControl
from .message_block import Block, Message, Ticker, answers_errors


class rate_controller(Block):
    """From the `stats` of a link or a decoder to the `ctrl` of its sender.

    Args:
        target_loss: the share of packets, or of a decoder's frames, that may fail at the first
            attempt. By default, whatever gives the most goodput.
        min_rate, max_rate: limits on the code's rate.
        timeout: after each so many seconds without a report, it assumes 3 dB less, unless the
            stats show that the link is merely idle.
        max_modulation: the densest that it may order. Air format 2 also has "64qam" and "256qam",
            whose names a program written for format 1 may not expect.
    """

    def __init__(
        self,
        target_loss: float | None = None,
        min_rate: float | None = None,
        max_rate: float | None = None,
        timeout: float = 1.0,
        max_modulation: str = "16qam",
    ) -> None:
        self._control = RateControl(target_loss, min_rate, max_rate, timeout, max_modulation)
        super().__init__("rate_controller", False, False, "ctrl")
        self._lock, self._ticker = threading.Lock(), Ticker(timeout / 4)
        self._listen("stats", self._on_stats)

    def start(self) -> bool:
        self._ticker.start(self._on_tick)
        return True

    def stop(self) -> bool:
        self._ticker.stop()
        return True

    def _on_tick(self) -> None:
        with self._lock:
            self._order(self._control.tick(time.monotonic()))

    @answers_errors
    def _on_stats(self, message: Message) -> None:
        stats = _native.numbers_of(message, KEYS)
        with self._lock:
            self._order(self._control.hear(stats, time.monotonic()))

    def _order(self, choice: Choice | None) -> None:
        if choice is None:
            return
        if choice.bits_per_symbol is None:
            self._publish("ctrl", {"n": choice.n})
        else:
            name = BY_BITS[choice.bits_per_symbol].name
            self._publish("ctrl", {"rate": choice.k / choice.n, "modulation": name})

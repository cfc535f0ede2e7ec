# SPDX-License-Identifier: GPL-3.0-or-later
"""rate_controller"""

import threading
import time
from typing import Any

from .. import _native
from .gateway import Block, answers_errors
from .rate_control import Choice, RateControl
from .waveform import MODULATIONS

_KEYS = ["esn0_db", "frames", "failures", "k", "n", "packets", "codewords", "retransmits"]


class rate_controller(Block):
    """From the `stats` of a link or a decoder to the `ctrl` of its sender.

    Args:
        target_loss: the share of packets, or of a decoder's frames, that may fail at the first
            attempt. By default, whatever gives the most goodput.
        min_rate, max_rate: limits on the code's rate.
        timeout: after each so many seconds without a report, it assumes 3 dB less.
    """

    def __init__(
        self,
        target_loss: float | None = None,
        min_rate: float | None = None,
        max_rate: float | None = None,
        timeout: float = 1.0,
    ) -> None:
        self._control = RateControl(target_loss, min_rate, max_rate, timeout)
        super().__init__("rate_controller", False, False, "ctrl")
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._tick_seconds = max(0.005, min(timeout / 4, 1))
        self._listen("stats", self._on_stats)

    def start(self) -> bool:
        self._stopped.set()
        self._stopped = threading.Event()
        threading.Thread(target=self._watch, args=[self._stopped], daemon=True).start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        return True

    def _watch(self, stopped: threading.Event) -> None:
        while not stopped.wait(self._tick_seconds):
            with self._lock:
                self._order(self._control.tick(time.monotonic()))

    @answers_errors
    def _on_stats(self, message: Any) -> None:
        stats = _native.numbers_of(message, _KEYS)
        with self._lock:
            self._order(self._control.hear(stats, time.monotonic()))

    def _order(self, choice: Choice | None) -> None:
        if choice is None:
            return
        if choice.bits_per_symbol is None:
            self._publish("ctrl", {"n": choice.n})
        else:
            self._publish(
                "ctrl",
                {"rate": choice.k / choice.n, "modulation": MODULATIONS[choice.bits_per_symbol]},
            )

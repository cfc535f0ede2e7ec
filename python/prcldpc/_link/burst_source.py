# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts as a stream that a radio can take."""

from typing import Any

import numpy as np
import pmt

from .gateway import Block
from .waveform import Samples

IDLE_MODES = ("burst", "padded", "continuous")

HACKRF_BUFFER = 131_072
"""In samples. A HackRF sends only full ones."""

_SILENCE = np.zeros(2048, np.complex64)


class BurstSource(Block):
    """Asks for each burst only when the stream has room, so the latest settings apply."""

    def __init__(self, name: str, idle: str, *outputs: str) -> None:
        if idle not in IDLE_MODES:
            raise ValueError(f"idle = {idle!r} must be one of {', '.join(IDLE_MODES)}")
        super().__init__(name, False, True, *outputs)
        self._idle, self._rest, self._silence_owed = idle, _SILENCE[:0], 0
        self._silence_after_burst = 0 if idle == "burst" else HACKRF_BUFFER

    def _next_burst(self) -> Samples | None:
        raise NotImplementedError

    def _exhausted(self) -> bool:
        """Whether no burst will ever come."""
        raise NotImplementedError

    def general_work(self, _inputs: Any, outputs: Any) -> int:
        out, made = outputs[0], 0
        while made < len(out) and (len(self._rest) or self._begin(self.nitems_written(0) + made)):
            piece, self._rest = self._rest[: len(out) - made], self._rest[len(out) - made :]
            out[made : made + len(piece)] = piece
            made += len(piece)
            if self._idle == "continuous" and piece.base is _SILENCE:
                break  # a packet may arrive meanwhile
        return -1 if made == 0 and self._exhausted() else made

    def _begin(self, offset: int) -> bool:
        burst = self._next_burst()
        if burst is not None:
            self._rest, self._silence_owed = burst, self._silence_after_burst
            if self._idle == "burst":
                self.add_item_tag(0, offset, pmt.intern("tx_sob"), pmt.PMT_T)
                self.add_item_tag(0, offset + len(burst) - 1, pmt.intern("tx_eob"), pmt.PMT_T)
        elif self._silence_owed or (self._idle == "continuous" and not self._exhausted()):
            self._rest = _SILENCE
            self._silence_owed = max(0, self._silence_owed - len(_SILENCE))
        return len(self._rest) > 0

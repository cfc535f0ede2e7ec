# SPDX-License-Identifier: GPL-3.0-or-later
"""link_rx"""

from typing import Any

import pmt

from .. import _native
from .gateway import Block
from .modem import Demodulator, Heard
from .receiver import Receiver

FEEDBACK_KEY = "prcldpc_feedback"

_SYMBOLS_SHOWN = 1024
_INPUT_BUFFER_SAMPLES = 1 << 16


class link_rx(Block):
    """Baseband to PDUs of bytes. The options are Decoder's. docs/link.md describes the ports."""

    def __init__(self, samples_per_symbol: int = 4, **options: Any) -> None:
        self._demodulator, self._receiver = Demodulator(samples_per_symbol), Receiver(**options)
        super().__init__(
            "link_rx", True, False, "out", "feedback", "stats", "peer_feedback", "symbols"
        )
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

    def general_work(self, inputs: Any, _outputs: Any) -> int:
        for heard in self._demodulator.push(inputs[0]):
            try:
                if isinstance(heard, ValueError):
                    raise heard
                self._pass_on(heard)
            except ValueError as error:
                self._refuse(error)
        self.consume_each(len(inputs[0]))
        return 0

    def _pass_on(self, heard: Heard) -> None:
        outcome = self._receiver.hear(heard)
        for packet in outcome.packets:
            metadata = _native.dict_of({"sequence": packet.sequence, "esn0_db": heard.esn0_db})
            self._publish("out", _native.pdu_of(metadata, packet.data))
        for port, report in [("feedback", outcome.reply), ("peer_feedback", outcome.peer_feedback)]:
            if report is not None:
                self._publish(port, _native.pdu_of(_native.dict_of({FEEDBACK_KEY: True}), report))
        if (stats := self._receiver.stats(heard)) is not None:
            self._publish("stats", stats)
        if len(heard.symbols) and not pmt.is_null(self.message_subscribers(self._ports["symbols"])):
            shown = heard.symbols[:_SYMBOLS_SHOWN]
            self._publish("symbols", pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(len(shown), shown)))

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link's Python blocks share."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pmt
from gnuradio import gr

from .. import _native

# GNU Radio does not own the Python half of a block, and crashes once that is collected.
_in_flowgraphs: set["Block"] = set()

_Self = TypeVar("_Self", bound="Block")


class Block(gr.basic_block):
    def __init__(self, name: str, takes_samples: bool, gives_samples: bool, *outputs: str) -> None:
        _in_flowgraphs.difference_update(
            [b for b in list(_in_flowgraphs) if _native.owners_of(b.gateway) == 1]
        )
        super().__init__(name, [np.complex64] * takes_samples, [np.complex64] * gives_samples)
        self._log = gr.logger(name)
        self._ports = {port: pmt.intern(port) for port in (*outputs, "state")}
        for port in self._ports.values():
            self.message_port_register_out(port)

    def to_basic_block(self) -> Any:
        _in_flowgraphs.add(self)
        return super().to_basic_block()

    def _listen(self, port: str, handler: Callable[[Any], None]) -> None:
        if port != "system":
            self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), handler)

    def _tell_scheduler(self, done: bool) -> None:
        """Either way it wakes the block's thread."""
        self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(done)))

    def _publish(self, port: str, message: Any) -> None:
        self.message_port_pub(
            self._ports[port], _native.dict_of(message) if isinstance(message, dict) else message
        )

    def _refuse(self, reason: object, **more: Any) -> None:
        self._log.warn(str(reason))
        self._publish("state", {"ok": False, "error": str(reason), **more})


def answers_errors(handler: Callable[[_Self, Any], None]) -> Callable[[_Self, Any], None]:
    """A message handler that raised would end its block's thread."""

    @functools.wraps(handler)
    def guarded(self: _Self, message: Any) -> None:
        try:
            handler(self, message)
        except (OSError, TypeError, ValueError) as error:
            self._refuse(error)

    return guarded

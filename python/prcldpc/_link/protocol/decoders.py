# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders of a receiver, and how much effort a packet's codewords are worth."""

import enum
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._codes.code import Code
from ..._codes.decoder import Decoder
from ..format.symbols import Bits, Llrs

# A decoder's memory grows with the ones of its matrix. The catalogue's codes have under this many,
# and a header can name no extended code but those.
_LARGE_GRAPH = 1 << 15
_SMALL_DECODERS_KEPT = 24

# A header may spell out any code, and a failure costs time in proportion to its ones. So a large
# one gets no rescue, which is for short codes, and a dense one fewer iterations.
_ITERATIONS_TIMES_TERMS = 350

# At any SNR, under a quarter of the codewords need more than these iterations and then do decode.
# So if none of four is done by then, fewer than one packet in 250 would have arrived.
_PLAIN_GLANCE, _EXTENDED_GLANCE, _FEWEST_FOR_A_GLANCE = 12, 26, 4

# In a burst of many packets, so many rescues that fail say that the others would too.
_MOST_VAIN_RESCUES = 2


class _Effort(enum.Enum):
    GLANCE = enum.auto()
    ITERATE = enum.auto()
    RESCUE = enum.auto()


class Decoders:
    def __init__(self, options: Mapping[str, object]) -> None:
        self._options: dict[str, Any] = dict(options)
        self._small = functools.lru_cache(_SMALL_DECODERS_KEPT)(self._make_small)
        self._large = functools.lru_cache(1)(self._make_large)
        self._small(Code("paper-75", 150), _Effort.RESCUE)  # refuses bad options now
        self._vain_rescues = 0

    def begin_burst(self) -> None:
        self._vain_rescues = 0

    def decode(self, code: Code, llr: Llrs, codewords: int) -> tuple[Bits, NDArray[np.bool_]]:
        """Some of a packet's `codewords`. Each step is taken only if the packet can still come."""
        if code.n * len(code.ruler) > _LARGE_GRAPH and code._native.extension.empty():
            result = self._large(code).decode(llr)
            return result.bits, result.ok
        effort = self._effort_for(len(llr), codewords)
        if len(llr) >= _FEWEST_FOR_A_GLANCE and "max_iterations" not in self._options:
            effort = _Effort.GLANCE
        result = self._small(code, effort).decode(llr)
        bits, ok = result.bits, result.ok
        while not ok.all() and (ok.any() or effort != _Effort.GLANCE):
            failed = np.flatnonzero(~ok)
            if (more := self._effort_for(len(failed), codewords)).value <= effort.value:
                break
            effort, result = more, self._small(code, more).decode(llr[failed])
            bits[failed], ok[failed] = result.bits, result.ok
        self._vain_rescues += effort == _Effort.RESCUE and not ok.all()
        return bits, ok

    def _effort_for(self, undecoded: int, codewords: int) -> _Effort:
        """A rescue costs as much as many decodings, and saves only some."""
        may_save = undecoded <= max(1, codewords // 2) and self._vain_rescues < _MOST_VAIN_RESCUES
        return _Effort.RESCUE if may_save else _Effort.ITERATE

    def _make_small(self, code: Code, effort: _Effort) -> Decoder:
        options = self._options | ({} if effort == _Effort.RESCUE else {"rescue": "none"})
        if effort == _Effort.GLANCE:
            is_plain = code._native.extension.empty()
            options["max_iterations"] = _PLAIN_GLANCE if is_plain else _EXTENDED_GLANCE
        return Decoder(code, **options)

    def _make_large(self, code: Code) -> Decoder:
        most = min(_ITERATIONS_TIMES_TERMS // len(code.ruler), 50)
        thrifty: dict[str, Any] = {"rescue": "none", "max_iterations": most}
        return Decoder(code, **(thrifty | self._options))

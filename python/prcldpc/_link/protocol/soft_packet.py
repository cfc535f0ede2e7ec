# SPDX-License-Identifier: GPL-3.0-or-later
"""All that was heard of one packet, and the decoders that work on it."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._codes.code import Code
from ..._codes.decoder import Decoder
from ..format.bursts import Retry
from ..format.packet_code import PacketCode, Portion
from ..format.symbols import Bits, Llrs

# A decoder's memory grows with the ones of its matrix. The catalogue's codes have under this many,
# and a header can name no extended code but those.
_LARGE_GRAPH = 1 << 15
_SMALL_DECODERS_KEPT = 16

# A header may spell out any code, and a failure costs time in proportion to its ones. So a large
# one gets no rescue, which is for short codes, and a dense one fewer iterations.
_ITERATIONS_TIMES_TERMS = 350

# An LLR L holds at most min(1, L^2 / (8 ln 2)) bits. A codeword whose bound is under this share
# of its k bits cannot be told from some 2^(k / 4) others, so it is not worth decoding.
_LLR_SQUARED_PER_BIT = 8 * np.log(2)
_HOPELESS_SHARE = 0.75

_MOST_RETRIES = 2


class Decoders:
    def __init__(self, options: Mapping[str, object]) -> None:
        def make(code: Code, may_rescue: bool) -> Decoder:
            chosen: dict[str, Any] = dict(options)
            if _is_large(code):
                most = min(_ITERATIONS_TIMES_TERMS // len(code.ruler), 50)
                chosen = {"rescue": "none", "max_iterations": most} | chosen
            return Decoder(code, **(chosen if may_rescue else chosen | {"rescue": "none"}))

        self._small = functools.lru_cache(_SMALL_DECODERS_KEPT)(make)
        self._large = functools.lru_cache(1)(make)
        self._small(Code("paper-75", 150), True)  # refuses bad options now

    def decode(self, code: Code, llr: Llrs, worth_rescuing: int) -> tuple[Bits, NDArray[np.bool_]]:
        """A rescue costs as much as many decodings. It is tried only if at most so many fail."""
        if _is_large(code) or len(llr) <= worth_rescuing:
            result = (self._large if _is_large(code) else self._small)(code, True).decode(llr)
            return result.bits, result.ok
        result = self._small(code, False).decode(llr)
        bits, ok = result.bits, result.ok
        if 0 < len(failed := np.flatnonzero(~ok)) <= worth_rescuing:
            bits[failed], ok[failed] = self.decode(code, llr[failed], worth_rescuing)
        return bits, ok


def _is_large(code: Code) -> bool:
    return code.n * len(code.ruler) > _LARGE_GRAPH and code._native.extension.empty()


class SoftPacket:
    def __init__(self, code: PacketCode, salt: bytes) -> None:
        self.code, self._salt = code, salt
        self._llr = np.zeros((code.codewords, code.period), np.float32)
        self._bits = np.zeros((code.codewords, code.k), np.uint8)
        self._reach = 0
        self.failed = np.arange(code.codewords)
        self.information = 0.0
        """What the failed codewords have had, in bits for each of their message bits."""

    @property
    def nbytes(self) -> int:
        return self._llr.nbytes + self._bits.nbytes

    @property
    def is_spoilt(self) -> bool:
        """Whether it fails with more than an extended code ever needs. Then some LLRs are sure and
        wrong, as after a collision, and starting again is quicker than outvoting them."""
        return self.code.is_extended and self.information > 1.15 + 8 / self.code.k**0.5

    def add(
        self,
        portion: Portion,
        llr: NDArray[np.float32],
        decoders: Decoders,
        retry: Retry | None = None,
    ) -> bytes | None:
        """The packet, once its CRC holds."""
        rows, before = np.array(portion.codewords), self._llr[list(portion.codewords)]
        self._reach = max(self._reach, portion.first + portion.count)
        holds = np.zeros(len(rows), bool)
        for retries_left in range(_MOST_RETRIES, -1, -1):
            doubtful = np.flatnonzero(~holds)
            heard = before[doubtful] + self._by_variable(
                portion, llr.reshape(len(rows), -1)[doubtful]
            )
            self._llr[rows[doubtful]] = heard
            found = self._decode(rows[doubtful], heard[:, : self._reach], decoders)
            if found is not None and (packet := self.code.packet_in(self._bits, self._salt)):
                return packet
            holds[doubtful] = False if found is None else found
            # Another round can help only if this one has taught something.
            if not (retry and retries_left and holds[doubtful].any()) or holds.all():
                break
            bits = self.code.stream_of(self._bits[rows], portion)
            if (better := retry(bits.ravel(), holds.repeat(bits.shape[1]))) is None:
                break
            llr = better

        self.failed = np.union1d(np.setdiff1d(self.failed, rows), rows[~holds])
        if len(self.failed) == 0:  # one is a wrong codeword, and nothing says which
            self.failed = np.arange(self.code.codewords)
        self.information = self._measure_information()
        return None

    def _by_variable(self, portion: Portion, llr: NDArray[np.float32]) -> NDArray[np.float32]:
        """The LLRs of a bit that was sent more than once add."""
        period, end = self.code.period, portion.first + portion.count
        sums = np.zeros((len(llr), period), np.float32)
        if llr.shape[1] == portion.count and end <= period:
            sums[:, portion.first : end] = llr
        else:
            places = period * np.arange(len(llr))[:, None] + self.code.variables(portion)
            sums[:] = np.bincount(places.ravel(), llr.ravel(), sums.size).reshape(sums.shape)
        return sums

    def _decode(
        self, rows: NDArray[np.intp], heard: NDArray[np.float32], decoders: Decoders
    ) -> NDArray[np.bool_] | None:
        """Which rows gave a codeword. None if all of them are hopeless."""
        most = np.minimum(np.square(heard), _LLR_SQUARED_PER_BIT).sum(axis=1).max()
        if most < _HOPELESS_SHARE * _LLR_SQUARED_PER_BIT * self.code.k:
            return None
        word = self.code.word(self._reach)
        few = max(1, self.code.codewords // 2)
        self._bits[rows], holds = decoders.decode(word, self._llr[rows, : word.n], few)
        return holds

    def _measure_information(self) -> float:
        """A bit with an LLR of size s is wrong with chance p = 1 / (1 + e^s), and so lacks
        H(p) = ln(1 + e^-s) + s p nats."""
        size = np.minimum(np.abs(self._llr[self.failed, : self._reach]), 30)
        doubt = np.log1p(np.exp(-size)) + size / (1 + np.exp(size))
        return float((1 - doubt / np.log(2)).sum() / (len(self.failed) * self.code.k))

# SPDX-License-Identifier: GPL-3.0-or-later
"""All that was heard of one packet."""

import math

import numpy as np
from numpy.typing import NDArray

from ..format.bursts import Retry
from ..format.packet_code import PacketCode, Portion
from .decoders import Decoders

# An LLR L holds at most min(1, L^2 / (8 ln 2)) bits. A codeword whose bound is under this share
# of its k bits cannot be told from some 2^(k / 4) others, so it is not worth decoding.
_LLR_SQUARED_PER_BIT = 8 * np.log(2)
_HOPELESS_SHARE = 0.75

_MOST_RETRIES = 2


class SoftPacket:
    def __init__(self, code: PacketCode, salt: bytes) -> None:
        self.code, self._salt = code, salt
        self._llr = np.zeros((code.codewords, code.period), np.float32)
        self._bits = np.zeros((code.codewords, code.k), np.uint8)
        self._reach = 0
        self._has_failed = np.ones(code.codewords, bool)
        self.information = 0.0
        """What the failed codewords have had, in bits for each of their message bits."""

    @property
    def failed(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._has_failed)

    @property
    def nbytes(self) -> int:
        return self._llr.nbytes + self._bits.nbytes

    @property
    def is_spoilt(self) -> bool:
        """Whether it fails with more than an extended code ever needs. Then some LLRs are sure and
        wrong, as after a collision, and starting again is quicker than outvoting them."""
        spare = self.code.period / self.code.k - 1  # a short word can never hold much more than k
        most_needed = 1 + min(0.15 + 8 / self.code.k**0.5, 0.85 * spare)
        return self.code.is_extended and self.information > most_needed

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

        self._has_failed[rows] = ~holds
        if not self._has_failed.any():  # one is a wrong codeword, and nothing says which
            self._has_failed[:] = True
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
        llr = self._llr[rows, : word.n]
        self._bits[rows], holds = decoders.decode(word, llr, self.code.codewords)
        return holds

    def _measure_information(self) -> float:
        """A bit with an LLR of size s is wrong with chance p = 1 / (1 + e^s), and so lacks
        H(p) = ln(1 + e^-s) + s p nats."""
        size = np.minimum(np.abs(self._llr[self._has_failed, : self._reach]), np.float32(30))
        odds = np.exp(-size)
        doubt = np.log(1 + odds) + size * odds / (1 + odds)
        known_bits = int(size.size) - float(doubt.sum()) / math.log(2)
        return known_bits / (len(size) * self.code.k)

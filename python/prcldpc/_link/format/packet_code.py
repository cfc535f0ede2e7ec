# SPDX-License-Identifier: GPL-3.0-or-later
"""How a packet is cut into codewords, and which of their bits a burst carries."""

from __future__ import annotations

import functools
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ... import catalogue
from ..._codes.code import Code, quiet_code
from ..._codes.extension import Extension
from ...catalogue._shelf import needed_ebn0_db, own_entries
from . import code_names
from .symbols import Bits

MAX_PACKET_BYTES = 8192
MAX_CODE_BITS = 1 << 20
LARGEST_K = {1: 512, 2: 1024}
"""That a sender chooses, by the air format. Each format keeps to that edition of the catalogue."""

_CRC_BYTES = 4
_MAX_LENGTH = 32767
_MAX_TERMS = 32
_MAX_PUNCTURED = 48
_PRICE_OF_ROOM_DB = 0.08


@dataclass(frozen=True)
class PacketCode:
    """Each codeword is a stream that goes round and round a word of `period` bits.

    The first burst has the stream's first `n` bits but the punctured, and later ones the next.
    """

    packet_bytes: int
    ruler: tuple[int, ...]
    shorten: tuple[int, int]
    period: int
    n: int
    punctured: tuple[int, ...] = ()
    fitted: bool = False
    """Whether the shortening and the period follow from the catalogue and the packet's size."""
    name: str = ""
    """The catalogue's, if the code is from there. An extended code has to be."""

    def __post_init__(self) -> None:
        if not 1 <= self.packet_bytes <= MAX_PACKET_BYTES:
            raise ValueError(
                f"a packet must have 1 to {MAX_PACKET_BYTES} bytes, not {self.packet_bytes}"
            )
        for name, value, most in [
            ("terms", len(self.ruler), _MAX_TERMS),
            ("punctured positions", len(self.punctured), _MAX_PUNCTURED),
            ("bits a frame", max(self.n, self.period), _MAX_LENGTH),
        ]:
            if value > most:
                raise ValueError(f"the link's header has room for {most} {name}, not {value}")
        if self.period == 0:
            raise ValueError("the word is empty")
        code = quiet_code(self.ruler, self.n, self.shorten, self.period, _extension_of(self.name))
        code.punctured(self.punctured)
        if self.codewords * max(self.n, self.period) > MAX_CODE_BITS:
            raise ValueError(
                f"{self.packet_bytes} bytes would make over {MAX_CODE_BITS} code bits; "
                "split the packet"
            )

    @functools.cached_property
    def k(self) -> int:
        return self.ruler[-1] - sum(self.shorten)

    @functools.cached_property
    def codewords(self) -> int:
        return -(-_message_bits(self.packet_bytes) // self.k)

    @property
    def rate(self) -> float:
        return self.k / (self.n - len(self.punctured))

    @property
    def is_extended(self) -> bool:
        return _extension_of(self.name) is not None

    @functools.cached_property
    def whole_first_burst(self) -> Portion:
        return Portion(0, self.n, tuple(range(self.codewords)))

    def bits_in(self, portion: Portion) -> int:
        left_out = sum(position < portion.count for position in self.punctured)
        return len(portion.codewords) * (portion.count - left_out * (portion.first == 0))

    def variables(self, portion: Portion) -> NDArray[np.intp]:
        positions = np.arange(portion.first, portion.first + portion.count)
        if portion.first == 0 and self.punctured:
            positions = np.setdiff1d(positions, self.punctured)
        return positions % self.period

    def word(self, reach: int) -> Code:
        """The code of the bits that the first `reach` of the stream touch."""
        length = self.period if self.shorten[1] else min(max(reach, self.k), self.period)
        return _word(self.ruler, length, self.shorten, self.name)

    def encode(self, packet: bytes, salt: bytes, portion: Portion) -> Bits:
        bits = np.zeros(self.codewords * self.k, np.uint8)
        bits[: _message_bits(len(packet))] = np.unpackbits(
            np.frombuffer(packet + _crc(salt, packet), np.uint8)
        )
        return self.stream_of(bits.reshape(-1, self.k)[list(portion.codewords)], portion).ravel()

    def stream_of(self, messages: Bits, portion: Portion) -> Bits:
        """A row for each message."""
        words = self.word(portion.first + portion.count).encode(messages)
        if portion.first + portion.count <= self.period and not self.punctured:
            return words[:, portion.first : portion.first + portion.count]
        return words[:, self.variables(portion)]

    def packet_in(self, messages: Bits, salt: bytes) -> bytes | None:
        """From the decoded message bits of all its codewords, if the CRC holds."""
        data = np.packbits(messages).tobytes()
        packet, crc = data[: self.packet_bytes], data[self.packet_bytes :][:_CRC_BYTES]
        return packet if crc == _crc(salt, packet) else None


@dataclass(frozen=True)
class Portion:
    """The stream's bits `first` to `first + count` of some codewords."""

    first: int
    count: int
    codewords: tuple[int, ...]


@functools.lru_cache(64)
def _word(ruler: tuple[int, ...], length: int, shorten: tuple[int, int], name: str) -> Code:
    return quiet_code(ruler, length, shorten, 0, _extension_of(name))


def _extension_of(name: str) -> Extension | None:
    return code_names.entry_named(name).extension if name else None


def _message_bits(packet_bytes: int) -> int:
    return 8 * (packet_bytes + _CRC_BYTES)


def _crc(salt: bytes, packet: bytes) -> bytes:
    return zlib.crc32(salt + packet).to_bytes(_CRC_BYTES, "big")


def _even_share(packet_bytes: int, most: int) -> int:
    bits = _message_bits(packet_bytes)
    return -(-bits // -(-bits // most))


@functools.lru_cache(256)
def fitted(entry_name: str, packet_bytes: int, n: int) -> PacketCode:
    entry = code_names.entry_named(entry_name)
    head = entry.k - _even_share(packet_bytes, entry.k)
    return PacketCode(
        packet_bytes,
        entry.ruler,
        (head, 0),
        entry.repeat_after - head,
        n,
        fitted=True,
        name=entry_name,
    )


@functools.lru_cache(256)
def best_for(packet_bytes: int, rate: float, air_format: int = 1) -> PacketCode:
    k = _even_share(packet_bytes, LARGEST_K[air_format])
    n = round(k / rate)
    name = name_of(catalogue.best(k, n, edition=air_format))
    return fitted(name if air_format == 1 else _longest_as_good(name, k / n), packet_bytes, n)


def _longest_as_good(name: str, rate: float) -> str:
    """Once a word runs out, a retransmission can only repeat it, which gains much less."""
    best = code_names.entry_named(name)
    n = best.k / rate
    enough = needed_ebn0_db(best, n) + _PRICE_OF_ROOM_DB
    rivals = [e for e in own_entries(2) if e.k == best.k and needed_ebn0_db(e, n) <= enough]
    longer = [e for e in rivals if e.extension is not None and e.repeat_after > best.repeat_after]
    return max(longer, key=lambda entry: entry.repeat_after, default=best).name


def name_of(code: Code) -> str:
    """Empty unless the air formats have a number for it."""
    if code._native.extension.empty():
        return code_names.plain_name_of(code.ruler)
    return name if (name := str(code._native.catalogue_name)) in code_names.NUMBERS else ""


@functools.lru_cache(256)
def exactly(code: Code, packet_bytes: int) -> PacketCode:
    """A user's code. Unless it says where to repeat, the register runs on to three times k."""
    n, punctured = code._native.unpunctured().n, list(code._native.punctured_positions)
    if (name := name_of(code)) and _extension_of(name):
        natural = code_names.entry_named(name).repeat_after - sum(code.shorten)
    else:
        natural = n if code.shorten[1] else max(n, min(3 * code.k, 2 ** code.ruler[-1] - 1))
    while punctured and punctured[-1] == n - 1:
        n = punctured.pop()
    period = code.repeat_after or natural
    return PacketCode(
        packet_bytes, code.ruler, code.shorten, period, n, tuple(punctured), name=name
    )

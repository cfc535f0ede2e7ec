# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as packets. Each says where its bytes belong, and the last one ends with a checksum."""

import hashlib
import struct
from collections.abc import Iterator

from .packet_code import MAX_PACKET_BYTES

MAX_FILE_BYTES = 256 << 20
DEFAULT_PACKET_BYTES = 1024

_HEAD = struct.Struct(">BI")
_VERSION = 1
_MORE, _LAST = _VERSION << 4, _VERSION << 4 | 1
_DIGEST_BYTES = 16
_SMALLEST_PACKET = 32


def check_packet_size(packet_bytes: int) -> int:
    if not _SMALLEST_PACKET <= packet_bytes <= MAX_PACKET_BYTES:
        raise ValueError(
            f"a file's packets must have {_SMALLEST_PACKET} to {MAX_PACKET_BYTES} bytes, "
            f"not {packet_bytes}"
        )
    return packet_bytes


def records_of(content: bytes, packet_bytes: int) -> Iterator[bytes]:
    room, offset = packet_bytes - _HEAD.size, 0
    while len(content) - offset > room - _DIGEST_BYTES:
        yield _HEAD.pack(_MORE, offset) + content[offset : offset + room]
        offset = min(offset + room, len(content))
    yield _HEAD.pack(_LAST, offset) + content[offset:] + _digest(content)


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()[:_DIGEST_BYTES]


class Assembly:
    """Takes records in any order, more than once, and mixed with other packets."""

    def __init__(self) -> None:
        self._pieces: dict[int, bytes] = {}
        self._digest: bytes | None = None
        self.size: int | None = None
        self.bytes_here = 0

    def add(self, packet: bytes) -> None:
        if len(packet) < _HEAD.size or packet[0] not in (_MORE, _LAST):
            return
        (kind, offset), data = _HEAD.unpack_from(packet), packet[_HEAD.size :]
        if offset + len(data) > MAX_FILE_BYTES + _DIGEST_BYTES or self.bytes_here > MAX_FILE_BYTES:
            return
        if offset == 0 and self._pieces.get(0, data) != data and kind == _MORE:
            self._pieces, self._digest, self.size, self.bytes_here = (
                {},
                None,
                None,
                0,
            )  # another file
        if kind == _LAST:
            data, self._digest = data[:-_DIGEST_BYTES], data[-_DIGEST_BYTES:]
            self.size = offset + len(data)
        self.bytes_here += len(data) - len(self._pieces.get(offset, b""))
        self._pieces[offset] = data

    def content(self) -> bytes | None:
        """The file, once it is whole."""
        if self.size is None or self.bytes_here < self.size:
            return None
        whole = bytearray()
        while len(whole) < self.size and (piece := self._pieces.get(len(whole))):
            whole += piece
        return bytes(whole) if _digest(bytes(whole)) == self._digest else None

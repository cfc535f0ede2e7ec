# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeding a file to a station's sender."""

from .file_records import check_packet_size, records_of
from .sender import Sender

_QUEUED = 64


class FileSource:
    def __init__(self, content: bytes, packet_bytes: int, sender: Sender) -> None:
        check_packet_size(packet_bytes)
        self._content, self._packet_bytes, self._sender = content, packet_bytes, sender
        self._restarts = -1

    def top_up(self) -> bool:
        """Returns whether the transfer still goes on."""
        if self._restarts != self._sender.receiver_restarts:  # a new receiver has nothing
            self._restarts = self._sender.receiver_restarts
            self._records = records_of(self._content, self._packet_bytes)
        while self._sender.queued < _QUEUED and (record := next(self._records, None)):
            self._sender.offer(record)
        return not self._sender.finished

# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that have not been on the air yet, and the settings that they will go with."""

import bisect
from collections import deque
from typing import NamedTuple

from ... import _native
from .events import Emit, GivenUp, QueueChanged, Refused, SettingsChanged
from .settings import Settings

_MOST_CHANGES = 10_000


class Packet(NamedTuple):
    data: bytes
    receipt: object


class Backlog:
    """It counts packets as they are accepted, which is what `frame` in a control message means.
    Sequence numbers are another count, of the packets that reach the air."""

    def __init__(self, settings: Settings, limit: int, emit: Emit) -> None:
        self.settings, self._limit, self._emit = settings, limit, emit
        self._packets: deque[Packet] = deque()
        self._changes: list[_native.request] = []
        self._was_full = False
        self.taken = self.nbytes = 0

    def __len__(self) -> int:
        return len(self._packets)

    def offer(self, packet: Packet) -> None:
        try:
            self.settings.code_for(len(packet.data))
            if len(self) >= self._limit:
                raise ValueError(f"the queue is full with {len(self)} packets; send more slowly")
        except ValueError as error:
            self._emit(GivenUp(packet.receipt, str(error)))
        else:
            self._packets.append(packet)
            self.nbytes += len(packet.data)
            self._tell_of_level()

    def take(self) -> Packet:
        self.apply_due_changes()
        packet = self._packets.popleft()
        self.taken += 1
        self.nbytes -= len(packet.data)
        self._tell_of_level()
        return packet

    def change(self, request: _native.request) -> None:
        if request.frame is None or request.frame == self.taken:
            self._apply(request)
        elif request.frame < self.taken:
            self._emit(Refused(f"packet {request.frame} has passed; the next is {self.taken}"))
        elif len(self._changes) >= _MOST_CHANGES:
            self._emit(Refused(f"{_MOST_CHANGES} changes are already waiting"))
        else:  # it is judged when its turn comes, after the changes before it
            bisect.insort(self._changes, request, key=lambda change: change.frame or 0)

    def apply_due_changes(self) -> None:
        while self._changes and (self._changes[0].frame or 0) <= self.taken:
            self._apply(self._changes.pop(0))

    def _apply(self, request: _native.request) -> None:
        try:
            self.settings = self.settings.after(request)
        except ValueError as error:
            self._emit(Refused(str(error)))
        else:
            self._emit(SettingsChanged(self.settings, self.taken))

    def _tell_of_level(self) -> None:
        if len(self) <= self._limit // 2 if self._was_full else len(self) >= self._limit:
            self._was_full = not self._was_full
            self._emit(QueueChanged(self._was_full, len(self)))

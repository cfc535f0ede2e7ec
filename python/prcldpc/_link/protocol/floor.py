# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether another station is in the middle of its turn."""

import math

from ..format.bursts import symbols_in
from ..format.header import Header, Kind
from ..format.version1.header import MOST_COPIES
from .timers import Timers

_OLD_POLL_SYMBOLS = symbols_in(Header(Kind.POLL, 0, strength=MOST_COPIES))


class Floor:
    """Format 2 says whether more follows. In format 1 a burst that wants no reply says so."""

    def __init__(self, timers: Timers) -> None:
        self._timers = timers
        self._last_heard = self._taken_until = -math.inf

    def is_taken(self, now: float) -> bool:
        return now < self._taken_until

    def hear(self, header: Header, now: float) -> float:
        """Returns for how long the other station has just been talking."""
        air_time, was_taken = self._timers.air_time(header), self.is_taken(now)
        talked, self._last_heard = now - self._last_heard if was_taken else air_time, now
        if header.air_format == 1:
            goes_on = not header.wants_reply and (header.kind != Kind.FEEDBACK or was_taken)
        else:
            goes_on = header.more_follows
        if not goes_on:
            self._taken_until = now
        elif header.wants_reply:  # only the same poll in format 1 follows
            self._taken_until = now + 1.2 * self._timers.seconds_for(_OLD_POLL_SYMBOLS)
        else:  # the next burst is heard only once it has ended, and it may be a longer one
            self._taken_until = now + 2 * air_time + self._timers.timeout
        return talked

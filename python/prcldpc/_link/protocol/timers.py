# SPDX-License-Identifier: GPL-3.0-or-later
"""When a sender has waited long enough. Every wait starts when its own bursts have left."""

import math
import random
from collections import OrderedDict

from ..format.bursts import symbols_in
from ..format.header import Header, Kind
from .policy import Policy

# A report with a few failed packets, at the lowest rate.
_REPORT_SYMBOLS = 4000

_BURSTS_REMEMBERED = 256
_TIMEOUTS_TO_BE_OVERDUE = 3

# By turns, a poll that comes too soon drowns the answer to the last one. So unanswered polls are
# spaced by these many timeouts, round and round, and by a random part more so that two stations
# fall out of step.
_POLL_SPACINGS = (1, 2, 4, 8)
_JITTER = 0.5

# Two rounds of those polls.
_REPORTS_OF_PATIENCE = 40


class Timers:
    def __init__(self, policy: Policy, symbol_rate: float | None, rng: random.Random) -> None:
        self._policy, self._rng = policy, rng
        self._symbol_seconds = 0.0 if symbol_rate is None else 1 / symbol_rate
        self._ends: OrderedDict[int, float] = OrderedDict()  # by burst
        self._last: tuple[Header, int | None] | None = None
        self._round_trip: float | None = None
        self._deviation = 0.0
        self._talking_until = self._quiet_since = -math.inf
        self._unanswered_since = self._patient_since = math.inf
        self._polls, self._spacing = 0, 1.0

    @property
    def timeout(self) -> float:
        """At least the policy's, and the round trip with a margin as in RFC 6298."""
        measured = 0.0 if self._round_trip is None else self._round_trip + 4 * self._deviation
        least = self._policy.timeout + _REPORT_SYMBOLS * self._symbol_seconds
        return max(least, min(measured, self.patience / 2))

    @property
    def patience(self) -> float:
        """The policy's, and the air time of enough polls to get past a collision."""
        return self._policy.patience + _REPORTS_OF_PATIENCE * _REPORT_SYMBOLS * self._symbol_seconds

    @property
    def talking_until(self) -> float:
        return self._talking_until

    def seconds_for(self, symbols: int) -> float:
        return symbols * self._symbol_seconds

    def air_time(self, header: Header) -> float:
        """Zero if the symbol rate is not known."""
        return self._symbol_seconds and symbols_in(header) * self._symbol_seconds

    def note_sent(self, header: Header, burst: int | None, now: float) -> None:
        """A report for another station has no `burst`."""
        self._last = header, burst
        ends_a_turn = self._policy.turns and header.wants_reply and not header.more_follows
        if header.kind == Kind.POLL and ends_a_turn:
            self._spacing = _POLL_SPACINGS[self._polls % len(_POLL_SPACINGS)]
            self._spacing *= 1 + _JITTER * self._rng.random()
            self._polls += 1
        self._talking_until = max(self._talking_until, now) + self.air_time(header)
        self.note_left(now)

    def note_left(self, now: float) -> None:
        """The last burst was still leaving at this time."""
        end = self._talking_until = max(self._talking_until, now)
        if self._last is None or self._last[1] is None:
            return
        header, burst = self._last[0], self._last[1]
        previous_end, self._ends[burst] = self._ends.get(burst), end
        if len(self._ends) > _BURSTS_REMEMBERED:
            self._ends.popitem(last=False)
        self._quiet_since = max(self._quiet_since, end)
        if header.wants_reply and self._unanswered_since in (math.inf, previous_end):
            self._unanswered_since = end
        # Without an answer the data soon stops and only polls follow, so this cannot go on.
        if header.kind != Kind.POLL or self._patient_since in (math.inf, previous_end):
            self._patient_since = end

    def note_answer(self, burst: int, now: float) -> None:
        if (end := self._ends.pop(burst, None)) is not None:
            sample = max(0.0, now - end)
            if self._round_trip is None:
                self._round_trip, self._deviation = sample, sample / 4
            else:
                self._deviation += (abs(sample - self._round_trip) - self._deviation) / 4
                self._round_trip += (sample - self._round_trip) / 8
        self._quiet_since = max(self._quiet_since, now)
        self.stop_waiting()

    def stop_waiting(self) -> None:
        self._unanswered_since = self._patient_since = math.inf
        self._last, self._polls, self._spacing = None, 0, 1.0

    def pause(self, seconds: float) -> None:
        """Another station was talking for so long, and no answer could have come."""
        self._unanswered_since += seconds
        self._patient_since += seconds

    def poll_is_due(self, now: float) -> bool:
        return now - self._quiet_since >= self.timeout * self._spacing

    def answer_is_late(self, now: float) -> bool:
        return now - self._unanswered_since >= self.timeout

    def answer_is_overdue(self, now: float) -> bool:
        return now - self._unanswered_since >= _TIMEOUTS_TO_BE_OVERDUE * self.timeout

    def patience_is_spent(self, now: float) -> bool:
        return now - self._patient_since >= self.patience

# SPDX-License-Identifier: GPL-3.0-or-later
"""When a station with an address may begin an exchange on a channel that it shares.

An exchange is a run of turns, each of which asks for the next. A burst that asks for nothing ends
it. Every station then waits a while. The first whose wait is over, and who hears nobody, begins.
"""

import math
import random
from collections import defaultdict
from dataclasses import dataclass

from ..format.header import ANYONE, Header

# Waits count in slots. A slot is about the time from one station's decision to talk until another
# has noticed, which a timeout must allow for several times over.
_SLOTS_PER_TIMEOUT = 3

# Stations take their places in the order of their last turns, and a lot parts those that tie.
# An idle station keeps its place, so only the first few are told apart.
_SLOTS_PER_PLACE, _MOST_PLACES, _LOT_SLOTS = 2.0, 3, 1.5

# Two stations that are alone need not draw lots: the one that was answered goes first. The other
# waits until its answer has been noticed, and then what may follow it.
_ANSWERER_SLOTS = 2.5

# But every so often they leave a gap, or no third could ever make itself heard. Their clocks may
# differ, so half as long is reason enough once an exchange has ended.
_TIMEOUTS_BEFORE_A_GAP, _GAP_SLOTS = 12, 2.0

_TURNS_IN_COMPANY = 2
_TIMEOUTS_OF_MEMORY = 60


@dataclass
class _Talker:
    last_heard: float = -math.inf
    last_turn: float = -math.inf
    spent: float = 0.0
    """Since then. A short packet is not yet a whole turn."""


class Contention:
    def __init__(self, address: int, timeout: float, rng: random.Random) -> None:
        self._address, self._timeout, self._rng = address, timeout, rng
        self._slot = timeout / _SLOTS_PER_TIMEOUT
        self._own = _Talker()
        self._others: defaultdict[int, _Talker] = defaultdict(_Talker)
        self._free_at = self._last_end = self._last_gap = -math.inf
        self._turns = 0
        self._talked_last = False

    def may_begin(self, now: float) -> bool:
        return now >= self._free_at

    def may_go_on(self, now: float) -> bool:
        """Whether our answer may be a turn of our own."""
        if self._has_company(now):
            return self._turns < _TURNS_IN_COMPANY
        return now - self._last_gap < _TIMEOUTS_BEFORE_A_GAP * self._timeout

    def note_carrier(self, now: float) -> None:
        """A burst has begun, and its header or its end has yet to say more."""
        if self._free_at < now + self._slot:
            self._free_at = now + self._slot * (1 + self._rng.random())

    def postpone(self, end: float) -> None:
        """Our last burst ends later than was thought, as when the radio is slow to start."""
        if self._talked_last and end > self._last_end:
            self._free_at, self._last_end = self._free_at + end - self._last_end, end

    def hear(self, header: Header, air_time: float, now: float) -> None:
        if header.source not in (ANYONE, self._address):
            self._charge(self._others[header.source], header, air_time, now)
        self._note(header, air_time, now, is_ours=False)

    def note_sent(self, header: Header, air_time: float, end: float) -> None:
        self._charge(self._own, header, air_time, end)
        self._note(header, air_time, end, is_ours=True)

    def _charge(self, talker: _Talker, header: Header, air_time: float, end: float) -> None:
        talker.last_heard = end
        if header.parts:
            talker.spent += air_time + self._slot * (not header.more_follows)
        if talker.spent >= self._timeout and not header.more_follows:
            talker.last_turn, talker.spent = end, 0.0

    def _note(self, header: Header, air_time: float, end: float, is_ours: bool) -> None:
        if self._turns == 0 and end - air_time - self._last_end > self._timeout:
            self._last_gap = end - air_time
        self._last_end, self._talked_last = end, is_ours
        if header.more_follows or header.wants_reply:
            # This holds only if what was announced never comes, as after a collision.
            self._turns += not header.more_follows
            silence = self._timeout + 2 * air_time * header.more_follows
            self._free_at = end + silence + self._slot * self._slots_in_line(end)
            return
        self._free_at = end + self._slot * self._slots_after_exchange(end, is_ours)
        self._turns = 0

    def _slots_after_exchange(self, now: float, closed_by_us: bool) -> float:
        if self._has_company(now):
            return self._slots_in_line(now)
        slots = _ANSWERER_SLOTS * closed_by_us
        if now - self._last_gap >= _TIMEOUTS_BEFORE_A_GAP / 2 * self._timeout:
            self._last_gap = now
            slots += _GAP_SLOTS
        return slots

    def _slots_in_line(self, now: float) -> float:
        turns, own = [other.last_turn for other in self._neighbours(now)], self._own.last_turn
        place, ties = (
            min(sum(t < own for t in turns), _MOST_PLACES),
            min(turns.count(own), _MOST_PLACES),
        )
        return _SLOTS_PER_PLACE * place + (_LOT_SLOTS + ties) * self._rng.random()

    def _has_company(self, now: float) -> bool:
        return len(self._neighbours(now)) > 1

    def _neighbours(self, now: float) -> list[_Talker]:
        since = now - _TIMEOUTS_OF_MEMORY * self._timeout
        return [other for other in self._others.values() if other.last_heard > since]

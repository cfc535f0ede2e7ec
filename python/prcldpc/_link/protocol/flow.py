# SPDX-License-Identifier: GPL-3.0-or-later
"""All that a station keeps for its packets to one destination."""

import random

from ..._constellations import BY_BITS
from ..format.report import Report
from . import settings
from .backlog import Backlog
from .events import Emit, Event, GivenUp, SenderStats, Stats
from .policy import Policy
from .rate.choice import Choice
from .rate.control import RateControl
from .sender import Sender
from .timers import Timers


class Flow:
    """Each destination has its own path, and so its own session, timers and rate."""

    def __init__(
        self,
        policy: Policy,
        start: settings.Settings,
        control: RateControl | None,
        symbol_rate: float | None,
        rng: random.Random,
        emit: Emit,
    ) -> None:
        self.destination, self._control, self._emit = policy.destination, control, emit
        self._news: list[Stats] = []
        self.given_up = 0
        self.timers = Timers(policy, symbol_rate, rng)
        self.backlog = Backlog(start, policy.queue_limit, self._pass_on)
        self.sender = Sender(self.backlog, policy, self.timers, rng, self._pass_on)

    def take_report(self, report: Report, now: float) -> None:
        self.sender.hear(report, now)
        self._adapt(now)

    def check_timers(self, now: float) -> None:
        self.sender.check_timers(now)
        self._adapt(now)

    def _pass_on(self, event: Event) -> None:
        if isinstance(event, SenderStats) and self._control is not None:
            self._news.append(event.stats)
        self.given_up += isinstance(event, GivenUp)
        self._emit(event)

    def _adapt(self, now: float) -> None:
        if self._control is None:
            return
        while self._news:
            numbers = {key: float(value) for key, value in self._news.pop(0).items()}
            self._adopt(self._control.hear(numbers, now))
        self._adopt(self._control.tick(now))

    def _adopt(self, choice: Choice | None) -> None:
        if choice is not None and choice.bits_per_symbol is not None:
            name = BY_BITS[choice.bits_per_symbol].name
            self.backlog.change(settings.request_for(name, choice.k / choice.n))

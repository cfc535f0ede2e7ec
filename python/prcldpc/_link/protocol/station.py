# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a link. The blocks, the commands and the simulator are all shells round it."""

import copy
import math
import random
from collections.abc import Callable, Mapping
from dataclasses import replace

from ... import _arguments, _native
from ..format import report as reports
from ..format.bursts import Reception, Transmission, Unreadable
from ..format.header import ANYONE, EVERYONE, Kind
from . import settings
from .backlog import Packet
from .events import Event, GivenUp, Refused, ReportHeard, ReportMade, Undecoded
from .flow import Flow
from .policy import Policy
from .rate.control import RateControl
from .receiver import Receiver
from .replies import Replies
from .scheduler import Scheduler

# A sender that still lacks an acknowledgement polls within 12 timeouts, and this is room for two.
_TIMEOUTS_TO_LINGER = 25


class Station:
    """Packets, bursts and the time go in. Bursts and events come out. It never raises on what it
    hears or is offered, and it is for one thread at a time.

    `sender`, `backlog` and `timers` are those of the flow to the policy's destination.

    Args:
        start: the code and modulation to begin with.
        control: adapts them to the reports.
        symbol_rate: tells the timers how long bursts last.
        answers: whether its reports go on the air. They are events in any case.
        admits: says, of a sender's session, whether the program will take its packets. The
            others are neither decoded nor acknowledged.
        seed: of its session, its identities and its jitter; by default the system's entropy.
    """

    def __init__(
        self,
        policy: Policy,
        start: settings.Settings | None = None,
        *,
        control: RateControl | None = None,
        symbol_rate: float | None = None,
        answers: bool = False,
        admits: Callable[[int], bool] = lambda _: True,
        decoder_options: Mapping[str, object] | None = None,
        seed: int | None = None,
    ) -> None:
        self.policy, self._control, self._symbol_rate = policy, control, symbol_rate
        self._answers, self._admits = answers, admits
        self._events: list[Event] = []
        self._rng = random.Random(seed)
        self._start = replace(start or settings.initial(), air_formats=policy.air_formats)
        self.flows: dict[int, Flow] = {}
        main = self._flow_to(policy.destination)
        self.sender, self.backlog, self.timers = main.sender, main.backlog, main.timers
        self.receiver = Receiver(decoder_options or {}, self._rng, self._events.append)
        self._replies = Replies(policy.address)
        self._scheduler = Scheduler(policy, self.flows, self._replies, self._rng)
        self._last_asked = -math.inf
        self._has_met_a_namesake = False

    def take_events(self) -> list[Event]:
        events = self._events.copy()
        self._events.clear()
        return events

    def offer(self, data: bytes, receipt: object = None, destination: object = None) -> None:
        """A packet that cannot be taken is given up at once."""
        try:
            chosen = self.policy.destination if destination is None else destination
            flow = self._flow_to(_arguments.whole(chosen, "destination"))
        except (TypeError, ValueError) as error:
            self._events.append(GivenUp(receipt, str(error)))
        else:
            flow.backlog.offer(Packet(data, receipt))

    def change(self, request: _native.request) -> None:
        """For every destination. One that waits for a packet counts those to the policy's."""
        for flow in self.flows.values():
            if flow.backlog is self.backlog or request.frame is None:
                flow.backlog.change(request)
        self._start = self.backlog.settings

    def hear(self, burst: Reception | Unreadable, now: float) -> None:
        if isinstance(burst, Unreadable):
            self._events.append(Undecoded(burst.reason, burst.measured))
            if burst.header_is_intact:
                self._events.append(Refused(burst.reason))
            return
        header = burst.header
        if self._is_ours(header.session):
            return  # our own transmitter
        if header.source == self.policy.address != ANYONE and not self._has_met_a_namesake:
            self._has_met_a_namesake = True
            self._events.append(Refused(f"another station has our address, {header.source}"))
        self._scheduler.hear(header, now)
        if data := self.receiver.report_in(burst):
            self._events.append(ReportHeard(data))
            self.take_report(data, now)
        is_for_us = header.destination in (ANYONE, EVERYONE, self.policy.address)
        if header.kind != Kind.FEEDBACK and is_for_us and self._admits(header.session):
            self._receive(burst, now)

    def note_carrier(self, now: float) -> None:
        """The modem is in the middle of a burst."""
        self._scheduler.note_carrier(now)

    def note_left(self, now: float) -> None:
        """Our last burst was still leaving at this time."""
        self._scheduler.note_left(now)

    def take_report(self, data: bytes, now: float) -> None:
        """On the packets that we send, whether it came over the air or by a wire."""
        if (report := self._unpacked(data)) is not None:
            for flow in self.flows.values():
                flow.take_report(report, now)

    def carry_report(self, data: bytes, now: float) -> None:
        """From a separate receiver at this end, for the air. That receiver cannot know our own
        bursts from another's, so what it says of them stops here."""
        if (report := self._unpacked(data)) is not None and not self._is_ours(report.session):
            self._replies.add(report.session, data)
            self._last_asked = now

    def next_burst(self, now: float) -> Transmission | None:
        """Call it whenever the transmitter has room, and several times a timeout when idle."""
        for flow in self.flows.values():
            flow.check_timers(now)
        return self._scheduler.next_burst(now)

    def is_done(self, now: float, timeouts: int = _TIMEOUTS_TO_LINGER) -> bool:
        """Whether it could stop without failing anyone: its own packets are settled, and nobody
        has asked it for a report for so many timeouts."""
        linger = min(self.timers.patience, timeouts * self.timers.timeout)
        is_settled = all(flow.sender.finished for flow in self.flows.values())
        return is_settled and not self._replies and now - self._last_asked >= linger

    def _receive(self, burst: Reception, now: float) -> None:
        if (report := self.receiver.hear(burst)) is not None:
            data = reports.pack(report)
            self._events.append(ReportMade(data))
            if self._answers:
                self._replies.add(report.session, data, burst)
                self._last_asked = now

    def _flow_to(self, destination: int) -> Flow:
        if destination not in self.flows:
            self.flows[destination] = Flow(
                self.policy.towards(destination),
                self._start,
                copy.deepcopy(self._control),
                self._symbol_rate,
                self._rng,
                self._events.append,
            )
        return self.flows[destination]

    def _is_ours(self, session: int) -> bool:
        return any(flow.sender.session == session for flow in self.flows.values())

    def _unpacked(self, data: bytes) -> reports.Report | None:
        try:
            return reports.unpack(data)
        except ValueError as error:
            self._events.append(Refused(str(error)))
            return None

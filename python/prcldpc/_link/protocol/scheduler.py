# SPDX-License-Identifier: GPL-3.0-or-later
"""Which burst a station sends next, among its flows and the reports that it owes."""

import random

from ..format.bursts import Transmission
from ..format.header import ANYONE, Header
from .contention import Contention
from .floor import Floor
from .flow import Flow
from .policy import Policy
from .replies import Replies


class Scheduler:
    def __init__(
        self, policy: Policy, flows: dict[int, Flow], replies: Replies, rng: random.Random
    ) -> None:
        """`flows` is by destination. It may grow, and always has the policy's."""
        self._policy, self._flows, self._replies = policy, flows, replies
        self._main = self._latest = flows[policy.destination]
        self._floor = Floor(self._main.timers)
        self._contention = None
        if policy.turns and policy.address != ANYONE:
            self._contention = Contention(policy.address, self._main.timers.timeout, rng)
        self._waiting_line: list[Flow] = []
        self._mid_turn = self._just_replied = self._owes_a_poll = False

    def hear(self, header: Header, now: float) -> None:
        if not self._policy.turns:
            return
        talked = self._floor.hear(header, now)
        for flow in self._flows.values():
            flow.timers.pause(talked)
        if self._contention is not None:
            self._contention.hear(header, self._main.timers.air_time(header), now)

    def note_carrier(self, now: float) -> None:
        if self._contention is not None:
            self._contention.note_carrier(now)

    def note_left(self, now: float) -> None:
        """The last burst was still leaving at this time."""
        timers = self._latest.timers
        timers.note_left(now)
        if self._contention is not None:
            self._contention.postpone(timers.talking_until)

    def next_burst(self, now: float) -> Transmission | None:
        burst = self._next_by_turns(now) if self._policy.turns else self._next_in_duplex(now)
        if burst is not None and self._contention is not None:
            timers, self._mid_turn = self._latest.timers, burst.header.more_follows
            self._contention.note_sent(
                burst.header, timers.air_time(burst.header), timers.talking_until
            )
        return burst

    def _next_in_duplex(self, now: float) -> Transmission | None:
        """A report that cannot ride on our data alternates with it, so that neither starves."""
        if self._replies and (burst := self._data_with_reply(now)):
            return burst
        burst = self._any_flows_burst(now) if self._just_replied or not self._replies else None
        self._just_replied = burst is None and bool(self._replies)
        return self._reply(now) if self._just_replied else burst

    def _next_by_turns(self, now: float) -> Transmission | None:
        if self._floor.is_taken(now):
            return None
        if self._replies:
            return self._answer(now)
        if self._owes_a_poll:
            self._owes_a_poll = False
            return self._latest.sender.poll(now, wants_reply=True)
        if self._mid_turn and (burst := self._latest.sender.next_burst(now)):
            return burst
        self._mid_turn = False
        may_begin = self._contention is None or self._contention.may_begin(now)
        return self._any_flows_burst(now) if may_begin else None

    def _answer(self, now: float) -> Transmission:
        """A report tells the other end to go on, unless it comes with more of ours."""
        flow = self._flow_to_the_asker()
        may_go_on = self._contention is None or self._contention.may_go_on(now)
        if flow is None or flow.sender.finished or not may_go_on:
            return self._reply(now)
        self._latest = flow
        if self._reply_can_ride(flow) and not self._owes_a_poll:
            return self._data_with_reply(now) or flow.sender.poll_with(self._replies.take(), now)
        # Our bursts keep the other end quiet. Then comes the report, and a poll ends the turn.
        burst = flow.sender.data_burst(now, may_ask=False)
        if burst is None and self._owes_a_poll:
            return self._reply(now)
        self._owes_a_poll = True
        return burst or flow.sender.poll(now, wants_reply=False)

    def _data_with_reply(self, now: float) -> Transmission | None:
        flow = self._flow_to_the_asker()
        if flow is None or not self._reply_can_ride(flow):
            return None
        burst = flow.sender.data_burst(now, may_ask=True, report=self._replies.first.data)
        if burst is not None:
            self._latest = flow
            self._replies.take()
        return burst

    def _reply_can_ride(self, flow: Flow) -> bool:
        return self._replies.first.data[0] > 1 and flow.sender.coding.shares_bursts

    def _flow_to_the_asker(self) -> Flow | None:
        return self._flows.get(self._replies.first.destination) or self._flows.get(ANYONE)

    def _any_flows_burst(self, now: float) -> Transmission | None:
        """The flow that has waited longest is asked first."""
        line = self._waiting_line
        line[:0] = list(self._flows.values())[len(line) :]
        for flow in line:
            if (burst := flow.sender.next_burst(now)) is not None:
                line.remove(flow)
                line.append(flow)
                self._latest = flow
                return burst
        return None

    def _reply(self, now: float) -> Transmission:
        more_follows = self._policy.turns and self._owes_a_poll
        burst = self._replies.next_burst(self._main.sender.session, more_follows)
        self._latest.timers.note_sent(burst.header, None, now)
        return burst

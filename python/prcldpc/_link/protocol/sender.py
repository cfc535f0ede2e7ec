# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of a station's bursts goes next to one destination: packets, more of them, or a poll."""

import random
from dataclasses import replace

import numpy as np

from ..format.bursts import Transmission
from ..format.counters import BURST_NUMBERS, SESSIONS
from ..format.header import EVERYONE, Header, Kind
from ..format.packet_code import PacketCode
from ..format.report import Report
from ..format.version1.header import MOST_COPIES
from ..format.version2 import layout, modes
from .backlog import Backlog
from .events import Emit, GivenUp, ReceiverChanged, SenderStats, Stats
from .load import Load
from .negotiation import Negotiation
from .partner import Partner
from .policy import Policy
from .replies import Reply
from .settings import Coding
from .timers import Timers
from .window import InFlight, State, Window

_NO_BITS = np.zeros(0, np.uint8)


class Sender:
    def __init__(
        self, backlog: Backlog, policy: Policy, timers: Timers, rng: random.Random, emit: Emit
    ) -> None:
        self._backlog, self._policy, self._timers = backlog, policy, timers
        self._rng, self._emit = rng, emit
        self._window, self._partner = Window(policy.max_transmissions, emit), Partner()
        self._negotiation = Negotiation(policy.air_formats)
        self.session = rng.randrange(SESSIONS)
        self._bursts = 0
        self._in_touch = self._awaits_turn = False
        self._turn_seconds = 0.0
        self._second_poll: Header | None = None
        self._receiver: int | None = None
        self._latest_code: PacketCode | None = None
        self._latest_stats: Stats | None = None
        self.retransmissions = self.receiver_changes = 0

    @property
    def acknowledged(self) -> int:
        return self._window.acknowledged

    @property
    def finished(self) -> bool:
        return not (self._backlog or self._window)

    @property
    def bytes_done(self) -> int:
        """Acknowledged, or merely sent if nobody answers."""
        return self._window.bytes_done

    @property
    def coding(self) -> Coding:
        """What a packet would go with now."""
        return self._backlog.settings.coding(self._negotiation.agreed)

    def hear(self, report: Report, now: float) -> None:
        heard = self._bursts - 1 - (self._bursts - 1 - report.last_burst) % BURST_NUMBERS
        if report.session != self.session or heard < 0:
            return
        overdue = self._timers.answer_is_overdue(now)
        if not self._partner.accepts(report, heard, self._bursts, overdue):
            return
        if self._policy.retransmit and not self._window.could_cause(report):
            self._begin_new_session()
            return
        if self._receiver not in (None, report.receiver):
            self.receiver_changes += 1
            self._emit(ReceiverChanged(report.receiver))
        self._receiver, self._in_touch, self._second_poll = report.receiver, True, None
        self._awaits_turn &= heard < self._bursts - 1
        self._negotiation.hear(report.version)
        self._timers.note_answer(heard, now)

        before = self.acknowledged
        self._window.apply(report, heard)
        if self.acknowledged > before:
            self._partner.note_acknowledgement(heard)
        self._latest_stats = self._stats(report)
        self._emit(SenderStats(self._latest_stats))

    def check_timers(self, now: float) -> None:
        if self._latest_stats is not None and self._timers.answer_is_late(now):
            self._emit(SenderStats(self._latest_stats | {"unanswered": 1}))
            self._latest_stats = None
        if not self._policy.retransmit:
            return
        if not self.finished and self._timers.patience_is_spent(now):
            reason = f"the receiver has not answered for {self._policy.patience:g} s"
            self._window.abandon_all(reason)
            while self._backlog:
                self._emit(GivenUp(self._backlog.take().receipt, reason))
            self._partner.vacate()
            self._in_touch = self._window.has_moved_unasked = False
        if self.finished:
            self._timers.stop_waiting()

    def next_burst(self, now: float) -> Transmission | None:
        """By turns, the last burst of a turn asks for the reply, and then there is none."""
        if (header := self._second_poll) is not None:
            self._second_poll = None
            self._timers.note_sent(header, self._bursts - 1, now)
            return Transmission(header, _NO_BITS)
        if not self._awaits_turn and (burst := self.data_burst(now, may_ask=True)):
            return burst
        if self.finished or not self._policy.retransmit:
            return None
        if self._timers.poll_is_due(now):
            self._in_touch = False
        elif self._awaits_turn or not self._window.has_moved_unasked:
            return None
        return self.poll(now, wants_reply=True)

    def poll(self, now: float, wants_reply: bool) -> Transmission:
        """One that wants a reply may be the first of two with one number, in both formats."""
        formats = (
            self._negotiation.formats_to_poll_in()
            if wants_reply
            else (self._negotiation.agreed or self._policy.air_formats[0],)
        )
        if len(formats) > 1:
            self._second_poll = self._poll_in(formats[1], True, False)
        header = self._poll_in(formats[0], wants_reply, len(formats) > 1 or not wants_reply)
        return self._noted(Transmission(header, _NO_BITS), now)

    def poll_with(self, reply: Reply, now: float) -> Transmission:
        header = replace(self._poll_in(2, True, False), report=reply.data, strength=reply.strength)
        return self._noted(Transmission(layout.with_fitting_preamble(header), _NO_BITS), now)

    def data_burst(self, now: float, may_ask: bool, report: bytes = b"") -> Transmission | None:
        self._backlog.apply_due_changes()
        if self._has_data() and self._negotiation.reminder_is_due(self._bursts):
            reminder = self._poll_in(self._policy.air_formats[-1], False, self._policy.turns)
            self._timers.note_sent(reminder, None, now)
            return Transmission(reminder, _NO_BITS)
        while self._has_data():
            if load := self._fill(report):
                return self._burst_of(load, now, may_ask)
        return None

    def _has_data(self) -> bool:
        if self._policy.retransmit and not self._in_touch:
            return False
        has_room = len(self._window) < self._policy.window
        return (has_room and bool(self._backlog)) or self._window.due() is not None

    def _fill(self, report: bytes) -> Load:
        """In duplex, half a window is left for the burst that goes while this one is answered."""
        coding, policy = self.coding, self._policy
        kind = Kind.RELIABLE if policy.retransmit else Kind.ONCE
        header = self._header(kind, coding.air_format, report=report)
        load = Load(coding, header, policy.window if policy.turns else -(-policy.window // 2))
        while load.has_room and self._has_data() and self.coding is coding:
            if (chosen := self._choose_packet(coding)) is None:
                break
            packet, today = chosen
            self.retransmissions += packet.transmissions > 0
            packet.state, packet.burst = State.UNDER_WAY, self._bursts
            load.add(packet, today)
            self._backlog.apply_due_changes()
        return load

    def _choose_packet(self, coding: Coding) -> tuple[InFlight, PacketCode] | None:
        """None if the settings have changed since it was accepted, and cannot carry it."""
        due = self._window.due()
        packet = self._backlog.take() if due is None else due.packet
        try:
            today = coding.code_for(len(packet.data))
        except ValueError as error:
            if due is None:
                self._emit(GivenUp(packet.receipt, str(error)))
            else:
                self._window.abandon(due, str(error))
            return None
        return due or self._window.number(packet, keep=self._policy.retransmit), today

    def _burst_of(self, load: Load, now: float, may_ask: bool) -> Transmission:
        """A station with an address shares its channel, so its turn lasts about one timeout."""
        policy = self._policy
        is_long = bool(policy.address) and self._turn_seconds >= policy.timeout
        goes_on = not may_ask or (policy.turns and self._has_data() and not is_long)
        self._latest_code = load.largest_code
        burst = load.as_burst(not goes_on and policy.destination != EVERYONE, goes_on)
        self._turn_seconds += self._timers.air_time(burst.header) if policy.address else 0
        return self._noted(burst, now)

    def _header(self, kind: Kind, air_format: int, report: bytes = b"") -> Header:
        return Header(
            kind,
            self.session,
            self._bursts % BURST_NUMBERS,
            self._window.oldest,
            air_format=air_format,
            source=self._policy.address,
            destination=self._policy.destination,
            report=report,
        )

    def _poll_in(self, air_format: int, wants_reply: bool, more_follows: bool) -> Header:
        """As strong as can be, since it is what gets through when nothing else does."""
        return replace(
            self._header(Kind.POLL, air_format),
            wants_reply=wants_reply,
            more_follows=more_follows and air_format > 1,
            strength=MOST_COPIES if air_format == 1 else modes.STRONGEST,
        )

    def _noted(self, burst: Transmission, now: float) -> Transmission:
        self._timers.note_sent(burst.header, self._bursts, now)
        self._bursts += 1
        self._awaits_turn = self._policy.turns and burst.header.wants_reply
        self._turn_seconds *= not burst.header.wants_reply
        self._window.has_moved_unasked = False
        return burst

    def _begin_new_session(self) -> None:
        """The receiver has lost count, and would acknowledge what it never had."""
        self.session = (self.session + self._rng.randrange(1, SESSIONS)) % SESSIONS
        self._partner, self._in_touch, self._second_poll = Partner(), False, None
        self._window.begin_again()

    def _stats(self, report: Report) -> Stats:
        stats: Stats = {
            "esn0_db": report.esn0_db,
            "frames": self._partner.frames,
            "failures": self._partner.failures,
            "packets": self.acknowledged,
            "retransmits": int(self._policy.retransmit),
            "unanswered": 0,
            "undecoded": len(report.failed),
            "air_format": self.coding.air_format,
            "destination": self._policy.destination,
        }
        if self._latest_code is not None:
            stats |= {"k": self._latest_code.k, "codewords": self._latest_code.codewords}
        return stats

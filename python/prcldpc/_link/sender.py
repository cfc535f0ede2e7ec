# SPDX-License-Identifier: GPL-3.0-or-later
"""Which burst goes next: a new packet, more bits of a failed one, or a poll."""

from __future__ import annotations

import enum
import math
import secrets
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _arguments
from . import feedback, packet_code
from .feedback import WINDOW, Feedback, Shortfall, ahead
from .header import BURST_NUMBERS, SEQUENCE_NUMBERS, SESSIONS, Header, Kind, chosen_in, copies_for
from .packet_code import PacketCode, Portion
from .settings import LOWEST_EFFICIENCY, Settings
from .waveform import Bits

# In message bits a message bit, as SoftPacket.information. The first is about what a codeword
# needs. Below the second, a fresh start at today's rate beats going on with the old code.
_ENOUGH = 1.35
_NOT_WORTH_KEEPING = 0.45


@dataclass(frozen=True)
class Policy:
    """Times are in seconds."""

    retransmit: bool = False
    turns: bool = False
    window: int = 16
    timeout: float = 0.2
    patience: float = 30.0
    max_transmissions: int = 16
    queue_limit: int = 4096

    def __post_init__(self) -> None:
        for name, most in [
            ("window", WINDOW),
            ("max_transmissions", 10**6),
            ("queue_limit", 10**6),
        ]:
            if not 1 <= _arguments.whole(getattr(self, name), name) <= most:
                raise ValueError(f"{name} = {getattr(self, name)} must be from 1 to {most}")
        for name in ("timeout", "patience"):
            if not _arguments.real(getattr(self, name), name) > 0:
                raise ValueError(f"{name} = {getattr(self, name)} must be above 0 seconds")
        if self.turns and not self.retransmit:
            raise ValueError("turns are for feedback, so they need retransmit=True")


class _State(enum.Enum):
    DUE = enum.auto()
    UNDER_WAY = enum.auto()
    HELD = enum.auto()
    ABANDONED = enum.auto()


@dataclass
class _Packet:
    data: bytes
    receipt: Any
    number: int
    state: _State = _State.DUE
    code: PacketCode | None = None
    shortfall: Shortfall | None = None
    streamed: int = 0
    transmissions: int = 0
    burst: int = -1


class Sender:
    def __init__(
        self,
        settings: Settings,
        policy: Policy,
        on_give_up: Callable[[Any, str], object],
        session: int | None = None,
    ) -> None:
        """`on_give_up` gets a packet's receipt and the reason."""
        self.settings, self.policy, self._on_give_up = settings, policy, on_give_up
        self._session = secrets.randbelow(SESSIONS) if session is None else session
        self._queue: deque[_Packet] = deque()
        self._window: deque[_Packet] = deque()  # kept until the receiver has delivered them
        self._reply: bytes | None = None
        self._report: Feedback | None = None
        self._former_receiver: int | None = None
        self._bursts = 0
        self._in_touch = self._awaits_turn = self._news = False
        self._last_active = -math.inf
        self._unanswered_since: float | None = None
        self._latest_code: PacketCode | None = None
        self.accepted = self.acknowledged = self.retransmissions = self.receiver_restarts = 0
        self._frames = self._failures = 0

    @property
    def queued(self) -> int:
        return len(self._queue)

    @property
    def next_number(self) -> int:
        """Of the next packet to go on the air for the first time."""
        return self.accepted - len(self._queue)

    @property
    def finished(self) -> bool:
        return not (self._queue or self._window or self._reply)

    def offer(self, data: bytes, receipt: Any = None) -> None:
        """Raises ValueError if the packet cannot be taken."""
        self.settings.code_for(len(data))
        if len(self._queue) >= self.policy.queue_limit:
            raise ValueError(f"the queue is full with {len(self._queue)} packets; send more slowly")
        self._queue.append(_Packet(data, receipt, self.accepted))
        self.accepted += 1

    def offer_reply(self, report: bytes) -> None:
        """Feedback for the other end. It goes first, and replaces any that is still waiting."""
        feedback.unpack(report)
        self._reply = report

    def hear(self, data: bytes, now: float) -> dict[str, Any] | None:
        """Takes feedback. Returns what it says of the channel, unless it is stale."""
        report, last = feedback.unpack(data), self._report
        if report.session != self._session or report.receiver == self._former_receiver:
            return None
        if last is not None and report.receiver != last.receiver:
            self._former_receiver = last.receiver
            self.receiver_restarts += 1
        elif last is not None:
            if ahead(report.serial, last.serial) <= 0:
                return None
            self._frames += max(0, ahead(report.frames, last.frames))
            self._failures += max(0, ahead(report.failures, last.failures))
        self._report, self._in_touch = report, True
        self._last_active, self._unanswered_since = now, None

        heard = self._bursts - 1 - (self._bursts - 1 - report.last_burst) % BURST_NUMBERS
        self._awaits_turn &= heard < self._bursts - 1
        self._apply(report, heard)
        stats = {"esn0_db": report.esn0_db, "frames": self._frames, "failures": self._failures}
        stats |= {"packets": self.acknowledged, "retransmits": int(self.policy.retransmit)}
        if self._latest_code is not None:
            stats |= {"k": self._latest_code.k, "codewords": self._latest_code.codewords}
        return stats

    def _apply(self, report: Feedback, heard: int) -> None:
        while self._window and ahead(self._window[0].number, report.awaited) < 0:
            self.acknowledged += self._window.popleft().state != _State.ABANDONED
        for packet in self._window:
            offset = ahead(packet.number, report.awaited)
            if packet.state == _State.ABANDONED:
                continue
            if offset in report.held:
                packet.state = _State.HELD
            elif packet.burst <= heard:
                packet.state, packet.shortfall = _State.DUE, report.failed.get(offset)
                if packet.transmissions >= self.policy.max_transmissions:
                    self._abandon(
                        packet, f"it did not arrive in {packet.transmissions} transmissions"
                    )
        self._drop_abandoned()

    def _abandon(self, packet: _Packet, reason: str) -> None:
        packet.state = _State.ABANDONED
        self._on_give_up(packet.receipt, reason)

    def _drop_abandoned(self) -> None:
        while self._window and self._window[0].state == _State.ABANDONED:
            self._window.popleft()
            self._news = True  # the receiver holds back later packets until it knows

    def next_burst(self, now: float) -> tuple[Header, Bits] | None:
        if self._reply is not None:
            return self._reply_burst()
        if not self.policy.retransmit:
            return self._data_burst(self._queue.popleft()) if self._queue else None

        self._lose_patience(now)
        if self.finished:
            self._unanswered_since = None
            return None
        if self._in_touch and not self._awaits_turn and (packet := self._due()) is not None:
            burst = self._data_burst(packet)
        elif now - self._last_active >= self.policy.timeout or (
            self._news and not self._awaits_turn
        ):
            self._in_touch = False
            burst = (
                self._numbered(
                    Header(Kind.POLL, self._session, sequence=self._oldest(), wants_reply=True)
                ),
                np.zeros(0, np.uint8),
            )
        else:
            return None
        self._awaits_turn = self.policy.turns and burst is not None and burst[0].wants_reply
        self._last_active, self._news = now, False
        if self._unanswered_since is None:
            self._unanswered_since = now
        return burst

    def rest_from(self, now: float) -> None:
        """The last burst has only now left the radio, so its timeout starts."""
        self._last_active = max(self._last_active, now)

    def _lose_patience(self, now: float) -> None:
        if self._unanswered_since is None or now - self._unanswered_since < self.policy.patience:
            return
        for packet in (*self._window, *self._queue):
            if packet.state != _State.ABANDONED:
                self._abandon(
                    packet, f"the receiver has not answered for {self.policy.patience:g} s"
                )
        self._window.clear()
        self._queue.clear()

    def _oldest(self) -> int:
        return (self._window[0].number if self._window else self.next_number) % SEQUENCE_NUMBERS

    def _due(self) -> _Packet | None:
        due = next((packet for packet in self._window if packet.state == _State.DUE), None)
        if due is None and self._queue and len(self._window) < self.policy.window:
            due = self._queue[0]
        return due

    def _numbered(self, header: Header) -> Header:
        self._bursts += 1
        return replace(header, burst=(self._bursts - 1) % BURST_NUMBERS)

    def _reply_burst(self) -> tuple[Header, Bits]:
        """As strong as can be: nothing says how good the way back is."""
        report, self._reply = self._reply or b"", None
        code = packet_code.best_for(len(report), LOWEST_EFFICIENCY)
        portion = code.whole_first_burst()
        header = Header(Kind.FEEDBACK, self._session, code=code, portion=portion)
        return header, code.encode(report, header.salt, portion)

    def _data_burst(self, packet: _Packet) -> tuple[Header, Bits] | None:
        if self._queue and packet is self._queue[0]:
            self._window.append(self._queue.popleft())
        try:
            code, portion = self._plan(packet)
        except ValueError as error:  # the settings have changed since it was taken
            self._abandon(packet, str(error))
            self._drop_abandoned()
            return None
        self.retransmissions += packet.transmissions > 0
        packet.code = self._latest_code = code
        packet.state, packet.burst = _State.UNDER_WAY, self._bursts
        packet.streamed = portion.first + portion.count
        packet.transmissions += 1
        header = Header(
            Kind.RELIABLE if self.policy.retransmit else Kind.ONCE,
            self._session,
            sequence=packet.number % SEQUENCE_NUMBERS,
            lag=packet.number - self._window[0].number if self._window else 0,
            wants_reply=not self.policy.turns or self._due() is None,
            copies=copies_for(self.settings.bits_per_symbol, self.settings.code.rate),
            bits_per_symbol=self.settings.bits_per_symbol,
            code=code,
            portion=portion,
        )
        if packet.transmissions > 2:  # the channel is worse than the settings assume
            header = replace(header, copies=max(header.copies, min(packet.transmissions - 1, 3)))
        return self._numbered(header), code.encode(packet.data, header.salt, portion)

    def _plan(self, packet: _Packet) -> tuple[PacketCode, Portion]:
        today, old, shortfall = (
            self.settings.code_for(len(packet.data)),
            packet.code,
            packet.shortfall,
        )
        if (
            old is None
            or shortfall is None
            or (old != today and shortfall.information < _NOT_WORTH_KEEPING)
        ):
            return today, today.whole_first_burst()
        # A whole codeword at today's rate brings about enough. Each failure adds a margin.
        share = (_ENOUGH - shortfall.information) / _ENOUGH + 0.12 * packet.transmissions
        count = min(math.ceil(old.k / today.rate * max(0.2, min(share, 1))), 2 * old.period)
        first = min(packet.streamed, old.period + packet.streamed % old.period)
        return old, Portion(first, count, chosen_in(shortfall.bitmap, old.codewords))

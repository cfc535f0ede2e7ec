# SPDX-License-Identifier: GPL-3.0-or-later
"""From bursts to packets, in order and once each."""

import functools
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .._code import Code
from .._decoder import Decoder
from . import feedback
from .feedback import WINDOW, Feedback, Shortfall, ahead
from .header import BURST_NUMBERS, SEQUENCE_NUMBERS, Header, Kind, bitmap_of
from .modem import Heard
from .packet_code import SoftPacket
from .waveform import MODULATIONS

_DECODERS_KEPT = 8


@dataclass(frozen=True)
class Packet:
    sequence: int
    data: bytes


@dataclass
class Outcome:
    packets: list[Packet] = field(default_factory=list)
    reply: bytes | None = None
    """Feedback for the sender of this burst."""
    peer_feedback: bytes | None = None
    """Feedback that this burst carried, for the sender at this end."""


class Receiver:
    """Follows one sender at a time. Another session is a sender that has restarted."""

    def __init__(self, identity: int | None = None, **decoder_options: Any) -> None:
        self._decoder_for: Callable[[Code], Decoder] = functools.lru_cache(_DECODERS_KEPT)(
            lambda code: Decoder(code, **decoder_options)
        )
        self._decoder_for(Code("paper-75", 150))  # refuses bad options now
        self._identity = secrets.randbits(16) if identity is None else identity
        self._serial = 0
        self._session: tuple[int, bool] | None = None
        self._last_burst = self._awaited = 0
        self._held: dict[int, bytes] = {}
        self._failed: dict[int, SoftPacket] = {}
        self._counts = dict.fromkeys(("packets", "lost", "frames", "failures"), 0)

    def hear(self, heard: Heard) -> Outcome:
        header, outcome = heard.header, Outcome()
        if header.kind == Kind.FEEDBACK:
            outcome.peer_feedback = self._decode(heard, None)[0]
            return outcome

        self._follow(header, outcome)
        if header.kind == Kind.ONCE:
            self._hear_once(heard, outcome)
        elif header.kind == Kind.RELIABLE:
            self._hear_reliable(heard)
        self._deliver(self._awaited, outcome)
        self._counts["packets"] += len(outcome.packets)
        if header.wants_reply:
            outcome.reply = feedback.pack(self._report(heard))
        return outcome

    def stats(self, heard: Heard) -> dict[str, Any] | None:
        """None for feedback, whose counts would belong to no data."""
        if heard.header.kind == Kind.FEEDBACK:
            return None
        stats: dict[str, Any] = {
            **self._counts,
            "esn0_db": heard.esn0_db,
            "frequency_offset": heard.frequency_offset,
            "clock_offset_ppm": heard.clock_offset_ppm,
            "retransmits": int(heard.header.kind != Kind.ONCE),
        }
        if (code := heard.header.code) is not None:
            stats |= {"k": code.k, "n": code.n, "rate": code.rate, "codewords": code.codewords}
            stats["modulation"] = MODULATIONS[heard.header.bits_per_symbol]
        return stats

    def _follow(self, header: Header, outcome: Outcome) -> None:
        """Notes the bursts that were missed, and the packets that the sender no longer has."""
        oldest = (header.sequence - header.lag) % SEQUENCE_NUMBERS
        session = (header.session, header.kind == Kind.ONCE)
        if session != self._session:
            offsets = [ahead(sequence, self._awaited) for sequence in (*self._held, *self._failed)]
            self._deliver(self._awaited + max(offsets, default=-1) + 1, outcome)
            self._session, self._awaited = session, oldest
        else:
            missed = max(0, ahead(header.burst, self._last_burst, BURST_NUMBERS) - 1)
            self._count_attempts(missed, missed)
            self._deliver(oldest, outcome)
        self._last_burst = header.burst

    def _hear_once(self, heard: Heard, outcome: Outcome) -> None:
        data, _ = self._decode(heard, None)
        self._count_attempts(1, data is None)
        self._awaited = (heard.header.sequence + 1) % SEQUENCE_NUMBERS
        if data is None:
            self._counts["lost"] += 1
        else:
            outcome.packets.append(Packet(heard.header.sequence, data))

    def _hear_reliable(self, heard: Heard) -> None:
        sequence = heard.header.sequence
        if not 0 <= ahead(sequence, self._awaited) < WINDOW or sequence in self._held:
            return
        earlier = self._failed.pop(sequence, None)
        data, soft = self._decode(heard, earlier)
        if soft is not earlier:
            self._count_attempts(1, data is None)
        if data is None:
            self._failed[sequence] = soft
        else:
            self._held[sequence] = data

    def _decode(self, heard: Heard, soft: SoftPacket | None) -> tuple[bytes | None, SoftPacket]:
        header = heard.header
        assert header.code is not None and header.portion is not None  # only a poll has none
        if soft is None or soft.code != header.code:
            soft = SoftPacket(header.code, header.salt)
        return soft.add(header.portion, heard.llr, self._decoder_for), soft

    def _deliver(self, oldest: int, outcome: Outcome) -> None:
        """Passes over what is missing before `oldest`, and then over no gap."""
        while ahead(oldest, self._awaited) > 0 or self._awaited in self._held:
            self._failed.pop(self._awaited, None)
            if self._awaited in self._held:
                outcome.packets.append(Packet(self._awaited, self._held.pop(self._awaited)))
            else:
                self._counts["lost"] += 1
            self._awaited = (self._awaited + 1) % SEQUENCE_NUMBERS

    def _count_attempts(self, frames: int, failures: int) -> None:
        self._counts["frames"] += frames
        self._counts["failures"] += failures

    def _report(self, heard: Heard) -> Feedback:
        self._serial += 1
        return Feedback(
            session=heard.header.session,
            receiver=self._identity,
            serial=self._serial,
            last_burst=self._last_burst,
            awaited=self._awaited,
            esn0_db=heard.esn0_db,
            frames=self._counts["frames"],
            failures=self._counts["failures"],
            held=frozenset(ahead(sequence, self._awaited) for sequence in self._held),
            failed={
                ahead(sequence, self._awaited): Shortfall(
                    soft.information(), bitmap_of(soft.failed, soft.code.codewords)
                )
                for sequence, soft in self._failed.items()
            },
        )

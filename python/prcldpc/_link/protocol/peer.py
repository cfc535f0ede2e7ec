# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver knows of one sender."""

from dataclasses import dataclass

from ..format.bitmaps import bitmap_of
from ..format.bursts import Reception
from ..format.counters import BURST_NUMBERS, SEQUENCE_NUMBERS, WINDOW, ahead
from ..format.header import Header, Kind, salt_of
from ..format.report import Report, Shortfall
from .decoders import Decoders
from .events import Delivered, Emit, Undecoded
from .shares import shares_of
from .soft_packet import SoftPacket

# A counter that steps back by less than this is a burst that came late or again, as from a looped
# recording. Further back, it has gone round while we heard nothing.
_LATE_PACKETS, _LATE_BURSTS = 4096, 1024


@dataclass
class Counts:
    packets: int = 0
    lost: int = 0
    frames: int = 0
    """First attempts and missed bursts."""
    failures: int = 0


class Peer:
    """It delivers a retransmitting sender's packets in order and once each."""

    def __init__(self, first: Header, identity: int, totals: Counts, emit: Emit) -> None:
        self._session, self._identity = first.session, identity
        self._addresses, self._newest_format = (first.source, first.destination), first.air_format
        self._retransmits = first.kind != Kind.ONCE
        self._totals, self._emit = totals, emit
        self._frames = self._failures = self._serial = 0
        self._awaited, self._newest_burst = first.oldest, first.burst
        self._held: dict[int, bytes] = {}
        self._failed: dict[int, SoftPacket] = {}

    @property
    def nbytes(self) -> int:
        """Of what `forget` frees."""
        return sum(map(len, self._held.values())) + sum(s.nbytes for s in self._failed.values())

    def forget(self) -> None:
        """This is safe: the sender keeps each packet until we have delivered it."""
        self._held.clear()
        self._failed.clear()

    def has_lost_count(self, header: Header) -> bool:
        return ahead(header.oldest, self._awaited) < -_LATE_PACKETS

    def hear(self, reception: Reception, decoders: Decoders) -> int:
        """Returns how many of the burst's packets failed at their first attempt."""
        header, esn0_db = reception.header, reception.measured.esn0_db
        self._count_missed(header)
        self._deliver(header.oldest, esn0_db)
        if header.air_format >= self._newest_format:
            self._newest_format = header.air_format
            self._addresses = header.source, header.destination
        failures_before = self._failures
        for share in shares_of(reception):
            if header.kind == Kind.ONCE:
                self._hear_once(share, decoders)
            else:
                self._hear_reliable(share, decoders)
                self._deliver(self._awaited, esn0_db)
        return self._failures - failures_before

    def report(self, reception: Reception) -> Report:
        self._serial += 1
        return Report(
            session=self._session,
            receiver=self._identity,
            serial=self._serial,
            last_burst=reception.header.burst,
            awaited=self._awaited,
            esn0_db=reception.measured.esn0_db,
            frames=self._frames,
            failures=self._failures,
            held=frozenset(ahead(sequence, self._awaited) for sequence in self._held),
            failed={
                ahead(sequence, self._awaited): Shortfall(
                    soft.information, bitmap_of(soft.failed, soft.code.codewords)
                )
                for sequence, soft in self._failed.items()
            },
            version=self._newest_format,
        )

    def _count_missed(self, header: Header) -> None:
        """Only a burst beyond the newest so far can show a gap."""
        if self._retransmits:
            step = ahead(header.burst, self._newest_burst, BURST_NUMBERS)
            if step > 0 or step < -_LATE_BURSTS:
                self._newest_burst = header.burst
        else:
            step = ahead(header.oldest, self._awaited) + 1
        if step > 1:
            self._count_attempts(step - 1, step - 1)

    def _hear_once(self, reception: Reception, decoders: Decoders) -> None:
        sequence = reception.header.parts[0].sequence
        data, _ = decode_payload(reception, None, decoders, self._emit)
        self._count_attempts(1, data is None)
        is_new = sequence == self._awaited
        self._awaited = (self._awaited + is_new) % SEQUENCE_NUMBERS
        if data is not None:
            self._pass_on(sequence, data, reception.measured.esn0_db)
        else:
            self._totals.lost += is_new

    def _hear_reliable(self, reception: Reception, decoders: Decoders) -> None:
        sequence = reception.header.parts[0].sequence
        if not 0 <= ahead(sequence, self._awaited) < WINDOW or sequence in self._held:
            return
        earlier = self._failed.pop(sequence, None)
        data, soft = decode_payload(reception, earlier, decoders, self._emit)
        if soft is None or soft is not earlier:
            self._count_attempts(1, data is None)
        if data is not None:
            self._held[sequence] = data
        elif soft is not None and not soft.is_spoilt:
            self._failed[sequence] = soft

    def _deliver(self, oldest: int, esn0_db: float) -> None:
        """Passes over what is missing before `oldest`, which the sender no longer has, and then
        over no gap."""
        while (gap := ahead(oldest, self._awaited)) > 0 or self._awaited in self._held:
            self._failed.pop(self._awaited, None)
            step = 1
            if self._awaited in self._held:
                self._pass_on(self._awaited, self._held.pop(self._awaited), esn0_db)
            else:
                step = 1 if self._held or self._failed else gap
                self._totals.lost += step
            self._awaited = (self._awaited + step) % SEQUENCE_NUMBERS

    def _pass_on(self, sequence: int, data: bytes, esn0_db: float) -> None:
        self._totals.packets += 1
        self._emit(
            Delivered(data, self._session, sequence, self._retransmits, esn0_db, *self._addresses)
        )

    def _count_attempts(self, frames: int, failures: int) -> None:
        self._frames += frames
        self._failures += failures
        self._totals.frames += frames
        self._totals.failures += failures


def decode_payload(
    reception: Reception, soft: SoftPacket | None, decoders: Decoders, emit: Emit
) -> tuple[bytes | None, SoftPacket | None]:
    """Adds a burst's only part to what was heard of its packet, if that had the same code."""
    [part] = reception.header.parts
    if part.code is None or part.portion is None:
        return part.data, None
    if soft is None or soft.code != part.code:
        soft = SoftPacket(part.code, salt_of(reception.header.session, part.sequence))
    data = soft.add(part.portion, reception.llr, decoders, reception.retry)
    if data is None:
        reason = f"{len(soft.failed)} of the packet's {soft.code.codewords} codewords failed"
        emit(Undecoded(reason, reception.measured, reception))
    return data, soft

# SPDX-License-Identifier: GPL-3.0-or-later
"""The reports that wait to go on the air."""

import math
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from ..format import packet_code
from ..format.bursts import Reception, Transmission
from ..format.header import ANYONE, Header, Kind, Part, salt_of
from ..format.version1.header import MOST_COPIES
from ..format.version1.layout import LOWEST_EFFICIENCY
from ..format.version2 import layout, modes

# A sender whose report is dropped here polls again.
_MOST_WAITING = 16
_MOST_DOUBTS = 256

# The Es/N0 in dB at which a header of each strength but the last is hardly ever lost, with 4 dB to
# spare for a way back that is worse than the way here.
_NEEDS_DB = (7.0, 4.5, 2.0, -0.5)

# A poll after data says that a report may have been lost. That is forgotten over some 50 more.
_DOUBT_PER_POLL_DB, _RELIEF_PER_REPORT_DB, _MOST_DOUBT_DB = 3.0, 0.06, 40.0


class Reply(NamedTuple):
    data: bytes
    """The packed report, whose first byte says the air format to send it in."""
    destination: int = ANYONE
    strength: int = modes.STRONGEST


class Replies:
    """Each report is complete, so only the newest for each sender is kept."""

    def __init__(self, address: int) -> None:
        self._address = address
        self._waiting: dict[int, Reply] = {}
        self._doubts: OrderedDict[int, tuple[float, bool]] = OrderedDict()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    @property
    def first(self) -> Reply:
        return next(iter(self._waiting.values()))

    def add(self, session: int, report: bytes, asked_by: Reception | None = None) -> None:
        """Without the burst that asked, nothing says how good the way back is."""
        self._waiting[session] = (
            Reply(report)
            if asked_by is None
            else Reply(report, asked_by.header.source, self._strength_for(asked_by))
        )
        if len(self._waiting) > _MOST_WAITING:
            self.take()

    def take(self) -> Reply:
        return self._waiting.pop(next(iter(self._waiting)))

    def next_burst(self, own_session: int, more_follows: bool) -> Transmission:
        reply = self.take()
        if reply.data[0] == 1:
            code = packet_code.best_for(len(reply.data), LOWEST_EFFICIENCY, 1)
            part = Part(0, code, code.whole_first_burst)
            header = Header(Kind.FEEDBACK, own_session, strength=MOST_COPIES, parts=(part,))
            bits = code.encode(reply.data, salt_of(own_session, 0), code.whole_first_burst)
            return Transmission(header, bits)
        header = Header(
            Kind.FEEDBACK,
            own_session,
            strength=reply.strength,
            air_format=2,
            source=self._address,
            destination=reply.destination,
            more_follows=more_follows,
            report=reply.data,
        )
        return Transmission(layout.with_fitting_preamble(header), np.zeros(0, np.uint8))

    def _strength_for(self, asked_by: Reception) -> int:
        header, is_poll = asked_by.header, asked_by.header.kind == Kind.POLL
        doubt_db, followed_a_poll = self._doubts.pop(header.session, (0.0, True))
        if not is_poll:
            doubt_db = max(doubt_db - _RELIEF_PER_REPORT_DB, 0)
        elif not followed_a_poll:
            doubt_db = min(doubt_db + _DOUBT_PER_POLL_DB, _MOST_DOUBT_DB)
        self._doubts[header.session] = doubt_db, is_poll
        if len(self._doubts) > _MOST_DOUBTS:
            self._doubts.popitem(last=False)
        esn0_db = -math.inf if is_poll else asked_by.measured.esn0_db - doubt_db
        return 1 + sum(esn0_db < needed for needed in _NEEDS_DB)

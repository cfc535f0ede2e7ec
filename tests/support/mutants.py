# SPDX-License-Identifier: GPL-3.0-or-later
"""Slips of one line in the protocol, by file: the text as it is, and as it might have been."""

MUTANTS = {
    "sender.py": [
        ("report.session != self.session or heard < 0", "heard < 0"),
        ("report.session != self.session or heard < 0", "report.session != self.session"),
        ("self._awaits_turn &= heard < self._bursts - 1", "self._awaits_turn = False"),
        ("len(self._window) < self._policy.window", "len(self._window) <= self._policy.window"),
        ("elif self._awaits_turn or not self._window.has_moved_unasked", "else"),
        ("self.retransmissions += packet.transmissions > 0", "self.retransmissions += 1"),
        ("            self._partner.vacate()\n", ""),
        ("self._policy.retransmit and not self._in_touch", "False"),
        ("and self._has_data() and not is_long", "and self._has_data()"),
    ],
    "window.py": [
        ("self._next_sequence) <= 0", "self._next_sequence) <= 1"),
        ("report.awaited) < 0", "report.awaited) <= 0"),
        (
            "(done := self._packets.popleft()).state != State.ABANDONED",
            "done := self._packets.popleft()",
        ),
        ("if offset in report.held", "if False"),
        ("elif packet.burst <= last_burst_heard", "else"),
        ("packet.transmissions >= self._max", "packet.transmissions > self._max"),
        ("State.DUE, report.failed.get(offset)", "State.DUE, None"),
    ],
    "peer.py": [
        ("self._awaited) < -_LATE_PACKETS", "self._awaited) < 0"),
        ("self._awaited) < WINDOW or", "self._awaited) <= WINDOW or"),
        (" or sequence in self._held:", ":"),
        ("if step > 0 or step < -_LATE_BURSTS", "if True"),
        ("self._count_attempts(step - 1, step - 1)", "self._count_attempts(step - 1, 0)"),
        ("if soft is None or soft is not earlier", "if True"),
        ("step = 1 if self._held or self._failed else gap", "step = gap"),
        ("self._totals.lost += is_new", "self._totals.lost += 1"),
        ("            self._failed.pop(self._awaited, None)\n", ""),
        ("if soft is None or soft.code != part.code", "if soft is None"),
    ],
    "receiver.py": [
        ("header.wants_reply and header.destination != EVERYONE", "header.wants_reply"),
        ("(header.session, header.kind == Kind.ONCE)", "(header.session, False)"),
    ],
    "partner.py": [
        ("ahead(report.serial, last.serial) <= 0", "False"),
        ("return is_successor and overdue", "return is_successor"),
        ("_ANSWERS_TO_SUCCEED = 2", "_ANSWERS_TO_SUCCEED = 1"),
        ("other.is_bystander = True", "pass"),
    ],
    "timers.py": [
        ("self._round_trip + 4 * self._deviation", "0.0"),
        ("min(measured, self.patience / 2)", "measured"),
        ("_POLL_SPACINGS = (1, 2, 4, 8)", "_POLL_SPACINGS = (1,)"),
        ("_JITTER = 0.5", "_JITTER = 0"),
        ("        self._patient_since += seconds\n", ""),
    ],
    "negotiation.py": [
        ("return self._formats[::-1]", "return self._formats"),
        (" and self._unanswered_polls <= _POLLS_IN_ONE_FORMAT", ""),
        ("return bool(self._reminders.pop(0))", "return False"),
        ("if report_version in self._formats", "if True"),
    ],
    "replies.py": [
        ("if len(self._waiting) > _MOST_WAITING", "if False"),
        ("measured.esn0_db - doubt_db", "measured.esn0_db"),
    ],
    "station.py": [
        ("header.destination in (ANYONE, EVERYONE, self.policy.address)", "True"),
        (" and not self._replies and now", " and now"),
    ],
}

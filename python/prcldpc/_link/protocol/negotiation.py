# SPDX-License-Identifier: GPL-3.0-or-later
"""Which air format a sender speaks: the newest in which its polls are answered."""

# A receiver that was missed in format 2 is not asked again by a poll while all goes well. So it
# gets a poll that needs no answer before each of these bursts.
_REMINDERS = (8, 64, 512)

# After so many unanswered polls, an older receiver may have taken the partner's place.
_POLLS_IN_ONE_FORMAT = 2


class Negotiation:
    def __init__(self, formats: tuple[int, ...]) -> None:
        self._formats = formats
        self.agreed = formats[0] if len(formats) == 1 else None
        self._unanswered_polls = 0
        self._reminders = list(_REMINDERS) if len(formats) > 1 else []

    def hear(self, report_version: int) -> None:
        """A report has the version of the newest format in which its session was heard."""
        self._unanswered_polls = 0
        if report_version in self._formats:
            self.agreed = report_version

    def formats_to_poll_in(self) -> tuple[int, ...]:
        """The newest first, since an old receiver answers as soon as it has heard its own."""
        self._unanswered_polls += 1
        if self.agreed == self._formats[-1] and self._unanswered_polls <= _POLLS_IN_ONE_FORMAT:
            return self._formats[-1:]
        return self._formats[::-1]

    def reminder_is_due(self, burst: int) -> bool:
        if self.agreed == self._formats[-1] or not self._reminders or burst < self._reminders[0]:
            return False
        return bool(self._reminders.pop(0))

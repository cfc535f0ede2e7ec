# SPDX-License-Identifier: GPL-3.0-or-later
"""From a stream of stats to changes of setting."""

import math
from collections.abc import Mapping

from .... import _arguments
from ...._constellations import BY_NAME
from ...format.packet_code import LARGEST_K
from .choice import Choice, Goal, best_option
from .margin import Margin
from .snr_average import SnrAverage

KEYS = (
    *("esn0_db", "frames", "failures", "k", "n"),
    *("packets", "codewords", "retransmits", "unanswered", "undecoded", "air_format"),
)
"""What it reads of a link's or a decoder's stats."""

# The losses that give the most goodput. A retransmission costs a fraction of its packet.
_BEST_LOSS = {False: 0.03, True: 0.12}

_USUAL_PACKET_BITS = 8192

_DEADBAND_DB = 0.2
_BACK_OFF_DB = 3.0


class RateControl:
    """The SNR picks the setting at once, from the thresholds. The losses then correct those
    slowly, by a margin. Nothing changes until the sum of the two has moved by a deadband."""

    def __init__(
        self,
        target_loss: float | None = None,
        min_rate: float | None = None,
        max_rate: float | None = None,
        timeout: float = 1.0,
        max_modulation: str = "256qam",
    ) -> None:
        if not isinstance(max_modulation, str) or max_modulation not in BY_NAME:
            names = ", ".join(BY_NAME)
            raise ValueError(f"max_modulation = {max_modulation!r} must be one of {names}")
        self._most_bits_per_symbol = BY_NAME[max_modulation].bits
        for name, value in [
            ("target_loss", target_loss),
            ("min_rate", min_rate),
            ("max_rate", max_rate),
        ]:
            if value is not None and not 0 < _arguments.real(value, name) < 1:
                raise ValueError(f"{name} = {value} must be above 0 and below 1")
        if (min_rate or 0) > (max_rate or 1):
            raise ValueError(f"min_rate = {min_rate} is above max_rate = {max_rate}")
        if not _arguments.real(timeout, "timeout") > 0:
            raise ValueError(f"timeout = {timeout} must be above 0 seconds")
        self._target_loss, self._min_rate, self._max_rate = target_loss, min_rate, max_rate
        self._timeout, self._deadline = timeout, math.inf
        self._stats: dict[str, float] = {}
        self._snr, self._margin = SnrAverage(), Margin()
        self._chosen_for, self._chosen_at_db, self._limit = (0, 0), math.inf, 0
        self.expected_loss = 0.0
        self.choice: Choice | None = None

    def hear(self, stats: Mapping[str, float], now: float) -> Choice | None:
        """Returns the new setting, if there is one."""
        _check(stats)
        if "esn0_db" not in stats:
            return None
        self._deadline = now + self._timeout if _silence_is_bad_news(stats) else math.inf
        if stats.get("unanswered"):  # the rest repeats the last report
            return None
        frames, failures = (
            stats[key] - self._stats.get(key, stats[key]) for key in ("frames", "failures")
        )
        self._stats.update(stats)
        if self._snr.add(stats["esn0_db"]):
            self._margin.forget_losses()  # the jump explains them
        elif self._says_how_the_choice_does(stats, frames, failures):
            self._margin.count(frames, failures, self.expected_loss)
            self._margin.learn(self._limit, self._goal().db_per_decade)
        return self._choose()

    def tick(self, now: float) -> Choice | None:
        """Backs off for each timeout without a report, unless the link is merely idle."""
        if now < self._deadline:
            return None
        self._deadline = now + self._timeout
        self._snr.lower(_BACK_OFF_DB)
        return self._choose()

    def _says_how_the_choice_does(
        self, stats: Mapping[str, float], frames: float, failures: float
    ) -> bool:
        if not 0 <= failures <= frames:
            return False
        if "packets" in stats:
            return failures <= 2 + stats.get("undecoded", 0)  # a run of missed bursts is an outage
        return self.choice is not None and stats["n"] == self.choice.n

    def _goal(self) -> Goal:
        is_link, retransmits = "packets" in self._stats, bool(self._stats.get("retransmits"))
        air_format = 2 if is_link and self._stats.get("air_format") == 2 else 1
        k = LARGEST_K[air_format]
        return Goal(
            is_link,
            k=int(self._stats.get("k", k)),
            codewords=self._stats.get("codewords", _USUAL_PACKET_BITS // k if is_link else 1),
            target_loss=self._target_loss or _BEST_LOSS[retransmits],
            may_take_risks=retransmits and self._target_loss is None,
            min_rate=self._min_rate,
            max_rate=self._max_rate,
            air_format=air_format,
            most_bits_per_symbol=self._most_bits_per_symbol,
        )

    def _choose(self) -> Choice | None:
        if self._snr.esn0_db is None:
            return None
        goal = self._goal()
        usable_db = goal.usable_db(self._snr.esn0_db - self._margin.db)
        frame = goal.frame_bits, goal.air_format
        if frame == self._chosen_for and abs(usable_db - self._chosen_at_db) < _DEADBAND_DB:
            return None
        option = best_option(goal, usable_db, self.choice)
        self._chosen_for, self._chosen_at_db, self._limit = frame, usable_db, option.limit
        self.expected_loss = 1 - (1 - goal.target_loss) ** option.risk
        changed, self.choice = option.choice != self.choice, option.choice
        return self.choice if changed else None


def _silence_is_bad_news(stats: Mapping[str, float]) -> bool:
    """A sender says when it waits in vain. A receiver cannot know, but a sender that retransmits
    polls at the lowest rate anyway, and the answer brings the new SNR."""
    if "unanswered" in stats:
        return bool(stats["unanswered"])
    return not stats.get("retransmits")


def _check(stats: Mapping[str, float]) -> None:
    for key in ("frames", "failures", *(() if "packets" in stats else ("k", "n"))):
        if not 0 <= stats.get(key, -1) < 2**63:
            raise ValueError(
                f"stats must come from a decoder or a link, and have a count for {key}"
            )
    if not (1 <= stats.get("k", 1) <= 4096 and 1 <= stats.get("codewords", 1) < 2**20):
        raise ValueError("stats has an impossible k or count of codewords")

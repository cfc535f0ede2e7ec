# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing the rate and the modulation from a receiver's reports."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _arguments
from .packet_code import LARGEST_K
from .settings import LOWEST_EFFICIENCY
from .thresholds import thresholds

# The losses that give the most goodput. A retransmission costs a fraction of its packet.
_BEST_LOSS = {False: 0.03, True: 0.12}

# A retransmission costs a header, which is this many codewords long, and this share of its packet.
_RESENT_HEADER, _RESENT_BITS = 1.6, 0.1
_MOST_DARING_DB = 0.5

_DB_PER_DECADE = 0.55  # the slope of these codes' error rates
_LINK_LOSS_DB = 0.2
_DEADBAND_DB = 0.2
_JUMP_DB = 1.0
_MOST_AVERAGED = 10
_BACK_OFF_DB = 3.0
_FAILURES_TO_JUDGE = 6
_MODULATION_HYSTERESIS = 1.03


@dataclass(frozen=True)
class Choice:
    k: int
    n: int
    bits_per_symbol: int | None
    """None for a decoder's stats, which have no modulation."""

    @property
    def efficiency(self) -> float:
        return (self.bits_per_symbol or 1) * self.k / self.n


class _Option(NamedTuple):
    choice: Choice
    limit: int
    """-1 if even the lowest rate needs more SNR, and 1 if the highest needs less."""
    daring: float
    """How many times the target's failures it risks."""


class RateControl:
    """The SNR picks the setting at once, from the thresholds. The losses then correct those
    slowly, by a margin. Nothing changes until the sum of the two has moved by a deadband."""

    def __init__(
        self,
        target_loss: float | None = None,
        min_rate: float | None = None,
        max_rate: float | None = None,
        timeout: float = 1.0,
    ) -> None:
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
        self._report: dict[str, float] = {}
        self._esn0_db: float | None = None
        self._averaged = 0
        self._margin_db, self._chosen_at_db = 0.0, math.inf
        self._expected = self._failures = 0.0
        self._limit = 0  # -1 at the lowest setting, 1 at the highest
        self._expected_loss = 0.0
        self.choice: Choice | None = None

    def hear(self, stats: Mapping[str, float], now: float) -> Choice | None:
        """Returns the new setting, if there is one."""
        is_link = "packets" in stats
        for key in ("frames", "failures", *(() if is_link else ("k", "n"))):
            if not 0 <= stats.get(key, -1) < 2**63:
                raise ValueError(
                    f"stats must come from a decoder or a link, and have a count for {key}"
                )
        if not (1 <= stats.get("k", 1) <= 4096 and 1 <= stats.get("codewords", 1) < 2**20):
            raise ValueError("stats has an impossible k or count of codewords")
        if "esn0_db" not in stats:
            return None
        esn0_db = max(-40.0, min(stats["esn0_db"], 60.0))
        frames, failures = (
            stats[key] - self._report.get(key, stats[key]) for key in ("frames", "failures")
        )
        self._report.update(stats)
        self._deadline = now + self._timeout

        if self._esn0_db is None or abs(esn0_db - self._esn0_db) > _JUMP_DB:
            self._esn0_db, self._averaged = esn0_db, 1  # and the change explains any losses
            self._expected = self._failures = 0
        else:
            self._averaged = min(self._averaged + 1, _MOST_AVERAGED)
            self._esn0_db += (esn0_db - self._esn0_db) / self._averaged
            current = is_link or (self.choice is not None and stats["n"] == self.choice.n)
            if current and 0 <= failures <= frames:
                # A run of missed bursts is an outage, which says nothing about the rate.
                self._learn(*((frames, failures) if not is_link or failures <= 2 else (0, 0)))
        return self._choose()

    def tick(self, now: float) -> Choice | None:
        """Backs off for each timeout without a report."""
        if self._esn0_db is None or now < self._deadline:
            return None
        self._deadline = now + self._timeout
        self._esn0_db = max(self._esn0_db - _BACK_OFF_DB, -40)
        return self._choose()

    @property
    def _is_link(self) -> bool:
        return "packets" in self._report

    @property
    def _target(self) -> float:
        return self._target_loss or _BEST_LOSS[bool(self._report.get("retransmits"))]

    @property
    def _codewords(self) -> float:
        return self._report.get("codewords", 16 if self._is_link else 1)

    def _learn(self, frames: float, failures: float) -> None:
        self._expected += self._expected_loss * frames
        self._failures += failures
        if max(self._expected, self._failures / 2) < _FAILURES_TO_JUDGE:
            return
        excess = math.log10((self._failures + 1) / (self._expected + 1))
        # Much evidence of few losses says little about how far the edge is.
        step = 0.7 * _DB_PER_DECADE * max(-1.0, min(excess, 2.0))
        if step * self._limit >= 0 or self._limit == 0:  # no winding up against a limit
            self._margin_db = max(-2.0, min(self._margin_db + step, 8.0))
        self._expected = self._failures = 0

    def _choose(self) -> Choice | None:
        assert self._esn0_db is not None
        codeword_loss = self._target / self._codewords
        usable_db = (
            self._esn0_db - self._margin_db + _DB_PER_DECADE * math.log10(codeword_loss / 1e-3)
        )
        usable_db -= _LINK_LOSS_DB if self._is_link else 0
        k = LARGEST_K if self._is_link else int(self._report["k"])
        if (
            abs(usable_db - self._chosen_at_db) < _DEADBAND_DB
            and self.choice
            and self.choice.k == k
        ):
            return None
        self._chosen_at_db = usable_db

        modulations: list[int | None] = [1, 2, 4] if self._is_link else [None]
        options = [self._option(k, bits, usable_db) for bits in modulations]
        present = self.choice.bits_per_symbol if self.choice else None

        def worth(option: _Option) -> float:
            bonus = _MODULATION_HYSTERESIS if option.choice.bits_per_symbol == present else 1
            return option.choice.efficiency * bonus / self._cost(option.daring)

        choice, limit, daring = max([o for o in options if o.limit >= 0] or options[:1], key=worth)
        self._limit = limit if limit < 0 or choice is options[-1].choice else 0
        self._expected_loss = 1 - (1 - self._target) ** daring
        changed, self.choice = choice != self.choice, choice
        return choice if changed else None

    def _cost(self, daring: float) -> float:
        """The air time of a packet with its retransmissions, over that of its first burst."""
        return math.exp(daring * self._target * (_RESENT_HEADER / self._codewords + _RESENT_BITS))

    def _option(self, k: int, bits_per_symbol: int | None, usable_db: float) -> _Option:
        bits = bits_per_symbol or 1
        rates, needs_db = thresholds(int(self._report.get("k", k)), bits)
        # A decoder's polynomial is fixed, and may not suit the ends of the catalogue's range.
        low, high = (LOWEST_EFFICIENCY, rates[-1]) if self._is_link else (1 / 3, 0.8)
        low = max(
            self._min_rate or min(low, self._max_rate or 1),
            LOWEST_EFFICIENCY / bits if self._is_link else 0,
        )
        high = max(self._max_rate or high, low)

        # Between two codes of the catalogue, a little more SNR buys much more rate. There it pays
        # to fail more often and retransmit.
        may_dare = self._target_loss is None and self._report.get("retransmits")
        extra_db = np.linspace(0, _MOST_DARING_DB if may_dare else 0, 11)
        darings = 10 ** (extra_db / _DB_PER_DECADE)
        reached = np.interp(usable_db + extra_db, needs_db, rates, left=0, right=1)
        best = np.argmax(reached.clip(low, high) / [self._cost(d) for d in darings])
        rate = float(reached[best])
        n = min(math.ceil(k / max(low, min(rate, high)) - 1e-9), math.floor(k / low + 1e-9))
        return _Option(
            Choice(k, n, bits_per_symbol), int(rate >= high) - int(rate < low), float(darings[best])
        )

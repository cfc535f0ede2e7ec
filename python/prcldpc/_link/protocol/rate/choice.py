# SPDX-License-Identifier: GPL-3.0-or-later
"""The best rate and modulation for one SNR."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..settings import FRAME_BITS, LOWEST_EFFICIENCY, MODULATIONS
from .thresholds import THRESHOLD_LOSS, db_per_decade, thresholds

# A retransmission costs a header, which is this many codewords long, and this share of its packet.
# In air format 2 it mostly shares the header of other packets.
_RESENT_HEADER, _RESENT_BITS = {1: 1.6, 2: 0.2}, 0.1
_MOST_RISKED_DB = 0.5

_SYNCHRONISING_LOSS_DB = 0.2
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


class Option(NamedTuple):
    choice: Choice
    limit: int
    """-1 if even the lowest rate needs more SNR, and 1 if the highest needs less."""
    risk: float
    """How many times the target's failures it accepts."""


@dataclass(frozen=True)
class Goal:
    """What is being sent, and what may be lost of it."""

    is_link: bool
    k: int
    codewords: float
    target_loss: float
    may_take_risks: bool
    min_rate: float | None
    max_rate: float | None
    air_format: int
    """1 for a decoder too, whose code is taken to be plain."""
    most_bits_per_symbol: int

    @property
    def db_per_decade(self) -> float:
        return db_per_decade(self.k, self.air_format)

    def usable_db(self, esn0_db: float) -> float:
        """The SNR to look up in the thresholds, which are for another loss than ours."""
        decades = math.log10(self.target_loss / self.codewords / THRESHOLD_LOSS)
        return esn0_db + self.db_per_decade * decades - _SYNCHRONISING_LOSS_DB * self.is_link

    @property
    def frame_bits(self) -> int:
        return FRAME_BITS if self.is_link else self.k


def best_option(goal: Goal, usable_db: float, present: Choice | None) -> Option:
    allowed = [bits for bits in MODULATIONS[goal.air_format] if bits <= goal.most_bits_per_symbol]
    modulations: list[int | None] = [*allowed] if goal.is_link else [None]
    options = [_option(goal, bits, usable_db) for bits in modulations]

    def worth(option: Option) -> float:
        stays = present is not None and option.choice.bits_per_symbol == present.bits_per_symbol
        bonus = _MODULATION_HYSTERESIS if stays else 1
        return option.choice.efficiency * bonus / _air_time(goal, option.risk)

    best = max([option for option in options if option.limit >= 0] or options[:1], key=worth)
    # The top of a lower modulation is no limit: the next one is above it.
    return best if best.limit < 0 or best is options[-1] else best._replace(limit=0)


def _air_time(goal: Goal, risk: float) -> float:
    """Of a packet with its retransmissions, over that of its first burst."""
    cost = _RESENT_HEADER[goal.air_format] / goal.codewords + _RESENT_BITS
    return math.exp(risk * goal.target_loss * cost)


def _option(goal: Goal, bits_per_symbol: int | None, usable_db: float) -> Option:
    bits, k = bits_per_symbol or 1, goal.frame_bits
    rates, needs_db = thresholds(goal.k, bits, goal.air_format)
    lowest = LOWEST_EFFICIENCY[goal.air_format]
    # A decoder's polynomial is fixed, and may not suit the ends of the catalogue's range.
    low, high = (lowest, rates[-1]) if goal.is_link else (1 / 3, 0.8)
    low = max(
        goal.min_rate or min(low, goal.max_rate or 1),
        lowest / bits if goal.is_link else 0,
    )
    high = max(goal.max_rate or high, low)

    # Between two codes of the catalogue, a little more SNR buys much more rate. There it pays to
    # fail more often and retransmit.
    risked_db = np.linspace(0, _MOST_RISKED_DB if goal.may_take_risks else 0, 11)
    risks = 10 ** (risked_db / goal.db_per_decade)
    reached = np.interp(usable_db + risked_db, needs_db, rates, left=0, right=1)
    best = np.argmax(reached.clip(low, high) / [_air_time(goal, risk) for risk in risks])
    rate = float(reached[best])
    n = min(math.ceil(k / max(low, min(rate, high)) - 1e-9), math.floor(k / low + 1e-9))
    limit = int(rate >= high) - int(rate < low)
    return Option(Choice(k, n, bits_per_symbol), limit, float(risks[best]))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Annealing a lifted code's taps and rotations together, on its threshold and its floor.

Some light words follow from the protograph whatever the rotations are, so the two cannot be
settled apart. A change is tried on the thresholds first, then on the light words that are known,
and only if it passes both are new words looked for.
"""

import math

import numpy as np

from . import _lifting, _protographs
from ._floors import Floors
from ._lifting import NO_TAP, Integers
from ._protographs import Taste
from ._thresholds import Floats

_HEAT_DB = 0.03
_REWIRING_SHARE = 0.7

# One change is not expected to take away more of the floor's price than this.
_MOST_RELIEF = 0.25

# The information sets that a change must survive, at each length in turn.
_SCRUTINY = (4, 12)
_SURVEY_STEPS = 40

# A change to a band that nothing taps makes no new codeword, so a rare survey will do.
_CHANGES_BETWEEN_SURVEYS = 40


class Polisher:
    """Changes all rows but the first `fixed`, to suit the codes of `judged` rows each."""

    def __init__(
        self,
        floors: Floors,
        size: int,
        unsent: int,
        fixed: int,
        tappable: int,
        judged: list[int],
        taste: Taste,
        rng: np.random.Generator,
    ) -> None:
        self._floors, self._size, self._unsent = floors, size, unsent
        self._fixed, self._tappable, self._judged = fixed, tappable, np.array(judged)
        self._taste, self._rng = taste, rng

    def polished(self, rotations: Integers, steps: int) -> Integers:
        blocks = rotations.shape[1] - len(rotations)
        costs = self._costs_db(rotations, 0, np.full(len(self._judged), 3.0), math.inf)
        self._floors.survey(rotations, _SURVEY_STEPS, self._rng)
        price, changes = self._price_db(self._floors.forget(rotations)), 0
        for step in range(steps):
            heat_db = _HEAT_DB / self._judged[0] * (1 - step / steps)
            slack = heat_db * self._rng.exponential()
            if self._rng.random() < _REWIRING_SHARE:
                trial, row = self._rewired(rotations)
                new_costs = self._costs_db(trial, row, costs, slack + _MOST_RELIEF * price)
            else:
                trial, row = self._loosened(rotations)
                new_costs = costs
            affordable = price + slack - float((new_costs - costs).sum())
            if affordable < (1 - _MOST_RELIEF) * price:
                continue
            _lifting.settle(trial, self._size, self._unsent, self._judged, self._seed())
            bounds = self._floors.bounds(trial)
            if self._price_db(bounds) > affordable or np.array_equal(trial, rotations):
                continue
            if blocks + row >= self._tappable or self._survives(trial, bounds, affordable):
                rotations, costs, changes = trial, new_costs, changes + 1
                if changes % _CHANGES_BETWEEN_SURVEYS == 0:
                    self._floors.survey(rotations, _SURVEY_STEPS, self._rng)
            price = self._price_db(self._floors.forget(rotations))
        return _lifting.aligned(rotations, self._size)

    def _rewired(self, rotations: Integers) -> tuple[Integers, int]:
        """With other taps, and the first row that has changed."""
        graph = _lifting.taps_of(rotations)
        row = _protographs.rewire(graph, self._fixed, self._tappable, self._seed())
        kept = np.where(rotations == NO_TAP, _lifting.UNSETTLED, rotations)
        return np.where(graph, kept, NO_TAP), row

    def _loosened(self, rotations: Integers) -> tuple[Integers, int]:
        """With one tap to be turned anew, and its row."""
        blocks = rotations.shape[1] - len(rotations)
        row = int(self._rng.integers(self._fixed, len(rotations)))
        taps = np.flatnonzero(rotations[row, : blocks + row] != NO_TAP)
        trial = rotations.copy()
        trial[row, taps[self._rng.integers(len(taps))]] = _lifting.UNSETTLED
        return trial, row

    def _costs_db(self, rotations: Integers, row: int, before: Floats, most_db: float) -> Floats:
        graph = _lifting.taps_of(rotations)
        return _protographs.costs_db(
            graph, self._unsent, self._judged, self._taste, row, before, most_db
        )

    def _price_db(self, bounds: Floats) -> float:
        return self._taste.floor_price_db * float(np.log1p(bounds).sum())

    def _survives(self, trial: Integers, bounds: Floats, affordable_db: float) -> bool:
        for steps in _SCRUTINY:
            for index in range(len(bounds)):
                bounds = self._floors.search(trial, index, bounds, steps, self._seed())
                if self._price_db(bounds) > affordable_db:
                    return False
        return True

    def _seed(self) -> int:
        return int(self._rng.integers(2**32))

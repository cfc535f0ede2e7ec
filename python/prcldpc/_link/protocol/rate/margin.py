# SPDX-License-Identifier: GPL-3.0-or-later
"""By how much the channel is worse than its SNR says, judged by the losses."""

import math

_FEWEST_TO_JUDGE, _MOST_TO_JUDGE = 6, 40
_LEAST_DB, _MOST_DB = -2.0, 8.0

# A count of failures that is within so many standard deviations of the expected one is luck.
_SIGNIFICANT = 2.0


class Margin:
    def __init__(self) -> None:
        self.db = 0.0
        self._frames = self._expected = self._failures = 0.0

    def forget_losses(self) -> None:
        self._frames = self._expected = self._failures = 0

    def count(self, frames: float, failures: float, expected_loss: float) -> None:
        self._frames += frames
        self._failures += failures
        self._expected += frames * expected_loss

    def learn(self, limit: int, db_per_decade: float) -> None:
        """`limit` is -1 while the lowest setting is in use, 1 for the highest, and else 0."""
        evidence = max(self._expected, self._failures / 2)
        is_luck = abs(self._failures - self._expected) < _SIGNIFICANT * math.sqrt(self._expected)
        if evidence < (_MOST_TO_JUDGE if is_luck else _FEWEST_TO_JUDGE):
            return
        decades = math.log10(self._odds(self._failures) / self._odds(self._expected))
        # Much evidence of few losses says little about how far the edge is.
        step = 0.7 * db_per_decade * max(-1.0, min(decades, 2.0))
        if step * limit >= 0:  # no winding up against a limit
            self.db = max(_LEAST_DB, min(self.db + step, _MOST_DB))
        self.forget_losses()

    def _odds(self, failures: float) -> float:
        """Unlike the share, they go on rising when nearly everything fails."""
        return (failures + 1) / (self._frames - failures + 1)

# SPDX-License-Identifier: GPL-3.0-or-later
"""A running account of what a receiver is given, for when no file comes of it."""

import heapq
import itertools

import numpy as np

from ..format.bursts import Reception, Unreadable
from ..format.symbols import Samples
from ..modem.sampling import Sampling

# Statistics need few of the samples. A prime keeps clear of the samples a symbol.
_STRIDE = 7
_NEAR_FULL_SCALE, _BEYOND_ANY_CONVERTER = 0.985, 1.02

_EXCERPT_SYMBOLS = 100_000
_SHORTEST_EXCERPT, _LONGEST_EXCERPT = 1 << 19, 1 << 21
_EXCERPTS_KEPT = 2


class Survey:
    def __init__(self, sampling: Sampling) -> None:
        self.sampling = sampling
        self.samples = self.preambles = self.headers = 0
        self.destinations: set[int] = set()
        self._measured = self._clipped = 0
        self._energy = self._peak = self._esn0_sum_db = 0.0
        wanted = int(_EXCERPT_SYMBOLS * sampling.samples_per_symbol)
        self._excerpt_length = max(_SHORTEST_EXCERPT, min(wanted, _LONGEST_EXCERPT))
        self._pieces: list[Samples] = []
        self._piece_samples, self._piece_energy = 0, 0.0
        self._loudest: list[tuple[float, int, list[Samples]]] = []
        self._order = itertools.count()

    @property
    def level_dbfs(self) -> float | None:
        """The RMS level. None if there were only zeros."""
        return float(10 * np.log10(self._energy / self._measured)) if self._energy else None

    @property
    def clipped(self) -> float:
        """The share of samples. Floats that go beyond 1 have no full scale to reach."""
        return self._clipped / max(self._measured, 1) * (self._peak < _BEYOND_ANY_CONVERTER)

    @property
    def esn0_db(self) -> float | None:
        """The mean over the bursts."""
        return self._esn0_sum_db / self.preambles if self.preambles else None

    def excerpts(self) -> list[Samples]:
        """The loudest stretches, while no header has been heard."""
        kept = [pieces for _, _, pieces in sorted(self._loudest, reverse=True)]
        return [np.concatenate(pieces) for pieces in [*kept, self._pieces] if pieces]

    def note_samples(self, samples: Samples) -> None:
        parts = np.abs(np.nan_to_num(samples[::_STRIDE], posinf=0, neginf=0).view(np.float32))
        energy = float(np.square(parts, dtype=np.float64).sum())
        self.samples += len(samples)
        self._measured += len(parts) // 2
        self._energy += energy
        self._peak = max(self._peak, float(parts.max(initial=0)))
        self._clipped += np.count_nonzero(np.maximum(parts[::2], parts[1::2]) >= _NEAR_FULL_SCALE)
        if self.headers == 0:
            self._keep(samples, energy)

    def note_burst(self, burst: Reception | Unreadable) -> None:
        self.preambles += 1
        self._esn0_sum_db += burst.measured.esn0_db
        if isinstance(burst, Reception):
            self.destinations.add(burst.header.destination)
        if isinstance(burst, Reception) or burst.header_is_intact:
            self.headers += 1
            self._pieces, self._loudest = [], []

    def _keep(self, samples: Samples, energy: float) -> None:
        self._pieces.append(samples)
        self._piece_samples += len(samples)
        self._piece_energy += energy
        if self._piece_samples >= self._excerpt_length:
            power = self._piece_energy / self._piece_samples
            heapq.heappush(self._loudest, (power, next(self._order), self._pieces))
            if len(self._loudest) > _EXCERPTS_KEPT:
                heapq.heappop(self._loudest)
            self._pieces, self._piece_samples, self._piece_energy = [], 0, 0.0

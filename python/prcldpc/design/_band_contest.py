# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for an extended code.

A word is nested, so it is settled from its start, a stage at a time. Each round breeds candidates
with good thresholds and few light codewords, and races them: all on a few frames, the better ones
on more. The race shows the top of each curve, and the union bound its foot. Stages overlap, so
that a good start is not bought with a bad sequel.
"""

import itertools
import math

import numpy as np

from ..simulation._bounds import limit_db
from . import _hard_frames, _protographs
from ._extended_goal import ExtendedGoal
from ._floors import Floors
from ._journal import Journal
from ._lifting import Lifting, lifted
from ._polishing import Polisher

_HEAT_ERRORS = (40, 120, 360)
_PARENTS = 3

# The race is run without a rescue, and so at an error rate this many times the goal's.
_RESCUED = 3

# A wrong codeword is lost for good, where a rescue saves most of the other lost frames.
_WRONG_WORD_WEIGHT = 3

# How much a factor in the error rate counts at the goal's floor, against one in the race.
_FLOOR_WEIGHT = 0.6
_FLOOR_SEARCH_STEPS = 300

# Polishing tries from a few changes to a thorough rework, for each place where a tap could be.
_STEPS_PER_CELL = (0.5, 8.0)

# Each length in the race has about this many times the parity bits of the one before.
_GROWTH = 1.5
_MOST_STEPS_IN_A_STAGE = 5


class BandContest:
    def __init__(self, goal: ExtendedGoal, journal: Journal) -> None:
        self.goal, self.journal = goal, journal
        self.seeds = itertools.count(goal.seed << 20, 10)  # each job has noise of its own
        self._ebn0_db: dict[int, float] = {}  # by length
        parity, most = goal.n - goal.k, goal.longest - goal.k
        steps = math.ceil(math.log(most / parity, _GROWTH) - 1e-9)
        self._lengths = [goal.k + round(bits) for bits in np.geomspace(parity, most, steps + 1)]

    def run(self) -> Lifting:
        goal = self.goal
        winners: list[Lifting] = []
        fixed = 0
        steps = max(1, len(self._lengths) - 1)
        stride = math.ceil(steps / math.ceil(steps / _MOST_STEPS_IN_A_STAGE))
        for first in range(0, steps, stride):
            lengths = self._lengths[first : first + stride + 1]
            if goal._rows(lengths[-1]) == fixed:
                continue
            parents, winners = winners[:1], []
            for number in range(1, goal.rounds + 1):
                title = f"up to n = {lengths[-1]}, round {number} of {goal.rounds}"
                children = self._children(title, winners or parents, fixed, lengths)
                entrants = list(dict.fromkeys([*winners, *children]))
                winners = self._race(title, entrants, lengths)[:_PARENTS]
            fixed = goal._rows(lengths[max(0, len(lengths) - 2)])
        return _ready_to_shorten(winners[0], [goal._rows(n) for n in self._lengths])

    def _children(
        self, title: str, parents: list[Lifting], fixed: int, lengths: list[int]
    ) -> list[Lifting]:
        goal = self.goal
        calls = [
            (goal, parents[i % len(parents)] if parents else None, fixed, lengths, next(self.seeds))
            for i in range(goal.candidates)
        ]
        return [
            Lifting.of(rotations, goal._size(), goal._unsent(), goal.k)
            for rotations in self.journal.map(f"{title}: bands", propose, calls)
        ]

    def _race(self, title: str, entrants: list[Lifting], lengths: list[int]) -> list[Lifting]:
        """The best first, by the product of their error rates and floors at the lengths."""
        weighings = [(entrant, lengths, self.goal.floor) for entrant in entrants]
        bounds = self.journal.map(f"{title}: light codewords", union_bounds, weighings)
        floors = dict(zip(entrants, np.add(1, bounds).prod(axis=1) ** _FLOOR_WEIGHT, strict=True))
        lost = {entrant: np.ones(len(lengths)) for entrant in entrants}
        ranked, running = list(entrants), len(entrants)
        for errors in _HEAT_ERRORS:
            field, frames = ranked[:running], math.ceil(errors / (_RESCUED * self.goal.cer))
            for index, n in enumerate(lengths):
                ebn0_db, seed = self._aim(title, field, n), next(self.seeds)
                calls = [(entrant.code(n), "none", ebn0_db, frames, seed) for entrant in field]
                rates = self.journal.map(f"{title}: n = {n}", _hard_frames.error_rates, calls)
                for entrant, (cer, wrong) in zip(field, rates, strict=True):
                    lost[entrant][index] += frames * (cer + (_WRONG_WORD_WEIGHT - 1) * wrong)
            ranked[:running] = sorted(field, key=lambda each: lost[each].prod() * floors[each])
            running = max(2, running // 3)
        return ranked

    def _aim(self, title: str, field: list[Lifting], n: int) -> float:
        """Where the better of the first two to run at this length has the race's error rate."""
        if n not in self._ebn0_db:
            cer = min(0.1, _RESCUED * self.goal.cer)
            guess_db = round(limit_db(n, self.goal.k, cer) + 0.9, 2)
            seed = next(self.seeds)
            calls = [(entrant.code(n), "none", cer, 40, guess_db, seed) for entrant in field[:2]]
            found = self.journal.map(f"{title}: the Eb/N0", _hard_frames.needed_ebn0_db, calls)
            self._ebn0_db[n] = min((db for db in found if db is not None), default=guess_db)
        return self._ebn0_db[n]


def propose(
    goal: ExtendedGoal, parent: Lifting | None, fixed: int, lengths: list[int], seed: int
) -> list[list[int]]:
    """The rotations of a candidate that shares its first `fixed` rows with the parent."""
    rng = np.random.default_rng(seed)
    blocks, size, unsent, tappable = goal._blocks(), goal._size(), goal._unsent(), goal._tappable()
    judged = [goal._rows(n) for n in lengths]
    rows, taste = judged[-1], _protographs.random_taste(blocks, rng)
    rotations = np.array(parent.rotations) if parent else np.zeros((0, blocks), np.int64)
    if len(rotations) < rows:
        lent = goal._lent_protograph(rng)[:rows, : blocks + rows]
        graph = _protographs.padded(lent, rows, tappable, rng)
        if parent:
            graph[: len(rotations), : rotations.shape[1]] = parent.protograph()
        if len(lent) < rows:
            graph = _protographs.annealed(graph, fixed, unsent, tappable, judged, taste, rng)
        rotations = lifted(graph, rotations[:fixed, : blocks + fixed], size, unsent, judged, rng)

    floors = Floors(goal.k, blocks, size, unsent, lengths, goal.floor)
    polisher = Polisher(floors, size, unsent, fixed, tappable, judged, taste, rng)
    per_cell = np.exp(rng.uniform(*np.log(_STEPS_PER_CELL)))
    # A step takes longer for a long code, which has less to gain from luck in its rotations.
    steps = round(per_cell * (rows - fixed) * tappable * min(1, 256 / goal.k))
    return list(polisher.polished(rotations, steps).tolist())


def union_bounds(candidate: Lifting, lengths: list[int], cer: float) -> list[float]:
    """Floors.bounds, from a search of its own that is deeper than those which bred it."""
    floors = Floors(candidate.k, candidate.blocks, candidate.size, candidate.unsent, lengths, cer)
    rng = np.random.default_rng(1)
    return list(floors.survey(np.array(candidate.rotations), _FLOOR_SEARCH_STEPS, rng).tolist())


def _ready_to_shorten(winner: Lifting, judged: list[int]) -> Lifting:
    """The same code, with the message's blocks in the order in which they are best given up."""
    order = _protographs.shortening_order(winner.protograph(), winner.unsent, judged)
    rotations = np.array(winner.rotations)
    rotations[:, : winner.blocks] = rotations[:, order]
    return Lifting.of(rotations, winner.size, winner.unsent, winner.k)

# SPDX-License-Identifier: GPL-3.0-or-later
"""From a protograph to a code: each tap gets the rotation that closes the fewest short cycles.

A cycle does less harm if its bits have many other checks, so it counts as the product of
1 / (degree - 1) over them, and less again the longer it is.
"""

from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._codes.code import Code, quiet_code
from .._codes.extension import Extension
from ._thresholds import Floats, Protograph

Integers = NDArray[np.int64]

NO_TAP = -1
UNSETTLED = -2
"""A tap that has no rotation yet."""

_PASSES = 3
_MOST_CHECKS_IN_A_CYCLE = 4
_DISCOUNT_PER_CHECK = 0.2
_FOUR_CYCLE_WEIGHT = 4.0

# An unsent bit has no channel value of its own to contradict a cycle with.
_UNSENT_WEIGHT = 2.0

# In settling a tap, a rotation may be taken whose cycles cost this much more than the best one's.
_LATITUDE = 0.3


@dataclass(frozen=True)
class Lifting:
    """A protograph with a rotation for each of its ones. The first row is the polynomial, and
    each other row is a band."""

    rotations: tuple[tuple[int, ...], ...]
    size: int
    unsent: int
    """In blocks of `size` bits."""
    k: int
    """If it is less than the message's blocks hold, the code is shortened."""

    @classmethod
    def of(cls, rotations: ArrayLike, size: int, unsent: int, k: int) -> "Lifting":
        return cls(tuple(map(tuple, np.asarray(rotations).tolist())), size, unsent, k)

    @property
    def blocks(self) -> int:
        """Of the message."""
        return len(self.rotations[0]) - len(self.rotations)

    def protograph(self) -> Protograph:
        return taps_of(np.array(self.rotations))

    def code(self, n: int) -> Code:
        polynomial, *rows = (
            [block * self.size + turn for block, turn in enumerate(row) if turn != NO_TAP]
            for row in self.rotations
        )
        extension = Extension(
            first_word=(self.blocks + 1) * self.size,
            band_length=self.size,
            bands=tuple(tuple(row[:-1]) for row in rows),
            unsent=self.unsent * self.size,
        )
        return quiet_code(polynomial, n, (polynomial[-1] - self.k, 0), 0, extension)


def taps_of(rotations: Integers) -> Protograph:
    return np.not_equal(rotations, NO_TAP).view(np.int8)


def protograph_of(code: Code) -> tuple[Protograph, int]:
    """Of a code that a Lifting made, with its count of unsent blocks."""
    extension, degree = code.extension, code.ruler[-1]
    if (
        extension is None
        or extension.first_word != degree + extension.band_length
        or any(bits % extension.band_length for bits in (*code.ruler, extension.unsent))
    ):
        raise ValueError("only an extended code from `prcldpc design` can lend its structure")
    rows = [code.ruler, *extension.bands]
    blocks = degree // extension.band_length
    graph = np.eye(len(rows), blocks + len(rows), blocks, np.int8)
    for row, taps in enumerate(rows):
        graph[row, np.array(taps) // extension.band_length] = 1
    return graph, extension.unsent // extension.band_length


def lifted(
    graph: Protograph,
    fixed: Integers,
    size: int,
    unsent: int,
    stages: list[int],
    rng: np.random.Generator,
) -> Integers:
    """Keeps the rotations of the `fixed` first rows. The rows up to each of `stages` are turned
    before the next exist, so that the shorter codes have the first choice."""
    blocks = graph.shape[1] - len(graph)
    rotations = np.where(graph, rng.integers(size, size=graph.shape), NO_TAP)
    rotations[0, graph[0] == 1] = 0
    np.fill_diagonal(rotations[:, blocks:], 0)
    rotations[: len(fixed), : fixed.shape[1]] = fixed
    done = max(1, len(fixed))
    for rows in stages:
        _turn(rotations[:rows], done, blocks, size, unsent, rng.integers(2**32))
        done = rows
    return rotations


def aligned(rotations: Integers, size: int) -> Integers:
    """An equivalent code whose first row has no rotations, as the polynomial must not."""
    turns = np.maximum(rotations[0], 0)
    return np.where(rotations == NO_TAP, NO_TAP, (rotations - turns) % size)


@numba.njit(cache=True, nogil=True)
def settle(rotations: Integers, size: int, unsent: int, stages: Integers, seed: int) -> None:
    """Gives each unsettled tap one of the rotations that close few cycles, both in the first of
    `stages` that has its row and in the whole code."""
    np.random.seed(seed)
    blocks = rotations.shape[1] - len(rotations)
    rows, columns = np.nonzero(rotations == UNSETTLED)
    for tap in range(len(rows)):
        rotations[rows[tap], columns[tap]] = NO_TAP
    for tap in range(len(rows)):
        row, block = rows[tap], columns[tap]
        stage = 0
        while stages[stage] <= row:
            stage += 1
        costs = _cycle_costs(rotations, row, block, blocks, size, unsent)
        if stages[stage] < len(rotations):
            costs += _cycle_costs(rotations[: stages[stage]], row, block, blocks, size, unsent)
        rotations[row, block] = _nearly_least(costs, _LATITUDE)


@numba.njit(cache=True, nogil=True)
def _turn(rotations: Integers, first: int, blocks: int, size: int, unsent: int, seed: int) -> None:
    np.random.seed(seed)
    for _ in range(_PASSES):
        for row in range(first, len(rotations)):
            for block in range(blocks + row):
                if rotations[row, block] != NO_TAP:
                    rotations[row, block] = NO_TAP
                    costs = _cycle_costs(rotations, row, block, blocks, size, unsent)
                    rotations[row, block] = _nearly_least(costs, 0.05)


@numba.njit(cache=True, nogil=True)
def _nearly_least(costs: Floats, latitude: float) -> int:
    chosen, least = 0, np.inf
    for index in range(len(costs)):
        cost = (costs[index] + 1e-9) * (1 + latitude * np.random.random())
        if cost < least:
            chosen, least = index, cost
    return chosen


@numba.njit(cache=True, nogil=True)
def _cycle_costs(
    rotations: Integers, row: int, block: int, blocks: int, size: int, unsent: int
) -> Floats:
    """For each bit of the block, the walks to it from the row's first check that never turn
    back. A tap on that bit would close them."""
    rows, columns = np.nonzero(rotations != NO_TAP)
    edges = range(len(rows))
    weights = np.zeros(rotations.shape[1])
    weights[block] = 1
    for e in edges:
        weights[columns[e]] += 1
    for column in range(len(weights)):
        is_unsent = blocks <= column < blocks + unsent
        weights[column] = (_UNSENT_WEIGHT if is_unsent else 1) / max(weights[column] - 1, 0.5)
    walks = np.zeros((len(rows), size))  # along each edge, by the position of its check
    walks[:, 0] = rows == row
    costs = np.zeros(size)
    for checks in range(1, _MOST_CHECKS_IN_A_CYCLE + 1):
        at_bits = np.zeros((rotations.shape[1], 2 * size))  # twice round, to spare a remainder
        for e in edges:
            turn = rotations[rows[e], columns[e]]
            for i in range(size):
                at_bits[columns[e], turn + i] += walks[e, i]
        for column in range(len(at_bits)):
            for i in range(size):
                at_bits[column, i] += at_bits[column, size + i]
                at_bits[column, size + i] = at_bits[column, i]

        closing = weights[block] * at_bits[block]
        if checks == 2:
            costs += _FOUR_CYCLE_WEIGHT * closing[:size]
            # Two such walks make a cycle of four checks that takes the new tap twice.
            for i in range(size):
                for j in range(size):
                    costs[i] += _DISCOUNT_PER_CHECK**2 * closing[i + j] * closing[size + i - j]
        elif checks > 2:
            costs += _DISCOUNT_PER_CHECK ** (checks - 2) * closing[:size]

        at_checks = np.zeros((len(rotations), size))
        for e in edges:
            turn = rotations[rows[e], columns[e]]
            for i in range(size):
                walks[e, i] = weights[columns[e]] * (at_bits[columns[e], turn + i] - walks[e, i])
                at_checks[rows[e], i] += walks[e, i]
        for e in edges:
            for i in range(size):
                walks[e, i] = at_checks[rows[e], i] - walks[e, i]
    return costs

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which blocks each band taps, chosen by simulated annealing on the decoding threshold.

The graph with the best threshold is too dense for a short code, whose cycles mislead belief
propagation. So an edge has a price, and the iterations are few. How much of each is best cannot
be calculated: every candidate draws its own, and the race decides.
"""

import math
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from ._thresholds import Floats, Protograph, reciprocals, threshold_db

# Rows that join a settled start are easier than the start itself.
_FIRST_STEPS_PER_CELL, _LATER_STEPS_PER_CELL = 30, 10
_HEAT_DB = 0.25

# What the longer codes may win back of a shorter one's loss, times the rows of the shortest.
_MOST_RECOVERY_DB = 0.3


class Taste(NamedTuple):
    """What a candidate is judged by while it is made."""

    iterations: int
    ber: float
    edge_price_db: float
    """For one more edge in every row."""
    floor_price_db: float
    """For light words that multiply the error rate by e."""


def random_taste(blocks: int, rng: np.random.Generator) -> Taste:
    return Taste(
        int(rng.integers(10, 17)),
        10 ** rng.uniform(-5.2, -3.5),
        rng.uniform(0.8, 2.4) / blocks,
        rng.uniform(0.06, 0.2),
    )


def padded(graph: Protograph, rows: int, tappable: int, rng: np.random.Generator) -> Protograph:
    """With random rows up to `rows`, which tap only the first `tappable` blocks."""
    known, blocks = len(graph), graph.shape[1] - len(graph)
    result = np.zeros((rows, blocks + rows), np.int8)
    result[:known, : blocks + known] = graph
    for row in range(known, rows):
        reach = min(tappable, blocks + row)
        share = min(0.7, 3 / max(row + 1, tappable - blocks))
        result[row, rng.choice(reach, max(2, round(share * reach)), replace=False)] = 1
        result[row, blocks + row] = 1
    result[0, 0] = 1  # the polynomial's constant term
    return result


def split(graph: Protograph, parts: int, rng: np.random.Generator) -> Protograph:
    """A graph with the same thresholds, in which each block and row has become `parts` of them."""
    turns = rng.integers(parts, size=graph.shape)
    turns[0] = 0
    np.fill_diagonal(turns[:, graph.shape[1] - len(graph) :], 0)
    result = np.zeros(np.multiply(graph.shape, parts), np.int8)
    rows, columns = np.nonzero(graph)
    for part in range(parts):
        result[parts * rows + part, parts * columns + (part + turns[rows, columns]) % parts] = 1
    return result


def annealed(
    graph: Protograph,
    fixed: int,
    unsent: int,
    tappable: int,
    judged: list[int],
    taste: Taste,
    rng: np.random.Generator,
) -> Protograph:
    """Rewires all rows but the first `fixed`, to suit the codes of `judged` rows each."""
    per_cell = _LATER_STEPS_PER_CELL if fixed else _FIRST_STEPS_PER_CELL
    steps, stages = per_cell * (len(graph) - fixed) * tappable, np.array(judged)
    costs = costs_db(graph, unsent, stages, taste, 0, np.full(len(judged), 3.0), math.inf)
    for step, seed in enumerate(rng.integers(2**32, size=steps).tolist()):
        slack = _HEAT_DB / judged[0] * (1 - step / steps) ** 2 * rng.exponential()
        trial = graph.copy()
        row = rewire(trial, fixed, tappable, seed)
        trial_costs = costs_db(trial, unsent, stages, taste, row, costs, slack)
        if trial_costs.sum() <= costs.sum() + slack:
            graph, costs = trial, trial_costs
    return graph


def costs_db(
    graph: Protograph,
    unsent: int,
    judged: NDArray[np.int64],
    taste: Taste,
    changed: int,
    before: Floats,
    most_db: float,
) -> Floats:
    """The threshold and the price of the edges, for the codes of `judged` rows each.

    `before` has them as they were until row `changed` and later ones changed. If their sum is
    sure to have risen by more than `most_db`, the last is infinite.
    """
    iterations, ber, edge_price_db, _ = taste
    arguments = (unsent, judged, iterations, ber, edge_price_db, changed, before, most_db)
    return np.asarray(_costs_db(reciprocals(), graph, *arguments))


@numba.njit(cache=True, nogil=True)
def _costs_db(
    table: Floats,
    graph: Protograph,
    unsent: int,
    judged: NDArray[np.int64],
    iterations: int,
    ber: float,
    edge_price_db: float,
    changed: int,
    before: Floats,
    most_db: float,
) -> Floats:
    blocks = graph.shape[1] - len(graph)
    costs, rise = before.copy(), 0.0
    for index, rows in enumerate(judged):
        if changed < rows:
            part = graph[:rows, : blocks + rows]
            price = edge_price_db * part.sum() / rows
            guess = min(max(before[index] - price, 0.0), 8.0)
            costs[index] = price + threshold_db(table, part, unsent, iterations, ber, guess)
            rise += costs[index] - before[index]
            if rise > most_db + _MOST_RECOVERY_DB / judged[0]:
                costs[-1] = math.inf
                break
    return costs


@numba.njit(cache=True, nogil=True)
def rewire(graph: Protograph, fixed: int, tappable: int, seed: int) -> int:
    """Adds, drops or moves a tap, or trades two between rows. Returns the first row changed."""
    np.random.seed(seed)
    blocks = graph.shape[1] - len(graph)
    while True:
        row, other = np.random.randint(fixed, len(graph)), np.random.randint(fixed, len(graph))
        kind = np.random.randint(4)  # toggle, move along a row, move along a column, trade
        if kind < 2:
            other = row
        first = min(row, other)
        reach = min(tappable, blocks + first)
        a, b = np.random.randint(reach), np.random.randint(reach)
        if kind % 2 == 1 and graph[row, a] == graph[row, b]:
            continue
        if kind >= 2 and graph[row, a] == graph[other, a]:
            continue
        if kind == 3 and graph[row, b] == graph[other, b]:
            continue
        trial = graph.copy()
        for column in (a, b):
            trial[row, column] = 1 - graph[row, column]
            trial[other, column] = 1 - graph[other, column]
            if kind % 2 == 0:
                break
        if trial[0, 0] == 1 and min(trial[row].sum(), trial[other].sum()) >= 3:
            graph[:] = trial
            return first


def shortening_order(graph: Protograph, unsent: int, judged: list[int]) -> list[int]:
    """The message's blocks, with those first that a shortened code misses least."""
    blocks = graph.shape[1] - len(graph)
    left, order = list(range(blocks)), list[int]()

    def cost_without(block: int) -> float:
        kept = [other for other in left if other != block]
        parts = (graph[:rows, [*kept, *range(blocks, blocks + rows)]] for rows in judged)
        return math.fsum(threshold_db(reciprocals(), part, unsent, 12, 1e-5, 3.0) for part in parts)

    while len(left) > blocks // 2:
        # The very first holds the polynomial's constant term.
        order.append(min((b for b in left if order or graph[0, b]), key=cost_without))
        left.remove(order[-1])
    return order + left

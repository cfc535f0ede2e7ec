# SPDX-License-Identifier: GPL-3.0-or-later
"""Golomb rulers from 0 to k."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, count

import numba
import numpy as np
from numpy.typing import NDArray

Ruler = tuple[int, ...]

# The optimal rulers of 5, 7, ... 27 marks, which are proved.
_SHORTEST = dict(
    zip(range(5, 28, 2), (11, 25, 44, 72, 106, 151, 199, 246, 333, 372, 480, 553), strict=True)
)


def shortest_length(marks: int) -> int:
    """No ruler of this odd number of marks is shorter. Beyond the table it is Lindstrom's bound."""
    return _SHORTEST.get(marks) or max(553, math.ceil(marks**2 - 2 * marks**1.5 + marks**0.5 - 2))


def grown(
    k: int, marks: int, attempts: int, rng: np.random.Generator, parents: Sequence[Ruler] = ()
) -> list[Ruler]:
    """Random rulers, or rulers like the parents. Few attempts succeed if k is tight."""
    if parents:
        targets = np.array(parents, float)[rng.integers(len(parents), size=attempts), 1:-1]
        spreads = 0.4 + k * rng.uniform(0.003, 0.03, attempts)
    else:
        # Marks near the ends make for few light columns, so lean that way, by varying amounts.
        lean = rng.uniform(0.4, 1.1, (attempts, 1))
        targets, spreads = k * rng.beta(lean, lean, (attempts, marks - 2)), np.ones(attempts)
    rulers = _grow(k, rng.permuted(targets, axis=1), spreads, rng.integers(2**32))
    return [tuple(sorted(ruler)) for ruler in rulers.tolist()]


@numba.njit(cache=True, nogil=True)
def _grow(
    k: int, targets: NDArray[np.float64], spreads: NDArray[np.float64], seed: int
) -> NDArray[np.int64]:
    """Places each mark near its target, straying further while differences repeat."""
    np.random.seed(seed)
    attempts, inner = targets.shape
    rulers, done = np.zeros((attempts, inner + 2), np.int64), 0
    for attempt in range(attempts):
        ruler, used = rulers[done], np.zeros(k + 1, np.bool_)
        ruler[1], used[0], used[k] = k, True, True
        placed, misses = 2, 0
        while placed < inner + 2 and misses < 60:
            stray = np.random.randn() * (spreads[attempt] + misses * misses / 50)
            mark = round(targets[attempt, placed - 2] + stray)
            fresh = 0
            while 0 < mark < k and fresh < placed and not used[abs(mark - ruler[fresh])]:
                used[abs(mark - ruler[fresh])] = True
                fresh += 1
            if fresh == placed:
                ruler[placed] = mark
                placed, misses = placed + 1, 0
            else:
                for i in range(fresh):
                    used[abs(mark - ruler[i])] = False
                misses += 1
        done += placed == inner + 2
    return rulers[:done]


def constructed(k: int, rng: np.random.Generator) -> Iterator[Ruler]:
    """Rulers with about the square root of k marks, for any k, by Ruzsa's construction.

    For a prime p with primitive root g, the marks p i + (p - 1) g^i have distinct differences
    modulo p (p - 1), and still do when multiplied by a unit. So each such ruler can be turned
    until the two marks that differ by k lie at 0 and k, and then be cut there.
    """
    primes = (
        p for p in count(5) if p * (p - 1) > k and all(p % d for d in range(2, math.isqrt(p) + 1))
    )
    for _, p in zip(range(8), primes, strict=False):
        modulus = p * (p - 1)
        root = next(g for g in range(2, p) if len({pow(g, i, p) for i in range(p)}) == p - 1)
        base = np.array([p * i + (p - 1) * pow(root, i, p) for i in range(p - 1)])
        for unit in rng.permutation([u for u in range(modulus) if math.gcd(u, modulus) == 1]):
            marks = base * unit % modulus
            for start in marks[np.isin((marks + k) % modulus, marks)]:
                turned = np.sort((marks - start) % modulus)
                yield tuple(turned[turned <= k].tolist())


def subsets(ruler: Ruler, marks: int, rng: np.random.Generator) -> Iterator[Ruler]:
    """Steps 3 and 4 of the paper's search, with the two ends as its fixed subset."""
    for inner in combinations(rng.permutation(ruler[1:-1]).tolist(), marks - 2):
        yield (0, *sorted(inner), ruler[-1])

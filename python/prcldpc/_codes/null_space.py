# SPDX-License-Identifier: GPL-3.0-or-later
"""The null space of a sparse matrix over GF(2), in time that grows about as the matrix does.

Plain elimination fills a sparse matrix in. Here a row with one unknown gives that unknown, and
where no such row is left, an unknown is set aside as a symbol of its own. The rows that give
nothing then make a small dense system in those symbols. This is the approximate triangulation of
Richardson and Urbanke (2001). A sum of symbols is an integer with a bit for each.
"""

import functools
import heapq
import operator
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Rows = Sequence[Sequence[int]]


def null_space(rows: Rows, order: Sequence[int]) -> tuple[list[int], NDArray[np.uint8]]:
    """The free columns, ascending, and the basis whose word i has a one in the i-th of them alone.

    Each row lists its ones. `order` has all the columns, and one is free unless those before it
    determine it. The basis comes by columns: row j has bit j of every word, from the lowest bit
    up, and is padded to a multiple of 64 bits.
    """
    free = sorted(_free_columns(rows, order))
    sums, _ = _solve(rows, len(order), free)
    size = 8 * -(-len(free) // 64)
    packed = np.empty((len(order), size), np.uint8)
    for target, value in zip(packed, sums, strict=True):
        target.data[:] = value.to_bytes(size, "little")
    return free, packed


def _free_columns(rows: Rows, order: Sequence[int]) -> list[int]:
    # The rank is at most the number of rows, so nearly all of the head is free.
    count = max(0, len(order) - len(rows))
    head, tail = order[:count], order[count:]
    sums, bound = _solve(rows, len(order), head, dropped=count)
    free = [column for symbol, column in enumerate(head) if symbol not in bound]
    beyond_head: dict[int, int] = {}
    return free + [column for column in tail if _enlarges(beyond_head, sums[column])]


def _solve(
    rows: Rows, width: int, given: Sequence[int], dropped: int = 0
) -> tuple[list[int], set[int]]:
    """Each column as a sum of free symbols, and which symbols are sums of lower ones instead.

    The given columns are the lowest symbols. The sums leave out the first `dropped` of those.
    """
    steps, spare_rows = _triangulate(rows, width, given)
    taken = {*given, *(column for column, _ in steps)}
    symbols = [*given, *(column for column in range(width) if column not in taken)]

    def substitute(values: Iterable[int]) -> list[int]:
        sums = [0] * width
        for column, value in zip(symbols, values, strict=True):
            sums[column] = value
        for column, row in steps:
            sums[column] = _sum_of(sums, row)
        return sums

    equations: dict[int, int] = {}
    sums = substitute(1 << symbol for symbol in range(len(symbols))) if spare_rows else []
    for row in spare_rows:
        _enlarges(equations, _sum_of(sums, row))
    del sums

    bound = 0
    for symbol, equation in sorted(equations.items()):
        while lower := equation & bound:
            equation ^= equations[lower.bit_length() - 1]
        equations[symbol] = equation
        bound |= 1 << symbol
    values = ((1 << symbol ^ equations.get(symbol, 0)) >> dropped for symbol in range(len(symbols)))
    return substitute(values), set(equations)


def _triangulate(
    rows: Rows, width: int, given: Sequence[int]
) -> tuple[list[tuple[int, Sequence[int]]], list[Sequence[int]]]:
    """Columns in the order of solving, each with the row that gives it, and the other rows."""
    unknown = set(range(width)).difference(given)
    unknowns_of = {index: unknown.intersection(row) for index, row in enumerate(rows)}
    rows_with: list[list[int]] = [[] for _ in range(width)]
    for index, columns in unknowns_of.items():
        for column in columns:
            rows_with[column].append(index)

    steps, spare_rows = [], []
    queue = sorted((len(columns), index) for index, columns in unknowns_of.items())
    while unknowns_of:
        _, index = heapq.heappop(queue)
        if index not in unknowns_of:  # it was queued again with fewer unknowns
            continue
        columns = unknowns_of.pop(index)
        if not columns:
            spare_rows.append(rows[index])
            continue
        steps.append((min(columns), rows[index]))
        for other in {other for column in columns for other in rows_with[column]}:
            if other in unknowns_of:
                unknowns_of[other] -= columns
                heapq.heappush(queue, (len(unknowns_of[other]), other))
    return steps, spare_rows


def _sum_of(sums: Sequence[int], row: Sequence[int]) -> int:
    return functools.reduce(operator.xor, filter(None, map(sums.__getitem__, row)), 0)


def _enlarges(basis: dict[int, int], vector: int) -> bool:
    """Adds the vector to a basis that is kept by highest bit, unless it is in the span already."""
    while vector:
        highest = vector.bit_length() - 1
        if highest not in basis:
            basis[highest] = vector
            return True
        vector ^= basis[highest]
    return False

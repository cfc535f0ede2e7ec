# SPDX-License-Identifier: GPL-3.0-or-later
"""The minimum distance, and how far it can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._codes.code import Code
from .._codes.matrix_code import MatrixCode
from ._light_words import LightWords

METHODS = ("auto", "exact", "search", "sparse")

# In sums of rows: a few seconds, and some minutes.
_AUTO_SUMS = 3e9
_EXACT_SUMS = 3e11
_MOST_CODEWORDS = 1000


@dataclass(frozen=True, eq=False)
class Distance:
    """What `minimum_distance` finds."""

    d: int
    """The least weight of a codeword if `exact`, or else an upper bound on it."""
    count: int
    """The number of codewords of that weight if `exact`, or else a lower bound on it."""
    exact: bool
    codewords: NDArray[np.uint8]
    """(count, n), cut to the first 1,000."""


def minimum_distance(
    code: Code | MatrixCode, method: str = "auto", *, steps: int | None = None, seed: int = 1
) -> Distance:
    """Finds the lightest codewords.

    Args:
        method: "exact" enumerates, and refuses what would take more than some minutes.
            "sparse" is the paper's estimate. "search" adds an information-set search to that.
            "auto" is exact where that takes a few seconds, and searches elsewhere.
        steps: information sets to search; by default a few seconds' worth.
    """
    if not isinstance(code, Code | MatrixCode):
        raise TypeError(f"code must be a Code or a MatrixCode, not {type(code).__name__}")
    if method not in METHODS:
        raise ValueError(f"method = {method!r} must be one of {', '.join(METHODS)}")
    if method == "sparse" and isinstance(code, Code) and code.extension is not None:
        raise ValueError('the method "sparse" does not apply to an extended code; use "search"')
    if steps is None:
        steps = max(10, min(100 * code.k, 4 * 10**9 // (code.k**2 * (2 + code.n // 256))))
    elif _arguments.whole(steps, "steps") < 1:
        raise ValueError(f"steps = {steps} must be at least 1")

    words, exact = LightWords(code), False
    words.estimate()
    if method in ("auto", "exact"):
        words.search(1 + int(steps) // 10, seed)  # a good bound tells how much there is to do
        exact = words.enumerate_all(_AUTO_SUMS if method == "auto" else _EXACT_SUMS)
        if method == "exact" and not exact:
            raise ValueError(
                f'({code.n}, {code.k}) is too large to enumerate; use the method "search"'
            )
    if method != "sparse" and not exact:
        words.search(int(steps), seed + 1)
    if not words.weights:
        raise ValueError('the sparse portions hold no word of this code; use the method "search"')
    return Distance(
        words.least, len(words.weights), exact, code.encode(words.messages(_MOST_CODEWORDS))
    )


def distance_profile(
    code: Code,
    lengths: Iterable[int],
    method: str = "auto",
    *,
    steps: int | None = None,
    seed: int = 1,
) -> dict[int, Distance]:
    """minimum_distance at each n. Shortening, repetition and punctured positions stay."""
    return {
        n: minimum_distance(code._resized(n), method, steps=steps, seed=seed)
        for n in _arguments.wholes(lengths, "lengths")
    }

# SPDX-License-Identifier: GPL-3.0-or-later
"""Codewords that are shifts of one another (the paper's IV-B)."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._codes.code import Code
from ._sequence import Bits, extend


@dataclass(frozen=True)
class Family:
    """Codewords that are shifts of one another."""

    ones: tuple[int, ...]
    """Counted from the first."""
    count: int
    """Of the codewords that were given."""
    zeros: tuple[int, int] | None
    """The runs of zeros on either side in the sequence; None unless the code is plain."""

    def count_at(self, n: int) -> int:
        """How many codewords the family has at any length: the paper's trapezoid."""
        if self.zeros is None:
            raise ValueError("count_at needs a code that is not shortened, repeated or punctured")
        slack = n - self.ones[-1] - 1
        return max(0, min(slack, *self.zeros, sum(self.zeros) - slack) + 1)


def families(code: Code, codewords: ArrayLike) -> list[Family]:
    """Groups codewords, such as those of minimum_distance. The largest family comes first."""
    if code.extension is not None:
        raise ValueError("families do not apply to an extended code, whose words do not shift")
    words = [word for word in np.asarray(codewords, np.uint8).reshape(-1, code.n) if word.any()]
    shapes = [_shape(code, word) for word in words]
    return [Family(ones, count, zeros) for (ones, zeros), count in Counter(shapes).most_common()]


def _shape(code: Code, word: Bits) -> tuple[tuple[int, ...], tuple[int, int] | None]:
    ones = np.flatnonzero(word)
    pattern, degree = tuple((ones - ones[0]).tolist()), code.ruler[-1]
    if any(code.shorten) or code._native.sent_variables() != list(range(code.n)):
        return pattern, None
    # No run of zeros is as long as the register.
    around = np.flatnonzero(extend(np.array(code.ruler), word[:degree], degree, code.n)) - degree
    before, after = around[around < 0][-1], around[around >= code.n][0]
    return pattern, (int(ones[0] - before - 1), int(after - ones[-1] - 1))

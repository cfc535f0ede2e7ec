# SPDX-License-Identifier: GPL-3.0-or-later
"""The mean weight spectrum over all primitive polynomials of a degree.

After Shirvanimoghaddam, "Primitive rateless codes" (2021): a polynomial of three terms or more
and of degree c >= k is a multiple of h with chance 2^-k, and then gives n - c words of the dual
code. MacWilliams' identity turns that spectrum into the code's.
"""

from fractions import Fraction
from itertools import accumulate
from math import comb

MAX_AVERAGE_LENGTH = 2048


def average_count(n: int, k: int, weight: int) -> float:
    """An estimate of the number of codewords of this weight, meant for weights from 3 up."""
    if not (1 <= k <= n <= MAX_AVERAGE_LENGTH and 0 <= weight <= n):
        raise ValueError(
            f"the average needs 1 <= k <= n <= {MAX_AVERAGE_LENGTH} and a weight up to n"
        )
    # Summed over the inner coefficients, the polynomials of degree c act as 2^(c - 1) words of
    # weight 2 and length n - c + 1. The binomial among them is no multiple of h.
    binomial = _krawtchouk_2(n, weight)
    dual = sum(
        (n - c) * ((_krawtchouk_2(n - c + 1, weight) << (c - 1)) - binomial) for c in range(k, n)
    )
    count = Fraction((comb(n, weight) << k) + dual, 1 << n)
    return float(min(max(count, Fraction(0)), Fraction(2**1000)))


def average_distance(n: int, k: int) -> int:
    """The least weight from 3 up by which the average code has a word."""
    totals = accumulate(average_count(n, k, weight) for weight in range(3, n + 1))
    return next((weight for weight, total in enumerate(totals, 3) if total >= 1), n)


def _krawtchouk_2(length: int, weight: int) -> int:
    """The coefficient of x^weight in (1 - x)^2 (1 + x)^(length - 2)."""
    terms = enumerate((1, -2, 1))
    return sum(
        sign * comb(length - 2, weight - i) for i, sign in terms if weight >= i and length >= 2
    )

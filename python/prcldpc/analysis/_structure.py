# SPDX-License-Identifier: GPL-3.0-or-later
"""What follows from the separations of a polynomial's exponents."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from .. import _native
from .._codes import primitivity
from .._codes.code import ruler_of


@dataclass(frozen=True)
class BrokenRule:
    """One of the paper's design rules that a polynomial breaks."""

    rule: str
    codewords: int
    """At rate 1/2 there are at least this many of the polynomial's weight."""


@dataclass(frozen=True)
class Structure:
    """What `structure` finds. Some fields are None unless the exponents are a Golomb ruler."""

    ruler: tuple[int, ...]
    golomb: bool
    primitivity: str
    separations: tuple[int, ...]
    broken_rules: tuple[BrokenRule, ...] | None
    zero_zones: tuple[int, int] | None
    """The zeros before and after the reciprocal polynomial, where the sequence holds it."""
    n2: int
    """The shortest length with a distance of 2 or more (Lemma 5)."""
    n2_families: tuple[int, int] | None
    """The gaps between the two ones of two families of codewords at that length (Lemma 6)."""
    light_until: int
    """Up to this length the distance is at most the polynomial's weight (Corollary 3)."""


def structure(polynomial: str | Iterable[int]) -> Structure:
    """What the paper's theorems say about a polynomial, at any length."""
    ruler = ruler_of(polynomial)
    golomb, k, gaps = _native.is_golomb_ruler(ruler), ruler[-1], separations(ruler)
    widest = gaps.index(max(gaps))
    # Theorem 3 has the largest separation here, which is right only if that spans k / 2.
    middle = bisect_right(ruler, k // 2)
    zero_zones = (2 * ruler[middle] - k - 1, k - 2 * ruler[middle - 1] - 1)
    return Structure(
        ruler=ruler,
        golomb=golomb,
        primitivity=primitivity.classify([ruler])[0],
        separations=gaps,
        broken_rules=broken_rules(ruler) if golomb else None,
        zero_zones=zero_zones if golomb else None,
        n2=k + max(gaps),
        n2_families=(ruler[widest + 1], k - ruler[widest]) if golomb else None,
        light_until=k + 2 * max(gaps) - 1,
    )


def separations(ruler: Sequence[int]) -> tuple[int, ...]:
    return tuple(b - a for a, b in pairwise(ruler))


def broken_rules(ruler: Sequence[int]) -> tuple[BrokenRule, ...]:
    """The paper's Remark 2, with the counts of its Lemmas 2 to 4."""
    if len(ruler) < 3:
        return (BrokenRule("two terms make a repetition code", ruler[-1]),)
    first, *inner, last = separations(ruler)
    excess = {
        "the first separation exceeds the sum of the inner ones": first - sum(inner),
        "the last separation exceeds the sum of the inner ones": last - sum(inner),
        "the first and last together exceed the inner ones": first + last - sum(inner),
        "an inner separation exceeds the sum of all others": 2 * max(inner, default=0) - ruler[-1],
    }
    return tuple(BrokenRule(rule, count) for rule, count in excess.items() if count > 0)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring a finished design for its catalogue entry, on noise that the search never saw."""

import math

import numpy as np

from .. import _native
from .._codes import primitivity
from .._codes.code import Code
from ..catalogue import Entry
from ..catalogue._entry import REFERENCE_CER
from ..simulation._bounds import limit_db
from . import _hard_frames, _measures
from ._journal import Journal

_LENGTHS_OVER_K = (1.125, 1.2, 1.25, 4 / 3, 1.42, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4)
_ERRORS = 60

# An entry's error rates count frames enough for a hundred errors at this rate.
_LEAST_COUNTED_CER = REFERENCE_CER / 4

# For an extended code: the growth of the parity bits from one length to the next, and the errors
# that the frames at each are enough for.
_PARITY_STEP = 1.5
_SAMPLED_ERRORS = 150

# A length is useful while its gap to the limit is within this of the code's smallest gap.
_USEFUL_DB = 0.5

# Whole copies of a word keep its Eb/N0, and a partial one costs a little. So the register runs
# on for as long as that costs less.
_RUN_ON_DB = 0.15


def portrait(code: Code, rescue: str, name: str, seed: int, journal: Journal) -> Entry:
    longest = min(_native.max_length, 2 ** code.ruler[-1] - 1)
    grid = sorted({round(code.k * factor) for factor in _LENGTHS_OVER_K})
    shorter = [n for n in reversed(grid) if code.k < n < code.n - 2]
    longer = [n for n in grid if code.n + 2 < n <= longest]
    first_gap = 0.3 if rescue == "osd" else 1.0
    [own] = journal.map("its own length", _needs, [(code, [code.n], rescue, first_gap, seed)])
    if not own:
        raise ValueError(
            f"{code!r} stays above a CER of {REFERENCE_CER:g} up to 5 dB from the limit; "
            "lower the rate, or shorten less"
        )
    [(_, ebn0_db, gap)] = own
    down, up = journal.map(
        "other lengths", _needs, [(code, side, rescue, gap, seed) for side in (shorter, longer)]
    )
    needs = sorted(own + down + up)
    least_db = min(db for _, db, _ in needs)
    repeat_after = max(code.n, *(n for n, db, _ in needs if db <= least_db + _RUN_ON_DB))
    return _entry(code, rescue, name, seed, journal, needs, repeat_after, _LEAST_COUNTED_CER)


def extended_portrait(code: Code, rescue: str, name: str, seed: int, journal: Journal) -> Entry:
    """At its own length, a little above its rate, and on to the end of its bands."""
    extension = code.extension
    assert extension is not None
    bands = len(extension.bands) * extension.band_length
    longest = extension.first_word + bands - extension.unsent - sum(code.shorten)
    parity = code.n - code.k
    steps = math.ceil(math.log((longest - code.k) / parity, _PARITY_STEP) - 1e-9)
    grid = [0.8 * parity, *np.geomspace(parity, longest - code.k, steps + 1)]
    lengths = sorted({code.k + max(1, round(bits)) for bits in grid})
    limits = [limit_db(n, code.k, REFERENCE_CER) for n in lengths]
    errors = max(_SAMPLED_ERRORS * 128 // max(code.k, 128), 30)  # a long code's curve is steep
    calls = [
        (code._resized(n), rescue, REFERENCE_CER, errors, round(limit + 0.7, 2), seed)
        for n, limit in zip(lengths, limits, strict=True)
    ]
    found = journal.map("its lengths", _hard_frames.needed_ebn0_db, calls)
    needs = [
        (n, db, db - limit)
        for n, db, limit in zip(lengths, found, limits, strict=True)
        if db is not None
    ]
    if code.n not in [n for n, _, _ in needs]:
        raise ValueError(f"the best code found stays above a CER of {REFERENCE_CER:g}; raise n")
    least_cer = _LEAST_COUNTED_CER * max(1, code.k / 64)
    return _entry(code, rescue, name, seed + 10, journal, needs, longest, least_cer)


def _entry(
    code: Code,
    rescue: str,
    name: str,
    seed: int,
    journal: Journal,
    needs: list[tuple[int, float, float]],
    repeat_after: int,
    least_cer: float,
) -> Entry:
    ebn0_db = next(db for n, db, _ in needs if n == code.n)
    grid_db = [round(2 * ebn0_db) / 2 + step for step in (-1, -0.5, 0, 0.5)]
    counts = journal.map(
        "error rates",
        _measures.losses,
        [(code, rescue, db, 100, least_cer, seed + 1) for db in grid_db],
    )
    [distance] = journal.map("distance", _measures.distance, [(code,)])
    least_gap = min(gap for _, _, gap in needs)
    useful = [n for n, _, gap in needs if gap <= least_gap + _USEFUL_DB]
    return Entry(
        name=name,
        ruler=code.ruler,
        shorten=code.shorten,
        n=code.n,
        rescue=rescue,
        primitivity=primitivity.classify([code.ruler])[0],
        distance=distance["d"],
        distance_count=distance["count"],
        distance_exact=distance["exact"],
        useful_n=(useful[0], useful[-1]),
        repeat_after=repeat_after,
        needed_ebn0_db=tuple((n, db) for n, db, _ in needs),
        error_rates=tuple(
            (db, lost, frames) for db, (lost, frames) in zip(grid_db, counts, strict=True)
        ),
        extension=code.extension,
    )


def _needs(
    code: Code, lengths: list[int], rescue: str, gap_db: float, seed: int
) -> list[tuple[int, float, float]]:
    """n, its Eb/N0 and that one's gap to the limit, until the code is well past its best."""
    found, least_gap = [], gap_db
    for n in lengths:
        ebn0_db = _measures.needed_ebn0_db(
            code._resized(n), rescue, REFERENCE_CER, _ERRORS, gap_db, seed
        )
        if ebn0_db is None:
            break
        gap_db = round(ebn0_db - limit_db(n, code.k, REFERENCE_CER), 2)
        found.append((n, ebn0_db, gap_db))
        least_gap = min(least_gap, gap_db)
        if gap_db > least_gap + 1.5 * _USEFUL_DB:
            break
    return found

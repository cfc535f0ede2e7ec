# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing among the files in codes/."""

import functools
import itertools
import reprlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .. import _arguments
from .._codes.code import Code, chosen_length, ruler_of
from .._codes.options import rescue_name
from ._entry import Entry, load

_FOLDER = Path(__file__).with_name("codes")
_SMALLEST_K = 16

# The first edition has the plain codes, and the second adds the extended ones.
_NEWEST_EDITION = 2


def entries(edition: int | None = None) -> tuple[Entry, ...]:
    """All entries, by k and then from the highest rate down; with `edition`, those that it had."""
    if edition is not None and not 1 <= _arguments.whole(edition, "edition") <= _NEWEST_EDITION:
        raise ValueError(f"edition = {edition} must be from 1 to {_NEWEST_EDITION}, or None")
    return _plain_entries() if edition == 1 else _all_entries()


@functools.cache
def _plain_entries() -> tuple[Entry, ...]:
    return _in_order(map(load, _FOLDER.glob("[kp]*.json")))


@functools.cache
def _all_entries() -> tuple[Entry, ...]:
    return _in_order([*_plain_entries(), *map(load, _FOLDER.glob("x*.json"))])


def _in_order(found: Iterable[Entry]) -> tuple[Entry, ...]:
    return tuple(sorted(found, key=lambda entry: (entry.k, entry.n, entry.name)))


def own_entries(edition: int | None) -> list[Entry]:
    """Without the paper's, which have one polynomial for a size."""
    return [entry for entry in entries(edition) if not entry.name.startswith("paper")]


def get(name: str | Iterable[int]) -> Entry:
    """The entry with this name or this polynomial."""
    ruler = ruler_of(name)
    for entry in itertools.chain.from_iterable(map(entries, (1, None))):
        if entry.ruler == ruler:
            return entry
    raise ValueError(f"{reprlib.repr(name)} is not in the catalogue; `prcldpc catalogue` lists it")


def best(
    k: int,
    n: int | None = None,
    rescue: str = "flip",
    edition: int | None = None,
    *,
    rate: float | str | None = None,
) -> Code:
    """The catalogue's best code of any size with k from 16 to 1,024, for a decoder with `rescue`.

    Args:
        edition: choose as this edition of the catalogue did, so that stored bits still decode.
            The first has k up to 512.
        rate: in place of n, such as 0.75 or "3/4".
    """
    k = _arguments.whole(k, "k")
    rescue = rescue_name(rescue)
    ours = own_entries(edition)
    if not _SMALLEST_K <= k <= ours[-1].k:
        raise ValueError(
            f"k = {k} is outside the catalogue's {_SMALLEST_K} to {ours[-1].k}; "
            f"{'pad' if k < _SMALLEST_K else 'split'} the message, or use `prcldpc design`"
        )
    n = chosen_length(k, n, rate)
    degree = next(entry.k for entry in ours if entry.k >= k)
    # A shortened code has the floor of the longer one with as many checks, and about the
    # threshold of the one with its rate. Between the two, the choice loses 0.03 dB on average.
    length = 0.4 * (n + degree - k) + 0.6 * n * degree / k
    usable = [
        entry for entry in ours if entry.k == degree and (entry.rescue != "osd" or rescue == "osd")
    ]
    for_osd = [e for e in usable if e.rescue == "osd" and e.useful_n[0] <= length <= e.useful_n[1]]
    entry = min(
        for_osd or [e for e in usable if e.rescue != "osd"], key=lambda e: needed_ebn0_db(e, length)
    )
    return entry._shortened((degree - k, 0), n)


def needed_ebn0_db(entry: Entry, n: float) -> float:
    """Below the measured lengths it rises steeply. Whole copies keep it, and a partial one, by
    leaving the bits unequal, costs up to half a dB."""
    lengths, ebn0_db = zip(*entry.needed_ebn0_db, strict=True)
    shortfall = max(0, lengths[0] - n) / entry.k
    copies, partial = divmod(max(n / entry.repeat_after, 1), 1)
    inequality = np.log10((copies + partial) / copies) - partial * np.log10(1 + 1 / copies)
    return float(
        np.interp(min(n, entry.repeat_after), lengths, ebn0_db) + 20 * (shortfall + inequality)
    )

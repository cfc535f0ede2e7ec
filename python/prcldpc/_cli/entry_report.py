# SPDX-License-Identifier: GPL-3.0-or-later
"""How `design` and `catalogue` show a code."""

from .. import _native
from .._codes.extension import Extension
from ..catalogue import Entry
from .output import print_facts, print_json, print_table


def distance_text(d: int, count: int, exact: bool) -> str:
    return (
        f"{d}, with {count} such words (exact)"
        if exact
        else f"at most {d}; {count} such words found (a bound)"
    )


def extension_text(extension: Extension) -> str:
    return (
        f"{len(extension.bands)} bands of {extension.band_length} bits after the first "
        f"{extension.first_word}; {extension.unsent} bits are never sent"
    )


def _useful_text(entry: Entry) -> str:
    shortest, longest = entry.useful_n
    beyond = f"; at {entry.n} it is over 0.5 dB further from the limit than at its best"
    return f"{shortest} to {longest}{'' if shortest <= entry.n <= longest else beyond}"


def print_entry(entry: Entry, as_json: bool) -> None:
    if as_json:
        print_json(entry._as_json())
        return
    print_facts(
        {
            "name": entry.name,
            "polynomial": f"{_native.format_ruler(entry.ruler)} ({entry.primitivity})",
            **({"extension": extension_text(entry.extension)} if entry.extension else {}),
            "designed for": f"({entry.n}, {entry.k}), rescue {entry.rescue}",
            "shortening": entry.shorten if any(entry.shorten) else "none",
            "distance": distance_text(entry.distance, entry.distance_count, entry.distance_exact),
            "useful n": _useful_text(entry),
            "repeats after": entry.repeat_after,
            "found by": entry.command,
        }
    )
    print()
    print_table(
        ["Eb/N0 (dB)", "frames", "lost", "CER"],
        (
            [f"{db:g}", f"{frames:,}", str(lost), f"{lost / frames:.1e}"]
            for db, lost, frames in entry.error_rates
        ),
    )
    print()
    print_table(
        ["n", "rate", "Eb/N0 (dB) for CER 1e-3"],
        ([str(n), f"{entry.k / n:.2f}", f"{db:.2f}"] for n, db in entry.needed_ebn0_db),
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""The numbers by which headers name the catalogue's codes."""

import functools

from ... import catalogue
from ...catalogue import Entry

# A code's number is its place here, so new names go at the end.
PLAIN_NAMES = (
    *(
        f"k{k}-{rate}"
        for k in (32, 48, 64, 96, 128, 192, 256, 384, 512)
        for rate in ("high", "mid", "low")
    ),
    *(f"k{k}-osd" for k in (32, 48, 64, 96, 128)),
    "paper-13",
    "paper-15",
    "paper-75",
    "k512-top",
)
NAMES = (
    *PLAIN_NAMES,
    *(f"x{k}-wide" for k in (16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024)),
    *(f"x{k}-high" for k in (48, 64, 96, 128, 192, 256, 384, 512, 768, 1024)),
    *(f"x{k}-top" for k in (128, 192, 256, 384, 512, 768, 1024)),
)
NUMBERS = {name: number for number, name in enumerate(NAMES)}


@functools.cache
def entry_named(name: str) -> Entry:
    edition = 1 if name in PLAIN_NAMES else 2
    return next(entry for entry in catalogue.entries(edition) if entry.name == name)


def plain_name_of(ruler: tuple[int, ...]) -> str:
    """Empty if the catalogue's first edition does not have it."""
    return _plain_names().get(ruler, "")


@functools.cache
def _plain_names() -> dict[tuple[int, ...], str]:
    return {entry.ruler: entry.name for entry in catalogue.entries(1)}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which codewords of a packet are meant."""

from collections.abc import Iterable

MOST_LISTED = 512
"""In a packet of more codewords than this, a retransmission has them all."""


def bitmap_of(chosen: Iterable[int], size: int) -> bytes:
    if size > MOST_LISTED:
        return b""
    length = -(-size // 8)
    return sum(1 << (8 * length - 1 - int(place)) for place in chosen).to_bytes(length, "big")


def chosen_in(bitmap: bytes, size: int) -> tuple[int, ...]:
    """All of them, if the bitmap names none."""
    places = range(min(size, 8 * len(bitmap)))
    listed = tuple(place for place in places if bitmap[place // 8] << place % 8 & 0x80)
    return listed or tuple(range(size))

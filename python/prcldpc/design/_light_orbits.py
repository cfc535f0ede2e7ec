# SPDX-License-Identifier: GPL-3.0-or-later
"""Light codewords of a lifted protograph, found fast enough to steer its design.

Rotating every block of a codeword by the same amount gives another codeword. So one word stands
for its whole orbit, and a search need meet only one member of it. A block is one 64-bit integer.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from ..analysis._information_sets import Words, popcount
from ._lifting import NO_TAP, Integers

LONGEST_BLOCK = 64

# An array of orbits has a column for each: the blocks of its message, and then these.
MEMBERS, FINGERPRINT = -2, -1

_MOST_FOUND = 2048
_ONE = np.uint64(1)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def no_orbits(blocks: int) -> Words:
    return np.zeros((blocks + 2, 0), np.uint64)


@numba.njit(cache=True, nogil=True, inline="always")
def _turned(block: np.uint64, turn: int, size: int) -> np.uint64:
    """Bit i of the result is bit i + turn of the block."""
    wrapped = block << np.uint64(size - 1 - turn) << _ONE
    return (block >> np.uint64(turn) | wrapped) & ~np.uint64(0) >> np.uint64(64 - size)


# The inner loops are functions of their own because numba vectorises them only so.
@numba.njit(cache=True, nogil=True)
def _add_turned(sums: Words, blocks: Words, turn: int, size: int) -> None:
    for i in range(len(sums)):
        sums[i] ^= _turned(blocks[i], turn, size)


@numba.njit(cache=True, nogil=True)
def _add_where(sums: Words, masks: Words, added: np.uint64) -> None:
    for i in range(len(sums)):
        sums[i] ^= masks[i] & added


@numba.njit(cache=True, nogil=True)
def _masks_of_bit(masks: Words, words: Words, bit: np.uint64) -> None:
    for i in range(len(masks)):
        masks[i] = np.uint64(0) - (words[i] >> bit & _ONE)


@numba.njit(cache=True, nogil=True)
def _colliding(hits: Integers, heads: NDArray[np.int16], key: np.uint64, keys: Words) -> int:
    """Lists those of `keys` whose sum with `key` is some row's key, and counts them."""
    count = np.uint64(0)
    for i in range(len(keys)):
        hits[count] = i
        count += np.uint64(heads[key ^ keys[i]] >= 0)
    return np.int64(count)  # type: ignore[return-value]


@numba.njit(cache=True, nogil=True)
def encoded(rotations: Integers, size: int, messages: Words) -> Words:
    """A row for each block, the unsent ones too, and a column for each message."""
    blocks, count = rotations.shape[1] - len(rotations), messages.shape[1]
    words = np.zeros((rotations.shape[1], count), np.uint64)
    for block in range(blocks):
        _add_turned(words[block], messages[block], 0, size)
    for row in range(len(rotations)):
        for block in range(blocks + row):
            if rotations[row, block] != NO_TAP:
                _add_turned(words[blocks + row], words[block], rotations[row, block], size)
    return words


@numba.njit(cache=True, nogil=True)
def search(
    rotations: Integers,
    size: int,
    unsent: int,
    parity_bits: int,
    limit: int,
    margin: int,
    steps: int,
    seed: int,
) -> Words:
    """The messages of words that weigh at most `limit`, and at most `margin` above the lightest.

    This is information-set decoding with collisions, after Stern. Each step moves the
    information set, and looks for three rows of the generator whose sum is zero on a few random
    positions. Of any three rows two are in the same half, so only such pairs are looked up.
    """
    np.random.seed(seed)
    blocks = rotations.shape[1] - len(rotations)
    k = blocks * size
    generator, slots = _generator(rotations, size, unsent, parity_bits)
    # Which message bit each row, and then each bit of the generator's words, now stands for.
    owners = np.arange(k + 64 * len(generator))
    window = max(1, min(int(np.log2(k)) + 6, parity_bits // 2))
    heads, links = np.full(1 << window, -1, np.int16), np.empty(k + 2, np.int16)
    hits = np.empty(k + 2, np.int64)
    found, count = np.empty((blocks, _MOST_FOUND), np.uint64), 0
    for step in range(steps):
        _exchange(generator, slots, owners, 1 + min(k, parity_bits) // (6 if step else 1))
        keys = _keys(generator, slots, window)
        for row in range(k + 2):
            links[row], heads[keys[row]] = heads[keys[row]], row
        for a in range(k + 1):
            in_first_half = a < k // 2
            partners = keys[a + 1 : k // 2 if in_first_half else k + 2]
            for hit in range(_colliding(hits, heads, keys[a], partners)):
                b = a + 1 + hits[hit]
                c = heads[keys[a] ^ keys[b]]
                while c >= 0:
                    if c > b or (c < k // 2 and not in_first_half):
                        weight = (a < k) + (b < k) + (c < k)
                        for w in range(len(generator)):
                            weight += popcount(generator[w, a] ^ generator[w, b] ^ generator[w, c])
                            if weight > limit:
                                break
                        if weight <= limit:
                            limit = min(limit, weight + margin)
                            rows = (a, b, np.int64(c))
                            _message(generator, owners, rows, size, found, count % _MOST_FOUND)
                            count += 1
                    c = links[c]
        for key in keys:
            heads[key] = -1
    return found[:, :count].copy()


@numba.njit(cache=True, nogil=True)
def _generator(
    rotations: Integers, size: int, unsent: int, parity_bits: int
) -> tuple[Words, Integers]:
    """The sent parity of each message bit and of two zero messages, packed down the columns; and
    which bits of a column are in use."""
    blocks = rotations.shape[1] - len(rotations)
    units = np.zeros((blocks, blocks * size + 2), np.uint64)
    for bit in range(blocks * size):
        units[bit // size, bit] = _ONE << np.uint64(bit % size)
    words = encoded(rotations, size, units)
    bands, in_a_word = -(-parity_bits // size), 64 // size
    generator = np.zeros((-(-bands // in_a_word), units.shape[1]), np.uint64)
    slots = np.empty(parity_bits, np.int64)
    for band in range(bands):
        bits = min(size, parity_bits - band * size)
        word, offset = band // in_a_word, band % in_a_word * size
        sent = ~np.uint64(0) >> np.uint64(64 - bits)
        for i in range(units.shape[1]):
            generator[word, i] |= (words[blocks + unsent + band, i] & sent) << np.uint64(offset)
        for bit in range(bits):
            slots[band * size + bit] = 64 * word + offset + bit
    return generator, slots


@numba.njit(cache=True, nogil=True)
def _exchange(generator: Words, slots: Integers, owners: Integers, count: int) -> None:
    """Random redundant positions trade places with positions of the information set."""
    k = generator.shape[1] - 2
    affected = np.empty(k + 2, np.uint64)
    for _ in range(32 * count):
        draw = int(np.random.random() * k * len(slots))
        pivot, slot = draw % k, slots[draw // k]
        word, bit = generator[slot // 64], np.uint64(slot % 64)
        if not word[pivot] >> bit & _ONE:
            continue
        _masks_of_bit(affected, word, bit)
        affected[pivot] = 0
        for w in range(len(generator)):
            added = generator[w, pivot] ^ np.uint64(w == slot // 64) << bit
            _add_where(generator[w], affected, added)
        owners[pivot], owners[k + slot] = owners[k + slot], owners[pivot]
        count -= 1
        if count == 0:
            return


@numba.njit(cache=True, nogil=True)
def _keys(generator: Words, slots: Integers, window: int) -> Words:
    """Each row's bits at so many random positions."""
    keys, masks = np.zeros(generator.shape[1], np.uint64), np.empty(generator.shape[1], np.uint64)
    for place in range(window):
        other = place + int(np.random.random() * (len(slots) - place))
        slots[place], slots[other] = slots[other], slots[place]
        _masks_of_bit(masks, generator[slots[place] // 64], np.uint64(slots[place] % 64))
        _add_where(keys, masks, _ONE << np.uint64(place))
    return keys


@numba.njit(cache=True, nogil=True)
def _message(
    generator: Words,
    owners: Integers,
    rows: tuple[int, int, int],
    size: int,
    messages: Words,
    column: int,
) -> None:
    """Stores that of the sum of three rows."""
    k = generator.shape[1] - 2
    for block in range(len(messages)):
        messages[block, column] = 0
    for row in rows:
        if row < k and owners[row] < k:
            messages[owners[row] // size, column] |= _ONE << np.uint64(owners[row] % size)
    for w in range(len(generator)):
        ones = generator[w, rows[0]] ^ generator[w, rows[1]] ^ generator[w, rows[2]]
        while ones:
            owner = owners[k + 64 * w + popcount(~ones & ones - _ONE)]
            if owner < k:
                messages[owner // size, column] |= _ONE << np.uint64(owner % size)
            ones &= ones - _ONE


@numba.njit(cache=True, nogil=True)
def new_orbits(known: Words, messages: Words, size: int) -> Words:
    """Those of the messages, once each, that are not among the known."""
    blocks = len(messages)
    orbits, count = np.empty((blocks + 2, messages.shape[1]), np.uint64), 0
    for i in range(messages.shape[1]):
        # The fingerprint is the least hash of the members whose first block starts with a one.
        first = 0
        while messages[first, i] == 0:
            first += 1
        least, ties = ~np.uint64(0), 0
        for turn in range(size):
            if messages[first, i] >> np.uint64(turn) & _ONE:
                mixed = np.uint64(first)
                for block in range(first, blocks):
                    mixed = (mixed * _MIXER ^ _turned(messages[block, i], turn, size)) * _MIXER
                    mixed ^= mixed >> np.uint64(32)
                if mixed < least:
                    least, ties = mixed, 0
                ties += mixed == least
        if _holds(known[FINGERPRINT], least) or _holds(orbits[FINGERPRINT, :count], least):
            continue
        for block in range(blocks):
            orbits[block, count] = messages[block, i]
        orbits[MEMBERS, count], orbits[FINGERPRINT, count] = size // ties, least
        count += 1
    return orbits[:, :count].copy()


@numba.njit(cache=True, nogil=True)
def _holds(values: NDArray[np.uint64], wanted: np.uint64) -> bool:
    matches = 0
    for i in range(len(values)):
        matches += values[i] == wanted
    return matches > 0

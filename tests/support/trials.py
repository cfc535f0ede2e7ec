# SPDX-License-Identifier: GPL-3.0-or-later
"""Random frames through the product, and how many it loses."""

import numpy as np
from support.reference import awgn_llrs


def messages(code, frames, rng):
    return rng.integers(0, 2, (frames, code.k), np.uint8)


def noisy_frames(code, frames, ebn0_db, rng):
    bits = messages(code, frames, rng)
    return bits, awgn_llrs(code.encode(bits), code.rate, ebn0_db, rng)


def clean_llrs(words):
    return 8 * np.asarray(words, np.float32) - 4


def losses(decoded, bits):
    return int((decoded != bits).any(axis=-1).sum())


def error_rate(decoder, frames, ebn0_db, rng):
    batches = -(-frames // 50_000)
    lost = 0
    for _ in range(batches):
        bits, llr = noisy_frames(decoder.code, frames // batches, ebn0_db, rng)
        lost += losses(decoder.decode(llr).bits, bits)
    return lost / (frames // batches * batches)

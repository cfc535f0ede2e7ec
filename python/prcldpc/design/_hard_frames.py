# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates by importance sampling, several times as fast as by counting.

Most frames that fail were unusually noisy. So only the noisy frames are sure to be decoded, and
each of the others that is decoded stands for those that were skipped. The estimate is unbiased.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from .._codes.code import Code
from .._codes.decoder import Decoder
from ..simulation._channels import transmit

_BATCH_BITS = 500_000
_BLOCK_BITS = 50_000_000  # of which about a twelfth are kept
_TEST_FRAMES = 200

# A frame's noise is the sum of the squares by which its LLRs fall short of this.
_SAFE_LLR = 3

# The chance to be decoded is 1 from this many standard deviations of noise up, and then falls.
_SURE_NOISE = 2.6
_FALL = 1.1
_LEAST_CHANCE = 0.02

_MOST_STEPS = 12
_DECADES_PER_DB = 2.0  # of a short code; this only steers the search


def error_rates(
    code: Code, rescue: str, ebn0_db: float, frames: int, seed: int
) -> tuple[float, float]:
    """The share of frames that are lost, and of those that are lost yet `ok`."""
    decoder = Decoder(code, rescue=rescue)
    blocks = -(-frames * code.n // _BLOCK_BITS)
    lost_share = wrong_share = 0.0
    for block in range(blocks):
        llr, shares = _hard_frames(code.k, code.n, ebn0_db, frames // blocks, seed, block)
        bits = np.zeros((len(llr), code.k), np.uint8)
        if rescue != "none":  # belief propagation treats all codewords alike; a guess does not
            bits = np.random.default_rng(seed).integers(0, 2, bits.shape, np.uint8)
            llr = llr * (1 - 2 * code.encode(bits).view(np.int8))
        result = decoder.decode(llr)
        lost = (result.bits != bits).any(axis=1)
        lost_share += shares[lost].sum() / blocks
        wrong_share += shares[lost & result.ok].sum() / blocks
    return float(lost_share), float(wrong_share)


def needed_ebn0_db(
    code: Code, rescue: str, cer: float, errors: int, guess_db: float, seed: int
) -> float | None:
    """Where the error rate is `cer`, from frames enough for so many errors; None if nowhere."""
    slope = _DECADES_PER_DB * (code.k / 128) ** 0.4
    ebn0_db, frames = guess_db, math.ceil(errors / cer)
    for share in (6, 1):
        sides = set()
        for step in range(_MOST_STEPS):
            ebn0_db = round(ebn0_db, 2)
            lost, _ = error_rates(code, rescue, ebn0_db, frames // share, seed + share)
            decades = math.log10((lost + 0.3 * share / frames) / cer)
            # Steps that have not arrived by the fourth are overshooting.
            ebn0_db += decades / slope / (1 if step < 4 else 2)
            if abs(decades) < (0.2 if share == 1 else 0.5):
                break
            sides.add(decades > 0)
        else:
            # One lost frame may stand for many, so the estimate can jump right across `cer`.
            if len(sides) < 2:
                return None
    return round(ebn0_db, 2)


@functools.lru_cache(6)
def _hard_frames(
    k: int, n: int, ebn0_db: float, frames: int, seed: int, block: int
) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """LLRs of the zero word, and the share of all frames that each stands for."""
    rng = np.random.default_rng([seed, block])

    def draw(count: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        zeros = np.zeros((count, n), np.uint8)
        llr = transmit(zeros, "bpsk", "awgn", k / n * 10 ** (ebn0_db / 10), rng)
        shortfall = np.maximum(llr + np.float32(_SAFE_LLR), 0)
        return llr, np.einsum("ij,ij->i", shortfall, shortfall)

    _, typical = draw(_TEST_FRAMES)
    kept, shares = [], []
    batch = max(1, _BATCH_BITS // n)
    for first in range(0, frames, batch):
        llr, noise = draw(min(batch, frames - first))
        deviations = (noise - typical.mean()) / max(typical.std(), 1e-6)
        chance = np.exp(_FALL * np.minimum(deviations - _SURE_NOISE, 0)).clip(_LEAST_CHANCE)
        chosen = rng.random(len(llr)) < chance
        kept.append(llr[chosen])
        shares.append(1 / chance[chosen].astype(float) / frames)
    return np.concatenate(kept), np.concatenate(shares)

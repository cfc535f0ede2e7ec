# SPDX-License-Identifier: GPL-3.0-or-later
"""The vector decoder beside the tests' double-precision SPA, on the same noise.

usage: ./run exec python benchmarks/accuracy.py     (about ten minutes)
"""

import sys
from pathlib import Path

import numpy as np
from gnuradio.prcldpc import Code, Decoder

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import reference

CODE = Code("paper-75", n=150)
BATCH = 20_000
FRAMES_AT_EBN0_DB = {2: 40_000, 3: 400_000, 4: 3_000_000, 5: 16_000_000}


def count_losses(ebn0_db: float, frames: int) -> dict[str, int]:
    matrix = reference.papers_matrix(CODE.ruler, CODE.n)
    spa, min_sum = (Decoder(CODE, algorithm, rescue="none") for algorithm in ("spa", "min-sum"))
    decoders = {
        "double": (0.0, lambda llr: reference.spa(matrix, llr, "layered", 50)[:, : CODE.k]),
        "spa": (0.0, lambda llr: spa.decode(llr).bits),
        "spa +0.05 dB": (0.05, lambda llr: spa.decode(llr).bits),
        "min-sum": (0.0, lambda llr: min_sum.decode(llr).bits),
    }
    losses = dict.fromkeys(decoders, 0)
    for batch in range(frames // BATCH):
        bits = np.random.default_rng([0, batch]).integers(0, 2, (BATCH, CODE.k), np.uint8)
        words = CODE.encode(bits)
        llr = {
            step: reference.awgn_llrs(
                words, CODE.rate, ebn0_db + step, np.random.default_rng([1, batch])
            )
            for step in (0.0, 0.05)
        }
        for name, (step, decode) in decoders.items():
            losses[name] += int((decode(llr[step]) != bits).any(axis=1).sum())
    return losses


if __name__ == "__main__":
    for ebn0_db, frames in FRAMES_AT_EBN0_DB.items():
        losses = count_losses(ebn0_db, frames)
        cells = (f"{name} {lost / frames:.2e} ({lost})" for name, lost in losses.items())
        print(f"Eb/N0 {ebn0_db} dB, {frames} frames:", ", ".join(cells), flush=True)

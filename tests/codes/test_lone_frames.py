# SPDX-License-Identifier: GPL-3.0-or-later
"""A few frames take another path through the decoder than a batch does."""

import numpy as np
import pytest
from gnuradio.prcldpc import Code, Decoder, MatrixCode, catalogue

CODES = {
    "the paper's": (Code("paper-75", 150), 2.5),
    "with the extra checks": (Code("paper-75", 400), 2.5),
    "shortened at both ends": (Code("paper-75", 128, (3, 8)), 2.5),
    "punctured": (Code("k128-mid", 280).punctured([3, 140, 141, 200]), 2),
    "repeated": (Code("k64-mid", 333, repeat_after=128), 2.5),
    "dense": (Code("k512-top", 600), 4),
    "tiny": (Code((0, 2, 3), 7), 0),
    "extended": (catalogue.best(100, 300), 1),
    "a matrix": (MatrixCode(Code("k64-mid", 128).parity_check_matrix()[::-1]), 2.5),
}


def noisy(code, ebn0_db, frames, rng):
    sigma = (2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5
    sent = 2.0 * code.encode(rng.integers(0, 2, (frames, code.k))) - 1
    return (2 * (sent + sigma * rng.standard_normal(sent.shape)) / sigma**2).astype(np.float32)


@pytest.mark.parametrize("algorithm", ["spa", "min-sum"])
@pytest.mark.parametrize("name", CODES)
def test_frames_give_the_same_alone_in_threes_and_in_a_batch(name, algorithm, rng):
    code, ebn0_db = CODES[name]
    llr = noisy(code, ebn0_db, 120, rng)
    llr[::7, ::5], llr[1::7, 3], llr[2::7] = 0, np.nan, 30 * llr[2::7]
    decoder = Decoder(code, algorithm)
    batch = decoder.decode(llr)
    assert batch.ok.any() and batch.iterations.max() > 2 * batch.iterations.min()
    for size in (1, 3):
        few = [decoder.decode(frames) for frames in llr.reshape(-1, size, code.n)]
        for field in ("bits", "ok", "iterations"):
            joined = np.concatenate([getattr(result, field) for result in few])
            assert np.array_equal(joined, getattr(batch, field))


@pytest.mark.parametrize("entry", catalogue.entries(edition=1), ids=lambda entry: entry.name)
def test_the_message_alone_gives_all_of_a_long_word_in_time(entry, rng):
    """Checks are taken out of their order, which slows the filling of erased parity bits."""
    code, message = Code(entry.ruler, 12 * entry.k), rng.integers(0, 2, entry.k)
    llr = np.pad(8.0 * message - 4, (0, code.n - code.k))
    result = Decoder(code, rescue="none").decode(llr)
    assert result.ok and result.iterations <= 26 and np.array_equal(result.bits, message)

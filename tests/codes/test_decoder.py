# SPDX-License-Identifier: GPL-3.0-or-later
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio.prcldpc import Code, Decoder
from support.reference import PAPER
from support.trials import clean_llrs, losses, messages, noisy_frames

CODE = Code(PAPER, 150)
KINDS = [(a, s) for a in ("spa", "min-sum") for s in ("layered", "flooding")]
CODES = [
    CODE,
    Code(PAPER, 128, (3, 8)),
    Code(PAPER, 128, (3, 8)).punctured(4),
    Code(PAPER, 120, (30, 0)),
    Code(PAPER, 60, (30, 30)),
    Code(PAPER, 401, repeat_after=150),
    Code(PAPER, 160).punctured([0, 5, 40, 100]),
    Code((0, 1, 5, 11, 13), 31),
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("code", CODES, ids=repr)
def test_channel_errors_are_corrected(code, kind, rng):
    bits, llr = noisy_frames(code, 500, 8, rng)
    assert ((llr > 0) != code.encode(bits)).any()
    result = Decoder(code, *kind).decode(llr)
    assert losses(result.bits, bits) == 0
    assert result.ok.all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("code", CODES, ids=repr)
def test_a_frame_decodes_the_same_alone_as_in_any_batch(code, kind, rng):
    _, llr = noisy_frames(code, 300, 2, rng)
    llr *= rng.choice([1, 1, 1e-3, 1e3], (300, 1)).astype(np.float32)
    llr[::7, 3] = np.inf
    llr[::11, 0] = np.nan
    decoder = Decoder(code, *kind)
    together, backwards = decoder.decode(llr), decoder.decode(llr[::-1])
    alone = [decoder.decode(frame) for frame in llr]
    for field in ("bits", "ok", "iterations"):
        assert np.array_equal(getattr(together, field), [getattr(one, field) for one in alone])
        assert np.array_equal(getattr(together, field), getattr(backwards, field)[::-1])


@pytest.mark.parametrize("shape", [(), (0,), (5,), (2, 0), (2, 3), (3, 3000)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.float16, np.int8])
def test_any_shape_type_and_layout_of_array(shape, dtype, rng):
    bits = rng.integers(0, 2, (*shape, 75))
    result = Decoder(CODE).decode(np.asfortranarray(clean_llrs(CODE.encode(bits)).astype(dtype)))
    assert np.array_equal(result.bits, bits)
    assert result.ok.shape == result.iterations.shape == shape
    assert result.ok.all()


def test_decoding_stops_at_a_codeword_or_at_the_limit(rng):
    llr = np.stack([clean_llrs(CODE.encode(messages(CODE, 1, rng)[0])), rng.normal(0, 2, 150)])
    result = Decoder(CODE, max_iterations=7, rescue="none").decode(llr)
    assert list(result.iterations) == [1, 7]
    assert list(result.ok) == [True, False]


@pytest.mark.parametrize("kind", KINDS)
def test_zero_and_nan_are_erasures_and_infinity_is_certainty(kind, rng):
    bits = messages(CODE, 3, rng)
    llr = clean_llrs(CODE.encode(bits)).astype(np.float64)
    llr[0] *= np.inf
    llr[1] *= 1e300
    llr[:, 10:20], llr[:, 100:105] = 0, np.nan
    result = Decoder(CODE, *kind).decode(llr)
    assert np.array_equal(result.bits, bits)
    assert result.ok.all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_a_frame_that_says_nothing_or_contradicts_itself_is_not_ok(kind, value):
    assert not Decoder(CODE, *kind).decode(np.full(150, value)).ok


@pytest.mark.parametrize("algorithm", ["spa", "min-sum"])
def test_a_long_erased_end_does_not_keep_a_frame_from_being_ok(algorithm, rng):
    bits = messages(CODE, 20, rng)
    llr = np.pad(clean_llrs(CODE.encode(bits)), [(0, 0), (0, 450)])
    result = Decoder(Code(PAPER, 600), algorithm).decode(llr)
    assert np.array_equal(result.bits, bits)
    assert result.ok.all()


def test_copies_are_added_up(rng):
    _, first = noisy_frames(CODE, 200, 3, rng)
    second = rng.normal(0, 1, first.shape).astype(np.float32)
    second[:, 9] = np.nan
    twice = Decoder(Code(PAPER, 300, repeat_after=150)).decode(np.hstack([first, second]))
    assert np.array_equal(twice.bits, Decoder(CODE).decode(first + np.nan_to_num(second)).bits)


def test_the_longest_frame_of_the_highest_degree(rng):
    code = Code((0, 311, 1013, 1800, 2950, 3571, 4096), 65536)
    bits = messages(code, 20, rng)
    llr = clean_llrs(code.encode(bits))
    llr[:, 500::997] *= -0.5
    assert np.array_equal(Decoder(code).decode(llr).bits, bits)


def test_other_threads_run_while_one_decodes(rng):
    """With the GIL held, this thread could not see the results while they are half written."""
    llr = rng.normal(0, 2, (20_000, 150)).astype(np.float32)
    bits, ok, iterations = (
        np.empty((20_000, 75), np.uint8),
        np.empty(20_000, bool),
        np.zeros(20_000, np.int32),
    )
    native = Decoder(CODE, rescue="none", max_iterations=200)._native
    worker = threading.Thread(target=native.decode, args=(llr, bits, ok, iterations))
    worker.start()
    half_written = False
    while worker.is_alive():
        half_written |= bool(iterations[0] and not iterations[-1])
    assert half_written


def test_threads_can_share_a_decoder(rng):
    _, llr = noisy_frames(CODE, 3000, 2, rng)
    decoder = Decoder(CODE)
    with ThreadPoolExecutor(4) as pool:
        parts = [result.bits for result in pool.map(decoder.decode, np.split(llr, 30))]
    assert np.array_equal(np.vstack(parts), decoder.decode(llr).bits)


@pytest.mark.filterwarnings("ignore:.*Golomb")
@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Decoder(PAPER), TypeError, "must be a prcldpc.Code"),
        (lambda: Decoder(CODE, algorithm="bp"), ValueError, "'spa', 'min-sum'"),
        (lambda: Decoder(CODE, schedule=1), TypeError, "'layered', 'flooding'"),
        (lambda: Decoder(CODE, rescue="magic"), ValueError, "'none'"),
        (lambda: Decoder(CODE, max_iterations=0), ValueError, "from 1 to"),
        (lambda: Decoder(CODE, min_sum_scale=0.8), ValueError, "need algorithm"),
        (lambda: Decoder(CODE, "min-sum", min_sum_scale=1.5), ValueError, "at most 1"),
        (lambda: Decoder(CODE, "min-sum", min_sum_offset=np.nan), ValueError, "from 0 to 8"),
        (lambda: Decoder(CODE, iterations=5), TypeError, "iterations"),
        (lambda: Decoder(Code(range(1001), 65536)), ValueError, "limit of 16777216"),
        (lambda: Decoder(CODE).decode(np.zeros(301)), ValueError, "n = 150"),
        (lambda: Decoder(CODE).decode(np.zeros((1, 300), np.float32)), ValueError, "n = 150"),
        (lambda: Decoder(CODE).decode(np.zeros(150, complex)), TypeError, "real numbers"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()

# SPDX-License-Identifier: GPL-3.0-or-later
"""encoder_bb and decoder_fb at a fixed rate."""

import numpy as np
import pytest
from gnuradio import blocks
from gnuradio.prcldpc import Code, Decoder, decoder_fb, encoder_bb
from support.flowgraphs import (
    Inbox,
    Tap,
    bits_to_llrs,
    chain,
    post,
    run,
    running,
    tag,
    tags_of,
    wait_until,
)
from support.reference import PAPER
from support.trials import clean_llrs, messages, noisy_frames

CODE = Code(PAPER, 151)
LONGEST = Code((0, 311, 1013, 1800, 2950, 3571, 4096), 65536)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("code", [CODE, Code(PAPER, 128, (3, 8)).punctured([1, 90])], ids=repr)
def test_the_encoder_gives_the_librarys_words(code, packed, rng):
    bits = messages(code, 2000, rng)
    sink = blocks.vector_sink_b()
    run(
        chain(
            blocks.vector_source_b(np.packbits(bits) if packed else bits.ravel()),
            encoder_bb(code, packed),
            sink,
        )
    )
    assert np.array_equal(sink.data(), code.encode(bits).ravel())
    assert not sink.tags()


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"algorithm": "min-sum", "schedule": "flooding", "max_iterations": 9}]
)
def test_the_decoder_gives_the_librarys_bits_in_order(options, packed, rng):
    _, llr = noisy_frames(CODE, 8000, 2, rng)
    sink = blocks.vector_sink_b()
    run(chain(blocks.vector_source_f(llr.ravel()), decoder_fb(CODE, packed, **options), sink))
    bits = Decoder(CODE, **options).decode(llr).bits.ravel()
    assert np.array_equal(sink.data(), np.packbits(bits) if packed else bits)


@pytest.mark.parametrize(
    ("code", "frames", "most_items"), [(LONGEST, 3, 4096), (LONGEST, 1, 10**6), (CODE, 50, 7)]
)
def test_a_frame_need_not_fit_a_call_of_work(code, frames, most_items, rng):
    bits = messages(code, frames, rng).ravel()
    parts = [
        blocks.vector_source_b(bits),
        encoder_bb(code),
        *bits_to_llrs(),
        decoder_fb(code),
        blocks.vector_sink_b(),
    ]
    for part in parts:
        part.set_max_noutput_items(most_items)
    run(chain(*parts))
    assert np.array_equal(parts[-1].data(), bits)


def test_one_lone_frame_comes_out_with_its_stats(rng):
    tap, decoder, sink = Tap(np.uint8), decoder_fb(CODE), blocks.vector_sink_b()
    flowgraph = chain(tap, encoder_bb(CODE), *bits_to_llrs(), decoder, sink)
    stats = Inbox(flowgraph, decoder, "stats")
    bits = messages(CODE, 3, rng)
    with running(flowgraph):
        for count, frame in enumerate(bits, 1):
            tap.feed(frame)
            wait_until(lambda count=count: len(sink.data()) == 75 * count)
        wait_until(lambda: len(stats) and stats[-1]["frames"] == 3)
    assert np.array_equal(sink.data(), bits.ravel())


def test_stop_then_start_begins_a_new_stream_at_the_current_rate(rng):
    tap, encoder, sink = Tap(np.uint8), encoder_bb(CODE), blocks.vector_sink_b()
    flowgraph = chain(tap, encoder, *bits_to_llrs(), decoder_fb(CODE), sink)
    state = Inbox(flowgraph, encoder, "state")
    for index, n in enumerate((101, 133, 190)):
        bits = messages(CODE, 4, rng)
        sink.reset()
        with running(flowgraph):
            tap.feed(np.append(bits, [1, 1, 1]))
            wait_until(lambda: len(sink.data()) == 300)
            post(encoder, {"n": n})  # no frame follows, so its tag is never sent
            assert state[index]["n"] == n
        assert np.array_equal(sink.data(), bits.ravel())


def test_stopping_a_busy_flowgraph_leaves_nothing_behind(rng):
    bits = messages(CODE, 1, rng).ravel()
    source, encoder, sink = (
        blocks.vector_source_b(bits, True),
        encoder_bb(CODE),
        blocks.vector_sink_b(),
    )
    flowgraph = chain(source, encoder, *bits_to_llrs(), decoder_fb(CODE), sink)
    for n in (101, 133, 190):
        source.rewind()
        sink.reset()
        with running(flowgraph):
            post(encoder, {"n": n})
            wait_until(lambda: sink.nitems_read(0) > 100_000)
        assert np.array_equal(sink.data(), np.resize(bits, len(sink.data())))


def test_lock_and_unlock_in_the_middle_of_a_frame_lose_nothing(rng):
    bits = messages(CODE, 2, rng)
    llr = clean_llrs(CODE.encode(bits)).ravel()
    tap, sink = Tap(np.float32), blocks.vector_sink_b()
    flowgraph = chain(tap, decoder_fb(CODE), sink)
    with running(flowgraph):
        tap.feed(llr[:200])
        wait_until(lambda: len(sink.data()) == 75)
        flowgraph.lock()
        flowgraph.unlock()
        tap.feed(llr[200:])
        wait_until(lambda: len(sink.data()) == 150)
    assert np.array_equal(sink.data(), bits.ravel())


@pytest.mark.parametrize("packed", [False, True])
def test_other_peoples_tags_keep_their_bit_through_a_change_of_rate(packed, rng):
    items = rng.integers(0, 2, 75 * 800, np.uint8)
    offsets = [0, 0, 1, 74, 75, 800, 31_001, len(items) - 1]
    source = blocks.vector_source_b(
        items, False, 1, [tag(o, "mine", i) for i, o in enumerate(offsets)]
    )
    encoder, sink = encoder_bb(CODE, packed), blocks.vector_sink_b()
    post(encoder, {"n": 99, "frame": 5})
    run(chain(source, encoder, *bits_to_llrs(), decoder_fb(CODE, packed), sink))
    assert tags_of(sink, "mine") == [(o, i) for i, o in enumerate(offsets)]
    assert len(sink.tags()) == len(offsets)


def test_a_tag_on_a_parity_bit_goes_to_the_last_bit_of_its_frame():
    sink = blocks.vector_sink_b()
    run(
        chain(
            blocks.vector_source_f([-4] * 302, False, 1, [tag(151 + 120, "mine", 1)]),
            decoder_fb(CODE),
            sink,
        )
    )
    assert tags_of(sink, "mine") == [(149, 1)]


def test_the_frame_after_nan_and_infinity_decodes(rng):
    bits = messages(CODE, 1, rng)
    junk = np.repeat([np.nan, np.inf, 0], 151)
    decoder, sink = decoder_fb(CODE), blocks.vector_sink_b()
    flowgraph = chain(
        blocks.vector_source_f(np.append(junk, clean_llrs(CODE.encode(bits)))), decoder, sink
    )
    stats = Inbox(flowgraph, decoder, "stats")
    run(flowgraph)
    assert np.array_equal(sink.data()[225:], bits[0])
    assert (stats[-1]["frames"], stats[-1]["failures"]) == (4, 3)


@pytest.mark.parametrize(("ebn0_db", "scale"), [(0, 1), (3, 1), (8, 1), (5, 0.3)])
def test_stats_agree_with_the_channel(ebn0_db, scale, rng):
    _, llr = noisy_frames(CODE, 200, ebn0_db, rng)
    llr *= scale
    decoder = decoder_fb(CODE)
    flowgraph = chain(blocks.vector_source_f(llr.ravel()), decoder, blocks.null_sink(1))
    stats = Inbox(flowgraph, decoder, "stats")
    run(flowgraph)

    result = Decoder(CODE).decode(llr)
    overturned = ((llr > 0) != CODE.encode(result.bits))[result.ok].sum()
    last = stats[-1]
    assert (last["frames"], last["failures"]) == (200, np.count_nonzero(~result.ok))
    assert last["iterations"] == result.iterations.sum()
    assert last["corrected_bits"] == overturned
    assert stats[0]["ebn0_db"] == pytest.approx(ebn0_db, abs=0.6)
    assert stats[0]["esn0_db"] == pytest.approx(stats[0]["ebn0_db"] + 10 * np.log10(CODE.rate))


def test_bytes_where_bits_were_expected_draw_a_hint():
    encoder = encoder_bb(CODE)
    flowgraph = chain(blocks.vector_source_b(list(range(150))), encoder, blocks.null_sink(1))
    state = Inbox(flowgraph, encoder, "state")
    run(flowgraph)
    assert ["set packed" in answer["error"] for answer in state] == [True]

# SPDX-License-Identifier: GPL-3.0-or-later
"""What a control message or a label keeps, clears and refuses, rule by rule."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.prcldpc import Code, _native, decoder_fb, decoder_pdu, encoder_bb, simulation
from support.extended import BANDS, extended, numbers_of
from support.flowgraphs import Inbox, chain, pair, pdu, post, run, running, tag
from support.reference import PAPER
from support.trials import clean_llrs, messages

CODE = Code(PAPER, 150)
SHORT, ROUND = Code(PAPER, 150, (3, 8)), Code(PAPER, 400, repeat_after=150)


def in_order(*entries):
    message = pmt.PMT_NIL
    for key, value in reversed(entries):
        message = pmt.cons(pair(key, value), message)
    return message


def after(code, *changes):
    settings = _native.settings(code._native)
    for change in changes:
        message = pmt.to_pmt(change) if isinstance(change, dict) else change
        settings = settings.after(_native.request(message))
    return settings


@pytest.mark.parametrize(
    ("code", "change", "expected"),
    [
        (CODE.punctured([5]), {"rate": 0.75}, Code(PAPER, 100)),
        (CODE, {"n": 100, "rate": 0.75}, Code(PAPER, 100)),
        (CODE, {"puncture": 3}, Code(PAPER, 147)),
        (CODE, {"puncture": "0,75"}, CODE.punctured([0, 75])),
        (SHORT, {"n": 140}, Code(PAPER, 140, (3, 8))),
        (ROUND, {"n": 300}, Code(PAPER, 300, repeat_after=150)),
        (CODE, pair("shorten", pmt.cons(pmt.from_long(3), pmt.from_long(8))), SHORT),
        (extended(150), {"extension": [0]}, CODE),
        (extended(150), {"code": PAPER}, CODE),
        (CODE, {"code": "x64-wide"}, Code("x64-wide", 150)),
        (CODE, {" N ": 100}, Code(PAPER, 100)),
        (CODE, {"n": 100, "frame": 2**40}, Code(PAPER, 100)),
        (CODE, in_order(("code", "x64-wide"), ("extension", 0)), None),
        (CODE, in_order(("extension", 0), ("code", "x64-wide")), None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_message_changes_what_it_names_and_no_more(code, change, expected):
    sent = after(code, change).sent
    if expected is None:  # a name without its bands
        assert sent.extension.empty() and tuple(sent.ruler) == Code("x64-wide", 150).ruler
    else:
        assert sent == expected._native


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"shorten": [3]}, "head, tail"),
        ({"n": 100.01}, "whole number"),
        ({"n": 100 - 2**32}, "out of range"),
        ({"extension": 1}, "or 0 for none"),
        ({"puncture": np.zeros(65_537, np.uint8)}, "limit of 65536 items"),
    ],
)
def test_a_near_miss_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        after(CODE, change)


def test_a_vector_may_be_as_long_as_the_longest_frame():
    _native.request(pair("puncture", pmt.init_s32vector(65_536, range(65_536))))


@pytest.mark.parametrize("kind", "u8 s8 u16 s16 u32 s32 u64 s64 f32 f64".split())
def test_a_vector_may_hold_any_kind_of_real_number(kind):
    positions = getattr(pmt, f"init_{kind}vector")(2, [5, 40])
    assert after(CODE, pair("puncture", positions)).sent == CODE.punctured([5, 40])._native


@pytest.mark.parametrize(
    "change",
    [
        {"code": PAPER},
        {"n": 127},
        {"rate": 0.6},
        {"puncture": 1},
        {"shorten": [0, 1]},
        {"shorten": [1, 0]},
        {"repeat_after": 128},
        {"extension": numbers_of(BANDS)},
    ],
)
def test_a_matrix_refuses_each_key_by_itself(change):
    encoder = encoder_bb(simulation.ccsds(128))
    flowgraph = chain(blocks.vector_source_b([0] * 64), encoder, blocks.null_sink(1))
    state = Inbox(flowgraph, encoder, "state")
    post(encoder, change)
    run(flowgraph)
    assert "MatrixCode, which stays" in state[0]["error"]


@pytest.mark.parametrize("name", ["16qam", "16-QAM", "QAM16"])
def test_16qam_has_several_spellings(name):
    assert _native.request(pair("modulation", name)).bits_per_symbol == 4


def test_state_gives_every_setting_even_at_zero():
    state = pmt.to_python(after(CODE).state(0))
    assert (state["puncture"], state["repeat_after"], list(state["shorten"])) == (0, 0, [0, 0])


def test_changes_for_one_frame_apply_in_the_order_in_which_they_came():
    encoder, sink = encoder_bb(CODE), blocks.vector_sink_b()
    for n in (120, 101):
        post(encoder, {"n": n, "frame": 1})
    run(chain(blocks.vector_source_b([0] * 150), encoder, sink))
    assert len(sink.data()) == 150 + 101


def test_a_waiting_change_builds_on_the_one_before_it():
    encoder, sink = encoder_bb(CODE), blocks.vector_sink_b()
    post(encoder, {"n": 120, "frame": 1})
    post(encoder, {"puncture": 5, "frame": 2})
    run(chain(blocks.vector_source_b([0] * 225), encoder, sink))
    assert len(sink.data()) == 150 + 120 + 115


def test_a_restart_drops_the_changes_that_wait():
    source, encoder, sink = (
        blocks.vector_source_b([0] * 75),
        encoder_bb(CODE),
        blocks.vector_sink_b(),
    )
    post(encoder, {"n": 120, "frame": 2})
    run(flowgraph := chain(source, encoder, sink))
    source.set_data([0] * 300)
    sink.reset()
    run(flowgraph)
    assert len(sink.data()) == 4 * 150


def test_each_label_says_what_has_changed_and_has_the_lowest_version_that_can():
    other = Code("k64-mid", 150).ruler
    changes = [{"n": 149}, {"extension": numbers_of(BANDS)}, {"code": PAPER}, {"code": other}]
    encoder, sink = encoder_bb(CODE), blocks.vector_sink_b()
    for frame, change in enumerate([*changes, {"shorten": [0, 2]}]):
        post(encoder, {**change, "frame": frame})
    run(chain(blocks.vector_source_b([0] * 400), encoder, sink))
    labels = [pmt.to_python(each.value) for each in sink.tags()]
    assert [label["version"] for label in labels] == [1, 2, 1, 1, 1]
    assert [tuple(label["code"]) for label in labels] == 3 * [PAPER] + 2 * [other]
    assert labels[4]["shorten"].tolist() == [0, 2]


def follow(code, label, llr):
    decoder, sink = decoder_fb(code), blocks.vector_sink_b()
    source = blocks.vector_source_f(llr.ravel(), tags=[tag(0, "prcldpc", label)])
    flowgraph = chain(source, decoder, sink)
    state = Inbox(flowgraph, decoder, "state")
    run(flowgraph)
    return state[0], sink.data()


@pytest.mark.parametrize("before", [SHORT, ROUND, CODE.punctured([5])], ids=repr)
def test_a_label_clears_what_it_leaves_out(before, rng):
    code = Code(PAPER, 200)
    bits = messages(code, 2, rng)
    label = {"version": 1, "frame": 0, "code": PAPER, "n": 200}
    state, decoded = follow(before, label, clean_llrs(code.encode(bits)))
    assert (state["k"], state["n"], state["repeat_after"]) == (75, 200, 0)
    assert np.array_equal(decoded, bits.ravel())


def test_a_label_without_a_length_still_ends_the_puncturing():
    state, _ = follow(CODE.punctured([5]), {"version": 1, "frame": 0}, np.ones(150))
    assert state["n"] == 150


@pytest.mark.parametrize("version", [{}, {"version": 3}])
def test_a_label_needs_a_version_that_is_known(version):
    state, _ = follow(CODE, {"frame": 0, "code": PAPER, "n": 150, **version}, np.ones(150))
    assert f"has version {version.get('version', 0)}" in state["error"]


def test_a_label_that_changes_nothing_is_not_answered():
    decoder, flowgraph = decoder_pdu(CODE), gr.top_block()
    state = Inbox(flowgraph, decoder, "state")
    with running(flowgraph):
        for frame, n in enumerate([150, 150, 149]):
            label = {"version": 1, "code": PAPER, "n": n, "frame": frame, "bytes": 9}
            post(decoder, pdu(np.ones(n, np.float32), {"prcldpc": label}), "in")
        assert state[0]["n"] == 149

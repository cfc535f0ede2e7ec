# SPDX-License-Identifier: GPL-3.0-or-later
"""What a control message or a label keeps, clears and refuses, rule by rule."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks
from gnuradio.prcldpc import Code, _native, decoder_fb, encoder_bb, simulation
from support.extended import BANDS, extended, numbers_of
from support.flowgraphs import Inbox, chain, pair, post, run, tag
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
        ({"puncture": np.zeros(65_537, np.uint8)}, "limit of 65536 items"),
    ],
)
def test_a_near_miss_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        after(CODE, change)


@pytest.mark.parametrize(
    "change",
    [{"code": PAPER}, {"shorten": [0, 1]}, {"repeat_after": 128}, {"extension": numbers_of(BANDS)}],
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


def test_a_label_needs_a_version():
    state, _ = follow(CODE, {"frame": 0, "code": PAPER, "n": 150}, np.ones(150))
    assert "has version 0" in state["error"]

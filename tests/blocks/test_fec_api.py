# SPDX-License-Identifier: GPL-3.0-or-later
"""Our coders inside GNU Radio's own FEC blocks."""

import numpy as np
import pytest
from gnuradio import blocks, fec, gr
from gnuradio.prcldpc import Code, Decoder, fec_decoder, fec_encoder
from support.flowgraphs import Inbox, bits_to_llrs, chain, pdu, post, run, running, tag, tags_of
from support.reference import PAPER
from support.trials import clean_llrs, messages, noisy_frames

CODES = [Code(PAPER, 151), Code(PAPER, 128, (3, 8))]


@pytest.mark.parametrize("code", CODES, ids=repr)
def test_streaming(code, rng):
    bits = messages(code, 500, rng).ravel()
    encoder = fec.extended_encoder(fec_encoder(code), None, "11")
    decoder = fec.extended_decoder(fec_decoder(code), None)
    sink = blocks.vector_sink_b()
    run(chain(blocks.vector_source_b(bits), encoder, *bits_to_llrs(), decoder, sink))
    assert np.array_equal(sink.data(), bits)


def test_the_scale_turns_raw_samples_into_llrs(rng):
    code = CODES[0]
    _, llr = noisy_frames(code, 300, 2, rng)
    sink = blocks.vector_sink_b()
    decoder = fec.decoder(fec_decoder(code, llr_scale=4, max_iterations=9), 4, 1)
    run(chain(blocks.vector_source_f(llr.ravel() / 4), decoder, sink))
    assert np.array_equal(sink.data(), Decoder(code, max_iterations=9).decode(llr).bits.ravel())


@pytest.mark.parametrize("code", CODES, ids=repr)
def test_tagged_packets_keep_their_whole_frames(code, rng):
    packets = [rng.integers(0, 2, size) for size in (code.k, 7 * code.k, 5, code.k + 5, code.k)]
    starts = np.cumsum([0, *map(len, packets)]).tolist()
    tags = [
        tag(start, "length", len(packet)) for start, packet in zip(starts, packets, strict=False)
    ]
    encoder = fec.extended_tagged_encoder(fec_encoder(code), "11", "length")
    decoder = fec.extended_tagged_decoder(fec_decoder(code), lentagname="length")
    sink = blocks.vector_sink_b()
    run(
        chain(
            blocks.vector_source_b(np.concatenate(packets), False, 1, tags),
            encoder,
            *bits_to_llrs(),
            decoder,
            sink,
        )
    )
    assert np.array_equal(
        sink.data(), np.concatenate([p[: len(p) // code.k * code.k] for p in packets])
    )
    assert [length // code.k for _, length in tags_of(sink, "length")] == [1, 7, 1, 1]


@pytest.mark.parametrize("n", range(76, 226, 7))
def test_async_pdus_come_out_at_full_length_at_any_rate(n, rng):
    code = Code(PAPER, n)
    flowgraph = gr.top_block()
    encoder, decoder = fec.async_encoder(fec_encoder(code)), fec.async_decoder(fec_decoder(code))
    coded, decoded = Inbox(flowgraph, encoder, "out"), Inbox(flowgraph, decoder, "out")
    with running(flowgraph):
        for index, frames in enumerate([1, 3, 7, 160]):
            bits = messages(code, frames, rng)
            post(encoder, pdu(bits.tobytes()), "in")
            words = coded.pdu(index)[1]
            assert np.array_equal(words, code.encode(bits).ravel())
            post(decoder, pdu(clean_llrs(words)), "in")
            assert np.array_equal(decoded.pdu(index)[1], bits.ravel())


def test_async_packed(rng):
    code, payload = CODES[1], rng.bytes(24)
    flowgraph = gr.top_block()
    encoder = fec.async_encoder(fec_encoder(code), True, False, False)
    decoder = fec.async_decoder(fec_decoder(code), True, False)
    coded, decoded = Inbox(flowgraph, encoder, "out"), Inbox(flowgraph, decoder, "out")
    with running(flowgraph):
        post(encoder, pdu(payload), "in")
        post(decoder, pdu(clean_llrs(np.unpackbits(coded.pdu(0)[1]))), "in")
        assert decoded.pdu(0)[1].tobytes() == payload


def test_the_async_decoder_outlives_pdus_of_the_wrong_length(rng):
    code = CODES[0]
    bits = messages(code, 1, rng)[0]
    flowgraph, decoder = gr.top_block(), fec.async_decoder(fec_decoder(code))
    decoded = Inbox(flowgraph, decoder, "out")
    with running(flowgraph):
        for length in (1, 150, 152, 400):
            post(decoder, pdu(np.ones(length)), "in")
        post(decoder, pdu(clean_llrs(code.encode(bits))), "in")
        assert np.array_equal(decoded.pdu(4)[1], bits)


def test_a_scale_that_is_not_positive_is_refused():
    with pytest.raises(ValueError, match="llr_scale = -1"):
        fec_decoder(CODES[0], llr_scale=-1)

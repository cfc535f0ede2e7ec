# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, digital, gr, prcldpc
from support.flowgraphs import Inbox, chain, pair, pdu, post, run, running, tags_of, wait_until

JUNK = [pmt.intern("TEST"), pmt.PMT_NIL, pmt.from_long(3), pair("colour", 1), pdu([0.5]), pdu(b"")]


def noisy(esn0_db):
    return channels.channel_model(
        0.35 * (4 / 10 ** (esn0_db / 10)) ** 0.5, 0.02, 1.00005, noise_seed=1
    )


class Loop:
    def __init__(self, *between, **options):
        self.tx, self.rx = prcldpc.link_tx(**options), prcldpc.link_rx()
        self.flowgraph = chain(self.tx, *between, self.rx)
        self.out, self.stats = (Inbox(self.flowgraph, self.rx, port) for port in ("out", "stats"))
        self.state, self.fail = (Inbox(self.flowgraph, self.tx, port) for port in ("state", "fail"))

    def send(self, *packets):
        for packet in packets:
            post(self.tx, pdu(packet), "in")

    def packets(self, count):
        return [self.out.pdu(index)[1].tobytes() for index in range(count)]


def test_with_its_defaults_each_packet_goes_at_once_as_one_tagged_burst(rng):
    sent, samples = [rng.bytes(size) for size in (1, 200, 4096)], blocks.vector_sink_c()
    loop = Loop(noisy(8))
    loop.flowgraph.connect(loop.tx, samples)
    with running(loop.flowgraph):
        for count, packet in enumerate(sent, 1):
            loop.send(packet)
            assert loop.packets(count) == sent[:count]
        stats = loop.stats[2]
    assert (stats["modulation"], stats["packets"], stats["lost"]) == ("qpsk", 3, 0)
    assert (stats["esn0_db"], stats["frequency_offset"]) == pytest.approx((8, 0.08), rel=0.04)

    # gr-uhd's sink reads both tags with to_bool, and sends the sample that has tx_eob.
    starts, ends = (tags_of(samples, key) for key in ("tx_sob", "tx_eob"))
    assert all(value is True for _, value in starts + ends) and len(starts) == 3
    assert [offset for offset, _ in starts] + [len(samples.data())] == [0] + [
        offset + 1 for offset, _ in ends
    ]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([{"rate": "3/4", "modulation": "16-QAM"}], ("16qam", 0.75, "k512-high")),
        ([pair("modulation", "bpsk"), pair("rate", 1 / 3)], ("bpsk", 1 / 3, "k512-low")),
        ([pair("n", 900), pair("puncture", 20)], ("qpsk", 512 / 880, "k512-mid")),
        ([pair("code", "paper-75")], ("qpsk", 0.5, "paper-75")),
        (
            [{"code": "paper-75", "n": 128, "shorten": (3, 8)}, {"puncture": [5, 40]}],
            ("qpsk", 64 / 126, "paper-75"),
        ),
        ([{"code": "paper-75", "shorten": 11}, {"rate": 0.5}], ("qpsk", 0.5, "k512-mid")),
    ],
)
def test_ctrl_changes_the_next_packet_and_the_receiver_follows(messages, expected, rng):
    loop, packet = Loop(noisy(16)), rng.bytes(508)
    with running(loop.flowgraph):
        for message in messages:
            post(loop.tx, message)
        state = loop.state[len(messages) - 1]
        loop.send(packet)
        assert loop.packets(1) == [packet]
        stats = loop.stats[0]
    modulation, rate, name = expected
    assert state["ok"] and prcldpc.catalogue.get(state["code"]).name == name
    assert state["modulation"] == stats["modulation"] == modulation
    assert state["rate"] == stats["rate"] == pytest.approx(rate, abs=1e-3)


def test_a_change_can_wait_for_its_packet():
    loop = Loop()
    post(loop.tx, {"modulation": "bpsk", "frame": 2})
    loop.send(b"a", b"b", b"c")
    with running(loop.flowgraph):
        assert [loop.stats[index]["modulation"] for index in range(3)] == ["qpsk", "qpsk", "bpsk"]


@pytest.mark.parametrize(
    ("port", "messages"),
    [
        ("in", [*JUNK, pdu(bytes(8193))]),
        ("feedback", [*JUNK, pdu(b"\x01" * 5)]),
        (
            "ctrl",
            [
                *JUNK,
                pair("rate", 0.05),
                pair("modulation", "8psk"),
                pair("modulation", 2),
                {"code": list(range(40))},
            ],
        ),
    ],
)
def test_a_bad_message_is_answered_and_the_next_packet_arrives(port, messages):
    loop = Loop()
    with running(loop.flowgraph):
        for index, message in enumerate(messages):
            post(loop.tx, message, port)
            assert not loop.state[index]["ok"] and loop.state[index]["error"]
        loop.send(b"good")
        assert loop.packets(1) == [b"good"]


def test_a_full_queue_says_so_and_gives_packets_back():
    loop = Loop(queue_limit=4)
    for number in range(7):
        post(loop.tx, pdu(bytes([number]), {"mine": number}), "in")
    with running(loop.flowgraph):
        assert loop.packets(4) == [bytes([number]) for number in range(4)]
        returned = [loop.fail.pdu(index)[0] for index in range(3)]
        wait_until(lambda: len(loop.state) == 5)
    assert [meta["mine"] for meta in returned] == [4, 5, 6] and "full" in returned[0]["error"]
    assert [state["full"] for state in loop.state if "full" in state] == [True, False]


@pytest.mark.parametrize(("air_format", "least", "most"), [(1, 0.45, 0.7), (None, 0.75, 0.95)])
def test_the_blocks_adapt_and_retransmit_with_feedback_over_the_air(air_format, least, most, rng):
    """The capacity is 1.08 bits a symbol."""
    loop = Loop(noisy(0.5), retransmit=True, window=4, air_format=air_format)
    back_tx, back_rx, controller = (
        prcldpc.link_tx(),
        prcldpc.link_rx(),
        prcldpc.rate_controller(timeout=30),
    )
    loop.flowgraph.connect(back_tx, noisy(0.5), back_rx)
    for route in [
        (loop.rx, "feedback", back_tx, "in"),
        (back_rx, "peer_feedback", loop.tx, "feedback"),
        (loop.tx, "stats", controller, "stats"),
        (controller, "ctrl", loop.tx, "ctrl"),
    ]:
        loop.flowgraph.msg_connect(*route)
    sent = [rng.bytes(500) for _ in range(60)]
    loop.send(*sent)
    with running(loop.flowgraph):
        assert loop.packets(60) == sent
    last = loop.state[-1]
    assert least < last["rate"] * {"bpsk": 1, "qpsk": 2}[last["modulation"]] < most
    assert loop.stats[len(loop.stats) - 1]["air_format"] == (air_format or 2)
    assert len(loop.out) == 60 and len(loop.fail) == 0


@pytest.mark.parametrize(
    ("options", "top"), [({}, "16qam"), ({"max_modulation": "256qam"}, "256qam")]
)
def test_the_controller_orders_no_new_modulation_unless_it_may(options, top):
    loop, controller = Loop(noisy(27), retransmit=True), prcldpc.rate_controller(**options)
    loop.flowgraph.msg_connect(loop.rx, "feedback", loop.tx, "feedback")
    loop.flowgraph.msg_connect(loop.tx, "stats", controller, "stats")
    loop.flowgraph.msg_connect(controller, "ctrl", loop.tx, "ctrl")
    loop.send(b"probe")
    with running(loop.flowgraph):
        assert loop.state[0]["modulation"] == top


def test_a_file_crosses_and_the_flowgraph_ends_only_once_it_is_acknowledged(tmp_path, rng):
    (tmp_path / "sent").write_bytes(rng.bytes(20_000))
    loop = Loop(noisy(1), retransmit=True)
    loop.flowgraph.msg_connect(prcldpc.file_to_packets(tmp_path / "sent"), "out", loop.tx, "in")
    loop.flowgraph.msg_connect(loop.rx, "feedback", loop.tx, "feedback")
    loop.flowgraph.msg_connect(loop.rx, "out", prcldpc.packets_to_file(tmp_path / "copy"), "in")
    run(loop.flowgraph)
    assert (tmp_path / "copy").read_bytes() == (tmp_path / "sent").read_bytes()


def test_the_controller_alone_steers_an_encoder_from_a_decoders_stats(rng):
    code, constellation = prcldpc.Code("paper-75", 150), digital.constellation_bpsk()
    encoder, decoder, controller = (
        prcldpc.encoder_bb(code),
        prcldpc.decoder_fb(code),
        prcldpc.rate_controller(timeout=60),
    )
    channel = channels.channel_model(10 ** (-3 / 20), noise_seed=1)
    flowgraph = chain(
        blocks.vector_source_b(rng.integers(0, 2, 9999).tolist(), True),
        encoder,
        digital.constellation_encoder_bc(constellation),
        blocks.delay(gr.sizeof_gr_complex, 3),
        channel,
        prcldpc.llr_demapper_cf(constellation, 0.7),
        decoder,
        blocks.null_sink(1),
    )
    flowgraph.msg_connect(decoder, "stats", controller, "stats")
    flowgraph.msg_connect(controller, "ctrl", encoder, "ctrl")
    stats = Inbox(flowgraph, decoder, "stats")
    with running(flowgraph):
        wait_until(lambda: len(stats) and stats[-1]["n"] < 115)
        channel.set_noise_voltage(10 ** (2 / 20))
        wait_until(lambda: stats[-1]["n"] > 170)


def test_the_controller_answers_junk_and_backs_off_by_its_own_clock():
    flowgraph, controller = gr.top_block(), prcldpc.rate_controller(timeout=0.02)
    orders, state = (Inbox(flowgraph, controller, port) for port in ("ctrl", "state"))
    impossible = [
        {"esn0_db": 1, "frames": -1, "failures": 0, "packets": 0},
        {"esn0_db": 1, "frames": 1, "failures": 0, "k": 0, "n": 0},
    ]
    with running(flowgraph):
        for index, message in enumerate([*JUNK, *impossible]):
            post(controller, message, "stats")
            assert not state[index]["ok"]
        post(controller, {"esn0_db": 12.0, "frames": 1, "failures": 0, "packets": 1}, "stats")
        assert orders[0]["modulation"] == "16qam"
        wait_until(lambda: orders[-1] == {"modulation": "bpsk", "rate": 0.25})


def test_stop_then_start_works():
    loop = Loop(idle="continuous")
    for count in (1, 2, 3):
        with running(loop.flowgraph):
            loop.send(b"again")
            assert loop.packets(count) == count * [b"again"]


def test_a_block_lives_as_long_as_its_flowgraph_and_no_longer():
    flowgraph, tx, rx = gr.top_block(), prcldpc.link_tx(), prcldpc.link_rx()
    flowgraph.connect(tx, rx)
    out, watched = Inbox(flowgraph, rx, "out"), weakref.ref(rx)
    post(tx, pdu(b"alive"), "in")
    del tx, rx
    prcldpc.rate_controller()
    gc.collect()
    with running(flowgraph):
        assert np.array_equal(out.pdu(0)[1], list(b"alive"))
    del flowgraph, out
    gc.collect()
    prcldpc.rate_controller()
    gc.collect()
    assert watched() is None


@pytest.mark.parametrize(
    ("block", "options"),
    [
        (prcldpc.link_tx, {"samples_per_symbol": 1}),
        (prcldpc.link_tx, {"modulation": "fm"}),
        (prcldpc.link_tx, {"rate": 2}),
        (prcldpc.link_tx, {"amplitude": 1}),
        (prcldpc.link_tx, {"idle": "never"}),
        (prcldpc.link_tx, {"window": 33}),
        (prcldpc.link_tx, {"turns": True}),
        (prcldpc.link_rx, {"samples_per_symbol": 2.5}),
        (prcldpc.link_rx, {"rescue": "magic"}),
        (prcldpc.rate_controller, {"target_loss": 1}),
    ],
)
def test_a_bad_parameter_is_named(block, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        block(**options)

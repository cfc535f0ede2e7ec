# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import channels, gr, prcldpc
from support.flowgraphs import Inbox, pair, pdu, post, run, running, wait_until


def joined(esn0_db, **options):
    flowgraph, ends = gr.top_block(), [prcldpc.link_transceiver(**options) for _ in range(2)]
    for seed, (sender, receiver) in enumerate([ends, ends[::-1]], 1):
        voltage = 0.35 * (4 / 10 ** (esn0_db / 10)) ** 0.5
        flowgraph.connect(sender, channels.channel_model(voltage, 0.01, noise_seed=seed), receiver)
    return flowgraph, *ends


@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize(("air_format", "modulation"), [(1, "16qam"), (None, "64qam")])
def test_two_blocks_make_a_two_way_link_that_adapts(turns, air_format, modulation, rng):
    flowgraph, *ends = joined(15, turns=turns, air_format=air_format)
    outs, states, fails, stats = (
        [Inbox(flowgraph, end, port) for end in ends] for port in ("out", "state", "fail", "stats")
    )
    sent = [[rng.bytes(300) for _ in range(count)] for count in (3, 80)]
    with running(flowgraph):
        for end, packets in zip(ends, sent, strict=True):
            for packet in packets:
                post(end, pdu(packet), "in")
        for out, packets in zip(outs[::-1], sent, strict=True):
            assert [out.pdu(index)[1].tobytes() for index in range(len(packets))] == packets
        wait_until(lambda: {one["direction"] for one in stats[0]} == {"sent", "received"})
    assert [len(inbox) for inbox in outs + fails] == [80, 3, 0, 0]
    assert states[1][-1]["modulation"] == modulation


def test_a_pdu_may_name_its_destination():
    flowgraph, sender = gr.top_block(), prcldpc.link_tx(address=1, destination=2)
    fail, outs = Inbox(flowgraph, sender, "fail"), {}
    for address in (0, 2, 3):
        flowgraph.connect(sender, receiver := prcldpc.link_rx(address=address))
        outs[address] = Inbox(flowgraph, receiver, "out")
    named = {b"usual": None, b"third": 3, b"relayed": 1, b"bad": 256, b"odd": "x", b"all": 255}
    with running(flowgraph):
        for data, destination in named.items():
            post(sender, pdu(data, {"destination": destination} if destination else {}), "in")
        wait_until(lambda: [len(out) for out in (*outs.values(), fail)] == [1, 3, 2, 2])
    got = {
        address: {
            data.tobytes(): (m["source"], m["destination"])
            for m, data in map(out.pdu, range(len(out)))
        }
        for address, out in outs.items()
    }
    assert got == {
        0: {b"all": (1, 255)},
        2: {b"usual": (1, 2), b"relayed": (1, 2), b"all": (1, 255)},
        3: {b"third": (1, 3), b"all": (1, 255)},
    }
    assert all("destination" in fail.pdu(index)[0]["error"] for index in range(2))


def test_a_sender_that_may_use_format_1_takes_no_notice_of_a_destination():
    flowgraph, near, far = joined(20)
    out = Inbox(flowgraph, far, "out")
    with running(flowgraph):
        post(near, pdu(b"as ever", {"destination": "Paris"}), "in")
        assert out.pdu(0)[1].tobytes() == b"as ever"


def test_without_adapting_it_obeys_ctrl():
    flowgraph, near, far = joined(20, adapt=False)
    out, stats = (Inbox(flowgraph, far, port) for port in ("out", "stats"))
    state = Inbox(flowgraph, near, "state")
    with running(flowgraph):
        post(near, pair("modulation", "bpsk"))
        assert state[0]["ok"]
        for _ in range(20):
            post(near, pdu(b"slowly"), "in")
        out.raw(19)
    assert {one["modulation"] for one in stats if "modulation" in one} == {"bpsk"}


def test_an_end_with_nothing_on_out_acknowledges_nothing():
    flowgraph, near, _ = joined(20, patience=0.5)
    fail = Inbox(flowgraph, near, "fail")
    with running(flowgraph):
        post(near, pdu(b"unwanted", {"mine": 1}), "in")
        metadata, data = fail.pdu(0)
    assert data.tobytes() == b"unwanted" and "has not answered" in metadata["error"]


def test_with_separate_blocks_the_side_with_less_to_send_stays_for_the_other(tmp_path, rng):
    flowgraph = gr.top_block()
    ends = [(prcldpc.link_tx(retransmit=True, timeout=0.05), prcldpc.link_rx()) for _ in range(2)]
    for name, size, ((tx, rx), (_, far_rx)) in [("a", 100, ends), ("b", 200_000, ends[::-1])]:
        (tmp_path / name).write_bytes(rng.bytes(size))
        flowgraph.connect(tx, far_rx)
        flowgraph.msg_connect(prcldpc.file_to_packets(tmp_path / name), "out", tx, "in")
        flowgraph.msg_connect(rx, "feedback", tx, "in")
        flowgraph.msg_connect(rx, "peer_feedback", tx, "feedback")
        flowgraph.msg_connect(far_rx, "out", prcldpc.packets_to_file(tmp_path / f"{name}2"), "in")
    run(flowgraph)
    for name in "ab":
        assert (tmp_path / f"{name}2").read_bytes() == (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    "options", [{"window": 0}, {"target_loss": 2}, {"rescue": "magic"}, {"symbol_rate": -1}]
)
def test_a_bad_parameter_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        prcldpc.link_transceiver(**options)

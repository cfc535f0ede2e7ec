# SPDX-License-Identifier: GPL-3.0-or-later
"""Our commands and blocks on the real libhackrf, with the radios simulated at USB."""

import sys
from pathlib import Path

import numpy as np
import pytest
from support.air import receive
from support.flowgraphs import wait_until
from support.on_air import (
    FREQUENCY,
    OTHER_FREQUENCY,
    carry,
    carry_by_flowgraphs,
    compiled,
    events_named,
    finished,
    link,
    listening,
    refusal,
)

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def near(air):
    return air.radio("hackrf", ppm=6)


@pytest.fixture
def far(air):
    return air.radio("hackrf", ppm=-6)


@pytest.mark.parametrize("size", [2000, 100_000])
def test_a_file_crosses_one_way(size, near, far, rng):
    carry(rng.bytes(size), near, [], far, [])


def test_a_file_crosses_by_turns_in_long_turns_and_short_answers(near, far, rng):
    both = ["--feedback", FREQUENCY]
    _, received = carry(rng.bytes(400_000), near, both, far, both)
    assert received["modulation"] == "64qam"
    turns, answers = ([burst["samples"] for burst in events_named("burst", r)] for r in (near, far))
    assert max(turns) > 600_000 and min(answers) < 50_000


def test_feedback_may_have_a_frequency_of_its_own(near, far, rng):
    both = ["--feedback", OTHER_FREQUENCY]
    carry(rng.bytes(20_000), near, both, far, both)
    assert (near.sent()[2], far.sent()[2]) == (433.92e6, 436e6)


@pytest.mark.parametrize(("rate", "offset"), [("8M", "0"), ("10M", "-2.1M")])
def test_the_receiver_may_have_another_sample_rate_and_centre(rate, offset, near, far, rng):
    receiving = ["--sample-rate", rate, "--symbol-rate", "500k", f"--offset={offset}"]
    carry(rng.bytes(5000), near, [], far, receiving)


def test_a_known_clock_error_is_taken_out(air, rng):
    near, far = air.radio("hackrf", ppm=300), air.radio("hackrf", ppm=-250)
    _, received = carry(rng.bytes(5000), near, ["--ppm", 300], far, ["--ppm=-250"])
    assert abs(received["frequency_offset"]) < 0.005 and abs(received["clock_offset_ppm"]) < 10


@pytest.mark.parametrize(
    ("name", "more"),
    [("hackrf", []), ("hackrf_turns", []), ("hackrf_turns", ["--feedback", OTHER_FREQUENCY])],
)
def test_the_example_flowgraphs_carry_a_file(name, more, near, far, rng):
    sending, receiving = (
        [*compiled(EXAMPLES / f"{name}_{end}.grc"), "--frequency", FREQUENCY, "--path", path, *more]
        for end, path in [("tx", "sent"), ("rx", "copy")]
    )
    carry_by_flowgraphs(rng.bytes(50_000), near, sending, far, receiving)


LONE_PACKET = """
import pmt
from gnuradio import gr, prcldpc
link, flowgraph = prcldpc.link_tx(), gr.top_block()
flowgraph.connect(link, prcldpc.radio_sink(prcldpc.Radio("hackrf", 433.92e6)))
flowgraph.start()
link._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, list(b"hi"))))
flowgraph.wait()
"""


def test_one_short_packet_gets_out_of_a_running_flowgraph_in_a_short_turn(near):
    with near.popen([sys.executable, "-c", LONE_PACKET]) as process:
        try:
            wait_until(lambda: events_named("burst", near))
        finally:
            process.kill()
    assert receive([np.pad(near.sent()[0], 100)])[0] == [b"hi"]
    [burst] = events_named("burst", near)
    assert burst["samples"] < 65_536


def test_nothing_transmits_without_a_frequency(near):
    done = finished(near, compiled(EXAMPLES / "hackrf_tx.grc"))
    assert done.returncode != 0 and "--frequency" in done.stderr.splitlines()[-1]
    assert "--frequency" in refusal(near, ["prcldpc", "link", "send", "sent", "--radio", "hackrf"])


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("--frequency 20G", "choose from 1M to 6G"),
        ("--sample-rate 1M", "choose from 2M to 20M"),
        ("--tx-gain 50", "choose from 0 to 47"),
        ("--antenna RX2", "choose from TX/RX"),
        ("--device serial=beef", "choose serial=0000"),
        ("--offset 900k", "662500 Hz off at most"),
    ],
)
def test_a_wrong_setting_gets_its_remedy(words, remedy, near):
    assert remedy in refusal(near, link("send", near, *words.split()))


def test_an_absent_or_busy_radio_gets_its_remedy(air, near):
    absent = air.radio("hackrf", fault="absent")
    assert "plug it in" in refusal(absent, link("send", absent))
    with listening(near, link("receive", near)):
        assert "close the other program" in refusal(near, link("send", near))


def test_a_sender_that_nobody_answers_says_so_and_fails(near):
    Path("sent").write_bytes(b"unheard")
    done = finished(near, link("send", near, "--feedback", FREQUENCY, "--duration", 1))
    assert done.returncode == 1 and "no feedback was heard" in done.stderr

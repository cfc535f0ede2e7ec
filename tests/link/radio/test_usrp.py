# SPDX-License-Identifier: GPL-3.0-or-later
"""Our commands and flowgraphs on the real gr-uhd and UHD, with a simulated B200 beneath them."""

import sys
from pathlib import Path

import pytest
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

ROOT = Path(__file__).parents[3]


@pytest.fixture
def near(air):
    return air.radio("usrp", ppm=2)


@pytest.fixture
def far(air):
    return air.radio("usrp", ppm=-2)


def test_a_file_goes_from_a_usrp_to_a_hackrf_in_bursts_that_all_end(air, near, rng):
    sent, _ = carry(rng.bytes(60_000), near, [], air.radio("hackrf"), [])
    assert (sent["tx_antenna"], sent["underflows"]) == ("TX/RX", 0)
    assert events_named("late", near) == [] and events_named("close", near)[0]["lost"] == 0


def test_a_file_goes_from_a_hackrf_to_a_usrp_on_the_antenna_that_is_named(air, far, rng):
    _, received = carry(rng.bytes(60_000), air.radio("hackrf"), [], far, ["--antenna", "tx/rx"])
    assert (received["rx_antenna"], received["overflows"]) == ("TX/RX", 0)


@pytest.mark.parametrize("feedback", [OTHER_FREQUENCY, FREQUENCY], ids=["duplex", "turns"])
def test_two_usrps_retransmit_and_adapt(feedback, near, far, rng):
    both = ["--feedback", feedback]
    _, received = carry(rng.bytes(100_000), near, both, far, both)
    assert received["modulation"] == "64qam"


def test_the_signal_is_resampled_to_the_rates_that_are_granted(near, far, rng):
    clocks = (["--device", f"master_clock_rate={rate}"] for rate in (30.72e6, 16.008e6))
    sent, received = carry(rng.bytes(20_000), near, next(clocks), far, next(clocks))
    assert (sent["tx_sample_rate"], received["rx_sample_rate"]) == (2.048e6, 2.001e6)


BUSY = """
import ctypes
from gnuradio import prcldpc
radio = prcldpc.Radio("usrp", receive_hz=433.92e6)._open()
radio.start()
radio.receive(1, 10)
ctypes.PyDLL(None).usleep(400_000)  # it keeps every Python thread from running
count = 0
while count < 1_200_000:
    count += len(radio.receive(1 << 20, 10))
radio.stop()
print(radio.overflows)
"""


def test_the_samples_keep_flowing_while_python_is_busy(far):
    done = finished(far, [sys.executable, "-c", BUSY])
    assert (done.stdout.strip(), events_named("overflow", far)) == ("0", [])


def test_the_released_flowgraph_sends_all_before_it_ends(near, rng):
    Path("sent").write_bytes(rng.bytes(3000))
    program = compiled(ROOT / "tests/grc/released/usrp_tx.grc")
    assert finished(near, [*program, "--frequency", FREQUENCY, "--path", "sent"]).returncode == 0
    *_, last = (burst for burst in events_named("burst", near) if burst["samples"] > 1000)
    [close] = events_named("close", near)
    assert close["lost"] == 0 and close["time"] > last["time"]


def test_the_one_way_flowgraphs_carry_a_file(near, far, rng):
    sending, receiving = (
        [*compiled(ROOT / f"examples/usrp_{end}.grc"), "--frequency", FREQUENCY, "--path", path]
        for end, path in [("tx", "sent"), ("rx", "copy")]
    )
    carry_by_flowgraphs(rng.bytes(30_000), near, sending, far, receiving)


def test_the_duplex_flowgraph_carries_a_file_each_way_at_once(near, far, rng):
    program = compiled(ROOT / "examples/usrp_duplex.grc")

    def end(name, size, tx, rx):
        Path(name).write_bytes(rng.bytes(size))
        paths = ["--send", name, "--receive", f"for_{name}"]
        return [*program, "--tx-frequency", tx, "--rx-frequency", rx, *paths]

    with (
        listening(near, end("a", 3000, FREQUENCY, OTHER_FREQUENCY)),
        listening(far, end("b", 100_000, OTHER_FREQUENCY, FREQUENCY)),
    ):
        wait_until(lambda: Path("for_a").exists() and Path("for_b").exists())
    assert Path("for_a").read_bytes() == Path("b").read_bytes()
    assert Path("for_b").read_bytes() == Path("a").read_bytes()


@pytest.mark.parametrize(
    ("action", "words", "remedy"),
    [
        ("send", "--frequency 20e9", "is outside this usrp's range; choose from"),
        ("receive", "--sample-rate 200M --symbol-rate 1M", "choose a lower one"),
        ("receive", "--rx-gain 100", "choose from 0 to 76"),
        ("send", "--antenna RX2", "choose from TX/RX"),
        ("receive", "--antenna LNAW", "choose from TX/RX, RX2"),
    ],
)
def test_a_wrong_setting_gets_its_remedy(action, words, remedy, near):
    assert remedy in refusal(near, link(action, near, *words.split()))


@pytest.mark.parametrize(
    ("fault", "remedy"), [("absent", "plug it in"), ("no_image", "run uhd_images_downloader")]
)
def test_a_radio_that_cannot_be_opened_gets_its_remedy(fault, remedy, air):
    radio = air.radio("usrp", fault=fault)
    assert remedy in refusal(radio, link("send", radio))


def test_a_busy_radio_gets_its_remedy(near):
    with listening(near, link("receive", near)):
        assert "close any program" in refusal(near, link("send", near))

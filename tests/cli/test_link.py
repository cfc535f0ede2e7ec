# SPDX-License-Identifier: GPL-3.0-or-later
import json
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from support.command import prcldpc, refusal, report
from support.flowgraphs import wait_until


@pytest.fixture(autouse=True)
def sent(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(rng.bytes(10_000))
    return Path("sent").read_bytes()


def test_simulate_copies_the_file_and_counts_every_symbol(sent):
    found = report("link", "simulate", "sent", "copy", "--esn0=14,-10,0")
    assert Path("copy").read_bytes() == sent
    assert [stretch["esn0_db"] for stretch in found["stretches"]] == [14, -10, 0]
    assert found["goodput"] == pytest.approx(
        8 * len(sent) / sum(s["symbols"] for s in found["stretches"])
    )


def test_simulate_takes_the_newest_format_unless_told(sent):
    command = ("link", "simulate", "sent", "copy", "--esn0", 18)
    new, old = report(*command), report(*command, "--air-format", 1)
    assert (new["air_format"], old["air_format"]) == (2, 1)
    assert new["goodput"] > new["goodput_with_feedback"] > old["goodput_with_feedback"]


def test_simulate_shares_a_frequency(sent):
    found = report("link", "simulate", "sent", "copy", "--esn0", 12, "--stations", 3)
    assert found["identical"] and Path("copy").read_bytes() == sent
    assert [one["packets_heard"] for one in found["stations"]] == [10, 10, 10]


def test_only_the_addressed_station_takes_a_recording(sent):
    report("link", "send", "sent", "--iq", "air", "--destination", 7, "--modulation", "64qam")
    other = prcldpc("link", "receive", "copy", "--iq", "air", "--address", 8)
    assert other.returncode == 1 and "--address 7" in other.stderr
    found = report("link", "receive", "copy", "--iq", "air", "--address", 7)
    assert Path("copy").read_bytes() == sent and found["air_format"] == 2


def test_the_live_view_can_be_lines_of_json(sent):
    def lines_of(*words):
        done = prcldpc("link", *words, "--iq", "air", "--json-lines")
        *views, last = map(json.loads, done.stdout.splitlines())
        assert views[0]["peers"] == [] and last["report"]["packets"] == 10
        return views[-1]["peers"]

    [to], [heard] = (
        lines_of("send", "sent", "--address", 4, "--rate", "3/4"),
        lines_of("receive", "copy"),
    )
    assert (to["direction"], to["peer"], to["esn0_db"]) == ("to", "anyone", None)
    assert (heard["direction"], heard["peer"], heard["frames"], heard["lost"]) == (
        "from",
        "4",
        10,
        0,
    )
    assert to["bytes"] == heard["bytes"] == 10_000 + 10 * 5 + 16  # with the file's records
    assert heard["rate"] == pytest.approx(0.75, abs=0.01) and heard["bits_per_second"] > 0


def test_the_report_for_people_is_rounded():
    report("link", "send", "sent", "--iq", "air", "--rate", "2/3")
    facts = dict(
        map(str.split, prcldpc("link", "receive", "copy", "--iq", "air").stdout.splitlines())
    )
    assert facts["rate"] == "0.667" and max(map(len, facts.values())) <= 9


def test_an_empty_file_arrives():
    Path("empty").touch()
    assert report("link", "simulate", "empty", "copy", "--esn0", 5)["identical"]
    assert Path("copy").read_bytes() == b""


def test_a_hopeless_channel_ends_with_the_reason_and_no_file():
    done = prcldpc("link", "simulate", "sent", "copy", "--esn0=-20")
    assert done.returncode == 1 and "has not answered" in done.stderr
    assert not Path("copy").exists()


@pytest.mark.parametrize("recording", ["air.cf32", "air.cs8"])
def test_a_file_crosses_a_recording(recording, sent):
    report(
        "link",
        "send",
        "sent",
        "--iq",
        recording,
        "--modulation",
        "16qam",
        "--samples-per-symbol",
        3,
    )
    found = report("link", "receive", "copy", "--iq", recording, "--samples-per-symbol", 3)
    assert Path("copy").read_bytes() == sent and found["modulation"] == "16qam"


def test_a_recording_that_is_cut_short_leaves_no_half_file():
    report("link", "send", "sent", "--iq", "air")
    Path("air").write_bytes(Path("air").read_bytes()[:500_003])
    done = prcldpc("link", "receive", "copy", "--iq", "air")
    assert done.returncode == 1 and "1019 of an unknown number" in done.stderr
    assert not Path("copy").exists()


def test_datagrams_cross_a_recording_on_loopback():
    with socket.socket(type=socket.SOCK_DGRAM) as mine:
        mine.bind(("127.0.0.1", 0))
        port = mine.getsockname()[1]
    with subprocess.Popen(["prcldpc", "link", "send", "--udp", str(port), "--iq", "air"]) as sender:
        try:
            wait_until(lambda: any(Path().glob(".air.*")))
            assert f"0100007F:{port:04X}" in Path("/proc/net/udp").read_text()
            with socket.socket(type=socket.SOCK_DGRAM) as mine:
                for datagram in (b"one", bytes(9000), bytes(3000)):
                    mine.sendto(datagram, ("127.0.0.1", port))
            wait_until(lambda: next(Path().glob(".air.*")).stat().st_size > 500_000)
        finally:
            sender.send_signal(signal.SIGINT)
    assert sender.returncode == 0

    with socket.socket(type=socket.SOCK_DGRAM) as mine:
        mine.bind(("127.0.0.1", 0))
        mine.settimeout(10)
        report("link", "receive", "--udp", mine.getsockname()[1], "--iq", "air")
        assert [mine.recv(9000), mine.recv(9000)] == [b"one", bytes(3000)]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("simulate missing copy --esn0=4", "No such file"),
        ("simulate sent no/copy --esn0=4", "No such file"),
        ("simulate sent copy --esn0=loud", "decibels"),
        ("simulate sent copy --esn0=nan", "from -40 to 80"),
        ("simulate sent copy --esn0=4 --packet-bytes 9000", "32 to 8192"),
        ("send sent --iq air --rate 0.1 --modulation bpsk", "raise the rate"),
        ("send sent --iq air --feedback 1e9", "recording"),
        ("send sent --radio hackrf --frequency 433", "outside"),
        ("send --udp 99999 --iq air", "65535"),
        ("receive copy --iq missing", "No such file"),
        ("receive copy", "--iq"),
    ],
)
def test_bad_input_gets_one_line(words, cause):
    assert cause in refusal("link", *words.split())

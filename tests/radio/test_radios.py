# SPDX-License-Identifier: GPL-3.0-or-later
"""The real gr-soapy blocks on a stand-in driver. No UHD block is ever made: that would search
the network."""

import ast
import contextlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.air import receive
from support.command import prcldpc, refusal
from support.flowgraphs import wait_until

EXAMPLES = Path(__file__).parents[2] / "examples"
TUNED = ["--radio", "hackrf", "--frequency", "433920000"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("radio")
    for name in ("driver", "no_drivers"):
        (folder / name).mkdir()
    source = Path(__file__).with_name("stand_in_hackrf.cc")
    flags = ["-std=c++17", "-O2", "-shared", "-fPIC", "-lSoapySDR", "-o", "driver/libstand_in.so"]
    subprocess.run(["g++", source, *flags], check=True, cwd=folder)
    flowgraphs = [*EXAMPLES.glob("hackrf_*.grc"), *EXAMPLES.glob("usrp_*.grc")]
    subprocess.run(
        ["grcc", "-o", folder, *flowgraphs], check=True, env={**os.environ, "HOME": str(folder)}
    )
    return folder


@pytest.fixture
def air(built, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(built / "no_drivers"))
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(built / "driver"))
    monkeypatch.setenv("STAND_IN_AIR", str(tmp_path))
    return tmp_path / "433920000"


@contextlib.contextmanager
def started(*command):
    with subprocess.Popen(list(map(str, command))) as process:
        try:
            yield process
        finally:
            process.kill()


def packets_on(air):
    return receive([np.fromfile(air, np.int8).astype(np.float32).view(np.complex64)])[0]


@pytest.mark.parametrize("size", [1, 100_000])
def test_the_hackrf_flowgraphs_carry_a_file(size, air, built, monkeypatch, rng):
    Path("sent").write_bytes(rng.bytes(size))
    tuned = ["--frequency", "433.92M", "--path"]
    subprocess.run(
        [sys.executable, built / "hackrf_tx.py", *tuned, "sent"], check=True, timeout=100
    )
    monkeypatch.setenv("STAND_IN_REPLAY", "1")
    with started(sys.executable, built / "hackrf_rx.py", *tuned, "copy"):
        wait_until(Path("copy").exists)
    assert Path("copy").read_bytes() == Path("sent").read_bytes()


LONE_PACKET = """
import sys, time, pmt
from gnuradio import gr, prcldpc, soapy
link = prcldpc.link_tx(idle=sys.argv[1])
radio = soapy.sink("driver=hackrf", "fc32", 1, "", "", [""], [""])
radio.set_frequency(0, 433.92e6)
flowgraph = gr.top_block()
flowgraph.connect(link, radio)
link._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, list(b"hi"))))
flowgraph.start()
time.sleep(100)
"""


@pytest.mark.parametrize(
    ("idle", "heard"), [("padded", [b"hi"]), ("continuous", [b"hi"]), ("burst", [])]
)
def test_one_short_packet_gets_out_of_a_running_hackrf_only_with_padding(idle, heard, air):
    with started(sys.executable, "-c", LONE_PACKET, idle):
        wait_until(lambda: air.exists() and air.stat().st_size >= 16 * 262_144)
    assert packets_on(air) == heard


def test_nothing_transmits_without_a_frequency(air, built, tmp_path):
    done = subprocess.run(
        [sys.executable, built / "hackrf_tx.py"], capture_output=True, text=True, timeout=100
    )
    assert done.returncode != 0 and "--frequency" in done.stderr
    assert "--frequency" in refusal("link", "send", __file__, "--radio", "hackrf")
    assert list(tmp_path.iterdir()) == []


def test_the_command_sends_one_way(air, monkeypatch, rng):
    Path("sent").write_bytes(rng.bytes(30_000))
    assert prcldpc("link", "send", "sent", *TUNED).returncode == 0
    monkeypatch.setenv("STAND_IN_REPLAY", "1")
    assert prcldpc("link", "receive", "copy", *TUNED, "--duration", 60).returncode == 0
    assert Path("copy").read_bytes() == Path("sent").read_bytes()


def test_two_half_duplex_hackrfs_take_turns(air, rng):
    Path("sent").write_bytes(rng.bytes(50_000))
    both = [*TUNED, "--feedback", "433920000", "--duration", 100]
    with started("prcldpc", "link", "receive", "copy", *both):
        assert prcldpc("link", "send", "sent", *both).returncode == 0
    assert Path("copy").read_bytes() == Path("sent").read_bytes()


@pytest.mark.parametrize(("name", "block"), [("usrp_tx", "usrp_sink"), ("usrp_rx", "usrp_source")])
def test_the_usrp_flowgraphs_compile_and_wait_for_a_frequency(name, block, built):
    source = (built / f"{name}.py").read_text()
    calls = {
        ast.unparse(node.func): node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
    }
    assert {f"uhd.{block}", f"prcldpc.link_{name[-2:]}"} <= set(calls)
    assert "if self.frequency <= 0" in source
    assert calls["snippets_main_after_init"].lineno < calls["tb.start"].lineno
    if block == "usrp_sink":  # it heeds tx_sob and tx_eob only if no length tag is named
        assert ast.literal_eval(calls["uhd.usrp_sink"].args[2]) == ""
        assert "idle='burst'" in source

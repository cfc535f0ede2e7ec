# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.prcldpc._cli import demo_flowgraph
from scipy.special import erfc
from support.command import prcldpc, refusal, report


@pytest.mark.parametrize("size", [0, 1, 375, 376])
def test_a_file_of_any_size_arrives(size, tmp_path, rng):
    path = tmp_path / "a [bold] file"
    path.write_bytes(rng.bytes(size))
    found = report("demo", path)
    assert (found["bytes"], found["identical"]) == (size, True)


def test_the_channel_makes_the_errors_that_its_snr_implies(tmp_path, rng):
    path = tmp_path / "file"
    path.write_bytes(rng.bytes(200_000))
    found = report("demo", path)
    assert found["identical"]
    assert [stretch["n"] for stretch in found["stretches"]] == [150, 113, 106, 161, 159]
    for stretch in found["stretches"]:
        ber = erfc((10 ** (stretch["esn0_db"] / 10) / 2) ** 0.5) / 2
        bits = stretch["frames"] * stretch["n"]
        # The channel model draws from a small pool of samples, so its far tail is rough.
        assert stretch["channel_bit_errors"] / bits == pytest.approx(ber, rel=0.2, abs=4e-4)
        assert stretch["frames_lost"] == 0


def test_each_n_is_what_the_decoder_reported(tmp_path, monkeypatch):
    plan = [("rate", "1/2", 150, 9.0), ("n", 10, 10, 9.0), ("rate", "3/4", 99, 9.0)]
    monkeypatch.setattr(demo_flowgraph, "_PLAN", plan)
    (tmp_path / "file").write_bytes(b"the second message is refused")
    found = demo_flowgraph.transfer(tmp_path / "file", 0, lambda _: None)
    assert [stretch.n for stretch in found.stretches] == [150, 150, 100]


def test_a_damaged_copy_is_reported_and_fails(tmp_path, rng):
    path = tmp_path / "file"
    path.write_bytes(rng.bytes(5000))
    done = prcldpc("demo", path, "--fade-db", 8)
    assert done.returncode == 1
    assert "DIFFERS" in done.stdout
    assert all(int(line.split()[-1]) > 0 for line in done.stdout.splitlines() if ", 75)" in line)


def test_bad_input_gets_one_line(tmp_path):
    assert "No such file" in refusal("demo", tmp_path / "missing")
    assert "Is a directory" in refusal("demo", tmp_path)
    assert "from -40 to 40" in refusal("demo", __file__, "--fade-db", "nan")
    assert "invalid choice" in refusal("dmeo")

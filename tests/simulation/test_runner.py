# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import json
import os
from pathlib import Path

import pytest
from gnuradio.prcldpc import Code
from gnuradio.prcldpc.simulation import Curve, Point, Setup, ccsds, simulate
from support.cluster import cluster

SETUP = Setup(Code("paper-75", 150))


def test_a_seed_gives_the_same_counts_on_any_number_of_workers():
    one, two, seven = (simulate(SETUP, [2, 3.5], workers=count) for count in (1, 2, 7))
    assert one == two == seven
    assert one.points != simulate(Setup(SETUP.code, seed=2), [2, 3.5]).points


def test_a_point_stops_soon_after_its_errors_or_its_frames():
    noisy, quiet = simulate(SETUP, [2, 9], errors=200, max_frames=50_000).points
    assert 200 <= noisy.frame_errors < 300
    assert quiet.frame_errors == 0 and 50_000 <= quiet.frames < 70_000


def test_an_interrupted_run_resumes_with_nothing_lost(tmp_path):
    results, before, after = tmp_path / "results.json", [], []

    def interrupt(point):
        before.append(point)
        if point.ebn0_db == 3.5 and point.frame_errors > 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(SETUP, [2, 3.5], results=results, on_progress=interrupt)
    resumed = simulate(SETUP, [2, 3.5], results=results, on_progress=after.append)
    assert resumed == simulate(SETUP, [2, 3.5])
    assert after[0].blocks == before[-1].blocks + 1


def test_version_1_of_the_results_file_is_continued(tmp_path):
    results = tmp_path / "results.json"
    results.write_bytes(Path(__file__).with_name("results_v1.json").read_bytes())
    [stored] = json.loads(results.read_text())["curves"][0]["points"]
    [point] = simulate(SETUP, [2], errors=1, results=results, on_progress=pytest.fail).points
    assert (point.frames, point.frame_errors) == (stored["frames"], stored["frame_errors"])


@pytest.mark.parametrize(
    "content", ["", "notes", "[]", '{"format": "prcldpc-simulation", "version": 99}']
)
def test_another_file_is_never_overwritten(content, tmp_path):
    results = tmp_path / "results.json"
    results.write_text(content)
    with pytest.raises(ValueError, match="holds no results"):
        simulate(SETUP, [2], results=results)
    assert results.read_text() == content


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(tmp_path):
    with cluster(tmp_path) as (address, workers):

        def kill_one(point):
            if point.frame_errors > 20:
                workers[0].kill()

        for setup in (SETUP, Setup(ccsds())):
            curve = simulate(setup, [3.75], scheduler=address, on_progress=kill_one)
            assert curve == simulate(setup, [3.75])
        assert workers[0].poll() is not None


def test_the_default_opens_no_socket():
    def sockets():
        found = set()
        for name in os.listdir("/proc/self/fd"):
            with contextlib.suppress(FileNotFoundError):
                found.add(os.readlink(f"/proc/self/fd/{name}"))
        return {target for target in found if target.startswith("socket:")}

    before, during = sockets(), []
    simulate(SETUP, [3], on_progress=lambda _: during.append(sockets() - before))
    assert during and not any(during)


def test_intervals_are_clopper_pearson():
    curve = Curve("", {"k": 10}, 0)
    some, none = (curve.rates(Point(0, frames=100, frame_errors=lost)) for lost in (10, 0))
    assert (some["cer_low"], some["cer_high"]) == pytest.approx((0.0490, 0.1762), abs=1e-4)
    assert (none["cer_low"], none["cer_high"]) == pytest.approx((0, 1 - 0.025**0.01))


def test_the_operation_count_is_the_papers():
    curve = simulate(SETUP, [3])
    rates = curve.rates(curve.points[0])
    column_weight = 7 * (1 - 0.5)
    per_bit = 8 * (8 * column_weight + 12 * 0.5 - 11) + column_weight
    assert rates["operations"] == pytest.approx(150 * rates["mean_iterations"] * per_bit)


def test_without_parity_every_error_is_undetected():
    [point] = simulate(Setup(Code("paper-75", 75)), [5]).points
    assert point.undetected_errors == point.frame_errors >= 100


@pytest.mark.parametrize(
    ("key", "value"), [("frames", "n/a"), ("ebn0_db", None), ("blocks", float("nan"))]
)
def test_a_wrong_value_in_the_results_is_named(key, value, tmp_path):
    content = json.loads(Path(__file__).with_name("results_v1.json").read_text())
    content["curves"][0]["points"][0][key] = value
    (tmp_path / "results.json").write_text(json.dumps(content))
    with pytest.raises(ValueError, match=f"'{key}' is wrong"):
        simulate(SETUP, [2], results=tmp_path / "results.json")

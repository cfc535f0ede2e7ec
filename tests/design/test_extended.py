# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc import Code, Decoder, analysis, catalogue, design
from gnuradio.prcldpc.design import _hard_frames, _lifting, _protographs, _thresholds
from support.cluster import cluster
from support.command import prcldpc, refusal, report
from support.extended import extended
from support.trials import error_rate

GOAL = design.ExtendedGoal(k=56, n=80, longest=170, cer=0.01, candidates=2, rounds=2)


@pytest.fixture(scope="module")
def entry():
    return design.optimise(GOAL, workers=1)


def test_the_threshold_of_the_regular_ensemble_is_the_published_one():
    """Richardson and Urbanke give 1.11 dB for degrees (3, 6)."""
    graph = np.zeros((6, 12), np.int8)
    for row in range(6):
        graph[row, [(row + step) % 6 for step in (0, 1, 3)]] = 1
        graph[row, [6 + (row - step) % 6 for step in (0, 1, 3)]] = 1
    found = _thresholds.threshold_db(_thresholds.reciprocals(), graph, 0, 2000, 1e-6, 3.0)
    assert found == pytest.approx(1.11, abs=0.03)


def test_sampling_the_hard_frames_gives_the_error_rate_that_counting_does(rng):
    counted = error_rate(Decoder(extended(150)), 100_000, 4, rng)
    sampled, wrong = _hard_frames.error_rates(extended(150), "flip", 4, 200_000, seed=5)
    assert sampled == pytest.approx(counted, rel=0.2) and 0 < wrong < sampled


@pytest.mark.parametrize(("foot", "expected"), [(4e-4, pytest.approx(3, abs=0.15)), (4e-3, None)])
def test_an_estimate_that_jumps_across_the_target_crosses_it_there(foot, expected, monkeypatch):
    def step(code, rescue, ebn0_db, frames, seed):
        return (4e-3 if ebn0_db < 3 else foot), 0

    monkeypatch.setattr(_hard_frames, "error_rates", step)
    assert _hard_frames.needed_ebn0_db(extended(150), "flip", 1e-3, 30, 2.5, seed=1) == expected


def test_lifting_leaves_no_four_cycle_where_chance_would(entry, rng):
    graph, unsent = _lifting.protograph_of(entry.code())
    rotations = _lifting.lifted(graph, np.zeros((0, 0), int), 16, unsent, [len(graph)], rng)
    by_chance = np.where(rotations > 0, rng.integers(16, size=graph.shape), rotations)
    girths = [
        analysis.girth(_lifting.Lifting.of(turns, 16, unsent, 128).code(380))
        for turns in (rotations, by_chance)
    ]
    assert girths[0] >= 6 and girths[1] == 4


def test_a_lent_structure_is_split_for_a_long_code_and_keeps_its_threshold(entry, rng):
    goal = design.ExtendedGoal(k=1000, n=1400, longest=3000, like=entry.code())
    assert (goal.blocks, goal.unsent) == (16, 4)
    whole, _ = _lifting.protograph_of(entry.code())
    halved = _protographs.split(whole, 2, rng)
    assert np.array_equal(np.tril(halved[:, 16:]), halved[:, 16:])  # so it can be encoded
    before, after = (
        _thresholds.threshold_db(_thresholds.reciprocals(), graph, unsent, 200, 1e-4, 3.0)
        for graph, unsent in ((whole, 2), (halved, 4))
    )
    assert after == pytest.approx(before, abs=0.02)


def test_the_winner_beats_a_plain_code_at_a_low_rate_and_is_as_its_entry_says(entry, rng):
    (n, ebn0_db), first = entry.needed_ebn0_db[-1], entry.code()
    assert (first.k, first.n) == (56, 80) and n == entry.repeat_after >= 170
    ours = error_rate(Decoder(entry.code(n)), 60_000, ebn0_db, rng)
    plain = error_rate(Decoder(catalogue.best(56, n, edition=1)), 20_000, ebn0_db, rng)
    assert 5e-4 < ours < 2e-3 and plain > 2 * ours


@pytest.mark.slow
def test_an_interrupted_search_resumes_on_a_cluster_with_the_same_result(entry, tmp_path):
    journal, stages = tmp_path / "journal", []

    def interrupt(stage, *_):
        if "round 2" in stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        design.optimise(GOAL, journal=journal, on_progress=interrupt)
    with cluster(tmp_path) as (address, _):
        resumed = design.optimise(
            GOAL, journal=journal, scheduler=address, on_progress=lambda s, *_: stages.append(s)
        )
    assert resumed == entry and "round 2" in stages[0]


@pytest.mark.slow
def test_a_structure_carries_over_to_a_size_that_needs_shortening(entry, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    entry.save("first.json")
    effort = ["--cer", 0.03, "--candidates", 2, "--rounds", 1]
    words = ["--k", 70, "--rate", 0.7, "--down-to", "1/4", "--like", "first.json", *effort]
    found = report("design", *words, "--output", "second.json")
    assert found["version"] == 2 and "--like first.json --longest 280" in found["command"]
    code = catalogue.load_code("second.json", 280)
    assert (code.k, code.shorten, code.extension.band_length) == (70, (2, 0), 9)
    assert "do not apply" in prcldpc("analyze", "second.json", "--steps", 10).stdout


def test_an_analysis_that_does_not_apply_says_so():
    code = extended(130)
    found = analysis.minimum_distance(code)
    assert found.exact and set(found.codewords.sum(axis=1)) == {found.d}
    assert sum(analysis.column_weights(code).values()) == 130 + 12
    with pytest.raises(ValueError, match="does not apply to an extended code"):
        analysis.minimum_distance(code, "sparse")
    with pytest.raises(ValueError, match="do not apply to an extended code"):
        analysis.families(code, found.codewords)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"longest": 79}, "longest = 79 must be from 80"),
        ({"longest": 5000}, "more than 128 bands"),
        ({"blocks": 3}, "blocks = 3"),
        ({"k": 600, "n": 800, "longest": 900, "blocks": 8}, "needs at least 10 blocks"),
        ({"floor": 0}, "floor = 0 must be"),
        ({"unsent": 5}, "unsent = 5 must be from 0 to 4"),
        ({"like": Code("k64-mid", 128)}, "only an extended code"),
        ({"like": "k64-mid"}, "prcldpc.Code"),
    ],
)
def test_a_bad_goal_is_refused_with_the_cause(change, words):
    with pytest.raises((TypeError, ValueError), match=words):
        design.ExtendedGoal(**{"k": 56, "n": 80, "longest": 170} | change)


def test_the_options_of_the_two_searches_do_not_mix():
    assert "needs --down-to" in refusal("design", "--k", 64, "--blocks", 8)
    assert "does not go with" in refusal("design", "--k", 64, "--down-to", "1/3", "--degree", 70)

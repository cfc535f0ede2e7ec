# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc import Code, Decoder, analysis, design
from support.cluster import cluster
from support.trials import error_rate

GOAL = design.Goal(k=48, n=96, cer=0.01, candidates=12, rounds=2)


@pytest.fixture(scope="module")
def entry():
    return design.optimise(GOAL, workers=1)


def test_the_winner_beats_unranked_polynomials(entry, rng):
    others = [
        error_rate(Decoder(Code(r, 96)), 50_000, 3.5, rng) for r in design.search(48, count=9)
    ]
    assert error_rate(Decoder(entry.code()), 50_000, 3.5, rng) < 0.8 * np.median(others)


def test_the_entry_describes_its_code(entry, rng):
    found = analysis.minimum_distance(entry.code())
    assert (entry.distance, entry.distance_count) == (found.d, found.count)
    assert entry.useful_n[0] <= entry.n <= entry.useful_n[1]
    for n, ebn0_db in entry.needed_ebn0_db[1:4]:
        assert 5e-4 < error_rate(Decoder(entry.code(n)), 100_000, ebn0_db, rng) < 2e-3


def test_an_interrupted_search_resumes_and_repeats_nothing(entry, tmp_path):
    journal, stages = tmp_path / "journal", []

    def interrupt(stage, *_):
        if stage.startswith("final"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        design.optimise(GOAL, journal=journal, on_progress=interrupt)
    with journal.open("a") as file:
        file.write("\n" + 5000 * "[" + '\n{"cut short by a cr')
    assert (
        design.optimise(GOAL, journal=journal, on_progress=lambda s, *_: stages.append(s)) == entry
    )
    assert stages[0].startswith("final")


@pytest.mark.slow
def test_a_cluster_finds_the_same_code(entry, tmp_path):
    with cluster(tmp_path) as (address, _):
        assert design.optimise(GOAL, scheduler=address) == entry


def test_the_split_of_the_shortening_is_the_papers():
    entry = design.optimise(design.Goal(k=64, n=128), polynomial="paper-75")
    assert entry.shorten in [(3, 8), (4, 7)] and entry.distance == 10

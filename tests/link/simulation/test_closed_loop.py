# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc._link.protocol import settings
from gnuradio.prcldpc._link.simulation.closed_loop import Scenario, transfer

CONTENT = np.random.default_rng(1).bytes(35_000)


def goodput(*arguments, **options):
    result = transfer(CONTENT, Scenario(*arguments, **options))
    assert result.content == CONTENT and result.problems == []
    return result.goodput


@pytest.mark.parametrize(
    ("air_format", "esn0_db", "least"),
    [(1, 0, 0.5), (1, 8, 1.65), (1, 14, 2.6), (None, 0, 0.68), (None, 8, 1.89), (None, 20, 4.42)],
)
def test_the_goodput_holds_and_stays_below_capacity(air_format, esn0_db, least):
    """Each floor is within 5% of what this short file gets."""
    assert least <= goodput([esn0_db], air_format=air_format) < np.log2(1 + 10 ** (esn0_db / 10))


def test_format_2_works_below_the_reach_of_format_1():
    assert transfer(CONTENT[:3000], Scenario([-6])).content == CONTENT[:3000]


def test_the_feedback_is_counted_apart():
    """Format 1 answers with 128 + 864 + 825 symbols: a preamble, three headers and a report of 200
    bits at rate 1/4, with their pilots. The guard and the pulse add 20."""
    fixed = settings.initial("qpsk", 0.5)
    result = transfer(CONTENT[:9000], Scenario([8], air_format=1, turns=True, fixed=fixed))
    assert result.feedback_symbols == 3 * 1837  # for the poll, a window of 8, and the ninth packet
    assert result.goodput_with_feedback == pytest.approx(
        8 * 9000 / (result.symbols + result.feedback_symbols)
    )


@pytest.mark.parametrize(
    "options",
    [
        {"esn0_db": [10], "fading_rate": 2e-5},
        {"esn0_db": [14, -10, 8]},
        {"esn0_db": [-10, 8]},
        {"esn0_db": [4], "feedback_loss": 0.2},
        {"esn0_db": [8, -10, 0], "feedback_loss": 0.2, "turns": True},
        {"esn0_db": [0, 14], "step_symbols": 20_000},
    ],
    ids=str,
)
def test_the_file_arrives_through_hard_times(options):
    assert goodput(**options) > 0.4


@pytest.mark.slow
@pytest.mark.parametrize(("air_format", "lead"), [(1, 1.3), (2, 1.2)])
def test_adapting_beats_the_best_fixed_settings_on_a_channel_that_swings(air_format, lead):
    """benchmarks/goodput.py tries them all. Each step must outlast the window of packets.

    In format 2 a fixed setting does better, since its retransmissions go on to much lower rates.
    """

    def swinging(fixed):
        return transfer(4 * CONTENT, Scenario([14, 0], fixed=fixed, air_format=air_format)).goodput

    adaptive = swinging(None)
    for rate in (0.57, 0.7):
        assert adaptive > lead * swinging(settings.initial("qpsk", rate, None, (air_format,)))


def test_a_seed_gives_the_same_transfer():
    first, again, other = (transfer(CONTENT[:9000], Scenario([3], seed=seed)) for seed in (1, 1, 2))
    assert first == again != other

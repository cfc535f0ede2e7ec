# SPDX-License-Identifier: GPL-3.0-or-later
import functools

import numpy as np
import pytest
from gnuradio.prcldpc import Code, Decoder
from gnuradio.prcldpc._link.format import packet_code
from gnuradio.prcldpc._link.protocol.rate.control import RateControl
from gnuradio.prcldpc.simulation import Setup, simulate
from support.trials import error_rate


def link_stats(esn0_db, frames=0, failures=0, air_format=1):
    return {
        "esn0_db": esn0_db,
        "frames": frames,
        "failures": failures,
        "packets": 0,
        "retransmits": 1,
        "air_format": air_format,
    }


@pytest.mark.parametrize(
    ("air_format", "low", "high", "modulations"),
    [(1, -3, 20, {1, 2, 4}), (2, -7, 28, {1, 2, 4, 6, 8})],
)
def test_more_snr_never_gives_fewer_bits_a_symbol_nor_more_than_capacity(
    air_format, low, high, modulations
):
    grid = np.arange(low, high, 0.25)
    choices = [RateControl().hear(link_stats(db, air_format=air_format), 0) for db in grid]
    efficiencies = np.array([choice.efficiency for choice in choices])
    assert (np.diff(efficiencies) >= 0).all() and len(set(efficiencies)) > 50
    assert (efficiencies < np.log2(1 + 10 ** (grid / 10))).all()
    assert {choice.bits_per_symbol for choice in choices} == modulations


def real_loss(choice, air_format, esn0_db):
    """Of a packet of 1,020 bytes, from its own codewords in a simulation."""
    shape = packet_code.best_for(1020, choice.k / choice.n, air_format)
    modulation = {1: "bpsk", 2: "qpsk", 4: "16qam"}[choice.bits_per_symbol]
    ebn0_db = esn0_db - 10 * np.log10(choice.efficiency)
    setup = Setup(shape.word(shape.n).resized(shape.n), {}, modulation)
    [point] = simulate(setup, [ebn0_db], errors=20, max_frames=1500, workers=1).points
    return 1 - (1 - point.cer) ** shape.codewords


@pytest.mark.parametrize("air_format", [1, 2])
@pytest.mark.parametrize(("esn0_db", "worse_db"), [(0, 0), (3, 0), (3, 1)])
def test_with_real_losses_and_a_noisy_snr_it_settles(air_format, esn0_db, worse_db, rng):
    """The channel may be worse than the reports say, and only the losses can show that."""
    control, changed_at, failures = RateControl(), [], [0]
    loss_of = functools.cache(lambda choice: real_loss(choice, air_format, esn0_db - worse_db))
    for frame in range(800):
        stats = link_stats(esn0_db + rng.normal(0, 0.12), frame, sum(failures), air_format)
        if control.hear(stats, 0):
            changed_at.append(frame)
        failures.append(int(rng.random() < loss_of(control.choice)))
    assert sum(frame >= 200 for frame in changed_at) <= 8  # of 600 reports
    assert 0.03 < np.mean(failures[200:]) < 0.45


def test_packets_that_fail_together_are_no_outage_if_they_were_heard():
    def after(undecoded):
        control = RateControl()
        for report in range(10):
            stats = link_stats(8, 8 * report, 8 * report, 2) | {"undecoded": undecoded}
            control.hear(stats, 0)
        return control.choice.efficiency

    assert after(8) < 0.9 * after(0)


def test_it_backs_off_step_by_step_when_reports_stop_and_returns_with_them():
    control = RateControl(timeout=2)
    best = control.hear(link_stats(12), 0)
    control.hear(link_stats(12) | {"unanswered": 1}, 0)
    assert control.tick(1.9) is None
    steps = [choice.efficiency for now in range(2, 40) if (choice := control.tick(now))]
    assert steps == sorted(steps, reverse=True) and len(steps) > 3 and steps[-1] == 0.25
    assert control.hear(link_stats(12), 40) == best


@pytest.mark.parametrize("more", [{}, {"unanswered": 0}, {"unanswered": 0, "retransmits": 0}])
def test_a_link_that_is_merely_idle_keeps_its_rate(more):
    control = RateControl()
    best = control.hear(link_stats(12) | more, 0)
    assert [control.tick(now) for now in range(100)] == 100 * [None] and control.choice == best


def test_an_outage_leaves_no_margin_behind():
    control = RateControl()
    best = control.hear(link_stats(8), 0)
    control.hear(link_stats(8, 500, 499), 1)
    assert control.choice == best


@pytest.mark.parametrize("target", [0.1, 0.01])
@pytest.mark.parametrize("esn0_db", [-1, 2])
def test_from_a_decoders_stats_it_settles_at_the_target_loss(target, esn0_db, rng):
    control, n, frames, failures, rates = RateControl(target), 150, 0, 0, []
    for now in range(40):
        code = Code("paper-75", n)
        rates.append(error_rate(Decoder(code), 3000, esn0_db - 10 * np.log10(code.rate), rng))
        frames, failures = frames + 3000, failures + round(3000 * rates[-1])
        stats = {"esn0_db": esn0_db, "frames": frames, "failures": failures, "k": 75, "n": n}
        n = (control.hear(stats, now) or control.choice).n
    assert target / 1.7 < np.mean(rates[20:]) < target * 1.7


def test_the_limits_on_the_rate_hold():
    choices = [
        RateControl(min_rate=0.4, max_rate=0.6).hear(link_stats(db), 0) for db in range(-10, 30)
    ]
    assert {round(choice.k / choice.n, 2) for choice in (choices[0], choices[-1])} == {0.4, 0.6}
    assert all(0.4 <= choice.k / choice.n <= 0.6 for choice in choices)

# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc import Code, simulation
from gnuradio.prcldpc.simulation._channels import transmit
from scipy import stats


def tail(x):
    return stats.norm.sf(x)


def faded(snr):
    """The mean of tail(sqrt(2 snr g)) over an exponential g."""
    return (1 - (snr / (1 + snr)) ** 0.5) / 2


def gray_16qam(crossing, ebn0):
    return (3 * crossing(0.4 * ebn0) + 2 * crossing(3.6 * ebn0) - crossing(10 * ebn0)) / 4


EBN0 = 10**0.8
UNCODED_BER = {
    ("bpsk", "awgn"): tail((2 * EBN0) ** 0.5),
    ("qpsk", "awgn"): tail((2 * EBN0) ** 0.5),
    ("16qam", "awgn"): gray_16qam(lambda snr: tail((2 * snr) ** 0.5), EBN0),
    ("bpsk", "rayleigh"): faded(EBN0),
    ("qpsk", "rayleigh"): faded(EBN0),
    ("16qam", "rayleigh"): gray_16qam(faded, EBN0),
}


@pytest.mark.parametrize(("modulation", "channel"), UNCODED_BER)
def test_without_parity_the_bit_error_rate_is_the_textbooks(modulation, channel):
    setup = simulation.Setup(Code("paper-75", 75), {"rescue": "none"}, modulation, channel)
    curve = simulation.simulate(setup, [8], errors=5000)
    ber = curve.rates(curve.points[0])["ber"]
    assert ber == pytest.approx(UNCODED_BER[modulation, channel], rel=0.05)


@pytest.mark.parametrize(("modulation", "channel"), UNCODED_BER)
def test_llrs_are_true_odds(modulation, channel, rng):
    bits = rng.integers(0, 2, (4001, 151), np.uint8)
    llr = transmit(bits, modulation, channel, 1.0, rng)
    for level in (-2.5, -1, 0.5, 2):
        near = abs(llr - level) < 0.2
        assert bits[near].mean() == pytest.approx(1 / (1 + np.exp(-level)), abs=0.015)


def test_the_noise_is_gaussian_far_into_its_tails(rng):
    zeros = np.zeros(20_000_000, np.uint8)
    noise = (transmit(zeros, "bpsk", "awgn", 1.0, rng) + 4) / 8**0.5
    for sigmas in (1, 2, 3, 4, 4.5):
        expected = 2 * tail(sigmas) * len(noise)
        assert abs((abs(noise) > sigmas).sum() - expected) < 4 * expected**0.5
    for lag in (1, 2, 8, 16, 32, 64):
        assert abs(np.mean(noise[lag:] * noise[:-lag])) < 1e-3


@pytest.mark.parametrize(("ebn0_db", "cer"), [(1.89, 1e-2), (2.48, 1e-3), (2.92, 1e-4)])
def test_the_normal_approximation_has_its_known_values(ebn0_db, cer):
    assert simulation.normal_approximation(128, 64, ebn0_db) == pytest.approx(cer, rel=0.05)


@pytest.mark.parametrize(
    ("modulation", "channel", "capacity_db"),
    [("bpsk", "awgn", 0.187), ("qpsk", "awgn", 0.187), ("bpsk", "rayleigh", 1.83)],
)
def test_a_long_half_rate_code_is_limited_by_capacity(modulation, channel, capacity_db):
    ebn0_db = [capacity_db - 0.03, capacity_db + 0.03]
    below, above = simulation.normal_approximation(10**7, 5 * 10**6, ebn0_db, modulation, channel)
    assert below > 0.99 and above < 0.01

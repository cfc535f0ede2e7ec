# SPDX-License-Identifier: GPL-3.0-or-later
"""benchmarks/rough_air.py runs many more packets through the same airs."""

import numpy as np
import pytest
from gnuradio.prcldpc._link.modem.demodulator import Demodulator
from gnuradio.prcldpc._link.modem.sampling import Sampling
from gnuradio.prcldpc._link.protocol import soft_packet
from support import rough_air as air
from support.air import bursts_of, noise, receive
from support.rough_air import AIRS, MIXTURES, QAM, QPSK, trial

CASES = [
    pytest.param(faults, setting, esn0_db, id=f"{name}, {setting[0]}")
    for name, (faults, *levels) in (AIRS | MIXTURES).items()
    for setting, esn0_db in zip((QPSK, QAM), levels, strict=True)
    if esn0_db is not None
]


@pytest.mark.parametrize("air_format", [1, 2])
@pytest.mark.parametrize(("faults", "setting", "esn0_db"), CASES)
def test_packets_get_through(faults, setting, esn0_db, air_format, rng):
    """If 90% arrive in the long run, fewer than 13 of 16 do one time in 15."""
    assert trial(faults, setting, esn0_db, 16, rng, air_format)[0] >= 13 / 16


@pytest.mark.parametrize("air_format", [1, 2])
def test_a_tone_is_cut_out_when_the_samples_come_a_few_at_a_time(air_format, rng):
    sent, captures = air.captures([air.tone(15)], QPSK, 5, 20, rng, air_format)
    samples = (one[i : i + 100] for one in captures for i in range(0, len(one), 100))
    assert len(receive(samples)[0]) >= 0.9 * len(sent)


def measured(name, faults, rng, esn0_db=20):
    return np.array([getattr(b.measured, name) for b in trial(faults, QAM, esn0_db, 6, rng)[1]])


def test_the_delay_spread_is_measured(rng):
    # Two paths with shares p and 1 - p of the power, d apart, have an RMS of d sqrt(p (1 - p)).
    share = 1 / (1 + 10**0.6)
    expected = 5 * (share * (1 - share)) ** 0.5
    assert measured("delay_spread", [air.echo(5, -6)], rng) == pytest.approx(expected, rel=0.1)
    assert not measured("delay_spread", [], rng).any()


@pytest.mark.parametrize(
    ("faults", "power"), [([], 0), ([air.leakage(-12)], 0.063), ([air.pulses(20, 0.03, True)], 3)]
)
def test_the_interference_is_measured(faults, power, rng):
    found = measured("interference", [air.offset(0.1), *faults][::-1], rng).mean()
    assert found == pytest.approx(power, rel=0.3, abs=0.003)


def test_the_drift_is_measured(rng):
    assert abs(measured("carrier_drift", [air.drift(1e-6)], rng)) == pytest.approx(1e-6, rel=0.1)


def test_the_snr_is_what_the_equaliser_leaves(rng):
    # The mean of 1 / (1 + s |1 + a exp(jw)|^2) over w is 1 / sqrt((1 + s (1 + a^2))^2 - (2 s a)^2).
    size = 10 ** (-3 / 20)
    snr = 100 / (1 + size**2)
    best_db = 10 * np.log10(((1 + 100) ** 2 - (2 * snr * size) ** 2) ** 0.5 - 1)
    found = measured("esn0_db", [air.echo(4, -3)], rng)
    assert all(best_db - 1 < found) and all(found < best_db + 0.3)


@pytest.mark.parametrize("offset", [-1.2, -0.75, -0.27, 0.26, 0.5, 0.9])
def test_a_wider_search_finds_a_burst_once(offset, rng):
    [burst] = bursts_of([b"far off"])
    shifted = burst * np.exp(2j * np.pi * offset / 4 * np.arange(len(burst)))
    samples = air.through(shifted, [], 10, rng)
    demodulator = Demodulator(Sampling(), max_offset=1.25)
    [heard] = [b for piece in np.array_split(samples, 7) for b in demodulator.push(piece)]
    assert heard.header.parts[0].sequence == 0
    assert heard.measured.frequency_offset == pytest.approx(offset, abs=0.021)


def test_decoded_codewords_help_the_others(monkeypatch, rng):
    _, samples = air.captures([air.phase_noise(3)], QAM, 17, 40, rng)
    helped = len(receive(samples)[0])
    monkeypatch.setattr(soft_packet, "_MOST_RETRIES", 0)
    assert helped > len(receive(samples)[0])


def test_a_strong_pulsed_signal_beside_the_band_is_not_blanked(rng):
    def beside(samples, rng):
        times = np.arange(len(samples))
        return samples + np.sin(np.pi * times / 160) ** 40 * 2 * np.exp(2j * np.pi * 0.4 * times)

    assert trial([beside], QAM, 13, 10, rng)[0] == 1


@pytest.mark.parametrize("fault", [air.tone((-10, 40)), air.pulses(30, 0.05)])
def test_tones_and_pulses_alone_give_no_burst(fault, rng):
    pieces = (fault(0.1 * noise(100_000, rng), rng).astype(np.complex64) for _ in range(50))
    assert receive(pieces) == ([], [])

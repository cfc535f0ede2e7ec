# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc import Code, _native
from scipy import signal
from support.air import bursts_of, energy_in_symbols, impaired, noise, receive


@pytest.mark.parametrize(
    ("modulation", "rate", "esn0_db"),
    [("bpsk", 1 / 3, 0), ("qpsk", 1 / 2, 4.5), ("qpsk", 3 / 4, 7.5), ("16qam", 3 / 4, 13)],
)
def test_packets_arrive_through_every_fault_at_once(modulation, rate, esn0_db, rng):
    sent = [rng.bytes(200) for _ in range(200)]
    arrived, heard = receive(
        impaired(burst, esn0_db, rng) for burst in bursts_of(sent, modulation, rate)
    )
    assert len(arrived) >= 198 and set(arrived) <= set(sent)
    assert np.mean([burst.measured.esn0_db for burst in heard]) == pytest.approx(esn0_db, abs=0.35)


@pytest.mark.parametrize(
    ("size", "rate", "ebn0_db", "count"),
    [(16, 0.2, 5.5, 200), (64, 1 / 3, 3.2, 100), (1024, 1 / 3, 1.5, 30)],
)
def test_format_2_needs_little_energy_with_the_whole_burst_counted(size, rate, ebn0_db, count, rng):
    sent = [rng.bytes(size) for _ in range(count)]
    bursts = list(bursts_of(sent, "qpsk", rate, air_format=2))
    esn0_db = ebn0_db + 10 * np.log10(8 * size / energy_in_symbols(bursts[0]))
    arrived, _ = receive(impaired(burst, esn0_db, rng) for burst in bursts)
    assert len(arrived) >= 0.9 * count and set(arrived) <= set(sent)


@pytest.mark.parametrize("size", [1, 109, 110, 124, 125, 8192])
@pytest.mark.parametrize(
    ("modulation", "rate", "esn0_db"),
    [("bpsk", 1 / 8, -4), ("qpsk", 0.5, 5), ("64qam", 0.5, 15), ("256qam", 0.6, 23)],
)
def test_a_packet_of_any_size_arrives_in_format_2(size, modulation, rate, esn0_db, rng):
    sent = [rng.bytes(size), bytes(size)][: 1 + (size < 1000)]
    bursts = bursts_of(sent, modulation, rate, air_format=2)
    assert receive(impaired(burst, esn0_db, rng) for burst in bursts)[0] == sent


def test_one_receiver_hears_both_formats_in_any_order(rng):
    sent = [rng.bytes(size) for size in rng.integers(1, 300, 40)]
    bursts = [next(bursts_of([packet], air_format=rng.integers(1, 3))) for packet in sent]
    assert receive(impaired(burst, 5, rng) for burst in bursts)[0] == sent


@pytest.mark.parametrize("size", [1, 2, 59, 60, 61, 4096, 8192])
@pytest.mark.parametrize(
    ("modulation", "rate", "esn0_db"), [("bpsk", 0.25, -1), ("qpsk", 0.6, 7), ("16qam", 0.7, 15)]
)
def test_a_packet_of_any_size_arrives(size, modulation, rate, esn0_db, rng):
    sent = [rng.bytes(size), bytes(size)]
    assert receive(impaired(b, esn0_db, rng) for b in bursts_of(sent, modulation, rate))[0] == sent


@pytest.mark.parametrize(
    ("modulation", "rate", "esn0_db"),
    [("bpsk", 0.25, -4.3), ("qpsk", 0.25, -1.2), ("qpsk", 0.45, 1.2)],
)
def test_the_header_decodes_where_the_weakest_payload_beside_it_does_not(
    modulation, rate, esn0_db, rng
):
    sent = [rng.bytes(200) for _ in range(100)]
    arrived, heard = receive(impaired(b, esn0_db, rng) for b in bursts_of(sent, modulation, rate))
    assert len(heard) >= 97 and len(arrived) < 50 and set(arrived) <= set(sent)


@pytest.mark.parametrize("samples_per_symbol", [2, 3, 5, 8, 32])
def test_other_sample_rates_work(samples_per_symbol, rng):
    sent = [rng.bytes(300) for _ in range(5)]
    bursts = bursts_of(sent, "16qam", 0.5, samples_per_symbol)
    assert (
        receive((impaired(b, 11, rng, samples_per_symbol) for b in bursts), samples_per_symbol)[0]
        == sent
    )


@pytest.mark.parametrize(("offset", "ppm"), [(-0.1, 100), (0.037, -100), (0, 0)])
def test_the_offsets_are_measured(offset, ppm, rng):
    [burst] = bursts_of([rng.bytes(4000)])
    [_], [heard] = receive([impaired(burst, 5, rng, offset=offset, ppm=ppm)])
    assert heard.measured.frequency_offset == pytest.approx(offset, abs=3e-5)
    assert heard.measured.clock_offset_ppm == pytest.approx(ppm, abs=3)


@pytest.mark.parametrize("name", _native.instruction_sets())
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam"])
def test_every_instruction_set_hears_the_same(name, modulation, rng):
    sent = [rng.bytes(300)]
    samples = [impaired(b, 11, rng, 3) for b in bursts_of(sent, modulation, 0.5, 3)]
    _, [widest] = receive(samples, 3)
    _native.use_instruction_set(name)
    try:
        arrived, [heard] = receive(samples, 3)
    finally:
        _native.use_instruction_set(_native.instruction_sets()[0])
    assert arrived == sent
    assert heard.llr == pytest.approx(widest.llr, abs=0.1)


def test_the_carrier_is_tracked_as_it_wanders(rng):
    sent = [rng.bytes(2000) for _ in range(10)]

    def wandering(burst):
        phase = (
            np.cumsum(rng.normal(0, 0.002, len(burst))) + 2 * np.linspace(-1, 1, len(burst)) ** 2
        )
        return burst * np.exp(1j * phase) * np.linspace(1.2, 0.8, len(burst))

    assert receive(impaired(wandering(burst), 6, rng) for burst in bursts_of(sent))[0] == sent


@pytest.mark.parametrize("piece", [1, 333, 100_000])
@pytest.mark.parametrize("scale", [1e-6, 1, 3e4])
@pytest.mark.parametrize("air_format", [1, 2])
def test_bursts_need_no_gap_no_noise_and_no_sample_after_them(air_format, piece, scale, rng):
    sent = [rng.bytes(size) for size in (1, 100, 1, 1)]
    bursts = bursts_of(sent, "16qam", 0.8, air_format=air_format)
    samples = np.concatenate(list(bursts)) * np.float32(scale)
    assert receive(samples[i : i + piece] for i in range(0, len(samples), piece))[0] == sent


def test_a_burst_that_is_cut_off_hides_no_later_one(rng):
    long, short = bursts_of([rng.bytes(8000), b"short"])
    assert receive([long[:5000], short])[0] == [b"short"]


@pytest.mark.parametrize("junk", [np.nan, np.inf, 1e38, 1e8, 1e-42])
def test_wild_samples_stop_nothing(junk, rng):
    first, second = bursts_of([b"first", b"second"])
    first[rng.integers(len(first), size=30)] = junk
    arrived, _ = receive(
        [np.full(5000, junk, np.complex64), first, np.zeros(5000, np.complex64), second]
    )
    assert arrived in ([b"second"], [b"first", b"second"])


@pytest.mark.slow
def test_a_hundred_million_samples_of_noise_give_no_burst(rng):
    assert receive(noise(10**6, rng) for _ in range(100)) == ([], [])


@pytest.mark.parametrize(
    "code",
    [
        Code("paper-75", 150),
        Code("paper-75", 140, (3, 8)).punctured(12),
        Code("paper-13", 40).punctured([0, 7]),
        Code((0, 1, 4, 6, 30), 100, 2, repeat_after=70),
    ],
)
def test_the_header_carries_any_code(code, rng):
    sent = [rng.bytes(50)]
    arrived, [heard] = receive(impaired(b, 14, rng) for b in bursts_of(sent, code=code))
    assert arrived == sent
    [part] = heard.header.parts
    assert (part.code.ruler, part.code.rate) == (code.ruler, code.rate)


@pytest.mark.parametrize(
    ("modulation", "air_format"),
    [("bpsk", 1), ("qpsk", 1), ("16qam", 1), ("64qam", 2), ("256qam", 2)],
)
def test_zeros_make_a_clean_spectrum_that_does_not_clip(modulation, air_format):
    [burst] = bursts_of([bytes(8000)], modulation, air_format=air_format)
    assert np.std(burst) == pytest.approx(0.35, rel=0.02)
    assert abs(burst.view(np.float32)).max() < 1 / 0.45 * 0.35  # at the largest amplitude too
    frequencies, power = signal.welch(burst, 4, nperseg=256, return_onesided=False, detrend=False)
    inside = power[abs(frequencies) < 0.3]
    # Six bits a symbol meet the whitening sequence's own recurrence, which leaves a ripple.
    assert inside.max() < (3 if modulation == "64qam" else 1.5) * inside.min()
    assert power[abs(frequencies) > 0.75].max() < 1e-4 * inside.mean()

# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital
from gnuradio.prcldpc import llr_demapper_cf
from scipy.special import logsumexp
from support.flowgraphs import Inbox, Tap, chain, pair, post, run, running, tag, tags_of, wait_until

CONSTELLATIONS = {
    "bpsk": digital.constellation_bpsk,
    "qpsk": digital.constellation_qpsk,
    "dqpsk": digital.constellation_dqpsk,
    "8psk": digital.constellation_8psk,
    "16qam": digital.constellation_16qam,
    "256qam": lambda: digital.qam_constellation(256),
    "on-off": lambda: digital.constellation_calcdist([0, 2], [], 1, 1),
    "pam-4": lambda: digital.constellation_calcdist([-3, -1, 1, 3], [], 2, 1),
    "two samples": lambda: digital.constellation_calcdist([1, 1, 1, -1, 1j, 1, -1, -1j], [], 1, 2),
}


def demap(block, samples, tags=()):
    sink = blocks.vector_sink_f()
    run(chain(blocks.vector_source_c(np.ravel(samples), False, 1, list(tags)), block, sink))
    return sink


def by_definition(points, samples, noise_power):
    metrics = -(np.abs(samples[:, None] - points) ** 2).sum(axis=-1) / noise_power
    values = np.arange(len(points))
    masks = [values >> bit & 1 == 1 for bit in reversed(range(int(np.log2(len(points)))))]
    return np.transpose(
        [logsumexp(metrics[:, m], axis=1) - logsumexp(metrics[:, ~m], axis=1) for m in masks]
    )


@pytest.mark.parametrize("noise_power", [5, 0.2, 1e-5])
@pytest.mark.parametrize("name", CONSTELLATIONS)
def test_llrs_are_the_exact_ones(name, noise_power, rng):
    constellation = CONSTELLATIONS[name]()
    points = np.reshape(constellation.points(), (-1, constellation.dimensionality()))
    samples = (rng.normal(size=(1001, points.shape[1], 2)) @ [1, 1j]).astype(np.complex64)
    llr = demap(llr_demapper_cf(constellation, noise_power), samples).data()
    expected = by_definition(points, samples.astype(complex), noise_power).ravel()
    assert llr == pytest.approx(expected, rel=1e-5, abs=1e-5 / noise_power)


@pytest.mark.parametrize("pre_diff_code", [False, True])
def test_bits_come_back_from_the_stock_mappers(pre_diff_code, rng):
    constellation = digital.psk_constellation(8)
    assert constellation.apply_pre_diff_code()
    bits = rng.integers(0, 2, 300)
    symbol_map = [digital.map_bb(constellation.pre_diff_code())] if pre_diff_code else []
    sink = blocks.vector_sink_f()
    mapper = [
        blocks.pack_k_bits_bb(3),
        *symbol_map,
        digital.constellation_encoder_bc(constellation),
    ]
    run(
        chain(
            blocks.vector_source_b(bits),
            *mapper,
            llr_demapper_cf(constellation, 0.01, pre_diff_code),
            sink,
        )
    )
    assert np.array_equal(np.array(sink.data()) > 0, bits)


@pytest.mark.parametrize("name", ["bpsk", "qpsk", "16qam"])
def test_a_sample_that_is_not_finite_gives_erasures_and_a_huge_one_finite_llrs(name):
    constellation = CONSTELLATIONS[name]()
    samples = [np.nan, np.inf, complex(1, -np.inf), 3e38 + 3e38j]
    llr = np.reshape(demap(llr_demapper_cf(constellation, 1e-9), samples).data(), (4, -1))
    assert not llr[:3].any()
    assert np.isfinite(llr[3]).all()
    assert llr[3].any()


def test_a_tag_goes_to_the_first_bit_of_its_symbol():
    sink = demap(llr_demapper_cf(digital.constellation_8psk(), 1), np.ones(9), [tag(7, "mine", 1)])
    assert tags_of(sink, "mine") == [(21, 1)]


def test_messages_set_the_noise_power_and_bad_ones_are_answered():
    tap, sink = Tap(np.complex64), blocks.vector_sink_f()
    demapper = llr_demapper_cf(digital.constellation_bpsk(), 1)
    flowgraph = chain(tap, demapper, sink)
    state = Inbox(flowgraph, demapper, "state")
    cases = [
        (pair("noise_power", 2), True, 2),
        ({"noise_power": "0.5"}, True, 8),
        (pmt.from_double(4), True, 1),
        (pair("noise_power", -3), False, 1),
        (pair("noise_power", float("nan")), False, 1),
        ({"noise_power": 2, "gain": 1}, False, 1),
        (pmt.intern("TEST"), False, 1),
    ]
    with running(flowgraph):
        for index, (message, accepted, llr) in enumerate(cases):
            post(demapper, message)
            assert state[index]["ok"] == accepted
            tap.feed([1])
            wait_until(lambda index=index: len(sink.data()) > index)
            assert sink.data()[index] == llr


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="noise_power = 0"):
        llr_demapper_cf(digital.constellation_bpsk(), 0)
    with pytest.raises(TypeError, match="constellation must be"):
        llr_demapper_cf([-1, 1], 1)

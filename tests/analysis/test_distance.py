# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc import Code, MatrixCode, analysis, simulation
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.reference import all_messages
from support.sequences import Period

pytestmark = pytest.mark.filterwarnings("ignore:.*Golomb")


@st.composite
def small_codes(draw):
    degree = draw(st.integers(7, 14))
    ruler = (0, *draw(st.sets(st.integers(1, degree - 1), max_size=5)), degree)
    head, tail = draw(st.integers(0, 3)), draw(st.integers(0, 3))
    k = degree - head - tail
    n = draw(st.integers(k, 120))
    try:
        code = Code(ruler, n, (head, tail), draw(st.none() | st.integers(k, 60)))
    except ValueError:
        assume(False)
    return code.punctured(list(draw(st.sets(st.integers(0, n - 1), max_size=min(n - k, 6)))))


@settings(max_examples=300)
@given(small_codes())
def test_every_method_agrees_with_encoding_all_messages(code):
    words = code.encode(all_messages(code.k)[1:])
    weights = words.sum(axis=1)
    lightest = words[weights == weights.min()]
    exact = analysis.minimum_distance(code, "exact")
    assert (exact.d, exact.count, exact.exact) == (weights.min(), len(lightest), True)
    assert set(map(bytes, exact.codewords)) <= set(map(bytes, lightest))

    searched = analysis.minimum_distance(code, "search")
    assert not searched.exact and searched.d == exact.d and searched.count <= exact.count


@pytest.mark.parametrize("name", ["paper-13", "paper-15"])
def test_the_profile_is_that_of_the_whole_sequence(name):
    code = Code(name, 30)
    period = Period(code.ruler)
    for n, found in analysis.distance_profile(code, range(16, 140)).items():
        assert (found.d, found.count) == (period.distance(n), period.spectrum(n)[found.d])


def test_the_estimate_is_no_worse_than_the_papers():
    code, lengths = Code("paper-13", 26), range(19, 51)
    exact, sparse = (analysis.distance_profile(code, lengths, m) for m in ("exact", "sparse"))
    assert all(sparse[n].d == exact[n].d and not sparse[n].exact for n in lengths)
    missed = {n: sparse[n].count for n in lengths if sparse[n].count != exact[n].count}
    assert missed == {21: 7, 38: 10, 39: 5, 50: 5}  # the paper has 3 for the last


@pytest.mark.parametrize(
    ("n", "d", "plotted"),
    [(21, 3, 4.52797317504883), (38, 9, 4.38946736787329), (50, 14, 6.33303980592488)],
)
def test_the_average_is_the_one_that_the_paper_plots(n, d, plotted):
    assert analysis.average_count(n, 13, d) == pytest.approx(plotted, rel=1e-12)


@pytest.mark.parametrize("method", ["auto", "search"])
def test_the_papers_large_code_has_its_distances(method):
    code = Code("paper-75", 150)
    found = analysis.minimum_distance(code, method)
    assert (found.d, found.count, found.exact) == (11, 2, method == "auto")
    assert not (code.parity_check_matrix() @ found.codewords.T % 2).any()
    assert found.codewords.sum(axis=1).tolist() == [11, 11]

    splits = [Code("paper-75", 128, (head, 11 - head)) for head in range(12)]
    distances = [analysis.minimum_distance(short, method).d for short in splits]
    assert distances == [8, 8, 8, 10, 10, 8, 8, 8, 8, 8, 8, 8]


def test_thirty_bits_are_enumerated_at_a_low_rate():
    # Three copies of a word triple its weight.
    once, thrice = (
        analysis.minimum_distance(Code((0, 1, 4, 6, 30), n, repeat_after=100)) for n in (100, 300)
    )
    assert thrice.exact and (thrice.d, thrice.count) == (3 * once.d, once.count)


def test_the_ccsds_code_has_its_published_distance():
    found = analysis.minimum_distance(simulation.ccsds(), "search")
    assert (found.d, found.count) == (14, 16)


def test_a_large_code_gets_a_bound_and_refuses_enumeration():
    code = Code("k256-mid", 512)
    found = analysis.minimum_distance(code, steps=200)
    assert not found.exact and set(found.codewords.sum(axis=1)) == {found.d}
    assert not (code.parity_check_matrix() @ found.codewords.T % 2).any()
    with pytest.raises(ValueError, match="too large"):
        analysis.minimum_distance(code, "exact", steps=200)


@pytest.mark.parametrize("checks", [2, 3, 4, 9])
def test_a_ring_of_checks_has_twice_their_number_for_its_girth(checks):
    ring = np.eye(checks) + np.roll(np.eye(checks), 1, axis=1)
    assert analysis.girth(MatrixCode(ring)) == 2 * checks
    assert analysis.girth(MatrixCode(ring[1:])) is None


def test_column_weights_have_the_papers_mean():
    weights = analysis.column_weights(Code("paper-75", 150))
    assert sum(weight * count for weight, count in weights.items()) == 150 * (1 - 0.5) * 7
    assert weights[1] == 2 + 3  # the outer separations

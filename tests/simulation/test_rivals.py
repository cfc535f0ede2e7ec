# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc import Decoder, simulation
from support.trials import error_rate


# AFF3CT's reference curves, for layered SPA with 50 iterations.
@pytest.mark.parametrize(
    ("n", "ebn0_db", "cer"),
    [(128, 3.51, 1e-2), (128, 4.11, 1e-3), (128, 4.65, 1e-4), (256, 3.53, 1e-3), (512, 3.01, 1e-3)],
)
def test_ccsds_lies_within_a_tenth_of_a_db_of_the_published_curve(n, ebn0_db, cer):
    setup = simulation.Setup(simulation.ccsds(n), {"rescue": "none"})
    left, right = simulation.simulate(setup, [ebn0_db - 0.1, ebn0_db + 0.1], errors=300).points
    assert left.cer > cer > right.cer


@pytest.mark.parametrize("build", [simulation.ar3a, simulation.arja, simulation.regular])
def test_our_liftings_are_half_rate_and_no_straw_men(build, rng):
    code = build()
    assert (code.n, code.k) == (128, 64)
    assert error_rate(Decoder(code), 200_000, 4, rng) < 1.3e-3  # what 5G's LDPC code loses


def test_the_regular_code_is_regular_and_has_no_four_cycles():
    matrix = simulation.regular().parity_check_matrix().toarray().astype(int)
    assert set(matrix.sum(axis=0)) == {3} and set(matrix.sum(axis=1)) == {6}
    assert np.triu(matrix @ matrix.T, 1).max() == 1

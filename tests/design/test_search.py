# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import islice

import numpy as np
import pytest
from gnuradio.prcldpc import analysis, design
from gnuradio.prcldpc.design._rulers import constructed
from support.sequences import is_golomb, period_of


@pytest.mark.parametrize("method", ["fast", "paper"])
@pytest.mark.parametrize(("k", "weight"), [(64, 7), (128, 7), (256, 9), (100, 5)])
def test_a_search_gives_distinct_valid_polynomials(k, weight, method):
    rulers = design.search(k=k, weight=weight, count=5, seed=1, method=method)
    assert len(set(rulers)) == 5
    for ruler in rulers:
        assert (len(ruler), ruler[0], ruler[-1]) == (weight, 0, k) and is_golomb(ruler)
        assert design.is_primitive(ruler) is True
        assert analysis.structure(ruler).broken_rules == ()


def test_small_designs_have_the_full_period():
    for ruler in design.search(17, 5, count=4):
        assert len(period_of(ruler)) == 2**17 - 1


def test_the_seed_decides():
    assert design.search(64, seed=3) == design.search(64, seed=3) != design.search(64, seed=4)


def test_golomb_rulers_are_constructed_for_any_k(rng):
    for k in [*range(11, 130), 512, 1000, 4096]:
        rulers = list(islice(constructed(k, rng), 300))
        assert all(is_golomb(ruler) and (ruler[0], ruler[-1]) == (0, k) for ruler in rulers)
        assert max(map(len, rulers)) >= 0.7 * np.sqrt(k)


@pytest.mark.parametrize(
    ("polynomial", "expected"),
    [
        ("paper-75", True),
        ("x^128 + x^7 + x^2 + x + 1", True),  # GCM's
        ((0, 32, 521), True),
        ((0, 1, 3, 4, 8), False),  # AES's: irreducible, but x has order 51
        ((0, 2, 4), False),
        ((0, 1, 1277), False),
        ((0, 10, 11, 18, 1277), None),  # 2^1277 - 1 has no known factor
    ],
)
def test_primitivity_is_proved_or_left_open(polynomial, expected):
    assert design.is_primitive(polynomial) is expected


def test_an_unproved_design_says_so():
    with pytest.warns(UserWarning, match="irreducible, not proved primitive"):
        [ruler] = design.search(1277, count=1)
    assert design.is_primitive(ruler) is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"k": 64, "weight": 8}, "even"),
        ({"k": 64, "weight": 3}, "design rules"),
        ({"k": 64, "weight": 11}, "shorter than 72"),
        ({"k": 4000, "weight": 101}, "shorter than"),
        ({"k": 5000}, "limit of 4096"),
        ({"k": 64, "count": 0}, "count"),
        ({"k": 64, "method": "slow"}, "method"),
        ({"k": 44, "weight": 9}, "found no valid"),
    ],
)
def test_an_impossible_request_is_refused_with_the_reason(arguments, words):
    with pytest.raises(ValueError, match=words):
        design.search(**arguments)


def test_a_missing_pari_is_named(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ValueError, match="pari-gp"):
        design.is_primitive("paper-75")

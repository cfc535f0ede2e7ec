# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's statements against the whole sequence of every small primitive Golomb ruler."""

from itertools import combinations

import numpy as np
import pytest
from gnuradio.prcldpc import Code, analysis
from support.sequences import Period, is_golomb, period_of, small_primitive_rulers

RULERS = small_primitive_rulers()


@pytest.fixture(scope="module")
def cases():
    return [(analysis.structure(ruler), Period(ruler)) for ruler in RULERS]


def test_the_rulers_are_many_and_break_every_rule(cases):
    assert len(cases) > 100
    assert len({broken.rule for facts, _ in cases for broken in facts.broken_rules}) == 4
    assert sum(not facts.broken_rules for facts, _ in cases) > 30


@pytest.mark.filterwarnings("ignore:.*Golomb")
def test_theorem_1_there_are_no_four_cycles_just_for_golomb_rulers():
    for inner in combinations(range(1, 12), 3):
        ruler = (0, *inner, 12)
        assert (analysis.girth(Code(ruler, 30)) > 4) == is_golomb(ruler)


def test_theorems_2_and_3_the_reciprocal_lies_between_its_zero_zones(cases):
    for facts, period in cases:
        assert period.zeros_around_reciprocal() == facts.zero_zones


def test_theorem_3_as_printed_fails_if_the_largest_separation_is_off_the_middle():
    facts = analysis.structure((0, 1, 6, 9, 13))
    assert facts.primitivity == "primitive" and not facts.broken_rules
    assert (
        sum(Period(facts.ruler).zeros_around_reciprocal()) == 4 != 2 * (max(facts.separations) - 1)
    )


def test_lemmas_2_to_4_a_broken_rule_brings_its_light_codewords(cases):
    for facts, period in cases:
        count = period.spectrum(2 * facts.ruler[-1])[len(facts.ruler)]
        assert all(count >= broken.codewords for broken in facts.broken_rules)


def test_corollary_3_the_distance_is_at_most_the_weight_up_to_its_length(cases):
    for facts, period in cases:
        assert period.distance(facts.light_until) <= len(facts.ruler)


def test_lemma_5_the_distance_reaches_2_at_n2(cases):
    for facts, period in cases:
        assert (period.distance(facts.n2 - 1), period.distance(facts.n2)) == (1, 2)


def test_lemma_6_its_two_families_exist_but_are_not_always_the_only_ones(cases):
    others = 0
    for facts, period in cases:
        gaps = {np.ptp(np.flatnonzero(word)) for word in period.words(facts.n2, weight=2)}
        assert set(facts.n2_families) <= gaps
        others += len(gaps) > 2
    assert others > 0


def test_lemma_7_a_further_bit_adds_at_most_one_to_the_distance(cases):
    for facts, _ in cases[::6]:
        k = facts.ruler[-1]
        profile = analysis.distance_profile(Code(facts.ruler, k), range(k, min(3 * k, 2**k)))
        assert set(np.diff([found.d for found in profile.values()])) == {0, 1}


def test_a_family_has_the_counts_of_the_papers_trapezoid(cases):
    for facts, period in cases[::4]:
        code = Code(facts.ruler, 2 * facts.ruler[-1])
        for family in analysis.families(code, analysis.minimum_distance(code).codewords):
            assert family.count == family.count_at(code.n)
            if family.ones[-1] < facts.ruler[-1]:
                continue  # a pattern shorter than the register may recur elsewhere
            for n in range(family.ones[-1] + 1, family.ones[-1] + sum(family.zeros) + 3):
                shapes = [np.flatnonzero(word) for word in period.words(n, len(family.ones))]
                assert family.count_at(n) == sum(tuple(s - s[0]) == family.ones for s in shapes)


@pytest.mark.parametrize("degree", [6, 8, 9])
def test_primitivity_agrees_with_the_period_of_the_register(degree):
    for inner in combinations(range(1, degree), 3):
        ruler = (0, *inner, degree)
        verdict = analysis.structure(ruler).primitivity
        assert (verdict == "primitive") == (len(period_of(ruler)) == 2**degree - 1)


def test_the_papers_example_2():
    facts = analysis.structure("paper-13")
    assert (facts.separations, facts.zero_zones, facts.n2) == ((1, 4, 6, 2), (8, 2), 19)
    assert facts.n2_families == (11, 8) and facts.broken_rules == ()

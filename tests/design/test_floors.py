# SPDX-License-Identifier: GPL-3.0-or-later
"""The light words that steer the search, against enumeration of every codeword."""

import numpy as np
import pytest
from gnuradio.prcldpc import analysis
from gnuradio.prcldpc.design import _floors, _lifting, _light_orbits, _polishing, _protographs
from gnuradio.prcldpc.simulation._bounds import limit_db
from scipy.stats import gmean, norm

CER = 1e-5


def random_lifting(blocks, size, rows, rng):
    graph = _protographs.padded(np.zeros((0, blocks), np.int8), rows, blocks + 3, rng)
    rotations = _lifting.lifted(graph, np.zeros((0, 0), int), size, 1, [rows], rng)
    return _lifting.Lifting.of(rotations, size, 1, blocks * size)


def enumerated_bound(code):
    messages = np.arange(1, 2**code.k)[:, None] >> np.arange(code.k) & 1
    weights = code.encode(messages.astype(np.uint8)).sum(axis=1)
    esn0 = code.rate * 10 ** ((limit_db(code.n, code.k, CER) + _floors._GAP_DB) / 10)
    return norm.sf(np.sqrt(2 * esn0 * weights)).sum() / CER


@pytest.mark.parametrize("size", [5, 32, 64])
def test_blocks_in_integers_encode_as_the_code_does(size, rng):
    lifting = random_lifting(4, size, 6, rng)
    messages = rng.integers(0, 2**size, (4, 10), np.uint64)
    words = _light_orbits.encoded(np.array(lifting.rotations), size, messages)
    bits = (words.T[:, :, None] >> np.arange(size, dtype=np.uint64) & 1).astype(np.uint8)
    sent = np.delete(bits, 4, axis=1).reshape(10, -1)
    assert np.array_equal(lifting.code(9 * size).encode(sent[:, : 4 * size]), sent)


def test_the_bound_is_that_of_all_codewords_at_whole_and_cut_bands(rng):
    lifting, lengths = random_lifting(4, 4, 9, rng), [24, 30, 36, 48]
    floors = _floors.Floors(16, 4, 4, 1, lengths, CER)
    found = floors.survey(np.array(lifting.rotations), 100, rng)
    assert found == pytest.approx([enumerated_bound(lifting.code(n)) for n in lengths], rel=0.1)


def test_the_search_meets_every_lightest_word_of_a_longer_code(rng):
    lifting = random_lifting(8, 12, 9, rng)
    exact = analysis.minimum_distance(lifting.code(192), "exact")
    messages = _light_orbits.search(np.array(lifting.rotations), 12, 1, 96, exact.d, 0, 60, 1)
    orbits = _light_orbits.new_orbits(_light_orbits.no_orbits(8), messages, 12)
    assert orbits[_light_orbits.MEMBERS].sum() == exact.count


def test_a_word_that_repeats_within_its_blocks_has_a_short_orbit():
    messages = np.array([[0b0101, 0b1010, 0b0011], [0b1010, 0b0101, 0]], np.uint64)
    orbits = _light_orbits.new_orbits(_light_orbits.no_orbits(2), messages, 4)
    assert orbits[_light_orbits.MEMBERS].tolist() == [2, 4]


@pytest.mark.slow
def test_a_price_on_light_words_lowers_the_floor_at_every_length(rng):
    start, lengths = np.array(random_lifting(4, 4, 9, rng).rotations), [32, 48]

    def bounds_after_polishing(floor_price_db):
        floors = _floors.Floors(16, 4, 4, 1, lengths, CER)
        taste = _protographs.Taste(12, 1e-4, 1.0, floor_price_db)
        polisher = _polishing.Polisher(floors, 4, 1, 0, 7, [5, 9], taste, rng)
        lifting = _lifting.Lifting.of(polisher.polished(start, 500), 4, 1, 16)
        return np.array([enumerated_bound(lifting.code(n)) for n in lengths])

    # One run's bounds scatter by a factor of three.
    priced, free = (gmean([bounds_after_polishing(db) for _ in range(4)]) for db in (1.0, 0.0))
    assert (2 * priced < free).all()

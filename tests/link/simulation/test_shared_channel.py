# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.prcldpc._link.protocol.contention import Contention
from gnuradio.prcldpc._link.simulation.shared_channel import share

CONTENT = np.random.default_rng(1).bytes(60_000)


@pytest.fixture(scope="module")
def three():
    return share(CONTENT, 3, 12)


def test_each_station_gets_only_what_is_for_it_or_for_all(three):
    for one, before in zip(three.shares, (3, 1, 2), strict=True):
        beacons = {(other, 255) for other in (1, 2, 3) if other != one.address}
        assert one.content == CONTENT and (before, one.address) in one.heard
        assert set(one.heard) - {(before, one.address)} <= beacons
    assert any(to == 255 for one in three.shares for _, to in one.heard)


def test_none_starves_and_they_seldom_talk_at_once(three):
    """If they went one after another, the first would be done in a third of the time. It still has
    a head start, until the others have made themselves known."""
    assert min(one.done_at for one in three.shares) > 0.45 * three.elapsed_symbols
    assert max(one.longest_wait for one in three.shares) < 0.4 * three.elapsed_symbols
    assert 0 < three.collided_symbols < 0.05 * three.elapsed_symbols


@pytest.mark.slow
def test_listening_before_talking_is_what_keeps_them_apart(three, monkeypatch):
    monkeypatch.setattr(Contention, "note_carrier", lambda *_: None)
    assert share(CONTENT, 3, 12).collided_symbols > 3 * three.collided_symbols

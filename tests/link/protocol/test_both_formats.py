# SPDX-License-Identifier: GPL-3.0-or-later
"""Which air format is spoken. .ci/release tries the same with a real old end."""

import pytest
from gnuradio.prcldpc import Code, catalogue
from gnuradio.prcldpc._link.format.header import Kind
from gnuradio.prcldpc._link.protocol import settings
from gnuradio.prcldpc._link.protocol.policy import Policy
from support.pair import Link


class OldReceiverLink(Link):
    is_old = True

    def hear(self, header, llr, db=0):
        return None if self.is_old and header.air_format == 2 else super().hear(header, llr, db)


def formats_of_data(link):
    return [header.air_format for header, _ in link.sent if header.kind == Kind.RELIABLE]


@pytest.mark.parametrize(
    ("policy", "formats"),
    [
        ({}, (1,)),
        ({"retransmit": True}, (1, 2)),
        ({"retransmit": True, "air_format": 1}, (1,)),
        ({"air_format": 2}, (2,)),
        ({"address": 3}, (2,)),
        ({"destination": 255}, (2,)),
    ],
)
def test_only_feedback_or_the_user_brings_format_2(policy, formats):
    assert Policy(**policy).air_formats == formats


@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize(("kind", "air_format"), [(Link, 2), (OldReceiverLink, 1)])
def test_the_newest_format_that_is_answered_is_taken(kind, air_format, turns, rng):
    link = kind(rng, air_format=None, turns=turns)
    sent = link.offer(80)
    link.run(200)
    assert link.delivered == sent and set(formats_of_data(link)) == {air_format}
    assert link.sender.retransmissions == 0 and link.stats["failures"] == 0


def test_a_lost_poll_does_not_keep_a_link_in_format_1(rng):
    link = Link(rng, air_format=None)
    sent = link.offer(40)
    link.forward(lost=True)
    link.run(100)
    formats = formats_of_data(link)
    assert link.delivered == sent and formats == sorted(formats) and 0 < formats.count(1) < 10


@pytest.mark.parametrize("modulation", ["qpsk", "256qam"])
def test_an_old_receiver_may_take_a_new_ones_place(modulation, rng):
    link = OldReceiverLink(rng, settings.initial(modulation, 0.5, None, (1, 2)), None, window=4)
    link.is_old = False
    sent = link.offer(30, size=800)
    link.run(6)
    link.back(link.forward(db=-3))  # its next bits would be an extended code's
    link.is_old = True
    link.restart_receiver()
    link.run(300)
    assert link.delivered == sent and formats_of_data(link)[-1] == 1


def test_a_users_plain_code_stays_in_format_1_unless_asked(rng):
    link = Link(rng, settings.initial(code=Code("paper-75", 150)), None)
    sent = link.offer(3)
    link.run(20)
    assert link.delivered == sent and set(formats_of_data(link)) == {1}


@pytest.mark.parametrize(
    "code", [catalogue.best(100, 150), catalogue.best(256, 400).punctured([9])]
)
def test_format_2_carries_a_users_extended_code(code, rng):
    link = Link(rng, settings.initial(code=code, air_formats=(2,)), 2)
    sent = link.offer(5)
    link.run(100, db=-3)
    assert link.delivered == sent and link.sender.retransmissions
    assert (link.stats["k"], link.stats["rate"]) == (code.k, code.rate)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: settings.initial("64qam"), "air format 1 has no 64qam.*air_format=2"),
        (lambda: settings.initial("bpsk", 0.2), "below the 0.25.*air_format=2"),
        (lambda: settings.initial("bpsk", 0.1, None, (2,)), "below the 0.125"),
        (lambda: Policy(air_format=3), "must be 1 or 2"),
        (lambda: Policy(air_format=1, address=4), "format 1 has no address"),
        (lambda: Policy(address=255), "from 1 to 254"),
        (lambda: Policy(address=4, destination=4), "own address"),
    ],
)
def test_what_a_format_cannot_do_is_refused(make, words):
    with pytest.raises(ValueError, match=words):
        make()

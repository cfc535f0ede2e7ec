# SPDX-License-Identifier: GPL-3.0-or-later
"""Retransmission between two stations, in either air format."""

import numpy as np
import pytest
from gnuradio.prcldpc import Code, catalogue
from gnuradio.prcldpc._link.format import packet_code
from gnuradio.prcldpc._link.format.header import Kind
from gnuradio.prcldpc._link.protocol import settings
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from support.pair import Link, packed, unpacked
from support.reference import shift_register

in_either_format = pytest.mark.parametrize("air_format", [1, 2])


@in_either_format
def test_a_retransmission_is_the_registers_next_bits_for_the_failed_codewords_alone(
    air_format, rng
):
    code = Code("paper-75", 130)
    link = Link(rng, settings.initial(code=code), air_format)
    sent = link.offer(1)
    link.run(1)  # the opening poll

    def weaken(llr):
        llr.reshape(-1, code.n)[[2, 7], 20:85] = 0

    link.back(link.forward(damage=weaken))
    assert link.delivered == []
    link.run(1)
    assert link.delivered == sent
    (_, first), (header, more) = link.sent[1:]
    portion = header.parts[0].portion
    assert portion.codewords == (2, 7) and portion.count < code.n / 2
    register = shift_register(code.ruler, first.reshape(-1, code.n)[[2, 7], :75], 225)
    assert np.array_equal(more, register[:, code.n :][:, : portion.count].ravel())


def test_format_2_goes_on_down_one_extended_code_and_shares_the_burst_with_new_packets(rng):
    link = Link(rng, settings.initial("qpsk", 0.75, air_formats=(2,)), 2)
    sent = link.offer(1, size=252)  # two codewords of 1,024 bits, with the CRC
    link.run(1)
    link.run(1, damage=lambda llr: llr[1400:1900].fill(0))
    sent += link.offer(2)
    link.run(2)
    assert link.delivered == sent
    (opening, first), (header, more) = link.sent[1:3]
    assert [part.sequence for part in header.parts] == [0, 1, 2]
    n, portion = opening.parts[0].code.n, header.parts[0].portion
    assert (portion.first, portion.codewords) == (n, (1,)) and portion.count < n / 2
    word = (
        catalogue.get(opening.parts[0].code.name).code(n + portion.count).encode(first[n:][:1024])
    )
    assert np.array_equal(np.concatenate([first[n:], more[: portion.count]]), word)


@pytest.mark.parametrize("size", [12, 60, 200, 1024])
def test_format_2_leaves_new_bits_for_a_retransmission_at_every_rate(size):
    for rate in np.arange(0.25, 0.9, 0.01):
        code = packet_code.best_for(size, rate, 2)
        assert code.period >= 1.1 * code.n, (rate, code.name)


@in_either_format
@pytest.mark.parametrize(
    "code",
    [
        None,
        Code("paper-75", 128, (3, 8)),
        Code("paper-75", 150).punctured([3, 80]),
        Code("paper-13", 26),
    ],
)
def test_combining_delivers_far_below_the_rates_threshold(code, air_format, rng):
    link = Link(rng, settings.initial(code=code), air_format, max_transmissions=40)
    sent = link.offer(10)
    link.run(400, db=-6)
    assert link.delivered == sent and link.sender.finished


@pytest.mark.parametrize("size", [124, 1000])
@pytest.mark.parametrize("rate", [0.2, 0.5, 0.75, 0.8, 0.9])
def test_llrs_that_are_sure_and_wrong_are_soon_thrown_away(rate, size, rng):
    link = Link(rng, settings.initial("16qam", rate, air_formats=(2,)), 2)
    sent = link.offer(1, size=size)
    link.run(1)
    link.run(1, db=20, damage=lambda llr: np.negative(llr[::3], out=llr[::3]))
    link.run(5, db=7)
    assert link.delivered == sent


def test_a_wrong_codeword_is_caught_by_the_crc_and_mended(rng):
    code = Code("paper-75", 150)
    link = Link(rng, settings.initial(code=code))
    sent = link.offer(1)
    link.run(1)

    def mislead(llr):
        llr[: code.n] *= np.where(code.encode(np.arange(75) == 74), -0.05, 1)

    link.back(link.forward(damage=mislead))
    assert link.delivered == []
    link.run(20)
    assert link.delivered == sent


@in_either_format
@hypothesis_settings(max_examples=30)
@given(
    st.integers(0, 2**32), st.floats(0, 0.5), st.floats(0, 0.6), st.integers(0, 30), st.booleans()
)
def test_lost_late_and_repeated_feedback_leaves_delivery_in_order(
    air_format, seed, lost, unanswered, delay, turns
):
    rng = np.random.default_rng(seed)
    link = Link(
        rng, None, air_format, turns=turns, max_transmissions=1000, window=int(rng.integers(1, 33))
    )
    sent, mail = link.offer(40, size=30), []
    while not link.sender.finished:
        assert link.now < 50_000
        report = link.forward(rng.uniform(-4, 3), lost=rng.random() < lost)
        copies = 0 if rng.random() < unanswered else rng.integers(1, 4)
        mail += [(link.now + rng.integers(delay + 1), report) for _ in range(copies)]
        for _, due in [letter for letter in mail if letter[0] <= link.now]:
            link.back(due)
        mail = [letter for letter in mail if letter[0] > link.now]
    assert link.delivered == sent and link.given_up == []


@in_either_format
def test_the_counters_wrap(air_format, rng):
    link = Link(rng, air_format=air_format)
    link.sender._window._next_sequence, link.sender._bursts = 65_520, 4_080
    sent = link.offer(50, size=130)
    link.run(600, db=-3)
    assert link.delivered == sent and link.sender.retransmissions > 0


@in_either_format
def test_lost_feedback_costs_a_poll_and_no_packet_is_sent_twice(air_format, rng):
    link = Link(rng, air_format=air_format)
    link.offer(1)
    link.run(1)
    link.forward()
    link.run(10)
    assert [header.kind for header, _ in link.sent] == [Kind.POLL, Kind.RELIABLE, Kind.POLL]
    assert link.sender.finished


def test_by_turns_only_the_last_burst_is_answered_and_the_sender_then_waits(rng):
    link = Link(rng, turns=True, window=4)
    link.offer(10)
    link.run(1)
    assert [link.forward() is not None for _ in range(6)] == [
        False,
        False,
        False,
        True,
        False,
        False,
    ]
    assert len(link.sent) == 1 + 4


def test_a_packet_that_is_given_up_is_reported_at_both_ends_and_holds_up_no_other(rng):
    link = Link(rng, max_transmissions=3)
    sent = link.offer(5)

    def erase_the_second(llr):
        llr *= link.sent[-1].header.parts[0].sequence != 1 if len(llr) else 1

    link.run(50, damage=erase_the_second)
    assert link.delivered == [sent[0], *sent[2:]]
    assert link.given_up == [(sent[1], "it did not arrive in 3 transmissions")]
    assert link.stats["lost"] == 1 and link.sender.finished


def test_silence_for_too_long_gives_every_packet_back_and_the_link_goes_on(rng):
    link = Link(rng, patience=50)
    early = link.offer(30)
    link.run(5)
    link.run(100, lost=True)
    assert link.delivered + [packet for packet, _ in link.given_up] == early
    late = link.offer(3)
    link.run(20)
    assert link.delivered[-3:] == late


@in_either_format
def test_the_link_recovers_when_the_receiver_restarts(air_format, rng):
    link = Link(rng, air_format=air_format)
    sent = link.offer(40, size=800)  # each fills a burst
    link.run(10)
    link.forward(lost=True)
    stale = link.forward()  # held behind the lost one, and then forgotten
    link.back(stale)
    link.restart_receiver()
    link.run(3)
    link.back(stale)
    link.run(100)
    assert link.delivered == sent and link.sender.receiver_changes == 1


@in_either_format
def test_the_link_recovers_when_the_sender_restarts(air_format, rng):
    link = Link(rng, air_format=air_format)
    before = link.offer(10, size=800)  # each fills a burst
    link.run(4)
    link.forward(lost=True)
    stale = link.forward()
    link.restart_sender()
    after = link.offer(10)
    link.back(stale)
    link.run(100)
    assert link.delivered == [*before[:3], *after]


@in_either_format
@given(st.binary(max_size=80))
def test_any_bytes_as_feedback_are_taken_or_refused(air_format, data):
    link = Link(np.random.default_rng(1), air_format=air_format)
    link.offer(3)
    link.run(1)
    genuine = link.forward(db=-8)
    for report in (data, genuine[:4] + data, genuine[:21] + data):
        link.back(report)
        link.forward()
    assert all("feedback" in reason for reason in link.refusals)


SPELLED_OUT = Code((0, 1, 4, 6, 30), 60).punctured([4])


@pytest.fixture(scope="module", params=[(SPELLED_OUT, 1), (SPELLED_OUT, 2), (None, 2)], ids=str)
def after_a_failure(request):
    code, air_format = request.param
    link = Link(np.random.default_rng(1), settings.initial(code=code), air_format)
    link.offer(1 if code else 3)
    link.run(3, db=-8)
    return link


@hypothesis_settings(max_examples=500)
@given(st.randoms(use_true_random=False))
def test_a_header_with_any_fields_is_followed_or_refused(after_a_failure, random):
    link = after_a_failure
    genuine = link.sent[random.randrange(3)].header
    data = bytearray(packed(genuine))
    for _ in range(random.randrange(1, 5)):
        data[random.randrange(len(data))] ^= 1 << random.randrange(8)
    try:
        header = unpacked(bytes(data), genuine)
    except ValueError:
        return
    link.hear(header, np.ones(header.payload_bits, np.float32))
    # A packet that rides in a header has only that header's CRC, which is passed over here.
    assert link.delivered == [] or any(part.data for part in header.parts)
    link.delivered.clear()

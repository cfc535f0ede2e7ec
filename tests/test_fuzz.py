# SPDX-License-Identifier: GPL-3.0-or-later
"""Our parsers on input that is nearly right. tests/fuzz has the guided search."""

import contextlib

import numpy as np
import pmt
import pytest
from gnuradio.prcldpc import Code, Decoder, MatrixCode, _native, catalogue
from gnuradio.prcldpc._link.protocol import settings
from gnuradio.prcldpc.simulation import _results_file
from hypothesis import given
from hypothesis import strategies as st
from support.air import bursts_of, receive
from support.trials import clean_llrs

pytestmark = pytest.mark.filterwarnings("ignore:.*Golomb")

PIECES = [
    *"01+x^*,;[](){}-./eX \t\n\0é",
    "75",
    "4096",
    "9" * 20,
    "**",
    "paper-",
    "k64-",
    "mid",
    "nan",
    "3/4",
]
texts = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)
small = st.integers(-2, 160)
integers = small | st.integers(-(2**63), 2**63 - 1)
values = st.one_of(
    st.one_of(
        integers,
        st.floats(),
        st.floats(0, 1),
        texts,
        st.booleans(),
        st.none(),
        st.complex_numbers(),
    ).map(pmt.to_pmt),
    st.sampled_from(["bpsk", "16qam", "paper-13", "k64-mid"]).map(pmt.intern),
    st.lists(small, max_size=6).map(lambda items: pmt.init_s32vector(len(items), items)),
    st.lists(st.floats(width=32), max_size=3).map(
        lambda items: pmt.init_f32vector(len(items), items)
    ),
    st.lists(integers | texts, max_size=4).map(lambda items: pmt.to_pmt(tuple(items))),
)
keys = st.sampled_from(
    [
        "n",
        "rate",
        "puncture",
        "shorten",
        "code",
        "repeat_after",
        "extension",
        "frame",
        "modulation",
        " N",
        "",
    ]
).map(pmt.intern)
pairs = st.builds(pmt.cons, keys, values)
messages = st.recursive(
    pairs | st.just(pmt.PMT_NIL) | values,
    lambda part: st.builds(pmt.cons, part, part),
    max_leaves=4,
)


@st.composite
def damaged(draw, text):
    words = text.replace("\n", " \n").split(" ")
    for _ in range(draw(st.integers(1, 3))):
        words[draw(st.integers(0, len(words) - 1))] = draw(
            texts | small.map(str) | st.sampled_from(["null,", "[],", "1e999,", '"a",'])
        )
    return " ".join(words)


def round_trip_holds(code):
    bits = np.ones(code.k, np.uint8)
    return np.array_equal(Decoder(code).decode(clean_llrs(code.encode(bits))).bits, bits)


@given(texts)
def test_text_is_a_polynomial_that_prints_as_itself_or_is_refused(text):
    with contextlib.suppress(ValueError):
        ruler = _native.parse_ruler(text.encode())
        assert Code(_native.format_ruler(ruler), ruler[-1]).ruler == tuple(ruler)


@given(st.lists(pairs | messages, max_size=6))
def test_control_messages_always_leave_a_code_that_works(sequence):
    block, link = _native.settings(Code("paper-75", 150)._native), settings.initial()
    for message in sequence:
        with contextlib.suppress(ValueError):
            block = block.after(_native.request(message))
        with contextlib.suppress(ValueError):
            link = link.after(_native.request(message))
    assert round_trip_holds(settings.Settings(block, False, 1).code)
    assert round_trip_holds(link.code) and link.bits_per_symbol * link.code.rate >= 0.25


@given(
    damaged(
        "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2\n1 3\n2 3\n1 2 3\n1\n2\n3\n1 2 4 5\n1 3 4 6\n2 3 4 7\n"
    )
)
def test_a_damaged_alist_is_a_code_or_is_refused_by_name(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "fuzz.alist"
    path.write_text(text)
    try:
        code = MatrixCode.from_alist(path)
    except ValueError as error:
        assert "fuzz.alist: " in str(error)
    else:
        assert round_trip_holds(code)


@pytest.mark.parametrize(
    ("sample", "load"),
    [
        ("catalogue/code_v1.json", catalogue.load),
        ("simulation/results_v1.json", _results_file.load),
    ],
)
@given(data=st.data())
def test_a_damaged_file_of_ours_loads_or_is_refused_by_name(
    sample, load, data, tmp_path_factory, pytestconfig
):
    path = tmp_path_factory.getbasetemp() / "fuzz.json"
    path.write_text(
        data.draw(damaged(" ".join((pytestconfig.rootpath / "tests" / sample).read_text().split())))
    )
    try:
        assert load(path)
    except ValueError as error:
        assert "fuzz.json " in str(error)


@given(
    st.integers(2, 6),
    st.integers(0, 6000),
    st.integers(0, 900),
    st.complex_numbers(width=64),
    st.booleans(),
)
def test_a_damaged_burst_gives_its_packet_or_nothing(samples_per_symbol, start, length, value, cut):
    [burst] = bursts_of([40 * b"a"], "16qam", 0.3, samples_per_symbol)
    start %= len(burst)
    burst[start : start + length] = value
    assert receive([burst[:start], burst[start + length * cut :]], samples_per_symbol)[0] in (
        [],
        [40 * b"a"],
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""Every kind of JSON file says the same of the slips that an editor leaves."""

import re

import pytest
from gnuradio.prcldpc import catalogue, simulation
from gnuradio.prcldpc._link.radio import recordings


def load_sigmf(path):
    with recordings.reading(str(path)):
        pass


@pytest.mark.parametrize("load", [catalogue.load, simulation.load_curves, load_sigmf])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\r\n", "it is empty"),
        ('{"a": 1,\n}', "may not end with a comma"),
        ('{\n// mine\n"a": 1}', "line 2 is not JSON: Expecting property name"),
        ('```json\n{"a": 1}\n```', "line 1 is not JSON: Expecting value at '```json'"),
        ('{"a": [1,\n', "the file ends too soon"),
    ],
)
def test_a_slip_is_named(load, text, words, tmp_path):
    (path := tmp_path / "x.sigmf-meta").write_text(text)
    with pytest.raises(ValueError, match=re.escape(words)):
        load(path)

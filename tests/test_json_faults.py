# SPDX-License-Identifier: GPL-3.0-or-later
"""JSON files with the slips that an editor leaves, and with values that fuzzing found."""

import json
import re
from pathlib import Path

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


def edited(sample, place, value, folder):
    content = holder = json.loads((Path(__file__).parent / sample).read_text())
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    (path := folder / "x.json").write_text(json.dumps(content))
    return path


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        (("error_rates", 0, 2), 0, "120 of 0 frames cannot be lost"),
        (("error_rates", 0, 1), -1, "from 0 to 2^63"),
        (("needed_ebn0_db", 0, 0), 0, "at least 1"),
    ],
)
def test_a_code_with_impossible_measurements_is_refused(place, value, words, tmp_path):
    with pytest.raises(ValueError, match=re.escape(words)):
        catalogue.load(edited("catalogue/code_v1.json", place, value, tmp_path))


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        (("points", 0, "bit_errors"), 116, "counts at 2 dB are impossible"),
        (("points", 0, "squared_bit_errors"), 0, "counts at 2 dB are impossible"),
        (("points", 0, "squared_bit_errors"), 75 * 1060 + 1, "counts at 2 dB are impossible"),
        (("points", 0, "iterations"), 1e308, "from 0 to 2^63"),
        (("points", 0, "ebn0_db"), 1e308, "from -50 to 100"),
        (("operations_per_iteration",), 1e308, "'operations_per_iteration' is wrong"),
        (("setup", "seed"), float("nan"), "'setup' is wrong"),
        (("setup", "code"), None, "'code' is wrong"),
    ],
)
def test_results_that_no_run_could_give_are_refused(place, value, words, tmp_path):
    path = edited("simulation/results_v1.json", ("curves", 0, *place), value, tmp_path)
    with pytest.raises(ValueError, match=re.escape(words)):
        simulation.load_curves(path)


def test_a_label_with_half_a_character_can_be_printed(tmp_path):
    path = edited("simulation/results_v1.json", ("curves", 0, "label"), "a\ud800é", tmp_path)
    assert simulation.load_curves(path)[0].label == "a?é"


@pytest.mark.parametrize("frames", [10**9, 10**11, 10**17, 2**63 - 1])
def test_an_interval_is_right_however_many_frames_there_are(frames, tmp_path):
    place = ("curves", 0, "points", 0, "frames")
    [curve] = simulation.load_curves(edited("simulation/results_v1.json", place, frames, tmp_path))
    rates = curve.rates(curve.points[0])
    # The 95% interval of a Poisson count of five is from 1.623 to 11.668.
    limits = [rates["uer_low"] * frames, rates["uer_high"] * frames]
    assert limits == pytest.approx([1.623, 11.668], abs=0.001)

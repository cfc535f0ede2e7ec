# SPDX-License-Identifier: GPL-3.0-or-later
from support.command import prcldpc, refusal, report


def test_every_job_is_timed_and_really_decodes():
    found = report("bench", "--frames", 4000, "--rounds", 1)
    rows = found["rows"]
    assert len(rows) == 7
    assert rows["baseline"]["speedup"] == 1
    assert 0 < rows["baseline"]["cer"] < 1e-2
    assert rows["spa"]["cer"] == rows["decoder_fb"]["cer"] == rows["lone frame"]["cer"] < 2e-3
    assert max(rows["min-sum"]["cer"], rows["new rate every frame"]["cer"]) < 3e-3


def test_the_instruction_set_in_use_is_printed():
    done = prcldpc("bench", "--frames", 100, "--rounds", 1, "--instruction-set", "portable")
    assert "Instruction set: portable" in done.stdout


def test_bad_input_gets_one_line():
    assert "from 100" in refusal("bench", "--frames", 0)
    assert "portable" in refusal("bench", "--instruction-set", "MMX")

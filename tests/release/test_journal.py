# SPDX-License-Identifier: GPL-3.0-or-later
import shutil
from pathlib import Path

from gnuradio.prcldpc import design


def test_a_journal_that_the_release_wrote_is_resumed(tmp_path):
    """A job that is named by an Eb/N0 runs again where another SciPy changes its last digit."""
    journal, stages = shutil.copy(Path(__file__).with_name("journal_v1.jsonl"), tmp_path), []
    entry = design.optimise(
        design.Goal(k=24, n=48, cer=0.01, candidates=4, rounds=1),
        journal=journal,
        workers=1,
        on_progress=lambda stage, *_: stages.append(stage),
    )
    assert (entry.ruler, entry.distance) == ((0, 3, 15, 22, 24), 6)
    assert not [stage for stage in stages if stage.endswith(("polynomials", "light codewords"))]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Fails unless GRC knows every block that a folder defines. .ci/installs runs it.

usage: grc_blocks.py FOLDER
"""

import sys
from pathlib import Path

from gnuradio import gr
from gnuradio.grc.core.platform import Platform

if __name__ == "__main__":
    editor = Platform(gr.version(), prefs=gr.prefs())
    editor.build_library()
    ours = {path.name.removesuffix(".block.yml") for path in Path(sys.argv[1]).glob("*.block.yml")}
    assert ours and ours <= set(editor.blocks), f"GRC lacks {sorted(ours - set(editor.blocks))}"
    print(f"GRC has all {len(ours)} blocks")

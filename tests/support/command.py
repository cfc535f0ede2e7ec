# SPDX-License-Identifier: GPL-3.0-or-later
"""The installed prcldpc command."""

import json
import subprocess


def prcldpc(*words, **options):
    return subprocess.run(
        ["prcldpc", *map(str, words)], capture_output=True, text=True, timeout=280, **options
    )


def report(*words):
    done = prcldpc(*words, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*words):
    """The one line with which bad input is answered."""
    done = prcldpc(*words)
    assert done.returncode == 2
    [line] = done.stderr.splitlines()
    return line

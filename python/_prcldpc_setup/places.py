# SPDX-License-Identifier: GPL-3.0-or-later
"""Where this installation, and GNU Radio Companion, keep things."""

import shlex
import shutil
import subprocess
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "gnuradio" / "prcldpc"
BLOCKS = PACKAGE / "grc"


def ask(python: str, script: str, *flags: str) -> tuple[bool, str]:
    """Whether a script ran, and its last line of output or of error. It may even crash."""
    try:
        done = subprocess.run(
            [python, *flags, "-c", script], capture_output=True, text=True, cwd="/", timeout=60
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return done.returncode == 0, lines[-1] if lines else f"exit status {done.returncode}"


def companions_python() -> str | None:
    """The editor and the flowgraphs that it starts use this, whatever environment is active."""
    if (launcher := shutil.which("gnuradio-companion")) is None:
        return None
    with open(launcher, errors="replace") as file:
        words = shlex.split(file.readline().removeprefix("#!"))
    return shutil.which(words[-1]) if words else None


def companions_block_paths(python: str) -> list[Path]:
    """The first is the user's own."""
    ran, paths = ask(
        python,
        "import os; from gnuradio import gr; from gnuradio.grc.core.Config import Config;"
        "config = Config(gr.version(), prefs=gr.prefs());"
        "print(os.pathsep.join([config.hier_block_lib_dir, *config.block_paths]))",
    )
    return [Path(path) for path in paths.split(":")] if ran else []

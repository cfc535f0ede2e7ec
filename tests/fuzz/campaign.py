# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the targets one after another, each in a process of its own. .ci/fuzz starts this."""

import argparse
import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .registry import all_targets

TARGETS = all_targets()

_LIMITS = ["-timeout=30", "-rss_limit_mb=3000", "-max_len=4096", "-print_final_stats=1"]


def main() -> int:
    parser = argparse.ArgumentParser(prog=".ci/fuzz")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=600, help="of CPU each (%(default)s)")
    parser.add_argument("--replay", metavar="FILE", help="run only this input")
    parser.add_argument("--work", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.targets) - set(TARGETS):
        parser.error(f"there is no target {unknown.pop()}; they are {', '.join(TARGETS)}")
    if arguments.replay and len(arguments.targets) != 1:
        parser.error("--replay needs one target")
    if arguments.replay:
        with _started(arguments.targets[0], arguments.work, [arguments.replay]) as fuzzer:
            return fuzzer.wait()
    names = arguments.targets or TARGETS
    return max(_search(name, arguments.work, arguments.seconds) for name in names)


def _search(name: str, work: Path, seconds: int) -> int:
    """The corpus is kept, so a later run goes on from this one."""
    folder = work / "targets" / name
    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for index, seed in enumerate(TARGETS[name].seeds(Path(scratch))):
            (corpus / f"seed-{index}").write_bytes(seed)
    options = [str(corpus), f"-artifact_prefix={folder}/"]
    if words := TARGETS[name].words:
        escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in words)
        (folder / "words").write_text("".join(f'"{word}"\n' for word in escaped))
        options.append(f"-dict={folder / 'words'}")

    log = folder / "log"
    with log.open("wb") as output, _started(name, work, options, output.fileno()) as fuzzer:
        used = _let_run(fuzzer, seconds)
    text = log.read_text(errors="replace")
    if fuzzer.returncode != 0 or used < seconds:
        print(f"{name}: FAILED after {used:.0f} s; {log} says why, and the input is beside it")
        return 1
    edges = int(re.findall(r"cov: (\d+)", text)[-1])
    inputs = int(re.findall(r"number_of_executed_units: (\d+)", text)[-1])
    print(f"{name}: clean after {used:.0f} s of CPU, {inputs:,} inputs and {edges:,} edges")
    return 0


def _let_run(fuzzer: subprocess.Popen[bytes], seconds: int) -> float:
    """libFuzzer's own limit is in wall time, which on a busy machine says little."""
    used = 0.0
    while used < seconds and fuzzer.poll() is None:
        fields = Path(f"/proc/{fuzzer.pid}/stat").read_text().rpartition(")")[2].split()
        used = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        with contextlib.suppress(subprocess.TimeoutExpired):
            fuzzer.wait(1)
    fuzzer.send_signal(signal.SIGUSR1)  # it ends after the present input
    return used


@contextlib.contextmanager
def _started(
    name: str, work: Path, options: list[str], output: int | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    environment = dict(os.environ)
    command = [sys.executable, "-m", "fuzz.guided", name]
    if TARGETS[name].check is None:  # it has a runtime of its own
        del environment["LD_PRELOAD"]
        command = [str(work / "cmake" / f"fuzz-{name}")]
    command += [*_LIMITS, *options]
    with tempfile.TemporaryDirectory() as scratch:
        environment["TMPDIR"] = scratch
        with subprocess.Popen(command, env=environment, stdout=output, stderr=output) as fuzzer:
            yield fuzzer


if __name__ == "__main__":
    sys.exit(main())

# SPDX-License-Identifier: GPL-3.0-or-later
"""codec_check.cc under sanitizers and on ARM, and the shipped build on each instruction set."""

import platform
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio.prcldpc import Code, Decoder, _native
from support.reference import PAPER
from support.trials import noisy_frames

HERE = Path(__file__).parent


def digests(name, flags, *settings, runner=()):
    folder = HERE.parents[1] / "build" / name
    configure = ["-G", "Ninja", f"-DCMAKE_CXX_FLAGS={flags}", *settings]
    subprocess.run(["cmake", "-S", HERE, "-B", folder, *configure], check=True)
    subprocess.run(["cmake", "--build", folder, "--parallel", "2"], check=True)
    output = subprocess.check_output([*runner, folder / "codec_check"], text=True)
    return dict(line.split() for line in output.splitlines())


@pytest.fixture(scope="module")
def sanitized():
    checks = "address,undefined,float-cast-overflow"
    return digests("sanitized", f"-O1 -DNDEBUG -fsanitize={checks} -fno-sanitize-recover=all")


def test_every_instruction_set_is_clean_under_sanitizers_and_gives_the_same_bits(sanitized):
    assert list(sanitized) == _native.instruction_sets()
    assert len(set(sanitized.values())) == 1


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs the cross compiler")
def test_neon_gives_the_same_bits(sanitized):
    found = digests(
        "arm",
        "-O2 -DNDEBUG -march=armv8-a+crypto -static",
        "-DCMAKE_SYSTEM_NAME=Linux",
        "-DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++",
        runner=["qemu-aarch64"],
    )
    assert found == {"NEON": sanitized["portable"]}


@pytest.mark.parametrize("name", _native.instruction_sets()[1:])
@pytest.mark.parametrize("algorithm", ["spa", "min-sum"])
@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_the_optimised_build_gives_the_same_bits_too(name, algorithm, schedule, rng):
    code = Code(PAPER, 137, (3, 8))
    bits, llr = noisy_frames(code, 500, 2.5, rng)
    llr[::5, 7] = np.inf
    words, expected = code.encode(bits), Decoder(code, algorithm, schedule).decode(llr)
    _native.use_instruction_set(name)
    try:
        assert np.array_equal(code.encode(bits), words)
        found = Decoder(code, algorithm, schedule).decode(llr)
    finally:
        _native.use_instruction_set(_native.instruction_sets()[0])
    for field in ("bits", "ok", "iterations"):
        assert np.array_equal(getattr(found, field), getattr(expected, field))

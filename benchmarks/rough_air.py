# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of packets that get through each kind of rough air, and the receiver's speed there.

usage: ./run exec python benchmarks/rough_air.py [PACKETS [AIR_FORMAT]]   (ten minutes for 300)
       ./run exec python benchmarks/rough_air.py empty                    (about a minute)
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import rough_air as air
from support.air import noise, receive

RNG = np.random.default_rng(7)


def cell(
    faults: list[object], setting: object, esn0_db: float | None, count: int, air_format: int
) -> str:
    if esn0_db is None:
        return ""
    sent, samples = air.captures(faults, setting, esn0_db, count, RNG, air_format)
    start = time.process_time()
    arrived, _ = receive(samples)
    speed = sum(map(len, samples)) / (time.process_time() - start) / 1e6
    assert set(arrived) <= set(sent)
    return f"{len(arrived) / count:.0%} at {esn0_db} dB, {speed:.1f} MS/s"


def report_empty_air() -> None:
    for name, fault in [("tones", air.tone((-10, 40))), ("pulses", air.pulses(30, 0.05))]:
        pieces = (fault(0.1 * noise(10**5, RNG), RNG).astype(np.complex64) for _ in range(1000))
        packets, headers = receive(pieces)
        print(f"10^8 samples of {name}: {len(headers)} headers, {len(packets)} packets")


if __name__ == "__main__":
    if sys.argv[1:] == ["empty"]:
        sys.exit(report_empty_air())
    count = int(sys.argv[1]) if sys.argv[1:] else 300
    air_format = int(sys.argv[2]) if sys.argv[2:] else 1
    for name, (faults, qpsk_db, qam_db) in (air.AIRS | air.MIXTURES).items():
        cases = (air.QPSK, qpsk_db), (air.QAM, qam_db)
        cells = [cell(faults, *case, count, air_format) for case in cases]
        print(f"| {name} | {cells[0]} | {cells[1]} |", flush=True)

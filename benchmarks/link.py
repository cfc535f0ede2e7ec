# SPDX-License-Identifier: GPL-3.0-or-later
"""The link one way: sensitivity, the cost of synchronising, energy, speed and memory.

usage: ./run exec python benchmarks/link.py [speed|sensitivity|energy|memory]   (fifteen minutes)
"""

import itertools
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, prcldpc
from gnuradio.prcldpc import _native
from gnuradio.prcldpc._link.format import packet_code
from gnuradio.prcldpc.simulation import Setup, simulate
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import air

RNG = np.random.default_rng(1)
PACKET_BYTES = 200
SETTINGS = [("bpsk", 1 / 3, 0), ("qpsk", 1 / 2, 4.5), ("qpsk", 3 / 4, 7.5), ("16qam", 3 / 4, 13)]
SPEED_CASES = {
    "QPSK 1/2 at 5 dB, 200 bytes": ("qpsk", 1 / 2, 5, 200),
    "16-QAM 3/4 at 15 dB, 1,024 bytes": ("16qam", 3 / 4, 15, 1024),
    "the first at 0 dB, where all fail": ("qpsk", 1 / 2, 0, 200),
    "the second at 9 dB, where all fail": ("16qam", 3 / 4, 9, 1024),
    "QPSK 1/2 at 5 dB, one byte": ("qpsk", 1 / 2, 5, 1),
}


def link_loss(modulation: str, rate: float, esn0_db: float, count: int = 500) -> float:
    sent = [RNG.bytes(PACKET_BYTES) for _ in range(count)]
    bursts = air.bursts_of(sent, modulation, rate)
    arrived, _ = air.receive(air.impaired(burst, esn0_db, RNG) for burst in bursts)
    assert set(arrived) <= set(sent)
    return 1 - len(arrived) / count


def ideal_loss(modulation: str, rate: float, esn0_db: float) -> float:
    """The same codewords with known timing, phase and noise."""
    shape = packet_code.best_for(PACKET_BYTES, rate)
    code = prcldpc.Code(shape.ruler, shape.n, shape.shorten, shape.period)
    ebn0_db = esn0_db - 10 * np.log10(code.rate * {"bpsk": 1, "qpsk": 2, "16qam": 4}[modulation])
    [point] = simulate(Setup(code, {}, modulation), [ebn0_db], errors=300, max_frames=50_000).points
    return 1 - (1 - point.cer) ** shape.codewords


def crossing(
    loss: Callable[[str, float, float], float], modulation: str, rate: float, esn0_db: float
) -> float:
    """Where a tenth of the packets are lost, coming down from `esn0_db`."""
    while (below := loss(modulation, rate, esn0_db)) >= 0.1:
        esn0_db += 0.5
    while below < 0.1:
        esn0_db -= 0.25
        above, below = below, loss(modulation, rate, esn0_db)
    return esn0_db + 0.25 * np.log(below / 0.1) / np.log(below / max(above, 1e-3))


def report_sensitivity() -> None:
    for modulation, rate, esn0_db in SETTINGS:
        ideal = crossing(ideal_loss, modulation, rate, esn0_db)
        real = crossing(link_loss, modulation, rate, ideal + 0.75)
        arrived = 1 - link_loss(modulation, rate, esn0_db, 1000)
        print(
            f"{modulation} {rate:.2f}: {arrived:.1%} arrive at {esn0_db} dB; "
            f"90% at {real:.2f} dB, and ideally at {ideal:.2f}",
            flush=True,
        )


def report_energy() -> None:
    """The Eb/N0 at which 90% arrive, with the whole burst's energy counted."""
    for air_format, size, rate in itertools.product((1, 2), (16, 64, 1024), (1 / 2, 1 / 3, 1 / 5)):
        sent = [RNG.bytes(size) for _ in range(300 if size < 1000 else 80)]
        bursts = list(air.bursts_of(sent, "qpsk", rate, air_format=air_format))
        symbols = np.mean([air.energy_in_symbols(burst) for burst in bursts])

        def loss(_modulation: str, _rate: float, esn0_db: float, bursts: list = bursts) -> float:
            arrived, _ = air.receive(air.impaired(burst, esn0_db, RNG) for burst in bursts)
            return 1 - len(arrived) / len(bursts)

        start_db = 10 * np.log10(2 * rate) + (2.0 if (air_format, size) == (2, 1024) else 3.5)
        esn0_db = crossing(loss, "qpsk", rate, start_db)
        print(
            f"format {air_format}, {size} bytes at {rate:.2f}: {symbols:.0f} symbols, Es/N0 "
            f"{esn0_db:.2f} dB, Eb/N0 {esn0_db + 10 * np.log10(symbols / 8 / size):.2f} dB",
            flush=True,
        )


def looped(samples: NDArray[np.complex64], total: int) -> gr.top_block:
    flowgraph, source = gr.top_block(), blocks.vector_source_c(samples, repeat=True)
    flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, total), prcldpc.link_rx())
    return flowgraph


def signal(
    modulation: str, rate: float, esn0_db: float, size: int, air_format: int
) -> NDArray[np.complex64]:
    packets = [RNG.bytes(size) for _ in range(100)]
    bursts = air.bursts_of(packets, modulation, rate, air_format=air_format)
    return np.concatenate([air.impaired(burst, esn0_db, RNG) for burst in bursts])


def report_speed() -> None:
    """By the processor time of the whole flowgraph, so as on one core."""
    print("instruction set:", _native.instruction_sets()[0])
    streams = {"noise": air.noise(4_000_000, RNG)}
    for air_format, (name, case) in itertools.product((1, 2), SPEED_CASES.items()):
        streams[f"format {air_format}, {name}"] = signal(*case, air_format)
    speeds: dict[str, list[float]] = {name: [] for name in streams}
    for name in 5 * list(streams):
        flowgraph, start = looped(streams[name], 10_000_000), time.process_time()
        flowgraph.run()
        speeds[name].append(10 / (time.process_time() - start))
    for name, rounds in speeds.items():
        print(f"{name}: {np.median(rounds):.1f} MS/s, and at worst {min(rounds):.1f}", flush=True)


def report_memory() -> None:
    """Both blocks, with retransmissions and a new rate now and then."""
    tx, rx = prcldpc.link_tx(retransmit=True), prcldpc.link_rx()
    controller, flowgraph = prcldpc.rate_controller(), gr.top_block()
    channel = channels.channel_model(0.25, 0.01, 1.00005)
    flowgraph.connect(tx, channel, rx)
    for route in [
        (rx, "feedback", tx, "feedback"),
        (rx, "stats", controller, "stats"),
        (controller, "ctrl", tx, "ctrl"),
    ]:
        flowgraph.msg_connect(*route)
    flowgraph.start()
    for thousand in range(1, 101):
        channel.set_noise_voltage(RNG.uniform(0.15, 0.35))
        for size in RNG.integers(1, 100, 1000).tolist():
            tx._post(
                pmt.intern("in"),
                pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(size, list(RNG.bytes(size)))),
            )
        while tx._shell._station.sender.acknowledged < 1000 * thousand:
            time.sleep(0.02)
        if thousand in (10, 50, 100):
            resident = re.findall(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[0]
            print(f"after {thousand},000 packets: {int(resident) / 1024:.0f} MB", flush=True)
    flowgraph.stop()
    flowgraph.wait()


if __name__ == "__main__":
    reports = {
        "speed": report_speed,
        "sensitivity": report_sensitivity,
        "energy": report_energy,
        "memory": report_memory,
    }
    for name in sys.argv[1:] or reports:
        reports[name]()

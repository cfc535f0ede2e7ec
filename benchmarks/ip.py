# SPDX-License-Identifier: GPL-3.0-or-later
"""Ping and TCP between two network namespaces, which only two simulated HackRFs join.

usage: ./run exec python benchmarks/ip.py     (about two minutes, after ./run test)
"""

import signal
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.hosts import Host, hosts_on, round_trips_in
from support.radios import Air

TCP_BYTES = 2_000_000


def summary(seconds: list[float]) -> str:
    low, median, high = 1000 * np.percentile(seconds, [0, 50, 100])
    return f"median {median:.0f} ms, from {low:.0f} to {high:.0f}, of {len(seconds)}"


def measure(near: Host, far: Host) -> None:
    for host in (near, far):
        host.start()
    near.ping(far, 1)
    print("ping, idle:", summary(near.ping(far, 15, spacing=1)), flush=True)
    for name in ("the default", "bbr"):
        route = ["192.0.2.0/24", "dev", "prcldpc0", "congctl", name]
        if name != "the default" and near.run("ip", "route", "change", *route).returncode:
            continue
        with near.sending(far, TCP_BYTES) as speed:
            pinging = near.popen("ping", "-n", "-i", 0.5, far.ip)
        pinging.send_signal(signal.SIGINT)
        print(f"TCP with {name}, {TCP_BYTES:,} bytes: {speed[0] / 1000:.0f} kb/s")
        print("ping beside it:", summary(round_trips_in(pinging.communicate()[0])), flush=True)
    for name, host in [("asking", near), ("answering", far)]:
        host.stop(signal.SIGKILL)
        host.start()
        start = time.monotonic()
        assert near.ping(far, 1)
        print(f"the {name} end restarts: answered after {time.monotonic() - start:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, hosts_on(Air(folder)) as hosts:
        measure(*hosts)

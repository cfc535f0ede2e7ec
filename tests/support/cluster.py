# SPDX-License-Identifier: GPL-3.0-or-later
"""A real Dask scheduler and its workers, as processes bound to 127.0.0.1."""

import contextlib
import json
import subprocess
import sys

from distributed import Client
from support.flowgraphs import wait_until

_LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextlib.contextmanager
def cluster(folder, workers=2):
    """Gives the scheduler's address and the workers' processes."""
    contact = folder / "scheduler.json"
    processes = []

    def start(program, *words):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *_LOCAL, *words]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("dask_scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for _ in range(workers):
            start(
                "dask_worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", folder
            )
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Where blocks of frames run: on this machine's cores or on a Dask cluster."""

import contextlib
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor


@contextlib.contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many jobs it runs at once."""
    if count is not None and not 1 <= count <= 4096:
        raise ValueError(f"workers = {count} must be from 1 to 4096")
    if scheduler is None:
        # Threads open no port, and the codec and NumPy release the GIL.
        count = count or _cores()
        with ThreadPoolExecutor(count) as executor:
            yield executor, count
        return

    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs Dask; install python3-distributed") from None
    with Client(scheduler, timeout=10, set_as_default=False) as client:
        yield client.get_executor(pure=False), count or max(1, sum(client.nthreads().values()))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# SPDX-License-Identifier: GPL-3.0-or-later
"""The Monte Carlo loop.

A point's frames are cut into numbered blocks, each with a seed of its own. Blocks are counted
in order, so the result depends neither on the workers nor on interruptions.
"""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _arguments, _files
from .._codes.code import Code
from .._codes.decoder import Decoder
from .._codes.matrix_code import MatrixCode
from . import _results_file
from ._channels import esn0_over_ebn0_db, transmit
from ._curves import Curve, Point, Setup
from ._workers import open_workers

# In code bits. A batch is large enough to keep the lanes busy and small enough for the cache.
_BATCH = 3_000_000
_FIRST_BLOCK = 20_000
_LARGEST_BLOCK = 10 * _BATCH


def simulate(
    setup: Setup | Code | MatrixCode | Decoder,
    ebn0_db: float | Iterable[float] | None = None,
    *,
    esn0_db: float | Iterable[float] | None = None,
    errors: int = 100,
    max_frames: int = 10_000_000,
    label: str = "",
    results: _files.StrPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Point], object] = lambda _: None,
) -> Curve:
    """Measures error rates, by sending random messages through noise.

    Args:
        setup: what to simulate. A code or a `Decoder` stands for a `Setup` with BPSK on AWGN.
        ebn0_db: one Eb/N0 or several, reckoned on the bits that are sent.
        esn0_db: the SNRs as Es/N0, in place of `ebn0_db`.
        errors: a point stops after the batch of frames in which it has lost this many.
        max_frames: it also stops after the batch in which it has sent this many.
        label: the curve's name in a legend.
        results: a JSON file that is rewritten after every batch. Counts in it for the same
            setup are continued, and its other curves and points are kept.
        workers: threads; by default one for each core.
        scheduler: the address of a Dask scheduler to use instead.
        on_progress: is called with the point after every batch.
    """
    if isinstance(setup, Decoder):
        setup = Setup(setup.code, setup._options)
    elif not isinstance(setup, Setup):
        setup = Setup(setup)
    wanted = _points_db(setup, ebn0_db, esn0_db)
    if errors < 1 or max_frames < 1:
        raise ValueError(f"errors = {errors} and max_frames = {max_frames} must be at least 1")

    stored = [] if results is None else _results_file.load(results)
    curve = Curve(label, setup._description(), setup._operations_per_iteration())
    others = [other for other in stored if other.setup != curve.setup]
    points = {p.ebn0_db: p for same in stored if same.setup == curve.setup for p in same.points}

    with open_workers(workers, scheduler) as (executor, width):
        for value in wanted:
            start = points.get(value, Point(value))
            for point in _advance(setup, start, errors, max_frames, executor, width):
                points[value] = point
                if results is not None:
                    so_far = replace(curve, points=tuple(points[key] for key in sorted(points)))
                    _results_file.save(results, [*others, so_far])
                on_progress(point)
    return replace(curve, points=tuple(points[value] for value in wanted))


def _points_db(setup: Setup, ebn0_db: Any, esn0_db: Any) -> list[float]:
    """As Eb/N0, each once."""
    if (ebn0_db is None) == (esn0_db is None):
        raise TypeError("give either ebn0_db or esn0_db")
    given, offset_db = ebn0_db, 0.0
    if ebn0_db is None:
        given, offset_db = esn0_db, esn0_over_ebn0_db(setup.code.n, setup.code.k, setup.modulation)
    values: Any = given if _arguments.is_sequence(given) else [given]
    wanted = list(dict.fromkeys(round(float(value) - offset_db, 6) + 0.0 for value in values))
    if not all(-50 <= value <= 100 for value in wanted):
        raise ValueError("each Eb/N0 must be from -50 to 100 dB")
    return wanted


def count_here(setup: Setup, point: Point, errors: int, max_frames: int) -> Point:
    """A whole point on the caller's thread, for a job that is itself on a worker."""
    while point.frame_errors < errors and point.frames < max_frames:
        point += _run_block(setup, point.ebn0_db, point.blocks)
    return point


def _advance(
    setup: Setup, point: Point, errors: int, max_frames: int, executor: Executor, width: int
) -> Iterator[Point]:
    """The point after each further block."""
    numbers = itertools.count(point.blocks)
    planned = point.frames
    running: deque[Future[Point]] = deque()
    try:
        while point.frame_errors < errors and point.frames < max_frames:
            while len(running) <= width and planned < max_frames:
                number = next(numbers)
                running.append(executor.submit(_run_block, setup, point.ebn0_db, number))
                planned += _frames_in_block(number, setup.code.n)
            point += running.popleft().result()
            yield point
    finally:
        for future in running:
            future.cancel()


def _frames_in_block(number: int, n: int) -> int:
    """Blocks grow, so that a point with many errors stops soon and a long one runs fast."""
    bits = (_FIRST_BLOCK << min(number // 3, 20)) * (3 + number % 3) // 3
    return max(1, min(bits, _LARGEST_BLOCK) // n)


def _run_block(setup: Setup, ebn0_db: float, number: int) -> Point:
    code = setup.code
    decoder = Decoder(code, **setup.decoder)
    rng = np.random.default_rng([setup.seed, round((ebn0_db + 50) * 1e6), number])
    ecn0 = code.rate * 10 ** (ebn0_db / 10)
    frames, batch = _frames_in_block(number, code.n), max(1, _BATCH // code.n)

    total = Point(ebn0_db, blocks=1)
    for first in range(0, frames, batch):
        count = min(batch, frames - first)
        random_bytes = rng.bit_generator.random_raw(-(-count * code.k // 64)).view(np.uint8)
        bits = np.unpackbits(random_bytes, count=count * code.k).reshape(count, code.k)
        result = decoder.decode(
            transmit(code.encode(bits), setup.modulation, setup.channel, ecn0, rng)
        )
        lost, wrong_bits = np.unique(
            np.flatnonzero(result.bits != bits) // code.k, return_counts=True
        )
        total += Point(
            ebn0_db,
            frames=count,
            frame_errors=len(lost),
            undetected_errors=int(result.ok[lost].sum()),
            bit_errors=int(wrong_bits.sum()),
            squared_bit_errors=int((wrong_bits**2).sum()),
            iterations=int(result.iterations.sum()),
        )
    return total

# SPDX-License-Identifier: GPL-3.0-or-later
"""What is simulated, and what was counted."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, gammaincinv

from .._codes.code import Code
from .._codes.decoder import Decoder
from .._codes.matrix_code import MatrixCode
from .._files import StrPath
from ._channels import check_channel, esn0_over_ebn0_db


@dataclass(frozen=True)
class Setup:
    """What to simulate: a code, its decoder and a channel."""

    code: Code | MatrixCode
    decoder: Mapping[str, Any] = field(default_factory=dict)
    """The keyword arguments of its `Decoder`, such as {"rescue": "osd"}."""
    modulation: str = "bpsk"
    """One of "bpsk", "qpsk" and "16qam". The decoder gets exact LLRs."""
    channel: str = "awgn"
    """Or "rayleigh", which fades each symbol independently. The receiver knows the fade."""
    seed: int = 1
    """The same seed gives the same counts, on any number of workers."""

    def __post_init__(self) -> None:
        Decoder(self.code, **self.decoder)  # refuses bad options here, not in a worker
        check_channel(self.modulation, self.channel)
        if not isinstance(self.seed, int) or self.seed < 0:
            raise ValueError(f"seed = {self.seed!r} must be an integer from 0 up")

    def _description(self) -> dict[str, Any]:
        """As JSON. Counts can be continued if this is the same."""
        code = repr(self.code)
        if isinstance(self.code, MatrixCode):
            code = (
                "matrix "
                + hashlib.sha256(json.dumps(self.code._definition()).encode()).hexdigest()[:16]
            )
        return {
            "code": code,
            "n": self.code.n,
            "k": self.code.k,
            "decoder": dict(self.decoder),
            "modulation": self.modulation,
            "channel": self.channel,
            "seed": self.seed,
        }

    def _operations_per_iteration(self) -> float:
        """The paper's n f(w, R), on the graph that has all columns and no extra checks."""
        if isinstance(self.code, MatrixCode):
            rows, columns, _ = self.code._definition()
            edges = sum(map(len, rows))
        else:
            columns, bands = self.code._native.checks()
            edges = sum(len(taps) * count for taps, count in bands)
        return float(65 * edges + 96 * self.code.k - 88 * columns)


@dataclass(frozen=True)
class Point:
    """The counts at one Eb/N0. Errors are in the message bits."""

    ebn0_db: float
    blocks: int = 0
    """Batches of frames, each with its own seed. A run that resumes starts at the next."""
    frames: int = 0
    """Frames sent."""
    frame_errors: int = 0
    """Frames with any wrong message bit."""
    undetected_errors: int = 0
    """Those of them that the decoder marked `ok`."""
    bit_errors: int = 0
    """Wrong message bits."""
    squared_bit_errors: int = 0
    """The sum of the square of each frame's wrong bits, which says how much they bunch."""
    iterations: int = 0
    """The sum over all frames, without those of a rescue."""

    def __add__(self, other: Point) -> Point:
        counts = zip(astuple(self)[1:], astuple(other)[1:], strict=True)
        return Point(self.ebn0_db, *(a + b for a, b in counts))

    @property
    def cer(self) -> float:
        """The codeword error rate: frame_errors / frames."""
        return self.frame_errors / self.frames


@dataclass(frozen=True)
class Curve:
    """The result of `simulate`. Printing it gives a table."""

    label: str
    """Its name in a legend."""
    setup: Mapping[str, Any]
    """What was simulated: "code", "n", "k", "decoder", "modulation", "channel" and "seed"."""
    operations_per_iteration: float
    """The decoder's work on a frame, as the paper counts it."""
    points: tuple[Point, ...] = ()
    """The counts at each SNR."""

    @property
    def ebn0_db(self) -> NDArray[np.float64]:
        """The Eb/N0 of each point."""
        return np.array([point.ebn0_db for point in self.points], float)

    @property
    def esn0_db(self) -> NDArray[np.float64]:
        """The Es/N0 of each point, for a symbol of the modulation."""
        offset_db = esn0_over_ebn0_db(self.setup["n"], self.setup["k"], self.setup["modulation"])
        return np.array([round(p.ebn0_db + offset_db, 5) + 0.0 for p in self.points], float)

    @property
    def cer(self) -> NDArray[np.float64]:
        """The codeword error rate of each point."""
        return np.array([point.cer for point in self.points], float)

    @property
    def ber(self) -> NDArray[np.float64]:
        """The bit error rate of each point, in the message bits."""
        return np.array([p.bit_errors / p.frames / self.setup["k"] for p in self.points], float)

    def plot(self, path: StrPath | None = None, *, ber: bool = False, axes: Any = None) -> Any:
        """Draws this curve, as `simulation.plot` does."""
        from ._plots import plot

        return plot(self, path, ber=ber, axes=axes)

    def __str__(self) -> str:
        rows = (
            f"{p.ebn0_db:10.2f}{p.frames:14,}{p.frame_errors:9,}{p.cer:10.1e}{ber:10.1e}"
            for p, ber in zip(self.points, self.ber, strict=True)
        )
        headings = f"Eb/N0 (dB){'frames':>14}{'lost':>9}{'CER':>10}{'BER':>10}"
        return "\n".join([self.label or self.setup.get("code", ""), headings, *rows])

    def rates(self, point: Point) -> dict[str, float]:
        """A point's codeword, bit and undetected error rates, and the decoder's work.

        The keys are "cer", "ber" and "uer", each also with "_low" and "_high" for its 95%
        interval, and "mean_iterations" and "operations" for a frame.
        """
        k = self.setup["k"]
        # Bit errors come in bursts, so they are worth fewer independent trials.
        burst = point.squared_bit_errors / point.bit_errors if point.bit_errors else k
        mean_iterations = point.iterations / point.frames
        return {
            **_estimate("cer", point.frame_errors, point.frames),
            **_estimate("ber", point.bit_errors / burst, point.frames * k / burst),
            **_estimate("uer", point.undetected_errors, point.frames),
            "mean_iterations": mean_iterations,
            "operations": mean_iterations * self.operations_per_iteration,
        }


def _estimate(name: str, events: float, trials: float) -> dict[str, float]:
    """Clopper-Pearson. With very many trials the beta function's inverse loses its digits, and
    the interval of a Poisson count is the same for a rare event, and wider for a common one."""
    if trials > 1e10:
        low = gammaincinv(events, 0.025) / trials if events else 0
        high = min(gammaincinv(events + 1, 0.975) / trials, 1)
    else:
        low = betaincinv(events, trials - events + 1, 0.025) if events else 0
        high = betaincinv(events + 1, trials - events, 0.975) if events < trials else 1
    return {name: events / trials, f"{name}_low": float(low), f"{name}_high": float(high)}

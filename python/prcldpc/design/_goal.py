# SPDX-License-Identifier: GPL-3.0-or-later
"""What a design is for, and how hard to look."""

from dataclasses import dataclass

from .. import _arguments, _native
from .._codes.options import rescue_name
from . import _rulers
from ._search import METHODS, check_possible


@dataclass(frozen=True)
class Goal:
    """A plain code for `optimise` to find, and how hard to search."""

    k: int
    n: int
    rescue: str = "flip"
    weights: tuple[int, ...] = ()
    """The numbers of terms to try; by default, those that suit the rate."""
    degree: int | None = None
    """Above k, the code is shortened, and the split is chosen too."""
    cer: float = 1e-3
    """Candidates race at the Eb/N0 where the best has this error rate."""
    candidates: int = 32
    """Simulated in each round, out of twice as many."""
    rounds: int = 4
    method: str = "fast"
    seed: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", tuple(_arguments.wholes(self.weights, "weights")))
        object.__setattr__(self, "degree", self.k if self.degree is None else self.degree)
        for name, low, high in [
            ("k", 1, _native.max_degree),
            ("n", self.k, _native.max_length),
            ("degree", self.k, _native.max_degree),
            ("candidates", 1, 5000),
            ("rounds", 1, 1000),
            ("seed", 0, 2**31),
        ]:
            value = _arguments.whole(getattr(self, name), name)
            if not low <= value <= high:
                raise ValueError(f"{name} = {value} must be from {low} to {high}")
            object.__setattr__(self, name, value)
        if self.n == self.k:
            raise ValueError(f"n = k = {self.k} leaves no parity bit to design for")
        if not 1e-7 <= _arguments.real(self.cer, "cer") <= 0.1:
            raise ValueError(f"cer = {self.cer} must be from 1e-7 to 0.1")
        if self.method not in METHODS:
            raise ValueError(f"method = {self.method!r} must be one of {', '.join(METHODS)}")
        object.__setattr__(self, "rescue", rescue_name(self.rescue))

    def _degree(self) -> int:
        return self.degree or self.k

    def _weights(self) -> tuple[int, ...]:
        """Refuses those that are impossible."""
        degree, rows = self._degree(), self.n - self.k
        roomy = [w for w in range(5, 28, 2) if 1.25 * _rulers.shortest_length(w) <= degree] or [5]
        # Belief propagation wants a mean column weight of 3 to 4.5, and OSD a little more.
        low, high = (3.4, 5.6) if self.rescue == "osd" else (2.7, 4.9)
        suited = [w for w in roomy if low <= w * rows / (rows + degree) <= high]
        nearest = roomy[:2] if 5 * rows / (rows + degree) > low else roomy[-2:]
        weights = self.weights or tuple(suited if len(suited) > 1 else nearest)
        for weight in weights:
            check_possible(degree, weight)
        return weights

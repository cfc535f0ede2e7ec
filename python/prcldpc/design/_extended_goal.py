# SPDX-License-Identifier: GPL-3.0-or-later
"""What an extended code is for, and how hard to look."""

import reprlib
from dataclasses import dataclass

import numpy as np

from .. import _arguments, _native
from .._codes.code import Code
from .._codes.options import rescue_name
from ._lifting import protograph_of
from ._light_orbits import LONGEST_BLOCK
from ._protographs import split
from ._thresholds import Protograph

_MOST_BLOCKS = 64
_MOST_ROWS = 128

# The shortest word should have about this many blocks of parity bits, for a choice of degrees.
_PARITY_BLOCKS = 3

# Parity bits that come much later than this rate serve best in a single check.
_LAST_TAPPED_RATE = 0.73


@dataclass(frozen=True)
class ExtendedGoal:
    """One nested code that is good at every length from n to `longest`."""

    k: int
    n: int
    longest: int
    rescue: str = "flip"
    blocks: int | None = None
    """The message is cut into this many, and a band is as long as one. By default it suits the
    highest rate. If k is no multiple of it, the code is shortened."""
    unsent: int | None = None
    """Blocks of parity bits that are never sent; 2 by default."""
    like: Code | None = None
    """An extended code of any size whose structure is the start, which saves most of the work.
    `blocks` may be a multiple of its own."""
    cer: float = 1e-3
    candidates: int = 12
    """Simulated in each round."""
    rounds: int = 2
    """For each stage of the word."""
    seed: int = 1
    floor: float = 1e-5
    """Light codewords are weighed where a good code would have this error rate."""

    def __post_init__(self) -> None:
        self._check("k", 8, _native.max_degree)
        self._check("n", self.k + 1, _native.max_length)
        self._check("longest", self.n, _native.max_length)
        self._check("candidates", 1, 5000)
        self._check("rounds", 1, 1000)
        self._check("seed", 0, 2**31)
        if not 1e-7 <= _arguments.real(self.cer, "cer") <= 0.1:
            raise ValueError(f"cer = {self.cer} must be from 1e-7 to 0.1")
        if not 1e-12 <= _arguments.real(self.floor, "floor") <= 0.1:
            raise ValueError(f"floor = {self.floor} must be from 1e-12 to 0.1")
        object.__setattr__(self, "rescue", rescue_name(self.rescue))

        suited = round(np.log2(_PARITY_BLOCKS * self.k / (self.n - self.k)))
        fewest = -(-self.k // LONGEST_BLOCK)
        defaults = {"blocks": max(min(max(8, 2**suited), 32, self.k), fewest), "unsent": 2}
        if self.like is not None:
            defaults = self._lent_shape(fewest)
        for name, default in defaults.items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, default)
            elif self.like is not None and getattr(self, name) != default:
                raise ValueError(f"`like` gives {name} = {default}; leave {name} out")
        self._check("blocks", 4, min(self.k, _MOST_BLOCKS))
        self._check("unsent", 0, self._blocks() // 2)
        if self._blocks() < fewest:
            raise ValueError(
                f"k = {self.k} needs at least {fewest} blocks, not {self.blocks}, since the "
                f"search takes bands of up to {LONGEST_BLOCK} bits"
            )
        if self._blocks() * self._size() > _native.max_degree:
            raise ValueError(f"k = {self.k} is too near the limit for {self.blocks} blocks")
        if self._rows(self.longest) > _MOST_ROWS:
            raise ValueError(
                f"longest = {self.longest} takes more than {_MOST_ROWS} bands; lower it, since "
                "a code repeats beyond its bands, or use fewer blocks"
            )

    def _lent_shape(self, fewest: int) -> dict[str, int]:
        """That of `like`, with each block split into several if more are needed or asked for."""
        if not isinstance(self.like, Code):
            raise TypeError(f"like must be a prcldpc.Code, not {reprlib.repr(self.like)}")
        graph, unsent = protograph_of(self.like)
        blocks = graph.shape[1] - len(graph)
        wanted = fewest if self.blocks is None else _arguments.whole(self.blocks, "blocks")
        parts = max(1, -(-wanted // blocks))
        return {"blocks": parts * blocks, "unsent": parts * unsent}

    def _check(self, name: str, low: int, high: int) -> None:
        value = _arguments.whole(getattr(self, name), name)
        if not low <= value <= high:
            raise ValueError(f"{name} = {value} must be from {low} to {high}")
        object.__setattr__(self, name, value)

    def _blocks(self) -> int:
        return self.blocks or 0

    def _unsent(self) -> int:
        return self.unsent or 0

    def _size(self) -> int:
        return -(-self.k // self._blocks())

    def _rows(self, n: int) -> int:
        """Of the protograph of a word of n bits: the polynomial, and at least one band."""
        return max(2, self._unsent() - (self.k - n) // self._size())

    def _tappable(self) -> int:
        """The blocks that bands may tap: the message and the first parity."""
        parity = max(self._rows(self.n), self._rows(round(self.k / _LAST_TAPPED_RATE)))
        return self._blocks() + parity + max(1, self._blocks() // 8)

    def _lent_protograph(self, rng: np.random.Generator) -> Protograph:
        if self.like is None:
            return np.zeros((0, self._blocks()), np.int8)
        graph = protograph_of(self.like)[0]
        return split(graph, self._blocks() // (graph.shape[1] - len(graph)), rng)

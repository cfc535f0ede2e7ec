# SPDX-License-Identifier: GPL-3.0-or-later
"""What a fuzz target is."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

Seeds = Callable[[Path], Iterable[bytes]]
Check = Callable[[bytes, Path], None]


@dataclass(frozen=True)
class Target:
    seeds: Seeds
    """Good inputs to start from. It gets an empty folder to make them in."""
    check: Check | None
    """Raises if the input is mishandled. It gets a folder for files. None for one in native/."""
    words: tuple[str, ...] = ()
    """Pieces of the format for the search to try."""


_TARGETS: dict[str, Target] = {}


def target(seeds: Seeds, words: Iterable[str] = ()) -> Callable[[Check], Check]:
    """Makes a function the target of its name."""

    def register(check: Check) -> Check:
        _TARGETS[check.__name__] = Target(seeds, check, tuple(words))
        return check

    return register


def native_target(name: str, seeds: Seeds, words: Iterable[str] = ()) -> None:
    """For native/NAME.cc."""
    _TARGETS[name] = Target(seeds, None, tuple(words))


def all_targets() -> dict[str, Target]:
    for name in (".targets", ".air_targets"):
        importlib.import_module(name, __package__)
    return _TARGETS


def texts(*lines: str) -> Seeds:
    return lambda _: [line.encode() for line in lines]

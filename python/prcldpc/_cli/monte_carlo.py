# SPDX-License-Identifier: GPL-3.0-or-later
"""What `simulate` and `compare` share."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

from .. import _files
from ..simulation import Curve, Point, Setup, _results_file, simulate
from . import arguments as shared
from .output import progress_bar

_SUFFIXES = (".json", ".csv", ".png")


def add_run_arguments(parser: argparse.ArgumentParser, max_frames: int) -> None:
    group = parser.add_argument_group("the run")
    group.add_argument(
        "--errors",
        type=count,
        default=100,
        help="stop a point at this many lost frames (%(default)s)",
    )
    group.add_argument(
        "--max-frames", type=count, default=max_frames, help="or at this many frames (%(default)s)"
    )
    shared.add_workers(group)
    shared.add_json(group)


def count(text: str) -> int:
    """Such as 100 or 1e7."""
    value = float(text)
    if not (math.isfinite(value) and value >= 1 and value.is_integer()):
        raise ValueError(text)
    return int(value)


def output_path(stem: Path, suffix: str) -> Path:
    """NAME, NAME.json, NAME.csv and NAME.png all name the same three files."""
    known = stem.suffix.lower() in _SUFFIXES
    return stem.with_name((stem.stem if known else stem.name) + suffix)


def check_outputs(stem: Path, inputs: Sequence[Path] = ()) -> None:
    """The JSON file is an input too: a run adds to it, and the other two are made from it."""
    results, *derived = (output_path(stem, suffix) for suffix in _SUFFIXES)
    _files.check_distinct([results, *derived], inputs)
    _files.check_distinct(derived, [results])


def write_csv(stem: Path) -> list[Curve]:
    """From the JSON file, whose curves are returned."""
    curves = _results_file.load(output_path(stem, ".json"))
    _files.write_whole(output_path(stem, ".csv"), _results_file.as_csv(curves))
    return curves


def run_curve(
    setup: Setup, label: str, ebn0_db: Sequence[float], results: Path, arguments: argparse.Namespace
) -> Curve:
    with progress_bar() as bar:
        task = bar.add_task("starting", total=1)

        def show(point: Point) -> None:
            done = max(point.frame_errors / arguments.errors, point.frames / arguments.max_frames)
            text = f"{point.ebn0_db:.4g} dB: {point.frame_errors} of {point.frames:,} lost"
            bar.update(task, completed=min(done, 0.99), description=text)

        return simulate(
            setup,
            ebn0_db,
            errors=arguments.errors,
            max_frames=arguments.max_frames,
            label=label,
            results=results,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            on_progress=show,
        )

# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves as JSON, which is also the checkpoint, and as CSV."""

import csv
import io
import json
import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, fields
from typing import Any

from .. import _files, _json_file, _native
from .._json_file import between, count, field, items, of_type, text, whole
from ._channels import check_channel
from ._curves import Curve, Point

_FORMAT = "prcldpc-simulation"
_VERSION = 1


def as_json(curves: Iterable[Curve]) -> dict[str, Any]:
    return {
        "format": _FORMAT,
        "version": _VERSION,
        "curves": [
            {
                **asdict(curve),
                "points": [
                    {**asdict(point), **curve.rates(point), "esn0_db": esn0_db}
                    for point, esn0_db in zip(curve.points, curve.esn0_db.tolist(), strict=True)
                ],
            }
            for curve in curves
        ],
    }


def as_csv(curves: Iterable[Curve]) -> str:
    rows = [
        {
            # A spreadsheet would run a label that starts like a formula.
            "label": "'" + curve.label
            if curve.label.lstrip().startswith(tuple("=+-@"))
            else curve.label,
            **{key: curve.setup[key] for key in ("n", "k", "modulation", "channel")},
            **asdict(point),
            **curve.rates(point),
            "version": _VERSION,
        }
        for curve in curves
        for point in curve.points
    ]
    table = io.StringIO()
    writer = csv.DictWriter(table, list(rows[0]) if rows else [], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return table.getvalue()


def save(path: _files.StrPath, curves: Iterable[Curve]) -> None:
    _files.write_whole(path, json.dumps(as_json(curves), indent=1) + "\n")


def load(path: _files.StrPath) -> list[Curve]:
    """No curves if there is no file yet. Any other file is refused, so it is never overwritten."""
    if not os.path.exists(path):
        return []
    saved = _files.read_text(path)
    try:
        return _parse(saved)
    except ValueError as error:
        raise ValueError(
            f"{os.fspath(path)} holds no results to continue ({error}); use another name"
        ) from None


def load_curves(path: _files.StrPath) -> list[Curve]:
    """The curves in a JSON file that `prcldpc simulate --output` or `simulate` wrote."""
    saved = _files.read_text(path)
    try:
        return _parse(saved)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)} is not a usable file of results: {error}") from None


def _parse(saved: str) -> list[Curve]:
    content = _json_file.parse(saved, _FORMAT, _VERSION)
    return [_curve(entry) for entry in field(content, "curves", items)]


def _curve(entry: object) -> Curve:
    setup = field(entry, "setup", of_type(dict, "an object"))
    for key, read in _SETUP.items():
        setup[key] = field(setup, key, read)
    check_channel(setup["modulation"], setup["channel"])
    if not 1 <= setup["k"] <= setup["n"] <= _native.max_length:
        raise ValueError(f"no code has n = {setup['n']} and k = {setup['k']}")
    field(entry, "setup", lambda others: json.dumps(others, allow_nan=False))  # it is saved again
    points = tuple(_point(point, setup["k"]) for point in field(entry, "points", items))
    operations = field(entry, "operations_per_iteration", between(-1e15, 1e15))
    return Curve(field(entry, "label", _characters), setup, operations, points)


def _point(entry: object, k: int) -> Point:
    counts = (field(entry, member.name, count) for member in fields(Point)[1:])
    point = Point(field(entry, "ebn0_db", between(-50, 100)), *counts)
    if not (
        point.undetected_errors <= point.frame_errors <= point.frames > 0
        and point.frame_errors <= point.bit_errors <= k * point.frame_errors
        and point.bit_errors <= point.squared_bit_errors <= k * point.bit_errors
    ):
        raise ValueError(f"its counts at {point.ebn0_db:g} dB are impossible")
    return point


def _characters(value: object) -> str:
    """JSON can hold half of a surrogate pair, which no file or terminal can."""
    return text(value).encode(errors="replace").decode()


_SETUP: dict[str, Callable[[Any], Any]] = {
    "code": _characters,
    "n": whole,
    "k": whole,
    "modulation": text,
    "channel": text,
}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves as JSON, which is also the checkpoint, and as CSV."""

import csv
import io
import json
import os
from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import Any

from .. import _files, _json_file, _native
from .._json_file import field, finite, items, of_type, text, whole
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
    counts = [member.name for member in fields(Point)][1:]
    points = tuple(
        Point(field(p, "ebn0_db", finite), *(field(p, name, whole) for name in counts))
        for p in field(entry, "points", items)
    )
    if not all(0 <= p.undetected_errors <= p.frame_errors <= p.frames > 0 for p in points):
        raise ValueError("its counts are impossible")
    setup = field(entry, "setup", of_type(dict, "an object"))
    for key, read in [("n", whole), ("k", whole), ("modulation", text), ("channel", text)]:
        setup[key] = field(setup, key, read)
    check_channel(setup["modulation"], setup["channel"])
    if not 1 <= setup["k"] <= setup["n"] <= _native.max_length:
        raise ValueError(f"no code has n = {setup['n']} and k = {setup['k']}")
    operations = field(entry, "operations_per_iteration", finite)
    return Curve(field(entry, "label", text), setup, operations, points)

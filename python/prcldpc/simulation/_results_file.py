# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves as JSON, which is also the checkpoint, and as CSV."""

import csv
import io
import json
import os
from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import Any

from .. import _files
from ._curves import Curve, Point

_FORMAT = "prcldpc-simulation"
_VERSION = 1


def as_json(curves: Iterable[Curve]) -> dict[str, Any]:
    return {
        "format": _FORMAT,
        "version": _VERSION,
        "curves": [
            {**asdict(curve), "points": [{**asdict(p), **curve.rates(p)} for p in curve.points]}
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
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]) if rows else [], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def save(path: _files.StrPath, curves: Iterable[Curve]) -> None:
    _files.write_whole(path, json.dumps(as_json(curves), indent=1) + "\n")


def load(path: _files.StrPath) -> list[Curve]:
    """No curves if there is no file yet. Any other file is refused, so it is never overwritten."""
    if not os.path.exists(path):
        return []
    text = _files.read_text(path)
    try:
        content = _files.parse_json(text, _FORMAT, _VERSION)
        return [_curve(entry) for entry in content["curves"]]
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{os.fspath(path)} holds no results to continue ({cause}); use another name"
        ) from None


def _curve(entry: Any) -> Curve:
    names = [field.name for field in fields(Point)][1:]
    points = tuple(
        Point(float(p["ebn0_db"]), *(int(p[name]) for name in names)) for p in entry["points"]
    )
    if not all(0 <= p.undetected_errors <= p.frame_errors <= p.frames > 0 for p in points):
        raise ValueError("its counts are impossible")
    setup = entry["setup"]
    for key in ("n", "k", "modulation", "channel"):
        if key not in setup:
            raise KeyError(key)
    return Curve(str(entry["label"]), setup, float(entry["operations_per_iteration"]), points)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Running pure jobs once, so that an interrupted search resumes where it was."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, as_completed
from pathlib import Path
from typing import Any

from .. import _files

_HEADER = '{"format": "prcldpc-design-journal", "version": 1}\n'


class Journal:
    """A line of JSON for each finished job: a hash of its call, and its result."""

    def __init__(
        self,
        executor: Executor,
        path: _files.StrPath | None,
        on_progress: Callable[[str, int, int], object],
    ) -> None:
        self._executor, self._on_progress = executor, on_progress
        self._path = None if path is None else Path(path)
        self._results: dict[str, Any] = {}
        if self._path is None:
            return
        if not self._path.exists():
            _files.write_whole(self._path, _HEADER)
        header, *lines = _files.read_text(self._path).splitlines() or [""]
        if header != _HEADER.strip():
            raise ValueError(
                f"{self._path} is not a design journal of this version; use another name"
            )
        for line in lines:
            try:
                self._results.update(json.loads(line))
            except (ValueError, TypeError, RecursionError):
                continue  # cut short by a crash, so that job runs again

    def map(self, stage: str, job: Callable[..., Any], calls: Iterable[Sequence[Any]]) -> list[Any]:
        """Results are as JSON would give them, whether they are new or stored."""
        keyed = [
            (hashlib.sha256(repr((job.__name__, call)).encode()).hexdigest()[:24], call)
            for call in calls
        ]
        missing = {key: call for key, call in keyed if key not in self._results}
        running = {self._executor.submit(job, *call): key for key, call in missing.items()}
        try:
            for done, future in enumerate(as_completed(running), 1):
                self._record(running[future], future.result())
                self._on_progress(stage, done, len(running))
        finally:
            for future in running:
                future.cancel()
        return [self._results[key] for key, _ in keyed]

    def _record(self, key: str, result: Any) -> None:
        line = json.dumps({key: result})
        self._results.update(json.loads(line))
        if self._path is not None:
            with self._path.open("a") as file:
                file.write("\n" + line)

"""A sweep's finished cells on disk, so that it can go on after an interruption.

The file is JSON lines: the request, then a line for each cell as it finishes. A line cut short by a crash
is passed over, and that cell is computed again.
"""

import json
import os
import time
from pathlib import Path
from typing import Any

from drylands.analysis.sweep.plan import Rows
from drylands.core.errors import InputError

CHECKPOINT_FORMAT = 1
_SECONDS_BETWEEN_SYNCS = 2.0


def saved_request(path: Path) -> dict[str, Any] | None:
    """The request that a checkpoint belongs to, or None if there is no checkpoint yet."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return None
    try:
        with path.open("rb") as file:
            header = json.loads(file.readline(100_000_000))
        version, request = header["drylands_checkpoint"], dict(header["request"])
    except (ValueError, TypeError, KeyError, IsADirectoryError):
        raise InputError(
            f"{path} is not a checkpoint of a sweep. Move it away, or choose another name."
        ) from None
    if version != CHECKPOINT_FORMAT:
        raise InputError(f"{path} was written by another version of drylands. Delete it to start afresh.")
    return request


class Checkpoint:
    """Reads the cells finished so far, and adds more. The file is made when the first cell is added.

    A file written before a parameter existed ran with that parameter's value in `defaults`.
    """

    def __init__(self, path: Path, request: dict[str, Any], defaults: dict[str, Any]) -> None:
        self._path, self._request = path, request
        self._synced_at = 0.0
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        saved = saved_request(path)
        self._started = saved is not None
        if saved is not None and isinstance(saved.get("parameters"), dict):
            saved["parameters"] = defaults | saved["parameters"]
        if saved is not None and saved != request:
            differences = ", ".join(name for name in request if saved.get(name) != request[name])
            raise InputError(
                f"{path} holds part of another sweep, which differs in: {differences}. "
                "Repeat that sweep to finish it, or delete the file to start afresh."
            )

    def read(self, cells: int, width: int) -> Rows:
        rows: Rows = {}
        if not self._started:
            return rows
        with self._path.open("rb") as file:
            file.readline()
            for line in file:
                try:
                    cell, values = json.loads(line)
                    if isinstance(cell, int) and 0 <= cell < cells and len(values) == width:
                        rows[cell] = [float(each) for each in values]
                except (ValueError, TypeError):
                    continue
        return rows

    def add(self, rows: Rows) -> None:
        if not rows:
            return
        if not self._started:
            header = json.dumps({"drylands_checkpoint": CHECKPOINT_FORMAT, "request": self._request})
            scratch = self._path.with_name(f".{self._path.name}.{os.getpid()}.part")
            scratch.write_text(header, encoding="utf-8")
            scratch.replace(self._path)
            self._started = True
        with self._path.open("a", encoding="utf-8") as file:
            # The line break comes first, so that it also closes a line that a crash cut short.
            file.writelines(f"\n{json.dumps(each)}" for each in rows.items())
            if time.monotonic() - self._synced_at > _SECONDS_BETWEEN_SYNCS:
                file.flush()
                os.fsync(file.fileno())
                self._synced_at = time.monotonic()

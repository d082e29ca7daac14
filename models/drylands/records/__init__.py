"""Reading real records: rainfall, and series of any kind."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from drylands.errors import InputError


@dataclass(frozen=True)
class RainfallRecord:
    """Yearly rain in mm, complete years only."""

    annual: pd.Series


def read_rainfall(path: Any, series: str | None = None, unit: str | None = None) -> RainfallRecord:
    """Read monthly rows of YYYYMM and rain from a path, bytes or a file object."""
    data = (
        path if isinstance(path, bytes) else path.read() if hasattr(path, "read") else Path(path).read_bytes()
    )
    lines = data.decode().splitlines()
    rows = [line for line in lines if line[:6].isdigit()]
    if not rows:
        raise InputError("No rows of year, month and rain were found.")
    table = pd.read_csv(io.StringIO("\n".join(rows)), header=None)
    inches = "inch" in (unit or " ".join(lines[:5])).lower()
    years = table[1].where(table[1] >= 0).groupby(table[0] // 100).sum(min_count=12).dropna()
    return RainfallRecord(years.rename_axis("year") * (25.4 if inches else 1.0))

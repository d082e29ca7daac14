"""Reading 20 MB station files, against `pandas.read_csv`: python -m benchmarks.reading [SHAPE ...]"""

import functools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import drylands
from benchmarks.timing import Row, best_times, report

SIZE = 20_000_000
_PEAK = """
import re, sys, drylands, pandas
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
read = drylands.read_rainfall
before = kilobytes("VmRSS")
read(sys.argv[1], sys.argv[2] or None, "mm")
print(1024 * (kilobytes("VmHWM") - before))
"""


def _rain(size: int, scale: float) -> np.ndarray:
    random = np.random.default_rng(1)
    return (random.gamma(0.8, scale, size) * (random.random(size) < 0.15)).round(1)


def _stamps(count: int, unit: str) -> list[str]:
    return np.datetime_as_string(np.datetime64("1901-01-01", unit) + np.arange(count)).tolist()


def stations() -> Iterator[str]:
    """As NOAA's Climate Data Online writes them: daily, quoted, with flags."""
    yield '"STATION","NAME","DATE","PRCP","PRCP_ATTRIBUTES","TMAX","TMAX_ATTRIBUTES"'
    days, rain = _stamps(40_000, "D"), _rain(40_000, 9).tolist()
    for station in range(20):
        for at, (day, value) in enumerate(zip(days, rain, strict=True)):
            place = f'"ZZC000{station:05}","DRY CREEK {station}, ZZ"'
            yield f'{place},"{day}","{value}",",,7,0800","{at % 300 / 10}",",,7"'


def hourly() -> Iterator[str]:
    """Two columns and nearly a million times, no two alike."""
    yield "time,precipitation"
    for hour, value in zip(_stamps(10**6, "h"), _rain(10**6, 0.4).tolist(), strict=True):
        yield f"{hour}:00,{value}"


def padded() -> Iterator[str]:
    """As the German weather service writes hours: packed times, semicolons and padding."""
    yield "STATIONS_ID;MESS_DATUM;QN_8;RR;RS_IND;WRTR;eor"
    for hour, value in zip(_stamps(500_000, "h"), _rain(500_000, 0.4).tolist(), strict=True):
        yield f"         44;{hour.replace('-', '').replace('T', '')};    3;{value:6};   0;-999;eor"


def numbers() -> Iterator[str]:
    """Nothing but short numbers, which pandas reads fastest."""
    yield "year,month,day,hour,rain"
    for hour, value in zip(_stamps(1_200_000, "h"), _rain(1_200_000, 0.4).tolist(), strict=True):
        yield f"{hour.replace('-', ',').replace('T', ',')},{value}"


def wide() -> Iterator[str]:
    """An automatic station's many measurements, with decimal commas and the day first."""
    yield "Data;Hora;Chuva;" + ";".join(f"Temperatura {number}" for number in range(16))
    random = np.random.default_rng(2)
    others = [";".join(map(str, row)) for row in random.normal(25, 8, (5000, 16)).round(1).tolist()]
    for at, (hour, value) in enumerate(zip(_stamps(250_000, "h"), _rain(250_000, 0.4).tolist(), strict=True)):
        day = f"{hour[8:10]}/{hour[5:7]}/{hour[:4]}"
        yield f"{day};{hour[11:]}00;{value};{others[at % 5000]}".replace(".", ",")


def aligned() -> Iterator[str]:
    """Columns divided by spaces, with the parts of the date apart."""
    yield "station year month day   rain   tmax   tmin"
    days, rain = _stamps(40_000, "D"), _rain(40_000, 9).tolist()
    for station in range(20):
        for at, (day, value) in enumerate(zip(days, rain, strict=True)):
            date = f"{day[:4]} {day[5:7]:>5} {day[8:]:>3}"
            yield f"{7000 + station:7} {date} {value:6} {at % 300 / 10:6} {at % 170 / 10:6}"


SHAPES: dict[Any, tuple[str | None, dict[str, str]]] = {
    stations: ("ZZC00000003", {}),
    hourly: (None, {}),
    padded: (None, {"sep": ";"}),
    numbers: (None, {}),
    wide: (None, {"sep": ";", "decimal": ","}),
    aligned: ("7003", {"sep": r"\s+"}),
}


def rows(names: list[str]) -> Iterator[Row]:
    for lines, (series, options) in SHAPES.items():
        if names and lines.__name__ not in names:
            continue
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "station.csv"
            text = "\n".join(lines())
            path.write_text(text[: text.rindex("\n", 0, SIZE) + 1])
            ours, theirs = best_times(
                functools.partial(drylands.read_rainfall, path, series, "mm"),
                functools.partial(pd.read_csv, path, **options),
                repeats=2,
                clock=time.process_time,
            )
            detail = f"{ours:.2f} s against {theirs:.2f} s"
            yield Row(f"Time over `read_csv`'s: {lines.__name__}", ours / theirs, at_most=8, detail=detail)
            if sys.platform == "linux":
                peak = int(subprocess.check_output([sys.executable, "-c", _PEAK, str(path), series or ""]))
                detail = f"{peak / 1e6:.0f} MB more at the peak"
                yield Row(
                    f"Memory over the file's size: {lines.__name__}", peak / SIZE, at_most=15, detail=detail
                )


if __name__ == "__main__":
    sys.exit(not report(rows(sys.argv[1:])))

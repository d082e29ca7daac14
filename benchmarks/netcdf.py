"""The memory taken to read one cell of a 2 GB NetCDF file. It needs Linux and 2.2 GB of temporary disk."""

import json
import re
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

from benchmarks.timing import Row, report

DAYS, SIDE = 14_610, 192
"""Forty years, from 1981, of maps that are all alike."""
CELL = 50
PLACE = CELL / 4
READERS = {
    "library": "import drylands; "
    "print(drylands.read_rainfall(path, latitude={0}, longitude={0}).annual.mean())",
    "command": "from drylands_app.cli import main; "
    "main(['rainfall', path, '--latitude', '{0}', '--longitude', '{0}', '--json'])",
}
# The peak in getrusage would include that of the process that started this one.
MEASURED = """import sys, time
path = sys.argv[1]
{}
print(open('/proc/self/status').read(), 'Seconds:', time.process_time(), file=sys.stderr)
"""


def frame(days: int) -> xr.Dataset:
    axis = np.arange(SIDE) / 4
    time = ("time", np.arange(float(days)), {"units": "days since 1981-01-01"})
    return xr.Dataset(coords={"time": time, "lat": axis, "lon": axis})


def write_netcdf3(path: Path, rain: np.ndarray) -> None:
    """SciPy writes only from memory, so all records but the first are appended here."""
    first = frame(1).assign(pr=(("time", "lat", "lon"), rain[None], {"units": "mm/day"}))
    first.to_netcdf(path, engine="scipy", unlimited_dims=["time"])
    stored = rain.astype(">f4").tobytes()
    time_is_last = not path.read_bytes().endswith(stored)
    with path.open("r+b") as file:
        file.seek(4)
        file.write(DAYS.to_bytes(4))
        file.seek(0, 2)
        for day in range(1, DAYS):
            time = np.array(day, ">f8").tobytes()
            file.write(stored + time if time_is_last else time + stored)


def write_netcdf4(path: Path, rain: np.ndarray, days: int, side: int, compression: str | None) -> None:
    """Every chunk holds the corner of the map that has the cell, so that it is compressed only once."""
    frame(DAYS).to_netcdf(path, engine="h5netcdf")
    chunk = np.tile(rain[:side, :side], (days, 1, 1)).tobytes()
    chunk = zlib.compress(chunk, 1) if compression else chunk
    with h5py.File(path, "r+") as file:
        stored = file.create_dataset(
            "pr", (DAYS, SIDE, SIDE), "f4", chunks=(days, side, side), compression=compression
        )
        stored.attrs["units"] = "mm/day"
        for axis, name in zip(stored.dims, ("time", "lat", "lon"), strict=True):
            axis.attach_scale(file[name])
        for part in stored.iter_chunks():
            stored.id.write_direct_chunk(tuple(span.start for span in part), chunk)


def rows() -> Iterator[Row]:
    rain = np.random.default_rng(1).uniform(0.5, 2, (SIDE, SIDE)).astype("f4")
    writers = {
        "NetCDF 3": write_netcdf3,
        "NetCDF 4, a chunk a day": partial(write_netcdf4, days=1, side=SIDE, compression=None),
        "NetCDF 4, compressed chunks of 54 MB": partial(
            write_netcdf4, days=1461, side=96, compression="gzip"
        ),
    }
    for form, write in writers.items():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder) / "rain.nc", rain)
            for way, code in READERS.items():
                script = MEASURED.format(code.format(PLACE))
                done = subprocess.run(
                    [sys.executable, "-c", script, path], capture_output=True, text=True, check=True
                )
                answer = json.loads(done.stdout)
                np.testing.assert_allclose(
                    answer["mean_mm"] if way == "command" else answer, 365.25 * rain[CELL, CELL], 1e-6
                )
                peak = int(re.search(r"VmHWM:\s*(\d+)", done.stderr)[1]) * 1024 / 1e6
                seconds, size = float(done.stderr.split()[-1]), path.stat().st_size / 1e9
                detail = f"{peak:.0f} MB and {seconds:.1f} s of CPU for {size:.2f} GB"
                yield Row(f"Peak memory against 300 MB: {form}, {way}", peak / 300, at_most=1, detail=detail)


if __name__ == "__main__":
    sys.exit(not report(rows()))

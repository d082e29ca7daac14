"""The forms in which a file arrives, its limits, and damage."""

import gzip
import io
import os
import tempfile
import zipfile
import zlib

import h5netcdf
import h5py
import numpy as np
import pytest

from drylands import InputError, read_rainfall
from drylands.records.netcdf import opening, source
from tests.science.records.netcdf.files import Rain, on_grid, written

RAIN = Rain()
PLACE = {"latitude": 13, "longitude": 2}
GRID = on_grid(RAIN.point(), [13.0, 14], [2.0, 3])
ENGINES = pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])


def check(file):
    assert read_rainfall(file, **PLACE).annual.to_dict() == pytest.approx(RAIN.annual)


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


@ENGINES
@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda content: zipped(a_nc=content, notes_txt="Rain")]
)
def test_paths_bytes_and_open_files_packed_or_not(engine, pack, tmp_path):
    content = pack(written(GRID, engine))
    for name in ("rain.nc", "rain.nc.gz"):
        (path := tmp_path / name).write_bytes(content)
        check(path)
    check(bytearray(content))
    with path.open("rb") as file:
        check(file)
        assert not file.closed


@pytest.mark.parametrize("buffering", [-1, 0])
def test_a_pipe_beyond_the_limit_for_text_goes_through_a_temporary_file(buffering, monkeypatch, tmp_path):
    monkeypatch.setattr(source, "MAX_BYTES", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    output, entry = os.pipe()
    os.write(entry, written(GRID, "scipy"))
    os.close(entry)
    with open(output, "rb", buffering) as pipe:
        check(pipe)
    assert not list(tmp_path.iterdir())


@ENGINES
def test_an_upload_never_reaches_the_disk(engine, monkeypatch):
    monkeypatch.delattr(tempfile, "TemporaryDirectory")
    check(io.BytesIO(gzip.compress(written(GRID, engine))))


@ENGINES
def test_reading_in_pieces_changes_nothing(engine, monkeypatch, tmp_path):
    monkeypatch.setattr(opening, "_MAPPED_BYTES", 300)
    monkeypatch.setattr(opening, "_CHUNKS_AT_ONCE", 2)
    encoding = (
        {}
        if engine == "scipy"
        else {"pr": {"chunksizes": (5, 1, 2), "zlib": True, "shuffle": True, "fletcher32": True}}
    )
    GRID.to_netcdf(tmp_path / "rain.nc", engine=engine, unlimited_dims=["time"], encoding=encoding)
    check(tmp_path / "rain.nc")
    check((tmp_path / "rain.nc").read_bytes())


def hollow(times, chunks, side=4000):
    """A file of some kilobytes that declares a huge variable."""
    file = io.BytesIO()
    with h5netcdf.File(file, "w") as netcdf:
        netcdf.dimensions = {"time": times, "lat": side, "lon": side}
        netcdf.create_variable("time", ("time",), "f8", chunks=(10,)).attrs["units"] = "days since 2000-01-01"
        for name in ("lat", "lon"):
            axis = netcdf.create_variable(name, (name,), "f4", chunks=(4000,), compression="gzip")
            axis[:4000] = np.linspace(0, 40, 4000)
        netcdf.create_variable("pr", ("time", "lat", "lon"), "f4", chunks=chunks, compression="gzip")
    return file.getvalue()


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ((40, (40, 4000, 4000)), "chunks that unpack to more than 64 MB"),
        ((400, (1, 2000, 2000)), "more than 500 MB for one place"),
        ((10**9, (10, 10, 10)), "more than 1,000,000 values"),
        ((40, (10, 10, 10), 10**9), "more than 1,000,000 values"),
    ],
)
def test_a_small_file_that_unpacks_to_a_huge_one_is_refused(shape, cause):
    content = hollow(*shape)
    assert len(content) < 100_000
    with pytest.raises(InputError, match=cause):
        read_rainfall(content, **PLACE)


def test_archives_have_limits_too(monkeypatch):
    content = written(GRID)
    with pytest.raises(InputError, match="2 NetCDF files"):
        read_rainfall(zipped(a_nc=content, b_nc=content))
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read_rainfall(gzip.compress(content + bytes(2**20)))


def test_a_chunk_longer_than_it_says_is_refused():
    file = io.BytesIO(written(GRID, encoding={"pr": {"chunksizes": (36, 2, 2), "zlib": True}}))
    with h5py.File(file, "r+") as hdf:
        hdf["pr"].id.write_direct_chunk((0, 0, 0), zlib.compress(GRID.pr.values.tobytes() + bytes(10**6)))
    with pytest.raises(InputError, match="damaged"):
        read_rainfall(file.getvalue(), **PLACE)


@pytest.mark.parametrize("way", ["link", "virtual", "storage", "filter"])
def test_no_other_file_is_opened(way, tmp_path):
    other, path = str(tmp_path / "other.nc"), tmp_path / "rain.nc"
    RAIN.point().to_netcdf(other, engine="h5netcdf")
    RAIN.point().drop_vars("pr").to_netcdf(path, engine="h5netcdf")
    with h5py.File(path, "r+") as hdf:
        if way == "link":
            hdf["pr"] = h5py.ExternalLink(other, "pr")
        elif way == "virtual":
            layout = h5py.VirtualLayout((36,), "f8")
            layout[:] = h5py.VirtualSource(other, "pr", (36,))
            hdf.create_virtual_dataset("pr", layout)
        elif way == "storage":
            hdf.create_dataset("pr", (36,), "f8", external=[(other, 0, 288)])
        else:
            hdf.create_dataset("pr", (36,), "f8", compression=32015, allow_unknown_filter=True)
        if way != "link":
            hdf["pr"].dims[0].attach_scale(hdf["time"])
    with pytest.raises(InputError, match="unusual way" if way == "filter" else "other files"):
        read_rainfall(path)


@ENGINES
def test_a_file_cut_short_is_called_damaged(engine, tmp_path):
    content = written(GRID, engine, unlimited_dims=["time"])
    for length in (4, 50, len(content) // 2, len(content) - 9):
        (path := tmp_path / "cut.nc").write_bytes(content[:length])
        for file in (path, content[:length]):
            with pytest.raises(InputError, match="damaged or incomplete"):
                read_rainfall(file, **PLACE)


@ENGINES
def test_changed_bytes_give_a_record_or_an_input_error(engine):
    content, random, refused = written(GRID, engine), np.random.default_rng(1), 0
    for _ in range(60):
        changed = np.frombuffer(content, np.uint8).copy()
        changed[random.integers(4, len(content), 3)] = random.integers(256, size=3)
        try:
            assert (read_rainfall(changed.tobytes(), **PLACE).annual >= 0).all()
        except InputError:
            refused += 1
    assert refused


def test_a_damaged_heap_is_refused_before_hdf5_loops_in_it():
    content = bytearray(written(GRID))
    first_object = content.index(b"GCOL") + 16
    content[first_object : first_object + 16] = bytes(16)
    with pytest.raises(InputError, match="damaged"):
        read_rainfall(content, **PLACE)

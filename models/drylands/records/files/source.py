"""From a path, bytes or a file object to the bytes of one file, within limits, and then to text."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import IO, Any

from drylands.core.errors import InputError, quoted

MAX_BYTES = 25 * 2**20
MAX_UNPACKED_BYTES = 60 * 2**20
MAX_ROWS = 2_000_000
MAX_IRREGULAR_ROWS = 1_000_000
MAX_WORKBOOK_CELLS = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 10_000_000

File = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x89HDF": "a NetCDF or HDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"GRIB": "a GRIB file",
}
SAVE_AS = "Save the table as CSV or as an Excel workbook, or paste its rows."
_CODE_PAGES = ["cp1251", "cp1253", "cp1256", "gb18030", "cp932", "cp949", "big5", "cp1252"]
_ABOUT_DATA = re.compile(r"(?i)meta|read.?me|notes?\b|licen[cs]e|legend|^(?:elements|sources|stations)\.")
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass
class Source:
    name: str
    data: bytes
    is_workbook: bool = False
    notes: list[str] = field(default_factory=list)


def too_large(what: str) -> InputError:
    return InputError(f"The file {what}. Keep only the station and the columns you need, and try again.")


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise too_large(f"has more than {MAX_CELLS:,} cells")


def check_packing(members: list[zipfile.ZipInfo]) -> None:
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError("The file is packed in an unusual way. Unpack it first.")


def base_name(name: object) -> str:
    """A file's name without its folders, on any system. An open file may have a number for a name."""
    return re.split(r"[/\\]", name)[-1][:200] if isinstance(name, str) else ""


def load(file: File) -> Source:
    """The file's bytes. A .gz, or a .zip with one table of data in it, is unpacked."""
    name, data = _read(file)
    notes: list[str] = []
    if len(data) > MAX_BYTES:
        raise too_large(f"is larger than {MAX_BYTES >> 20} MB")
    try:
        if data.startswith(GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif data.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise too_large(f"unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB")
                check_packing(archive.infolist())
                if "xl/workbook.xml" in archive.namelist():
                    return Source(name, data, is_workbook=True)
                with archive.open(_data_table(archive, notes)) as member:
                    data = member.read(MAX_BYTES + 1)
    except InputError:
        raise
    except ZIP_ERRORS:
        raise InputError("The file is damaged or locked, and cannot be unpacked.") from None
    if len(data) > MAX_BYTES:
        raise too_large(f"unpacks to more than {MAX_BYTES >> 20} MB")
    for start, kind in _NOT_TABLES.items():
        if data.startswith(start):
            raise InputError(f"This is {kind}, not a table. {SAVE_AS}")
    return Source(name, data, data.startswith(b"\xd0\xcf\x11\xe0"), notes)


def _read(file: Any) -> tuple[str, bytes]:
    if isinstance(file, bytes | bytearray | memoryview):
        return "", bytes(file[: MAX_BYTES + 1])
    if isinstance(file, str) and "\n" in file:
        file = io.StringIO(file)
    try:
        if hasattr(file, "read"):
            name, data = getattr(file, "name", ""), file.read(MAX_BYTES + 1)
        elif isinstance(file, str | os.PathLike):
            with open(file, "rb") as opened:
                name, data = os.fsdecode(file), opened.read(MAX_BYTES + 1)
        else:
            raise TypeError("give a path, bytes or an open file")
    except (OSError, TypeError, ValueError) as error:
        shown = os.fsdecode(file)[-200:] if isinstance(file, str | os.PathLike) else quoted(file)
        raise InputError(f"Cannot read {shown}: {getattr(error, 'strerror', None) or error}.") from None
    return base_name(name), data.encode(errors="replace") if isinstance(data, str) else data


def _data_table(archive: zipfile.ZipFile, notes: list[str]) -> str:
    """The archive's one table of data. Those that describe it are known by their names, or by being tiny."""
    sizes = {member.filename: member.file_size for member in archive.infolist()}
    tables = [
        name
        for name in sizes
        if name.lower().endswith((".csv", ".tsv", ".dly", ".txt", ".dat")) and not name.startswith("__MACOSX")
    ]
    if not tables:
        raise InputError(f"This kind of file cannot be read. {SAVE_AS}")
    data = [name for name in tables if not _ABOUT_DATA.search(PurePosixPath(name).name)] or tables
    data = [name for name in data if not name.lower().endswith((".txt", ".dat"))] or data
    largest = max(sizes[name] for name in data)
    data = [name for name in data if sizes[name] >= min(largest / 10, 4000)]
    if len(data) > 1:
        raise InputError(f"The archive holds {len(data)} tables of data. Unpack it and choose one.")
    if len(tables) > 1:
        notes.append(f"Of the files in the archive, {quoted(PurePosixPath(data[0]).name)} was read.")
    return data[0]


def decode(data: bytes) -> str:
    """Text in whatever encoding, with plain line ends."""
    text = _decode(data)
    start = text[:4000]
    if len(re.findall(r"[\x01-\x08\x0e-\x19\ufffd]", start)) > 0.03 * len(start) + 2:
        raise InputError(f"The file is not text. {SAVE_AS}")
    if re.match(r'\s*(<(!doctype|html|\?xml|table)|\{\s*"|\[\s*[\[{])', start, re.IGNORECASE):
        raise InputError(f"This is a web page, XML or JSON, not a table. {SAVE_AS}")
    for old, new in {"\r\n": "\n", "\r": "\n", "\0": "", "\ufeff": ""}.items():
        if old[0] in text:
            text = text.replace(old, new)
    return text


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    start = data[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > 0.3 * len(start):
            return data.decode(encoding, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    sample = b"\n".join(dict.fromkeys(re.findall(rb"[^\n\r,;\t]+", data[:200_000])))
    runs = re.findall(rb"[\x80-\xff]+", sample)
    as_utf8 = data[:200_000].decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 3 * broken:
        # UTF-8 but for a stray byte, which is most likely a Western letter.
        text = data.decode(errors="surrogateescape")
        return text.translate({0xDC00 + byte: byte for byte in range(0x80, 0x100)})
    # Western text has its accents one or two at a time, and statistical detection often misjudges it.
    if max(map(len, runs), default=0) > 2:
        from charset_normalizer import from_bytes

        foreign = b"\n".join(line for line in sample.split(b"\n") if not line.isascii())
        # A few words are too little for statistics, but only an alphabet gives them their capitals.
        alphabets = [page for page in _CODE_PAGES[:2] if _has_capitals_in_place(runs, page)]
        pages = [*alphabets, "cp1256"] if alphabets else _CODE_PAGES
        if best := from_bytes(foreign[:20_000], cp_isolation=pages).best():
            return data.decode(best.encoding, "replace")
    return data.decode("cp1252", "replace")


def _has_capitals_in_place(runs: list[bytes], page: str) -> bool:
    words = [word for run in runs if not (word := run.decode(page, "replace")).isupper() and len(run) > 2]
    return bool(words) and all(word.isalpha() and (word.istitle() or word.islower()) for word in words)

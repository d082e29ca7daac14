"""The cells of Excel workbooks, old and new."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from drylands.records.files.source import MAX_WORKBOOK_CELLS, Source, too_large

Sheets = Iterator[tuple[str, Iterable[Any], bool]]
"""Each sheet's name, its rows, and whether its days count from 1904."""

UNSAVED_FORMULAS = (
    "The workbook has formulas without saved values, which count as empty. Open it in a spreadsheet program "
    "and save it again."
)
_BARE_FORMULA = re.compile(rb'(?<!t="str")><f\b[^<]*(?:</f>|/>)(?:<v ?/>|<v></v>)?</c>')
_STRICT_NAMES = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": b"schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
    b' conformance="strict"': b"",
}


def open_workbook(source: Source) -> Sheets:
    if not source.data.startswith(b"PK"):
        return _xls(source.data)
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        unused = ("xl/media/", "xl/calcChain", "xl/pivotCache/")
        parts = {name: archive.read(name) for name in archive.namelist() if not name.startswith(unused)}
    _check_size(parts)
    if any(_BARE_FORMULA.search(part) for name, part in parts.items() if "worksheets/" in name):
        source.notes.append(UNSAVED_FORMULAS)
    is_strict = b"purl.oclc.org/ooxml/" in parts["xl/workbook.xml"]
    return _xlsx(_transitional(parts) if is_strict else source.data)


def _check_size(parts: dict[str, bytes]) -> None:
    """Count the XML elements before they are parsed, which takes far longer."""
    cells = others = 0.0
    for name, part in parts.items():
        elements = part.count(b"<") - part.count(b"</")
        if "worksheets/" in name or "sharedStrings" in name:
            cells += elements / 2  # A cell and its value.
        else:
            others += elements
    if cells > MAX_WORKBOOK_CELLS or others > MAX_WORKBOOK_CELLS / 4:
        raise too_large(f"is a workbook with more than about {MAX_WORKBOOK_CELLS:,} cells")


def _transitional(parts: dict[str, bytes]) -> bytes:
    """A Strict Open XML workbook under the usual namespaces, which are all that openpyxl knows."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            for strict, usual in _STRICT_NAMES.items():
                part = part.replace(strict, usual)
            archive.writestr(name, part)
    return packed.getvalue()


def _xlsx(data: bytes) -> Sheets:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
        yield sheet.title, sheet.iter_rows(values_only=True), book.epoch.year == 1904


def _xls(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return "#N/A" if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN) else cell.value

    for sheet in book:
        yield sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows()), book.datemode == 1


def as_text(value: Any) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal shows that the point does not divide thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00")
    return "" if value is None else str(value)

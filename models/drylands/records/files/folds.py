"""Long runs of like lines, which pandas parses at once. Only the lines around them are read one by one."""

import io
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drylands.records.files.source import MAX_CELLS, MAX_COLUMNS, too_large
from drylands.records.tables.cells import Cells, Ints, each_cell, tidy

_SHORTEST_RUN = 400
_KEPT_ABOVE, _KEPT_BELOW = 100, 10
"""The lines at each end of a run that stay unfolded, to show what kind of table it is."""
_PRINTABLE = bytes(range(32, 127)).replace(b"{", b"")


@dataclass
class Fold:
    """Rows that carry on from the row above them. Text divided by spaces also keeps its `text`."""

    cells: Cells
    text: bytes = b""


def line_ends(data: bytes) -> Ints:
    """Where each line's newline is."""
    return np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))


def fold_lines(data: bytes, ends: Ints, delimiter: str) -> tuple[bytes, dict[int, Fold]]:
    """The lines that stay, and the folds by the index of the staying line that each follows."""
    if len(ends) < _SHORTEST_RUN:
        return data, {}
    starts = np.concatenate([[0], ends[:-1] + 1])
    shapes = _shapes(np.frombuffer(data, np.uint8), starts, ends, delimiter)
    edges = np.flatnonzero(np.diff(shapes, prepend=-1, append=-1))
    kept, folds = [], {}
    position = folded_lines = folded_cells = 0
    for run in np.flatnonzero((np.diff(edges) >= _SHORTEST_RUN) & (shapes[edges[:-1]] > 0)):
        first, last = edges[run] + _KEPT_ABOVE, edges[run + 1] - _KEPT_BELOW
        text = data[starts[first] : starts[last]]
        line = data[starts[first] : ends[first]]
        width = len(
            line.split() if delimiter == " " else re.sub(b'".*?"', b"", line).split(delimiter.encode())
        )
        folded_cells += width * (last - first)
        if folded_cells > MAX_CELLS:
            raise too_large(f"has more than {MAX_CELLS:,} cells")
        if width <= MAX_COLUMNS and (cells := _parse(text, delimiter, (last - first, width))) is not None:
            kept.append(data[position : starts[first]])
            folds[int(first - 1 - folded_lines)] = Fold(cells, text if delimiter == " " else b"")
            position, folded_lines = starts[last], folded_lines + last - first
    return b"".join([*kept, data[position:]]), folds


def _shapes(text: np.ndarray, starts: Ints, ends: Ints, delimiter: str) -> Ints:
    """A number that lines share if they start alike and have as many cells; 0 for a line that is no row."""

    def count(marks: np.ndarray) -> np.ndarray:
        return np.add.reduceat(marks.view(np.uint8), starts, dtype=np.uint8)  # Modulo 256 will do.

    quotes, spaces = text == ord('"'), text <= ord(" ")
    breaks = text == ord(delimiter)
    if delimiter == " ":
        breaks[:-1] = spaces[1:] & ~spaces[:-1]
    numbers = text - np.uint8(ord("0")) < 10
    numbers[1:] &= (spaces | quotes | breaks if delimiter != " " else spaces)[:-1]
    is_row = np.logical_or.reduceat(numbers, starts) & ~np.isin(text[starts], list(b"#%"))
    if quotes.any():
        unclosed = count(quotes) % 2 == 1
        quotes[ends[unclosed]] = True
        breaks &= ~np.logical_xor.accumulate(quotes)
        is_row &= ~unclosed
    divisions = count(breaks).astype(np.int64)
    first = text[starts + (text[starts] == ord('"'))]
    return np.where(is_row & (divisions > 0), 2 * divisions + (first >= ord("A")), 0)


def _parse(text: bytes, delimiter: str, shape: tuple[int, int]) -> Cells | None:
    try:
        frame = pd.read_csv(
            io.BytesIO(text),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            dtype=object,
            na_filter=False,
            skipinitialspace=delimiter != " ",
        )
    except pd.errors.ParserError:
        return None
    if frame.shape != shape:
        return None
    cells = np.empty(shape, object, order="F")
    plain = not text.translate(None, _PRINTABLE + b"\n" + (b"\t" if delimiter in " \t" else b""))
    for column in range(shape[1]):
        cells[:, column] = frame.pop(column).to_numpy()
        if not plain or (b" " in text and delimiter != " " and _is_padded(cells[:, column])):
            cells[:, column] = each_cell(cells[:, column], tidy, object)
    return cells


def _is_padded(cells: Cells) -> bool:
    return "  " in f" {' '.join(filter(None, cells.tolist()))} "

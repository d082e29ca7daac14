"""Long runs of like lines, which pandas parses at once. Only the lines around them are read one by one."""

import io
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drylands.records.files.source import MAX_COLUMNS, check_cells
from drylands.records.tables.cells import Cells, Ints, each_cell, tidy

_SHORTEST_RUN = 400
_CACHE_BYTES = 250_000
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
    pieces = np.array_split(np.arange(len(ends)), min(len(data) // _CACHE_BYTES + 1, len(ends)))
    shapes = np.concatenate([_shapes(data, starts[piece], ends[piece], delimiter) for piece in pieces])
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
        check_cells(folded_cells)
        if width <= MAX_COLUMNS and (cells := _parse(text, delimiter, (last - first, width))) is not None:
            kept.append(data[position : starts[first]])
            folds[int(first - 1 - folded_lines)] = Fold(cells, text if delimiter == " " else b"")
            position, folded_lines = starts[last], folded_lines + last - first
    return b"".join([*kept, data[position:]]), folds


def _shapes(data: bytes, starts: Ints, ends: Ints, delimiter: str) -> Ints:
    """A number that lines share if they start alike and have as many cells; 0 for a line that is no row."""
    text = np.frombuffer(data, np.uint8)[starts[0] : ends[-1] + 1]
    starts, ends = starts - starts[0], ends - starts[0]

    def count(marks: np.ndarray) -> np.ndarray:
        return np.add.reduceat(marks.view(np.uint8), starts, dtype=np.uint8)  # Modulo 256 will do.

    quotes, spaces = text == ord('"'), text <= ord(" ")
    breaks = text == ord(delimiter)
    if delimiter == " ":
        breaks[:-1] = spaces[1:] & ~spaces[:-1]
    numbers = text - np.uint8(ord("0")) < 10
    numbers[1:] &= (spaces | quotes | breaks if delimiter != " " else spaces)[:-1]
    is_row = (count(numbers) > 0) & (text[starts] != ord("#")) & (text[starts] != ord("%"))
    if quotes.any():
        unclosed = count(quotes) % 2 == 1
        quotes[ends[unclosed]] = True
        breaks &= ~np.logical_xor.accumulate(quotes)
        is_row &= ~unclosed
    divisions = count(breaks).astype(np.int64)
    first = text[starts + (text[starts] == ord('"'))]
    return np.where(is_row & (divisions > 0), 2 * divisions + (first >= ord("A")), 0)


def _parse(text: bytes, delimiter: str, shape: tuple[int, int]) -> Cells | None:
    """The tidy cells, or None if pandas does not find that many."""
    cells, start = np.empty(shape, object, order="F"), 0
    is_plain = not text.translate(None, _PRINTABLE + (b"\n\t" if delimiter in " \t" else b"\n"))
    may_be_padded = delimiter != " " and b" " in text
    try:
        for frame in pd.read_csv(
            io.BytesIO(text),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            dtype=object,
            na_filter=False,
            skipinitialspace=delimiter != " ",
            low_memory=False,
            chunksize=max(1000, 200_000 // shape[1]),
        ):
            if frame.shape[1] != shape[1] or start + len(frame) > shape[0]:
                return None
            for column, (_, series) in enumerate(frame.items()):
                part = series.to_numpy()
                if not is_plain or (may_be_padded and _is_padded(part)):
                    part = each_cell(part, tidy, object)
                cells[start : start + len(part), column] = part
            start += len(frame)
    except pd.errors.ParserError:
        return None
    return cells if start == shape[0] else None


def _is_padded(cells: Cells) -> bool:
    joined = "\n".join(["", *cells.tolist(), ""])
    return " " in joined and any(padding in joined for padding in ("  ", " \n", "\n "))

"""Text whose columns are divided by spaces, where an empty cell shows only by its position."""

import re
from collections import Counter
from dataclasses import dataclass

from drylands.records.files.sheets import Row
from drylands.records.tables.cells import Kind, Memo, tidy
from drylands.records.tables.words import role

_MARKS = frozenset(("*", "#", "mm", "in"))
_CELL = r"[(\[][^)\]]{0,40}[)\]]|\S+"
_SPACED_DATE = (
    r"\d\d? [^\W\d]{3,10}\.? \d{4}\b|[^\W\d]{3,10}\.? (?:\d\d?, ?)?\d{4}\b(?![-/.]\d)|"
    r"\d\S{7,9} \d\d?:\d\d\S*(?: [AP]M)?|"
)


@dataclass
class Word:
    text: str
    start: int
    end: int


class Alignment:
    """The columns of a block of lines under `heading`, which may be empty."""

    def __init__(self, lines: list[str], heading: str, kinds: Memo) -> None:
        self.kinds = kinds
        names = self._names(heading)
        roles = {role(word.text) for word in names}
        one_date = "date" in roles or ("month" in roles and "year" not in roles)
        self.pattern = re.compile(_SPACED_DATE + r"\S+" if one_date and "hour" not in roles else r"\S+")
        self.time_columns = sum(bool(role(word.text)) or word.text == "mm" for word in names[:3])
        picked = [self._values(line) for line in lines[:: len(lines) // 300 + 1]]
        counts = Counter(map(len, picked))
        # A remark at the end of a few rows is no column.
        fitting = [row for row in picked if names and len(row) == len(names)]
        fits = len(fitting) > len(picked) / 5 or any(kinds[row[-1].text] != Kind.TEXT for row in fitting)
        self.width = len(names) if fits else counts.most_common(1)[0][0]
        columns = list(zip(*(row for row in picked if len(row) == self.width), strict=True))
        self.spans = [
            (min(word.start for word in words), max(word.end for word in words)) for words in columns
        ]
        apart = all(left[1] < right[0] for left, right in zip(self.spans, self.spans[1:], strict=False))
        self.is_aligned = apart and any("  " in line.strip() for line in lines[:50])

    def _names(self, line: str) -> list[Word]:
        words: list[Word] = []
        for found in re.finditer(_CELL, re.sub(r"^\s*[#%]+", lambda mark: " " * len(mark[0]), line)):
            if words and found[0][0] in "([" and words[-1].text[0] not in "([":
                words[-1] = Word(f"{words[-1].text} {tidy(found[0])}", words[-1].start, found.end())
            else:
                words.append(Word(tidy(found[0]) or "?", *found.span()))
        return words

    def _values(self, line: str) -> list[Word]:
        """A line's cells. A name of several words is one cell, and so is a number with its unit or star."""
        words: list[Word] = []
        after_text = False
        for found in self.pattern.finditer(line):
            text = tidy(found[0].strip('"'))
            is_text = self.kinds[text] == Kind.TEXT
            close = bool(words) and found.start() == words[-1].end + 1
            is_mark = close and text in _MARKS and self.kinds[words[-1].text] == Kind.NUMBER
            if is_mark or (close and is_text and after_text):
                words[-1] = Word(f"{words[-1].text} {text}"[:400], words[-1].start, found.end())
            else:
                words.append(Word(text, *found.span()))
            after_text = is_text and not is_mark
        return words

    def _nearest(self, word: Word) -> int:
        overlaps = [min(word.end, end) - max(word.start, start) for start, end in self.spans]
        return overlaps.index(max(overlaps))

    def row(self, line: str, split: Row) -> tuple[Row, bool]:
        """A line's cells, and whether their columns are certain. `split` is the line cut at every space."""
        if len(split) == self.width and _MARKS.isdisjoint(split) and '"' not in line:
            found = [*map(self.kinds.__getitem__, split)]
            if found.count(Kind.TEXT) <= 1 and Kind.MONTH not in found:
                return split, True
        words = self._values(line)
        while len(words) > self.width and self.kinds[words[-1].text] == Kind.TEXT:
            words.pop()
        texts = tuple(word.text for word in words)
        if len(words) == self.width:
            return texts, True
        if self.is_aligned and len(words) < self.width <= 100:
            placed = {self._nearest(word): word for word in words}
            inside = all(
                word.start < self.spans[column][1] and word.end > self.spans[column][0]
                for column, word in placed.items()
            )
            if inside and len(placed) == len(words):
                return tuple(placed[at].text if at in placed else "" for at in range(self.width)), True
        return texts[: self.width], False

    def heading(self, line: str) -> Row:
        """A line of names or units, by column. Empty if it does not fit the columns."""
        words = self._names(line)
        texts = [word.text for word in words]
        for cells in (texts, [tidy(cell) for cell in re.split(r"\s{2,}", line.strip(" #"))]):
            if len(cells) == self.width:
                return tuple(cells)
        if len(texts) > self.width > 1 and all(
            role(text) or text == "mm" for text in texts[: self.width - 1]
        ):
            return (*texts[: self.width - 1], " ".join(texts[self.width - 1 :]))
        if not self.is_aligned and self.time_columns and len(texts) == self.width - self.time_columns > 1:
            return ("",) * self.time_columns + tuple(texts)  # Dates have no units.
        if not self.is_aligned or self.width > 100:
            return ()
        names = [""] * self.width
        for word in words:
            column = self._nearest(word)
            names[column] = f"{names[column]} {word.text}".strip()
        return tuple(names)

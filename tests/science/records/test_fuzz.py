"""Damaged and senseless files give a record or a clear refusal, never another error."""

import contextlib
import csv
import io
from collections import Counter
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drylands import InputError, read_rainfall, read_series
from tests.science.records.test_forms import FORMS

WORDS = [
    *[
        "Year",
        "Month",
        "Day",
        "Date",
        "Hour",
        "doy",
        "dekad",
        "Age",
        "Station",
        "Element",
        "unit",
        "Flag",
        "Rain",
        "Jan",
        "Feb",
        "Mar",
        "mm",
        "(in)",
        "Total",
    ],
    *[
        "0",
        "1",
        "2",
        "12",
        "31",
        "366",
        "2001",
        "2002",
        "2003",
        "2004",
        "200101",
        "20010230",
        "2001366",
        "37000",
        "1e308",
        "-999",
        "999",
        "1,234",
        "1.234",
        "0.5",
        "2001.5",
    ],
    *[
        "2001-01-01",
        "2001-02",
        "01/02/03",
        "2001/02",
        "2002-2003",
        "Jan-98",
        "9999-99-99",
        "0/0/0",
        "24:00",
        "NA",
        "T",
        "*",
        "#",
        '"',
        "'",
        "-",
        "é",
        "٣",
        "²",
    ],
    "",
    "",
    " ",
    "9" * 60,
]
SEPARATORS = [",", ";", "\t", " ", "   ", "|"]
TEXTS = {name: text for name, make in FORMS.items() if isinstance(text := make(), str) and len(text) < 9000}


def read_both(content):
    """Check whatever is read, and say which of the two readers read it."""
    read = []
    with contextlib.suppress(InputError):
        annual = read_rainfall(content, unit="mm").annual
        assert len(annual)
        assert annual.between(0, 1e6).all()
        assert annual.index.is_monotonic_increasing
        read.append("rainfall")
    with contextlib.suppress(InputError):
        record = read_series(content)
        assert len(record.values)
        assert record.values.notna().all()
        assert record.values.index.is_unique
        assert record.values.iloc[:: -1 if record.ages else 1].index.is_monotonic_increasing
        read.append("series")
    return read


def check_reach(contents, share):
    """Each reader must accept `share` of the contents or more, so that the checks are reached."""
    counts = Counter(reader for content in contents for reader in read_both(content))
    assert all(
        share * len(contents) <= counts[reader] < len(contents) for reader in ("rainfall", "series")
    ), counts


def test_tables_of_likely_words():
    random, contents = Random(1), []
    for _ in range(200):
        rows = [
            ["Year", "Rain"],
            *([str(year), str(random.randrange(200, 900))] for year in range(2001, 2006)),
        ]
        for _ in range(random.choice([1, 2, 4, 12])):
            row = random.choice(rows)
            at = random.randrange(len(row) + 1)
            row[at : at + random.randrange(2)] = [random.choice(WORDS)]
        contents.append("\n".join(map(random.choice(SEPARATORS).join, rows)).encode())
    check_reach([*contents, b"2002-2003;1e308\n" * 4], 0.3)


def test_tables_of_nothing_but_words():
    random = Random(2)
    tables = [
        [random.choices(WORDS, k=random.randrange(7)) for _ in range(random.randrange(9))] for _ in range(150)
    ]
    read = [read_both("\n".join(map(random.choice(SEPARATORS).join, rows)).encode()) for rows in tables]
    assert sum(map(bool, read)) >= 15


def test_damaged_files():
    random, contents = Random(3), []
    for _ in range(80):
        text = TEXTS[random.choice(sorted(TEXTS))]
        for _ in range(random.randint(1, 4)):
            start = int(random.random() ** 3 * len(text))
            text = (
                text[:start]
                + random.choice([*WORDS, "\n", ",", "\n\n"])
                + text[start + random.randrange(30) :]
            )
        contents.append(text.encode())
    check_reach(contents, 0.3)


def test_any_bytes():
    random, table = Random(4), b"Year,Rain\n2001,400\n2002,350\n"
    starts = [b"", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe", *[table, table + b"2003,"] * 3]
    check_reach(
        [random.choice(starts) + random.randbytes(random.choice([3, 10, 200])) for _ in range(100)], 0.25
    )


@given(
    st.lists(st.integers(1, 30_000), min_size=3, max_size=30),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Estación Río Seco\n\n", "Exported: 2024-05-01\nStation: 2041\n"]),
    st.booleans(),
    st.randoms(),
)
def test_spelling_and_order_change_nothing(tenths, separator, encoding, title, comma, random):
    totals = {year: each / 10 + 0.05 for year, each in enumerate(tenths, 1980)}
    rows = [[year, f"{total:.2f}".replace(".", "," if comma else ".")] for year, total in totals.items()]
    random.shuffle(rows)
    rows.insert(random.randrange(len(rows)), [])
    step = random.choice([1, -1])
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(
        row[::step] for row in [["AÑO", "lluvia (mm)"], *rows]
    )
    record = read_rainfall((title + text.getvalue()).encode(encoding))
    assert record.annual.to_dict() == pytest.approx(totals)

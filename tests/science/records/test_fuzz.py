"""Damaged and senseless files give a record or a clear refusal, never another error."""

import contextlib
import csv
import io

import pytest
from hypothesis import example, given, settings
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
TABLES = st.lists(st.lists(st.sampled_from(WORDS), max_size=6), max_size=8)
SEPARATORS = st.sampled_from([",", ";", "\t", " ", "   ", "|"])
TEXTS = {name: text for name, make in FORMS.items() if isinstance(text := make(), str) and len(text) < 9000}


def read_both(content):
    with contextlib.suppress(InputError):
        annual = read_rainfall(content, unit="mm").annual
        assert len(annual)
        assert annual.between(0, 1e6).all()
        assert annual.index.is_monotonic_increasing
    with contextlib.suppress(InputError):
        values = read_series(content).values
        assert len(values)
        assert values.notna().all()
        assert values.index.is_unique


@settings(max_examples=200)
@given(TABLES, SEPARATORS)
@example([["2002-2003", "1e308"]] * 4, ";")
def test_tables_of_likely_words(rows, separator):
    read_both("\n".join(separator.join(row) for row in rows).encode())


@settings(max_examples=80)
@given(
    st.sampled_from(sorted(TEXTS)),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 30), st.sampled_from([*WORDS, "\n", ",", "\n\n"])),
        max_size=4,
    ),
)
def test_damaged_files(name, edits):
    text = TEXTS[name]
    for where, cut, word in edits:
        start = int(where**3 * len(text))
        text = text[:start] + word + text[start + cut :]
    read_both(text.encode())


@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe", b"Year,Rain\n2001,"]),
    st.binary(max_size=200),
)
def test_any_bytes(start, rest):
    read_both(start + rest)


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

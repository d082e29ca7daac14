"""A known record, in random combinations of layouts, gives its totals at once or after fair questions."""

import calendar
import gzip
import io
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from random import Random

import numpy as np
import pandas as pd
import pytest

from drylands import AmbiguousFileError, read_rainfall
from tests.science.records.test_forms import MONTHS, workbook

PLACES = ["Dry Creek", "Llano Alto", "Río Seco"]
UNITS = {"mm": 1, "inch": 25.4, "0.1 mm": 0.1, "mm/day": 1, "m/day": 1000}
STARTS = {"five-day": (1, 6, 11, 16, 21, 26), "ten-day": (1, 11, 21), "monthly": (1,)}


@dataclass
class Export:
    """A file, the truth about it, and the features that it was written with."""

    totals: dict = field(default_factory=dict)
    answers: dict = field(default_factory=dict)
    features: list = field(default_factory=list)
    place: str = ""
    content: bytes = b""


def daily_rain(seed, years, kind):
    """Rows of year, month, day and millimetres. The tenth of each month is wet, so that no month is dry."""
    days = [
        (year, month, day)
        for year in years
        for month in range(1, 13)
        for day in range(1, 1 + (30 if kind == "360_day" else calendar.monthrange(year, month)[1]))
        if not (calendar.isleap(year) and (kind, month, day) in (("no leap", 2, 29), ("daymet", 12, 31)))
    ]
    frame, random = pd.DataFrame(days, columns=["year", "month", "day"]), np.random.default_rng(seed)
    wet = (random.random(len(days)) < 0.13) | (frame.day == 10)
    return frame.assign(mm=((0.2 + random.gamma(0.8, 8, len(days))) * wet).round(1), days=1)


def by_step(frame, step):
    if step == "annual":
        frame = frame.assign(month=1, day=1)
    elif step != "daily":
        frame = frame.assign(
            day=np.array(STARTS[step])[np.searchsorted(STARTS[step], frame.day, "right") - 1]
        )
    return frame.groupby(["year", "month", "day"], as_index=False).sum()


class Writer:
    def __init__(self, seed):
        self.random, self.seed, self.export = Random(seed), seed, Export()
        pick = self.pick
        self.step = step = pick(
            "step", "daily", "daily", "five-day", "ten-day", "monthly", "monthly", "annual"
        )
        shapes = {
            "daily": ["days across"],
            "monthly": ["months across", "a year a table"],
            "annual": ["years across"],
        }
        self.shape = pick("shape", "dates", "parts", *shapes.get(step, []))
        self.is_long = self.shape in ("dates", "parts")
        is_modelled = step == "daily" and self.is_long
        self.calendar = pick(
            "calendar", "standard", *["standard", "360_day", "no leap", "daymet"] * is_modelled
        )
        self.separator = pick("separator", ",", ";", "\t", "aligned", "workbook" if step != "daily" else ",")
        self.comma = self.separator in (";", "\t") and pick("decimal", ".", ",") == ","
        self.unit = pick("unit", "mm", "mm", "inch", "0.1 mm", *["mm/day", "m/day"] * (step == "monthly"))
        self.unit_in = pick(
            "unit in",
            "title",
            "nowhere",
            *["heading", "row"] * (self.is_long and self.separator != "aligned"),
        )
        self.places = pick("places", "one", "column", "stacked", *["across"] * self.is_long)
        if self.shape in ("years across", "a year a table"):
            self.places = "column"
        self.extras = {
            name
            for name in ("id", "tags", "temperature", "sources", "flags", "day of most", "gap")
            if self.random.random() < 0.3
        }
        if not self.is_long or self.places == "across" or self.separator == "aligned":
            self.extras &= {"gap"}
        self.export.features += sorted(self.extras)
        self.dates = pick(
            "dates", "%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", *["braces"] * (self.separator == ",")
        )
        if self.calendar == "360_day" and self.dates == "braces":
            self.dates = "%Y-%m-%d"
        first = self.random.randrange(1950, 2015)
        self.years = range(
            first, first + (6 if step == "annual" else 4 if self.calendar in ("no leap", "daymet") else 3)
        )
        if self.calendar == "daymet":
            self.shape = "parts"
        self.export.answers = {
            "unit": self.unit,
            "day_first": self.dates[:2] == "%d",
            "decimal": ".,"[self.comma],
            "calendar": "365_day",
        }

    def pick(self, name, *options):
        option = self.random.choice(options)
        self.export.features.append(f"{name}: {option}")
        return option

    def number(self, value):
        text = (
            f"{value:.0f}"
            if self.unit == "0.1 mm"
            else f"{value:.1f}"
            if self.unit == "mm"
            else f"{value:.8f}"
        )
        return text.replace(".", ",") if self.comma else text

    def record(self, index, is_wanted):
        """A place's rows, with `cell` as the file spells each value."""
        frame = by_step(daily_rain([self.seed, index], self.years, self.calendar), self.step)
        frame["value"] = frame.mm / UNITS[self.unit] / (frame.days if "/" in self.unit else 1)
        frame["cell"], frame["flag"] = frame.value.map(self.number), ""
        spoilt = []
        if "gap" in self.extras:
            spoilt.append(self.random.choice([0, self.random.randrange(len(frame))]))
            frame.loc[spoilt[-1], "cell"] = self.random.choice(["n/a", "-9999", "NA"])
        if "flags" in self.extras:
            spoilt.append(self.random.randrange(len(frame)))
            frame.loc[spoilt[-1], "flag"] = self.random.choice("OXIS")
        if is_wanted:
            self.export.totals = frame.groupby("year").mm.sum().drop(frame.year[spoilt]).to_dict()
        return frame

    def time_cells(self, row):
        if self.calendar == "daymet":
            return {"year": row.year, "yday": pd.Timestamp(row.year, row.month, row.day).day_of_year}
        if self.shape == "parts":
            parts = {"Year": row.year, "Month": row.month, "Day": row.day}
            return dict(list(parts.items())[: {"annual": 1, "monthly": 2}.get(self.step, 3)])
        if self.dates == "braces":
            milliseconds = pd.Timestamp(row.year, row.month, row.day).value // 10**6
            return {"Date": str({"type": "Date", "value": milliseconds})}
        if self.step == "monthly" and self.dates == "%Y%m%d":
            return {"Date": f"{row.year}{row.month:02}"}
        return {
            "Date": self.dates.replace("%Y", str(row.year))
            .replace("%m", f"{row.month:02}")
            .replace("%d", f"{row.day:02}")
        }

    def long_rows(self, frame, index):
        rain = f"Rain ({self.unit})" if self.unit_in == "heading" else "Rain"
        for row in frame.itertuples():
            cells = self.time_cells(row) | {rain: row.cell}
            if "flags" in self.extras:
                cells |= {"Q_FLAG": row.flag}
            if "id" in self.extras:
                cells |= {"adm_id": 431 + index}
            if "temperature" in self.extras:
                cells |= {"Tmax": self.random.randrange(15, 40)}
            if "day of most" in self.extras and self.step == "monthly":
                cells |= {"RRABDAT": self.random.randint(1, 31)}
            if "sources" in self.extras and self.step == "daily":
                cells |= {"stations": self.random.choice(["remote", "gauge A", "gauge B"])}
            yield cells

    def rows(self, frame, index):
        if self.is_long:
            return list(self.long_rows(frame, index))
        if self.shape == "years across":
            return [dict(zip(frame.year, frame.cell, strict=True))]
        if self.shape == "days across":
            return [
                {"Year": year, "Month": month}
                | {f"D{day}": cell for day, cell in enumerate([*part.cell, *["-99"] * 3][:31], 1)}
                for (year, month), part in frame.groupby(["year", "month"])
            ]
        whole = "mean" if "/" in self.unit else "sum"
        return [
            {"Year": year}
            | dict(zip(MONTHS, part.cell, strict=True))
            | {"Annual": self.number(part.value.agg(whole))}
            for year, part in frame.groupby("year")
        ]

    def tables(self):
        """Titles, each with its rows."""
        names = PLACES[: 1 if self.places == "one" else self.random.choice([2, 3])]
        self.export.place = self.random.choice(names)
        frames = {name: self.record(index, name == self.export.place) for index, name in enumerate(names)}
        if self.places == "across":
            suffix = f" ({self.unit})" if self.unit_in == "heading" else ""
            rows = [
                self.time_cells(row)
                | {name + suffix: frame.cell[row.Index] for name, frame in frames.items()}
                for row in frames[names[0]].itertuples()
            ]
            return [([], rows)]
        each = {name: self.rows(frame, index) for index, (name, frame) in enumerate(frames.items())}
        if self.places != "column":
            return [([f"Station: {name}"], rows) for name, rows in each.items()]
        rows = [{"Station": name} | row for name, rows in each.items() for row in rows]
        if self.shape == "a year a table":
            return [
                (
                    [year, "Rain by region"],
                    [
                        {key: cell for key, cell in row.items() if key != "Year"}
                        for row in rows
                        if row["Year"] == year
                    ],
                )
                for year in self.years
            ]
        return [([], rows)]

    def lines(self):
        lines = [[f"Rain in {self.unit}"]] if self.unit_in == "title" else []
        for title, rows in self.tables():
            lines += [*([title] if title else []), list(rows[0])]
            if "tags" in self.extras:
                lines.append([f"#{name}".lower().split(" ")[0] + "+num" for name in rows[0]])
            if self.unit_in == "row":
                lines.append([self.unit if name in ("Rain", *PLACES) else "" for name in rows[0]])
            lines += [list(row.values()) for row in rows]
        return lines

    def write(self):
        lines = [list(map(str, line)) for line in self.lines()]
        if self.separator == "workbook":
            self.export.content = workbook({"Data": lines})
            return self.export
        if self.separator == "aligned":
            width = max(len(cell) for line in lines if len(line) > 1 for cell in line) + 2
            text = [
                " ".join(line)
                if len(line) == 1 or "Rain by region" in line
                else "".join(cell.rjust(width) for cell in line)
                for line in lines
            ]
        else:
            text = [
                self.separator.join(f'"{cell}"' if self.separator in cell else cell for cell in line)
                for line in lines
            ]
        content = (
            self.pick("ends", "\n", "\r\n")
            .join(text)
            .encode(self.pick("encoding", "utf-8", "utf-16", "cp1252"))
        )
        packing = self.pick("packing", "none", "none", "gzip", "zip")
        if packing == "zip":
            with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
                archive.writestr("Metadata_station.txt", "Station;Height\n9901;100")
                archive.writestr("product.txt", content)
            content = packed.getvalue()
        self.export.content = gzip.compress(content, 1) if packing == "gzip" else content
        return self.export


def read_with_answers(export):
    """Answer each question from what is known of the file, never by trying the choices."""
    given = {}
    while True:
        try:
            return read_rainfall(export.content, **given), given
        except AmbiguousFileError as asked:
            question = asked
        assert question.argument not in given, f"asked twice: {question}"
        assert len(question.choices) <= 6, question
        if question.argument == "series":
            right = [choice for choice in question.choices if export.place in choice]
        else:
            right = [choice for choice in question.choices if choice == export.answers.get(question.argument)]
        assert len(right) == 1, f"not a fair question: {question}"
        given[question.argument] = right[0]


def check(seeds):
    features, failures = Counter(), []
    for seed in seeds:
        export = Writer(seed).write()
        try:
            record, given = read_with_answers(export)
            # Tenths are exact, and eight decimals of a metre a day are within 0.002 mm a year.
            assert record.annual.to_dict() == pytest.approx(export.totals, abs=0.01)
        except (AssertionError, ValueError) as error:
            failures.append(f"{seed} {export.features}: {str(error)[:200]}")
            continue
        features.update([*export.features, f"questions: {len(given)}"])
    assert not failures, "\n".join(failures)
    return features


def test_random_layouts_give_the_right_totals():
    features = check(range(150))
    assert features["questions: 0"] >= 10
    rare = [
        "calendar: 360_day",
        "calendar: daymet",
        "shape: a year a table",
        "dates: braces",
        "sources",
        "tags",
    ]
    assert all(features[name] for name in rare)


@pytest.mark.long
def test_many_more_random_layouts():
    check(range(150, 600))


def test_a_wrong_answer_would_be_noticed():
    export = next(export for seed in range(50) if "unit: inch" in (export := Writer(seed).write()).features)
    given = read_with_answers(export)[1] | {"unit": "mm"}
    assert read_rainfall(export.content, **given).annual.to_dict() != pytest.approx(export.totals, abs=0.01)

"""The made-up exports in the shared folder, each with one kind of fault."""

import json

import pytest

from drylands import AmbiguousFileError, InputError, read_rainfall, read_series


@pytest.fixture(scope="module")
def cases(shared_data):
    folder = shared_data.parent / "cases"
    if not folder.exists():
        pytest.skip("the shared cases are absent")
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    return {folder / name: case for name, case in expected.items() if not name.endswith(".nc")}


def check_rainfall(path, case):
    answers = {name: case[name] for name in ("series", "unit") if name in case}
    given = {}
    while True:
        try:
            record = read_rainfall(path, **given)
            break
        except AmbiguousFileError as asked:
            if asked.argument in given or asked.argument not in answers:
                raise
            answer = given[asked.argument] = answers[asked.argument]
            offered = asked.choices
        assert any(answer in choice for choice in offered), offered
    wanted = {int(year): total for year, total in case["annual_mm"].items()}
    assert record.annual.to_dict() == pytest.approx(wanted, abs=0.06)
    assert read_rainfall(path, **answers).annual.equals(record.annual)
    assert set(case.get("left_out", ())) <= set(record.left_out)
    assert record.name == case.get("name", record.name)
    assert record.series == case.get("series_name", record.series)


def check_series(path, case):
    if "refuse" in case:
        with pytest.raises(InputError, match=case["refuse"]):
            read_series(path)
    elif "ask" in case:
        with pytest.raises(AmbiguousFileError) as raised:
            read_series(path)
        choices = list(raised.value.choices)
        assert raised.value.argument == case["ask"]
        assert choices == case.get("choices", choices)
        assert case.get("choices_must_include", choices[0]) in choices
        assert case.get("choices_must_not_include") not in choices
        if "values_in_SatOld" in case:
            assert len(read_series(path, "SatOld").values) == case["values_in_SatOld"]
    else:
        values = read_series(path).values
        assert len(values) == case["values"]
        assert values.index[0] == case.get("earliest_time", values.index[0])
        assert values.mean() == pytest.approx(case.get("mean", values.mean()), abs=1e-4)


def test_every_case_gives_its_answer(cases):
    failures = {}
    for path, case in cases.items():
        try:
            (check_series if case.get("reader") == "read_series" else check_rainfall)(path, case)
        except (AssertionError, InputError, pytest.fail.Exception) as error:
            failures[path.name] = str(error)[:300]
    assert cases
    assert not failures, "\n".join(f"{name}: {why}" for name, why in failures.items())

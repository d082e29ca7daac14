import json
import re
from pathlib import Path

import pytest

from docs.parameter_tables import PAGES, current_page
from drylands.models.catalogue import MODEL_KEYS

ROOT = Path(__file__).parents[1]


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {}
    for cell in json.loads((ROOT / "docs" / "example.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["fold"] == pytest.approx(374.4, abs=0.1)


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL):
        exec(example, names)
    assert names["result"]["grass"].dims == ("run", "time")


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_the_docs_parameter_tables_are_current(key):
    assert (PAGES / f"{key}.md").read_text(encoding="utf-8") == current_page(key), "run `make docs`"


def test_links_between_pages_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert links
    assert not [(page.name, link) for page, link in links if not (page.parent / link).exists()]

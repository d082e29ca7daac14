import json
import re
from pathlib import Path

import pytest

from docs.parameter_tables import PAGES, current_page
from drylands.models.catalogue import MODEL_KEYS

ROOT = Path(__file__).parents[1]


NOTEBOOK = ROOT / "docs" / "example.ipynb"


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert not cell["outputs"]
            # This would set Panel up for a notebook in every later test.
            exec("".join(cell["source"]).replace("pn.extension(inline=True)", ""), names)
    assert names["fold"] == pytest.approx(374.4, abs=0.1)
    names["rain"].value = 600
    assert names["model"].rainfall_mean == 600


@pytest.mark.long
def test_in_a_kernel_the_notebook_shows_pictures_and_plots_without_setting_holoviews_up(tmp_path):
    import nbclient
    import nbformat

    book = nbclient.execute(nbformat.read(NOTEBOOK, 4), cwd=tmp_path, timeout=None)
    outputs = [cell.outputs for cell in book.cells if cell.cell_type == "code"]
    assert not [output.text for found in outputs for output in found if output.get("name") == "stderr"]
    shown = [found[-1].get("data", {}) for found in outputs]
    assert "a tipping point at 374 mm" in shown[0]["text/html"]
    assert "<img" in shown[0]["text/html"]
    assert all("application/vnd.holoviews_exec.v0+json" in data for data in shown[3:])


@pytest.mark.parametrize("page", ["README.md", "docs/library.md", "docs/plotting.md"])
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

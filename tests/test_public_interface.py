"""What a user of the library meets in an editor: types, docstrings and examples."""

import ast
import doctest
import inspect
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest

import drylands
import drylands_app
from drylands.core.run import Run
from drylands.models.catalogue import MODEL_KEYS, model_class

ROOT = Path(__file__).parents[1]
SOURCE = [*(ROOT / "models").rglob("*.py"), *(ROOT / "app").rglob("*.py")]
MANUAL = "".join(
    page.read_text("utf-8") for page in (ROOT / "docs").rglob("*.md") if page.name != "architecture.md"
)
EXPORTS = {
    name: getattr(package, name)
    for package in (drylands, drylands_app)
    for name in getattr(package, "__all__", ())
}


def described_methods(kind):
    """The methods that the manual names, each at the class that first defines it."""
    for base in reversed(kind.__mro__):
        for name, member in vars(base).items():
            ours = inspect.isfunction(member) and member.__module__.startswith("drylands")
            inherited = any(hasattr(parent, name) for parent in base.__bases__)
            if ours and not inherited and re.search(rf"[`.]{name}[`(]", MANUAL):
                yield f"{base.__name__}.{name}", member


PUBLIC = EXPORTS | {
    name: method
    for kind in (*EXPORTS.values(), Run)
    if isinstance(kind, type)
    for name, method in described_methods(kind)
}


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if inspect.isfunction(member)])
def test_a_docstring_lists_every_argument_with_its_default(name):
    listed = inspect.getdoc(PUBLIC[name]).partition("Args:\n")[2].partition("\n\n")[0]
    entries = dict(re.findall(r"^    \**(\w+): (.*(?:\n {8}.*)*)", listed, re.MULTILINE))
    arguments = dict(inspect.signature(PUBLIC[name]).parameters)
    arguments.pop("self", None)
    assert list(entries) == list(arguments)
    optional = [name for name, found in arguments.items() if found.default is not found.empty]
    assert [name for name in optional if "default" not in entries[name].lower()] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PUBLIC[name])
    example = doctest.DocTestParser().get_doctest(text, {"drylands": drylands}, name, None, None)
    report = []
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=report.append)
    assert tried
    assert not failed, "".join(report)


def test_every_built_in_model_is_exported():
    assert {model_class(key) for key in MODEL_KEYS} <= set(EXPORTS.values())


def test_analyses_use_no_private_member_and_name_no_parameter():
    parameters = {name for key in MODEL_KEYS for name in model_class(key).parameters()}
    # These are also plain words, or arguments of the analyses themselves.
    parameters -= {"noise", "sites", "spacing", "method"}
    found = []
    for path in (ROOT / "models" / "drylands" / "analysis").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute):
                private = re.match(r"_[a-z]", node.attr) and re.search(
                    r"(model|run)$", ast.unparse(node.value)
                )
                if private or node.attr in parameters:
                    found.append((path.name, node.attr))
            elif isinstance(node, ast.Constant) and node.value in parameters:
                found.append((path.name, node.value))
    assert found == []


def test_the_declared_dependencies_are_those_that_are_imported():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    declared = {re.match(r"[\w-]+", requirement)[0] for requirement in requirements}
    modules = set()
    for path in SOURCE:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module.partition(".")[0])
    modules -= {*sys.stdlib_module_names, "drylands", "drylands_app"}
    distributions = metadata.packages_distributions()
    imported = {distributions[module][0].lower().replace("_", "-") for module in modules}
    # Loaded on our behalf: by openpyxl to refuse XML bombs, and by xarray for NetCDF.
    assert declared == imported | {"defusedxml", "h5netcdf", "h5py", "cftime"}

"""The files under `assets/`, wherever the package is installed."""

import functools
from importlib import resources


@functools.cache
def read_asset(path: str) -> str:
    return resources.files("drylands_assets").joinpath(path).read_text(encoding="utf-8")


def asset_names(folder: str, suffix: str) -> list[str]:
    files = resources.files("drylands_assets").joinpath(folder).iterdir()
    return sorted(each.name for each in files if each.name.endswith(suffix))

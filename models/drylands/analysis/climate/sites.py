"""Named drylands, as statistics of their rain."""

import functools
import tomllib
from dataclasses import dataclass
from importlib import resources

from drylands.analysis.climate.statistics import Climate, Cycle, Trend


@dataclass(frozen=True)
class Site:
    """`climate` is for whole years, and `growing_season` for `season`, the wettest six months."""

    name: str
    period: str
    source: str
    climate: Climate
    growing_season: Climate
    season: str


@functools.cache
def sites() -> dict[str, Site]:
    """The sites by key, driest first."""
    entries = tomllib.loads((resources.files("drylands_assets") / "sites.toml").read_text("utf-8"))["sites"]
    found = {}
    for key, entry in sorted(entries.items(), key=lambda pair: pair[1]["climate"]["mean"]):
        climate = Climate(**entry["climate"], trend=Trend(**entry["trend"]), cycle=Cycle(**entry["cycle"]))
        seasonal = Climate(**entry["growing_season"], is_seasonal=True)
        found[key] = Site(entry["name"], entry["period"], entry["source"], climate, seasonal, entry["season"])
    return found

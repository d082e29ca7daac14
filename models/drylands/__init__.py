"""Regime shifts in dryland vegetation: five published models, and ways to measure their tipping points.

The names in `__all__` are the public interface. Modules below the package are private.
"""

import importlib
from typing import Any

# Each name is imported on first use, so that the dashboard starts without what it does not yet need.
_HOMES = {
    "InputError": "errors",
    "Lattice": "models.lattice",
    "NoiseStability": "models.noise_stability",
    "Savanna": "models.savanna",
    "SoilMoisture": "models.soil_moisture",
    "WaterVegetation": "models.water_vegetation",
    "AmbiguousFileError": "records",
    "RainfallRecord": "records",
    "SeriesRecord": "records",
    "read_rainfall": "records",
    "read_series": "records",
    "early_warnings": "analysis.early_warnings",
    "ramp": "analysis.ramp",
    "resilience": "analysis.resilience",
    "risk": "analysis.risk",
    "safe_limit": "analysis.safe_limit",
    "spatial_indicators": "analysis.spatial",
    "sweep": "analysis.sweep",
    "reproduce": "experiments",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'drylands' has no attribute {name!r}")
    return getattr(importlib.import_module(f"drylands.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

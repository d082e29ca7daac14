"""The models, and the one table that registers them."""

import importlib

from drylands.core.errors import unknown_name
from drylands.core.model import Model

# Each class lives in the module named after its key.
_CLASS_NAMES = {
    "noise-stability": "NoiseStability",
    "soil-moisture": "SoilMoisture",
    "lattice": "Lattice",
    "savanna": "Savanna",
    "water-vegetation": "WaterVegetation",
}
MODEL_KEYS = tuple(_CLASS_NAMES)


def model_class(key: str) -> type[Model]:
    """The model that a link or a command names."""
    spelled = key.strip().lower().replace("_", "-") if isinstance(key, str) else ""
    if spelled not in _CLASS_NAMES:
        raise unknown_name("model", key, MODEL_KEYS)
    module = importlib.import_module(f"{__name__}.{spelled.replace('-', '_')}.model")
    return getattr(module, _CLASS_NAMES[spelled])

"""The built-in models. A package in this folder is all that it takes to be one."""

import importlib
import pkgutil

from drylands import models
from drylands.core.errors import unknown_name
from drylands.core.model import Model


def _model_in(package: str) -> type[Model]:
    module = importlib.import_module(f"{models.__name__}.{package}.model")
    classes = (member for member in vars(module).values() if isinstance(member, type))
    return next(kind for kind in classes if issubclass(kind, Model) and kind.__module__ == module.__name__)


_FOUND = [_model_in(module.name) for module in pkgutil.iter_modules(models.__path__) if module.ispkg]
_BY_KEY = {kind.key: kind for kind in sorted(_FOUND, key=lambda kind: kind.menu_position)}
MODEL_KEYS = tuple(_BY_KEY)


def model_class(key: str) -> type[Model]:
    """The model that a link or a command names."""
    spelled = key.strip().lower().replace("_", "-") if isinstance(key, str) else ""
    if spelled not in _BY_KEY:
        raise unknown_name("model", key, MODEL_KEYS)
    return _BY_KEY[spelled]

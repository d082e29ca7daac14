"""Read the numbers back out of a sentence, and choose models to try sentences on."""

import math
import re

import numpy as np
import pytest

from drylands import InputError
from drylands.models.catalogue import MODEL_KEYS, model_class

_NUMBER = r"(?<![\w.])([+−]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[−+]\d+)?)(\s%)?"


def numbers(text, digits=2, slack=0.0):
    """Each number, equal to whatever rounds to it at `digits` figures or more. Per cent become shares."""
    found = []
    for written, percent in re.findall(_NUMBER, text):
        value = float(written.replace(",", "").replace("−", "-"))
        step = 10.0 ** -len(written.partition(".")[2])
        if value and not percent:
            step = min(step, 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits))
        scale = 0.01 if percent else 1
        found.append(pytest.approx(scale * value, abs=0.5001 * scale * step * bool(value or percent) + slack))
    return found


def small(model):
    return model.replace(sites=12) if model.field_shape else model


def drawn_at_random(key, seed):
    """A model with its main sliders anywhere."""
    kind, generator = model_class(key), np.random.default_rng(seed)
    sliders = [
        found for found in kind.parameters().values() if found.prominent and hasattr(found, "softbounds")
    ]
    while True:
        try:
            return small(
                kind(
                    **{
                        found.name: found.number_type(generator.uniform(*found.softbounds))
                        for found in sliders
                    }
                )
            )
        except InputError:
            continue


def presets():
    kinds = [model_class(key) for key in MODEL_KEYS]
    return {f"{kind.key}-{case.name}": small(kind(**case.values)) for kind in kinds for case in kind.presets}


def models(costly=False):
    """Every preset, and two random settings of each model. If `costly`, most are left to the long tier."""
    cases = presets() | {f"{key}-{seed}": drawn_at_random(key, seed) for key in MODEL_KEYS for seed in (1, 2)}
    return [
        pytest.param(model, id=name, marks=[pytest.mark.long] if costly and not name.endswith("-1") else [])
        for name, model in cases.items()
    ]

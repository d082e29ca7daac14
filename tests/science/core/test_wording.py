import pytest

from drylands import NoiseStability, Savanna
from drylands.core.wording import state_amount


@pytest.mark.parametrize(
    ("model", "value", "words"),
    [
        (NoiseStability, 0.2, "20 %"),
        (Savanna, 1.04998, "1 kg/m²"),
        (Savanna, 0.10501, "0.11 kg/m²"),
        (Savanna, 0.000124, "0.00012 kg/m²"),
        (Savanna, 1e-18, "0 kg/m²"),
    ],
)
def test_a_state_is_rounded_once(model, value, words):
    assert state_amount(model().states[0], value) == words

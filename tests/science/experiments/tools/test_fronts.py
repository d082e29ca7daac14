import math

import pytest

from drylands import InputError, Lattice
from drylands.core.progress import finish
from drylands.experiments.tools.fronts import invasion


def speed(duration=24, **values):
    return finish(invasion(Lattice(noise=False, dt=0.01, **values), duration, every=1)).velocity().value


@pytest.mark.parametrize("stress", [0.5, 1.0, 1.9])
def test_front_on_a_fine_lattice_moves_at_the_speed_of_the_papers_formula(stress):
    m = math.sqrt(-stress + 8 * (0.5 + math.sqrt(0.25 - stress / 8)))
    assert speed(stress=stress, spacing=0.1) == pytest.approx(math.sqrt(0.4) * (m / 2 - stress / m), abs=0.01)


def test_front_on_a_coarse_lattice_is_slower_or_pinned():
    assert speed(200, stress=1) == pytest.approx(0.37, abs=0.01)
    assert speed(200, stress=1.7) == pytest.approx(0, abs=1e-4)


def test_front_needs_a_line():
    with pytest.raises(InputError, match="one dimension"):
        next(invasion(Lattice(dimensions=2, sites=16), 1, every=1))

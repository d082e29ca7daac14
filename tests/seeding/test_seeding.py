import random
import subprocess
import sys

import numpy as np
import pytest

import drylands
from drylands_app.scenario.links import read_link

DRAWS = {
    "a run": (lambda: drylands.Savanna().start().seed, random.Random(1).randrange(2**31)),
    "a link": (lambda: read_link("").scenario.seed, 1 + random.Random(1).randrange(9999)),
    "NumPy": (
        lambda: np.random.default_rng().bit_generator.seed_seq.entropy,
        random.Random(1).getrandbits(128),
    ),
}


@pytest.mark.parametrize("name", DRAWS)
def test_what_a_test_leaves_unseeded_gets_the_same_seed_every_time(name):
    draw, expected = DRAWS[name]
    assert draw() == expected != draw()


def test_so_does_every_visitor_of_a_server_that_a_test_starts():
    script = "from drylands_app.scenario.scenario import fresh_seed; print(fresh_seed(), fresh_seed())"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == [str(DRAWS["a link"][1])] * 2

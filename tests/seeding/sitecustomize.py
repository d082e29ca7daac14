"""Takes chance out of the tests, so that no test can be unseeded.

Whatever asks the system for a seed gets one from a fixed sequence instead. `tests/conftest.py` restarts that
for each test, and puts this folder on PYTHONPATH, where each Python that a test starts finds and runs it.
"""

import random
import secrets
import sys


def fix_seeds(repeat):
    """With `repeat` every draw is the first again, so a server's seeds do not depend on who came earlier."""
    sequence = random.Random(1)

    def source():
        return random.Random(1) if repeat else sequence

    random.seed(1)
    secrets.randbelow = lambda limit: source().randrange(limit)
    secrets.randbits = lambda bits: source().getrandbits(bits)
    if "numpy.random" in sys.modules:
        # NumPy took its own copy of the function when it was imported.
        sys.modules["numpy.random.bit_generator"].randbits = secrets.randbits
        sys.modules["numpy.random"].seed(1)


if __name__ == "sitecustomize":
    fix_seeds(repeat=True)

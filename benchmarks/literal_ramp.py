"""Weissmann and Shnerb's Fig. 5 with its ramp read literally: stress rises by 0.00001 a time unit.

The experiment `weissmann-fig5` reads that pace per Euler step, which is a thousand times faster. This runs
both on one ring, and turns back for the last 0.3 of stress. It takes about 0.14 processor seconds a site.

    python benchmarks/literal_ramp.py [SITES]
"""

import sys
import time

from drylands import Lattice
from drylands.core.progress import finish
from drylands.experiments.weissmann.ramp import Ramp

SITES = 3000


def main(sites: int) -> None:
    print(f"One ring of {sites:,} sites\n    ζ     pace  thins to 8 at  turns at  loop area  processor s")
    for interval in (40, 200, 1000):
        for pace in (1e-2, 1e-5):
            ramp = Ramp(Lattice(sites=sites, noise_interval=interval), pace, back=0.3, rise=0.001)
            started = time.process_time()
            finish(ramp.steps(seed=1, rings=1, threads=1))
            print(
                f"{interval:5} {pace:8g} {ramp.thinned_at().value:14.3f} {max(ramp.stresses):9.3f} "
                f"{ramp.loop_area().value:10.3f} {time.process_time() - started:12.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else SITES)

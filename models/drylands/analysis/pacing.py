"""Long simulations cut into pieces, so that whoever waits can watch them or stop them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from drylands.core.run import Run

if TYPE_CHECKING:
    import xarray as xr

_SECONDS_A_PIECE = 0.08


def pieces(
    run: Run, duration: float, every: float, threads: int | None, fields: bool = False
) -> Iterator["xr.Dataset"]:
    """Advance a run by `duration`, a whole number of samples, about a tenth of a second at a time."""
    samples = round(duration / every)
    at_once = max(1, int(_SECONDS_A_PIECE / (run.model.cost * run.runs * every)))
    for done in range(0, samples, at_once):
        yield run.advance(min(at_once, samples - done) * every, every=every, threads=threads, fields=fields)

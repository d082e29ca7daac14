"""A model such as a user might write: not built in, with only what a model must have."""

import numpy as np

from drylands.core.description import Equilibrium, Variable
from drylands.core.model import Model
from drylands.core.parameters import Quantity


class Meadow(Model):
    key = "meadow"
    control = "mowing"
    mowing = Quantity(
        0.2, bounds=(0, 1), step=0.01, label="Mowing", doc="The share cut each year.", prominent=True
    )

    @property
    def variables(self):
        return (Variable("cover", "Sward", looks_like="grass"),)

    def _initial_state(self, settings, runs):
        return {"cover": np.full(runs, 0.5)}

    def _advance(self, settings, batch, stops, out):
        cover, tick = batch.state["cover"], batch.tick
        for column, stop in enumerate(stops):
            for _ in range(stop - tick):
                cover += cover * (0.5 * (1 - cover) - settings.mowing)
            out["cover"][:, column], tick = cover, stop

    def equilibria_at(self, settings):
        level = 1 - 2 * settings.mowing
        green = [Equilibrium("green", (level,), True)] if level > 0 else []
        return [Equilibrium("bare", (0.0,), level <= 0), *green]

"""Weissmann and Shnerb (2014). Their Fig. 2 is a sediment record, not a result of the model."""

from drylands.experiments.weissmann.hysteresis import DynamicalHysteresis
from drylands.experiments.weissmann.modes import ModesOfDesertification
from drylands.experiments.weissmann.transition import Transition
from drylands.experiments.weissmann.velocity import FrontVelocity

EXPERIMENTS = (Transition, FrontVelocity, ModesOfDesertification, DynamicalHysteresis)

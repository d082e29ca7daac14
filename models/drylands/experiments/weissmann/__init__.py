"""Weissmann and Shnerb (2014). Their Fig. 2 needs a sediment record, and so stands apart, in `dust`."""

from drylands.experiments.weissmann.hysteresis import DynamicalHysteresis
from drylands.experiments.weissmann.modes import ModesOfDesertification
from drylands.experiments.weissmann.transition import Transition
from drylands.experiments.weissmann.velocity import FrontVelocity
from drylands.experiments.weissmann.warning_signs import WarningSigns

EXPERIMENTS = (Transition, FrontVelocity, ModesOfDesertification, DynamicalHysteresis, WarningSigns)

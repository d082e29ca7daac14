"""Dixon, Huntly, Greenwood and Gordillo (2018)."""

from drylands.experiments.dixon.california import California
from drylands.experiments.dixon.capacity import Capacity
from drylands.experiments.dixon.paths import JumpAndDiffusion
from drylands.experiments.dixon.rainfall import Rainfall

EXPERIMENTS = (JumpAndDiffusion, Rainfall, Capacity, California)

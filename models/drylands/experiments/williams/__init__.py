"""Williams and Albertson (2006). Their Fig. 1 is a rainfall record, not a result of the model."""

from drylands.experiments.williams.appendix import GrowthAndFire
from drylands.experiments.williams.cycles import PureCycles
from drylands.experiments.williams.degradation import Degradation
from drylands.experiments.williams.distributions import Distributions
from drylands.experiments.williams.mixed_cycles import MixedCycles
from drylands.experiments.williams.phase_plane import PhasePlane
from drylands.experiments.williams.recovery import Recovery
from drylands.experiments.williams.sensitivity import Sensitivity

EXPERIMENTS = (
    PhasePlane,
    Distributions,
    Sensitivity,
    Degradation,
    PureCycles,
    MixedCycles,
    Recovery,
    GrowthAndFire,
)

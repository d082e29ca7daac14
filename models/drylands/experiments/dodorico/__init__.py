"""D'Odorico, Laio and Ridolfi (2005)."""

from drylands.experiments.dodorico.series import SeriesAndDistributions
from drylands.experiments.dodorico.soil_water import SoilWater
from drylands.experiments.dodorico.states import StableStates

EXPERIMENTS = (SoilWater, StableStates, SeriesAndDistributions)

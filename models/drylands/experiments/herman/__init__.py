"""Herman and Shnerb. Their Figs. 1 to 3 are sketches."""

from drylands.experiments.herman.decay import CriticalDecay
from drylands.experiments.herman.invasion import InvasionTest
from drylands.experiments.herman.seed_bank import SeedBankShift

EXPERIMENTS = (InvasionTest, SeedBankShift, CriticalDecay)

"""The five papers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    """`finding` is the paper's point in one plain sentence."""

    key: str
    authors: str
    title: str
    finding: str


DODORICO = Paper(
    "dodorico",
    "D'Odorico, Laio and Ridolfi (2005)",
    "Noise-induced stability in dryland plant ecosystems",
    "Erratic rain can hold land steady between bare and green.",
)
WEISSMANN = Paper(
    "weissmann",
    "Weissmann and Shnerb (2014)",
    "Stochastic desertification",
    "Chance deaths turn a sudden collapse into a gradual one, and bring it forward.",
)
HERMAN = Paper(
    "herman",
    "Herman and Shnerb",
    "Front propagation and memory effect in stochastic desertification models with an absorbing state",
    "Desert does not advance as a front, and seeds in the soil buy time.",
)
WILLIAMS = Paper(
    "williams",
    "Williams and Albertson (2006)",
    "Dynamical effects of the statistical structure of annual rainfall on dryland vegetation",
    "Erratic rain and heavy grazing degrade grass, and shrubs hold back its recovery.",
)
DIXON = Paper(
    "dixon",
    "Dixon, Huntly, Greenwood and Gordillo (2018)",
    "A stochastic model for water-vegetation systems and the effect of decreasing precipitation on "
    "semi-arid environments",
    "Less rain shortens the life of a small patch of plants.",
)
PAPERS = (DODORICO, WEISSMANN, HERMAN, WILLIAMS, DIXON)

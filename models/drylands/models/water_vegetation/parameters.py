"""The parameters of the water-vegetation patch."""

from drylands.core import parameters
from drylands.core.model import Model
from drylands.core.parameters import Choice, Count, Quantity


class WaterVegetationParameters(Model):
    rainfall_mean = parameters.rainfall_mean(250, slider=(100, 1500), doc="The rain of a year, A.")
    plant = Choice(
        "trees",
        options={"trees": "Trees", "grass": "Grass"},
        label="Plant",
        doc="Trees take up water slowly and live long; grass does the opposite.",
        prominent=True,
    )
    capacity = Count(
        500,
        bounds=(2, 100_000),
        slider=(10, 10_000),
        log=True,
        label="Patch size",
        symbol="N",
        unit="places",
        doc="How many units of plant or water the patch can hold; the fewer, the more luck matters.",
        prominent=True,
    )
    method = Choice(
        "exact",
        options={"exact": "Event by event", "diffusion": "Smooth, with noise", "mean-field": "No chance"},
        label="Method",
        doc="Follow every event, the diffusion that approximates them, or only their average.",
        prominent=True,
    )
    evaporation = Choice(
        "fixed",
        options={"fixed": "Fixed", "scaled": "Rises with rain"},
        label="Evaporation",
        symbol="L",
        doc="Water evaporates at a rate of 4 a year, or at the rain divided by 75 mm.",
        prominent=True,
    )
    desert_level = Quantity(
        0.25,
        bounds=(0, 0.9),
        step=0.05,
        label="Desert level",
        unit="plants",
        doc="The smooth methods have fractions of a plant, and count this much or less as desert.",
    )
    initial_vegetation = Quantity(
        0.5,
        bounds=(0, 1),
        step=0.01,
        label="Starting vegetation",
        doc="The share of the places that plants hold at the start.",
        restarts=True,
    )
    initial_water = Quantity(
        0.5,
        bounds=(0, 1),
        step=0.01,
        label="Starting water",
        doc="The share of the places that water holds at the start; with the plants', at most 1.",
        restarts=True,
    )

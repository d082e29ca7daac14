"""The parameters of the soil-moisture model. The defaults are the paper's sandy soil."""

from drylands.core import parameters
from drylands.core.model import Model
from drylands.core.parameters import Choice, Count, Quantity, Switch


class SoilMoistureParameters(Model):
    rainfall_mean = parameters.rainfall_mean(385, slider=(100, 700), doc="The mean rain of a growing season.")
    rainfall_cv = parameters.rainfall_cv(0)
    timescale = Choice(
        "yearly",
        options={"yearly": "Years: plants", "daily": "Days: soil water"},
        label="Time scale",
        doc="Follow the plant cover from year to year, or the water in the topsoil from storm to storm.",
        prominent=True,
        restarts=True,
    )
    ground = Choice(
        "bare",
        options={"bare": "Bare", "vegetated": "Under plants"},
        label="Ground",
        doc="Whether the soil lies open to the sun or in the shade of plants.",
        prominent=True,
    )
    # fmt: off
    shade_loss = Quantity(
        0.3, bounds=(0.05, 1), step=0.01, label="Drying under plants", symbol="ε", prominent=True,
        doc="How fast moist topsoil dries under plants, as a share of the rate in the open.")
    storm_depth = Quantity(
        10, bounds=(2, 50), slider=(2, 30), step=0.5, label="Storm size", symbol="α", unit="mm",
        prominent=True, doc="The mean rain of one storm; for the same total, larger storms are rarer.")
    storms = Switch(
        True, label="Storms",
        doc="Whether the daily rain comes in random storms, or as a steady drizzle.")
    response_rate = Quantity(
        0.05, bounds=(0.001, 2), slider=(0.01, 0.5), step=0.01, label="Response rate", symbol="a",
        unit="per year", doc="How quickly the plants follow the soil's moisture.")
    drought_death = Quantity(
        20, bounds=(0, 100), slider=(0, 50), step=0.5, label="Drought deaths", symbol="B",
        doc="How heavily water stress kills plants, beside their growth.")
    stress_exponent = Quantity(
        2, bounds=(1, 4), step=0.05, label="Stress exponent", symbol="k",
        doc="How steeply deaths rise as the soil dries.")
    season_length = Count(
        180, bounds=(30, 366), label="Growing season", unit="days",
        doc="The days over which a season's rain falls.")
    potential_evaporation = Quantity(
        4, bounds=(0.5, 15), slider=(1, 8), step=0.1, label="Evaporation", symbol="PE", unit="mm a day",
        doc="The water that wet, bare soil loses to the air.")
    soil_depth = Quantity(
        100, bounds=(20, 600), slider=(20, 300), step=5, label="Topsoil depth", symbol="Z", unit="mm",
        doc="The depth of the layer in which seedlings must find water.")
    porosity = Quantity(
        0.38, bounds=(0.2, 0.6), step=0.01, label="Porosity", symbol="n",
        doc="The share of the soil's volume that water can fill.")
    hygroscopic_point = Quantity(
        0.13, bounds=(0.01, 0.6), slider=(0.02, 0.25), step=0.01, label="Driest bare soil", symbol="sh",
        doc="The moisture at which bare soil stops drying.")
    wilting_point = Quantity(
        0.13, bounds=(0.01, 0.6), slider=(0.02, 0.25), step=0.01, label="Wilting point", symbol="sw",
        doc="The moisture at which plants can draw no more water.")
    stress_point = Quantity(
        0.33, bounds=(0.05, 0.9), slider=(0.2, 0.42), step=0.005, label="Stress point", symbol="s*",
        doc="The moisture below which plants begin to suffer.")
    field_capacity = Quantity(
        0.42, bounds=(0.2, 0.95), slider=(0.33, 0.7), step=0.01, label="Field capacity", symbol="sfc",
        doc="The moisture above which water drains away.")
    conductivity = Quantity(
        20_000, bounds=(10, 100_000), step=10, log=True, label="Fastest drainage", symbol="Ks",
        unit="mm a day", doc="How fast saturated soil drains.")
    drainage_steepness = Quantity(
        12.5, bounds=(5, 27), step=0.1, label="Drainage steepness", symbol="β",
        doc="How sharply drainage quickens as the soil fills.")
    initial_cover = Quantity(
        0.8, bounds=(0, 1), step=0.01, label="Starting cover", restarts=True,
        doc="The share of the ground that plants cover at the start.")
    initial_moisture = Quantity(
        0.2, bounds=(0, 1), step=0.01, label="Starting moisture", restarts=True,
        doc="The share of the soil's pores that water fills at the start.")
    # fmt: on

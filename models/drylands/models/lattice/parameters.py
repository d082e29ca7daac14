"""The lattice's parameters."""

from drylands.core.model import Model
from drylands.core.parameters import Choice, Count, Quantity, Switch


class LatticeParameters(Model):
    stress = Quantity(
        -1,
        bounds=(-20, 20),
        slider=(-2, 2.5),
        step=0.01,
        label="Stress",
        symbol="α",
        doc="How harsh the land is; below 0 even a lone plant tends to multiply.",
        prominent=True,
    )
    noise_interval = Count(
        30,
        bounds=(1, 1_000_000),
        slider=(10, 3000),
        log=True,
        label="Noise interval",
        symbol="ζ",
        unit="steps",
        doc="The steps between rounds of chance births and deaths; fewer means stronger noise.",
        prominent=True,
    )
    diffusion = Quantity(
        0.2,
        bounds=(0, 100),
        slider=(0, 10),
        step=0.05,
        label="Spread",
        symbol="D",
        doc="How quickly plants spread to the sites next door.",
        prominent=True,
    )
    seed_production = Quantity(
        0,
        bounds=(0, 10),
        slider=(0, 1),
        step=0.01,
        label="Seed production",
        symbol="F",
        doc="How quickly plants add seeds to the soil; 0 means no seed bank.",
        prominent=True,
    )
    germination = Quantity(
        0.2,
        bounds=(0, 10),
        slider=(0, 1),
        step=0.01,
        label="Germination",
        symbol="g",
        doc="How quickly buried seeds sprout.",
        prominent=True,
    )
    seed_mortality = Quantity(
        0.15,
        bounds=(0, 10),
        slider=(0.01, 1),
        step=0.01,
        label="Seed death",
        symbol="μ",
        doc="How quickly buried seeds die.",
        prominent=True,
    )
    noise = Switch(True, label="Noise", doc="Whether plants and seeds are born and die by chance.")
    facilitation = Quantity(
        0.4,
        bounds=(0, 2),
        slider=(0, 0.8),
        step=0.01,
        label="Mutual help",
        symbol="β",
        doc="How much the plants at a site help each other, as with shade and trapped water.",
    )
    crowding = Quantity(
        0.02,
        bounds=(0.001, 1),
        slider=(0.01, 0.1),
        step=0.001,
        label="Crowding",
        symbol="γ",
        doc="How much dense plants hold each other back.",
    )
    initial_state = Choice(
        "vegetated",
        options={"vegetated": "All green", "half": "Half green, half bare", "bare": "All bare"},
        label="Starting land",
        doc="How the land looks at the start.",
        restarts=True,
    )
    dimensions = Count(
        1,
        bounds=(1, 2),
        label="Dimensions",
        doc="1 is a line of sites and 2 a square of them.",
        restarts=True,
    )
    sites = Count(
        1000,
        bounds=(2, 10_000_000),
        slider=(16, 2000),
        label="Sites per side",
        doc="The number of sites along the line, or along each side of the square.",
        restarts=True,
    )
    spacing = Quantity(
        1,
        bounds=(0.01, 100),
        slider=(0.1, 2),
        step=0.05,
        label="Site spacing",
        symbol="Δx",
        doc="The distance between sites; a finer spacing lets fronts move more smoothly.",
    )
    boundary = Choice(
        "periodic",
        options={"periodic": "Joined up", "reflecting": "Closed"},
        label="Edges",
        doc="Whether plants that spread over an edge come in at the opposite one, or stay where they are.",
    )
    dt = Quantity(
        0.001,
        bounds=(1e-5, 0.1),
        slider=(0.001, 0.01),
        step=0.001,
        label="Time step",
        symbol="dt",
        doc="The length of a step; the noise interval counts steps, so longer ones weaken the noise.",
        restarts=True,
    )

"""The savanna's fixed points under steady rain, without fire or recolonisation, in closed form.

With roots and wood at their own equilibria, grass G is steady where

    (η + r G)(room - crowding G) = grazing × max(G, G*)

and G* is the grass whose roots are just R*. Growth is the greater over one interval of G at most.
Resprouting as a rate has the same form, with η moved into r.
"""

import math
from typing import NamedTuple

from drylands.core.description import Equilibrium, Settings


class _Year(NamedTuple):
    sprouts: float
    grass_rate: float
    wood_rate: float
    grass_capacity: float
    wood_capacity: float


def _mean_year(settings: Settings) -> _Year:
    rain = settings.rainfall_mean
    sprouts = settings.resprout_rate
    grass_rate = settings.grass_rate_slope * rain + settings.grass_rate_intercept
    grass_rate = min(grass_rate, settings.grass_rate_max)
    if settings.resprouting == "rate":
        sprouts, grass_rate = 0.0, grass_rate + sprouts
    return _Year(
        sprouts,
        grass_rate,
        min(settings.wood_rate_slope * rain + settings.wood_rate_intercept, settings.wood_rate_max),
        settings.grass_capacity_slope * rain + settings.grass_capacity_intercept,
        settings.wood_capacity_slope * rain + settings.wood_capacity_intercept,
    )


def _positive_span(square: float, linear: float, constant: float) -> tuple[float, float]:
    """The first interval of x >= 0 over which a quadratic that ends by falling is positive."""
    discriminant = linear * linear - 4 * square * constant
    if discriminant <= 0:
        return 0.0, 0.0
    root = math.sqrt(discriminant)
    if linear <= 0:
        return 0.0, max(2 * constant / (root - linear), 0.0)
    if square >= 0:
        return 0.0, 0.0
    return max(-2 * constant / (linear + root), 0.0), (linear + root) / (-2 * square)


def _is_stable(settings: Settings, year: _Year, grass: float, roots: float) -> bool:
    """Jury's test that the yearly map's three multipliers lie inside the unit circle."""
    grass_load = grass / year.grass_capacity
    wood_load = 1 - settings.grass_on_wood * grass_load
    room = 1 - grass_load - settings.wood_on_grass * wood_load
    shoots = year.sprouts + year.grass_rate * grass
    uptake = min(roots / settings.root_threshold, 1.0)
    # The Jacobian of the yearly increment. Roots and wood meet only through grass.
    on_grass = uptake * (year.grass_rate * room - shoots / year.grass_capacity) - settings.grazing
    on_roots, on_wood = -settings.root_decay, -year.wood_rate * wood_load
    via_roots = settings.root_growth * shoots * room / settings.root_threshold * (uptake < 1)
    competition = settings.wood_on_grass * settings.grass_on_wood / year.grass_capacity
    via_wood = -on_wood * uptake * shoots * competition
    trace = on_grass + on_roots + on_wood
    minors = on_grass * (on_roots + on_wood) + on_roots * on_wood - via_roots - via_wood
    determinant = on_grass * on_roots * on_wood - via_roots * on_wood - via_wood * on_roots
    # The map's characteristic polynomial is z³ + second z² + first z + last.
    second, first, last = -3 - trace, 3 + 2 * trace + minors, -1 - trace - minors - determinant
    return (
        determinant < 0
        and 1 - second + first - last > 0
        and abs(last) < 1
        and 1 - last * last > abs(first - last * second)
    )


def equilibria(settings: Settings) -> list[Equilibrium]:
    year = _mean_year(settings)
    roots_per_grass = settings.root_growth / settings.root_decay
    room = 1 - settings.wood_on_grass
    crowding = (1 - settings.wood_on_grass * settings.grass_on_wood) / year.grass_capacity
    square = -year.grass_rate * crowding
    linear = year.grass_rate * room - year.sprouts * crowding
    constant = year.sprouts * room
    sparse_gain = constant - settings.grazing * settings.root_threshold / roots_per_grass

    def state(grass: float) -> tuple[float, float, float]:
        wood = year.wood_capacity * max(1 - settings.grass_on_wood * grass / year.grass_capacity, 0.0)
        return grass, roots_per_grass * grass, wood

    low, high = _positive_span(square, linear, sparse_gain)
    high = min(high, _positive_span(square, linear - settings.grazing, constant)[1])
    found = [Equilibrium("bare", state(0.0), sparse_gain < 0)]
    if high > low:
        if low > 0:
            found.append(Equilibrium("threshold", state(low), False))
        top = state(high)
        found.append(Equilibrium("vegetated", top, _is_stable(settings, year, top[0], top[1])))
    return found

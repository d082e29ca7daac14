"""Closed forms of the lattice without noise."""

import math

from drylands.core.description import Equilibrium, Settings


def seeds_per_plant(settings: Settings) -> float:
    """θ / b in a steady state."""
    if settings.seed_production == 0:
        return 0.0
    return settings.seed_production / (settings.germination + settings.seed_mortality)


def net_stress(settings: Settings) -> float:
    """The stress less gF / (g + μ), which the seed bank makes up for."""
    return settings.stress - settings.germination * seeds_per_plant(settings)


def fold_stress(settings: Settings) -> float:
    """The net stress above which no vegetated state exists."""
    return settings.facilitation**2 / (4 * settings.crowding)


def maxwell_stress(settings: Settings) -> float:
    """The net stress at which a front stands still."""
    return 2 * settings.facilitation**2 / (9 * settings.crowding)


def healthy_biomass(settings: Settings) -> float:
    """The upper branch, or the fold's biomass where there is none."""
    spread = math.sqrt(max(fold_stress(settings) - net_stress(settings), 0) / settings.crowding)
    return settings.facilitation / (2 * settings.crowding) + spread


def _lower_root(settings: Settings) -> float:
    # From the product of the roots, which stays precise beside the transcritical point.
    return net_stress(settings) / (settings.crowding * healthy_biomass(settings))


def equilibria(settings: Settings) -> list[Equilibrium]:
    """The uniform steady states. Seeds only feed plants and plants seeds, so they add no instability."""
    stress, fold = net_stress(settings), fold_stress(settings)
    upper, seeds = healthy_biomass(settings), seeds_per_plant(settings)
    found = [Equilibrium("bare", (0.0, 0.0), stress > 0 or stress == fold)]
    if 0 < stress < fold:
        lower = _lower_root(settings)
        found.append(Equilibrium("threshold", (lower, lower * seeds), False))
    if stress <= fold and upper > 0:
        found.append(Equilibrium("vegetated", (upper, upper * seeds), stress < fold))
    return found


def front_velocity(settings: Settings) -> float | None:
    """See `Lattice.front_velocity`."""
    upper = healthy_biomass(settings)
    if net_stress(settings) != settings.stress or settings.stress > fold_stress(settings) or upper == 0:
        return None
    lower = _lower_root(settings)
    if upper + 2 * lower < 0:
        # Sparse plants at the leading edge grow fastest, and pull the front along.
        return 2 * math.sqrt(-settings.stress * settings.diffusion)
    return math.sqrt(settings.diffusion * settings.crowding / 2) * (upper - 2 * lower)

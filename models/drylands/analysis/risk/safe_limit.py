"""How far one parameter can go before the chance of degradation passes a tolerated level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from drylands.analysis import levers
from drylands.analysis.ensemble import (
    Degradation,
    Ensemble,
    checked_runs,
    checked_time,
    confidence_interval,
    default_horizon,
    degradation,
    run_seconds,
)
from drylands.analysis.risk.limit_search import SCAN_VALUES, Curve, Limit, Search
from drylands.core.drawable import Drawable
from drylands.core.errors import check_number
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress, finish, stage
from drylands.core.run import checked_seed
from drylands.core.threads import thread_count
from drylands.core.wording import figure, lower_first, percent, setting, span

if TYPE_CHECKING:
    from drylands.core.model import Model


@dataclass(frozen=True)
class SafeLimit(Drawable):
    """The values of `parameter` that keep the chance of degradation at or under `tolerance`.

    `outcome` says whether there is a "limit" in the range, or "all" or "none" of it is safe. `lowest` and
    `highest` bound the safe stretch nearest the present value; each is None where the stretch reaches the
    end of the range. `curve` has `chance`, `low` and `high` at every value tried.
    """

    sentence: str
    outcome: Literal["limit", "all", "none"]
    lowest: Limit | None
    highest: Limit | None
    parameter: str
    tolerance: float
    horizon: float
    runs: int
    seed: int
    degradation: Degradation
    curve: pd.DataFrame = field(repr=False)
    model: "Model" = field(repr=False)


def safe_limit(
    model: "Model",
    parameter: str | None = None,
    tolerance: float = 0.1,
    horizon: float | None = None,
    runs: int | None = None,
    seed: int | None = None,
    *,
    start: float | None = None,
    stop: float | None = None,
    level: float | None = None,
    lasting: float | None = None,
    rainfall: Any = None,
    threads: int | None = None,
) -> SafeLimit:
    """How far `parameter` can go with the chance of degradation within `horizon` at most `tolerance`.

    Returns a `SafeLimit`. The range is from `start` to `stop`, by default the parameter's slider. The
    other arguments are those of `risk`, and every value tried meets the same weather.

    Eleven values across the range are tried, and the present one; halving then finds each limit. Its
    interval runs between the values at which the two ends of the chance's own interval meet the
    tolerance. A safe or unsafe stretch narrower than a tenth of the range can be missed.
    """
    options: dict[str, Any] = {"level": level, "lasting": lasting, "rainfall": rainfall, "threads": threads}
    return finish(
        safe_limit_steps(model, parameter, tolerance, horizon, runs, seed, start=start, stop=stop, **options)
    )


def safe_limit_steps(
    model: "Model",
    parameter: str | None = None,
    tolerance: float = 0.1,
    horizon: float | None = None,
    runs: int | None = None,
    seed: int | None = None,
    *,
    start: float | None = None,
    stop: float | None = None,
    level: float | None = None,
    lasting: float | None = None,
    rainfall: Any = None,
    threads: int | None = None,
) -> Iterator[Progress[SafeLimit]]:
    """`safe_limit`, first from a few runs if it is slow, and then ever more closely."""
    model = model.replace()
    lever = levers.lever(model, parameter)
    runs, rain = checked_runs(runs, rainfall, 1000)
    horizon = checked_time(model, "horizon", default_horizon(model) if horizon is None else horizon)
    rule = degradation(model, level, lasting)
    search = Search(
        Ensemble(model, horizon, rule, checked_seed(seed), rain),
        lever,
        sorted(levers.ends(model, lever, start, stop)),
        check_number("tolerance", tolerance, 0.0001, 0.9999),
        thread_count(threads),
    )
    if runs >= 16 and run_seconds(model, horizon) * runs * SCAN_VALUES > 1:
        yield from stage(search.scan(runs // 8), 0, 0.05)
        yield Progress(0.05, _result(search, rule))
    yield from stage(search.scan(runs), 0.05, 0.45)
    for step in search.refine():
        yield Progress(0.45 + 0.54 * step.done, _result(search, rule) if step.result else None)
    yield Progress(1.0, _result(search, rule))


def _result(search: Search, rule: Degradation) -> SafeLimit:
    curve = search.curve()
    limits = curve.limits()
    columns = {"chance": curve.chance, "low": curve.low, "high": curve.high}
    return SafeLimit(
        sentence=_sentence(search, curve, limits),
        outcome="limit" if limits else "all" if curve.safe_rows() else "none",
        lowest=limits.get(-1),
        highest=limits.get(1),
        parameter=search.lever.name,
        tolerance=search.tolerance,
        horizon=search.base.horizon,
        runs=search.runs,
        seed=search.base.seed,
        degradation=rule,
        curve=pd.DataFrame(columns, pd.Index(curve.values, name=search.lever.name)),
        model=search.base.model,
    )


def _sentence(search: Search, curve: Curve, limits: dict[int, Limit]) -> str:
    lever, safe_rows = search.lever, curve.safe_rows()
    aim = (
        f"keeps the chance of a lasting degradation within {span(search.base.model, search.base.horizon, 6)} "
        f"under {percent(search.tolerance)}"
    )
    if not limits:
        first, last = figure(curve.values[0], 4), setting(lever, curve.values[-1])
        whole = f"{lower_first(lever.label)} from {first} to {last}"
        return f"{'Any' if safe_rows else 'No'} setting of {whole} {aim}{_remark(search, curve)}."
    if len(limits) == 2:
        reach = f"from {figure(limits[-1].value, 4)} to {setting(lever, limits[1].value)}"
    elif 1 in limits:
        reach = f"up to {setting(lever, limits[1].value)}"
    else:
        reach = f"of at least {setting(lever, limits[-1].value)}"
    intervals = " and ".join(_interval(lever, each) for each in limits.values())
    if search.certain:
        doubt = "nothing is left to chance"
    elif confidence_interval(0, search.runs)[1] > search.tolerance:
        doubt = "a rough guide: there were too few runs to be sure"
    else:
        doubt = f"95 % interval{'s' * (len(limits) - 1)} {intervals}"
    elsewhere = int((curve.chance <= search.tolerance).sum()) > len(safe_rows)
    return f"{lever.label} {reach} {aim} ({doubt})." + " Some settings further off are safe too." * elsewhere


def _remark(search: Search, curve: Curve) -> str:
    if not search.has_effect:
        return f": it makes no difference here, and the chance stays at {percent(curve.chance[0])}"
    if curve.safe_rows():
        unsure = (curve.high > search.tolerance).any()
        return f", though {search.runs:,} runs are too few to be sure of it" if unsure else ""
    best = setting(search.lever, curve.values[curve.chance.argmin()])
    return f": the lowest is {percent(curve.chance.min())}, at {best}" if curve.chance.min() < 1 else ""


def _interval(lever: Quantity, limit: Limit) -> str:
    if math.isnan(limit.low) and math.isnan(limit.high):
        return "wider than the range"
    if math.isnan(limit.low):
        return f"{setting(lever, limit.high)} or less"
    if math.isnan(limit.high):
        return f"{setting(lever, limit.low)} or more"
    return f"{figure(limit.low, 4)} to {setting(lever, limit.high)}"

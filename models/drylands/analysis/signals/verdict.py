"""What the test against chance found, in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from drylands.analysis.signals.breaks import NoiseStep
from drylands.core.wording import figure, percent, signed

ENOUGH_POINTS = 40
SIGNIFICANCE = 0.05
STEEP_TREND = "A steep trend distorts both ends of the analysis, and can hide a warning."


@dataclass(frozen=True)
class Verdict:
    """A `headline`, and an `explanation` that ends with any `cautions`."""

    kind: Literal["warning", "mixed", "none", "too short", "steady"]
    headline: str
    explanation: str
    cautions: tuple[str, ...] = ()

    @property
    def finding(self) -> str:
        """The explanation without its cautions."""
        return self.explanation.removesuffix(" ".join(self.cautions)).strip()


@dataclass(frozen=True)
class Power:
    """The shares of `trials` simulated approaches to a fold that get each verdict."""

    warning: float
    mixed: float
    none: float
    trials: int


STEADY = Verdict(
    "steady", "Nothing to measure", "The series has no swings, and early warnings live in those."
)


def too_short(measured: int) -> Verdict:
    return Verdict(
        "too short",
        "Too short to tell",
        f"With {measured} values, chance alone often makes strong trends. A verdict needs at least "
        f"{ENOUGH_POINTS}, and a few hundred are much better.",
    )


def judge(
    p_value: Mapping[str, float], power: Power, step: NoiseStep | None, shift: float | None, steep: bool
) -> Verdict:
    """The verdict, with a headline that owns up to the gravest reason for doubting it."""
    wider, slower = p_value["variance"] < SIGNIFICANCE, p_value["autocorrelation"] < SIGNIFICANCE
    kind: Literal["warning", "mixed", "none"]
    if wider and slower:
        kind, headline = "warning", "Warning signs"
        finding = (
            "The swings are growing and recovery is slowing, both by more than chance would give. That fits "
            "a system nearing a tipping point, though it does not prove one or say when."
        )
    elif wider or slower:
        kind, headline = "mixed", "One sign of two"
        seen, unseen = "The swings are growing", "recovery is not clearly slowing"
        if slower:
            seen, unseen = "Recovery is slowing", "the swings are not clearly growing"
            if step:
                seen = "Recovery seems to be slowing"
        finding = f"{seen} by more than chance would give, but {unseen}. {_power_in_words(power)}"
    else:
        kind, headline = "none", "No warning signs"
        finding = (
            "The swings are not clearly growing, nor is recovery clearly slowing. That is no promise of "
            f"safety. {_power_in_words(power)}"
        )
    doubts = {}
    if shift is not None:
        doubts["the series seems to shift"] = (
            f"The series seems to shift after {_time(shift)}, which can pass for a warning or hide one."
        )
    if step:
        doubts["the noise seems to change"] = (
            f"After about {_time(step.time)} the noise is {_compared(step.ratio)}, as it might be with a new "
            "sensor or method. That can pass for a warning or hide one, so analyse each side alone."
        )
    if steep and kind != "warning":
        doubts["a steep trend may hide more" if wider or slower else "a steep trend may hide them"] = (
            STEEP_TREND
        )
    if doubts:
        headline += f", but {next(iter(doubts))}"
    elif kind == "none" and power.none > 0.25:
        headline += ", but they are easily missed"
    return Verdict(kind, headline, " ".join([finding, *doubts.values()]), tuple(doubts.values()))


def _compared(ratio: float) -> str:
    if not 0.1 <= ratio <= 10:
        return "far smaller" if ratio < 1 else "far larger"
    return f"roughly {figure(ratio, 2 if 1 < ratio < 2 else 1)} times its earlier size"


def _time(time: float) -> str:
    return signed(f"{time:.10g}")


def _power_in_words(power: Power) -> str:
    return (
        f"When series like this one are simulated on their way to a tipping point, {_roughly(power.warning)} "
        f"show both signs, and {_roughly(power.none)} show neither."
    )


def _roughly(share: float) -> str:
    """To the nearest 5 %, which is about the error of the simulation."""
    nearest = round(share * 20) / 20
    if nearest in (0, 1):
        return "over 95 %" if nearest else "under 5 %"
    return f"about {percent(nearest)}"

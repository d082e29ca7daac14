"""Risk worked out the plain way, from `model.simulate`, to hold the analyses' sentences to."""

import math
import re

import numpy as np

from drylands import InputError

OTHER_SEED = 987_654
NUMBER = r"(−?[\d,]*\.?\d+)"


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


def paths(model, duration, runs, rain=None, seed=OTHER_SEED):
    """The headline state by run and sample."""
    runs = 1 if model.is_calm and np.ndim(rain) < 2 else runs
    found = model.simulate(duration, runs, seed, rainfall=rain, threads=1)
    return found[model.states[0].name].to_numpy()


def onsets(model, rule, horizon, runs, rain=None, after=0, seed=OTHER_SEED):
    """When each run's first lasting spell begins, counted from `after`: inf if not within the horizon."""
    step = model.sample_interval
    needed = max(1, math.ceil(rule.lasting / step - 1e-9))
    low = (
        paths(model, after + horizon + needed * step, runs, rain, seed)[:, round(after / step) :]
        <= rule.level
    )
    found = np.full(len(low), np.inf)
    for start in range(round(horizon / step), -1, -1):
        found[low[:, start : start + needed].all(axis=1)] = start * step
    return found


def chance(model, rule, horizon, runs, rain=None, after=0):
    return np.isfinite(onsets(model, rule, horizon, runs, rain, after)).mean()


def luck(share, *runs):
    """How far two estimates of a chance near `share` differ, less than one time in a thousand."""
    share = np.clip(share, 1 / min(runs), 1 - 1 / min(runs)) if min(runs) > 2 else 0.5
    return 3.5 * math.sqrt(share * (1 - share) * sum(1 / count for count in runs))


def versions(model, count, fixed=""):
    """Other plausible models: each reading in turn, with every uncertain constant off by up to a tenth."""
    random, readings = (
        np.random.default_rng(OTHER_SEED),
        [reading.values for reading in model.readings] or [{}],
    )
    found = []
    while len(found) < count:
        values = {name: getattr(model, name) * random.uniform(0.9, 1.1) for name in model.uncertain}
        values = {name: type(getattr(model, name))(value) for name, value in values.items()}
        values |= readings[len(found) % len(readings)]
        try:
            found.append(model.replace(**{name: value for name, value in values.items() if name != fixed}))
        except InputError:
            continue
    return found


class Templates:
    """Patterns of sentences, each with the check of what it claims. `#` stands for a number."""

    def __init__(self):
        self.checks = {}

    def __call__(self, pattern):
        def register(check):
            self.checks[check.__name__] = re.compile(pattern.replace("#", NUMBER)), check
            return check

        return register

    def verify(self, text, case):
        """Check every claim in `text`, which must hold nothing else. Returns the templates' names."""
        reached, rest = set(), text
        for name, (pattern, check) in self.checks.items():
            if match := pattern.search(rest):
                words = [word and re.fullmatch(NUMBER, word) for word in match.groups()]
                found = [
                    number(word) if is_number else word
                    for word, is_number in zip(match.groups(), words, strict=True)
                ]
                assert check(case, *found), f"{name} is false: {text}"
                reached.add(name)
                rest = pattern.sub("", rest, 1)
        assert not rest.strip(" .,;:"), f"no template checks {rest!r} in {text!r}"
        return reached

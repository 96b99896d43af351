"""The chance of a cure with whole lice, and its interval."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest

from pedilib.errors import ModelError
from pedilib.inputs import Numbers, finite, generator_from
from pedilib.lice.colony import Colony
from pedilib.lice.treatment import Schedule
from pedilib.solvers.stochastic import simulate_stochastic


@dataclass(frozen=True)
class Chance:
    """A `share` of `runs`, with its exact 95% interval from `low` to `high`."""

    share: float
    low: float
    high: float
    runs: int

    def __repr__(self) -> str:
        # Rounded outwards, so that no interval looks narrower than it is.
        low, high = np.floor(1000 * self.low) / 10, np.ceil(1000 * self.high) / 10
        return f"{self.share:.1%} ({low:.1f}\N{EN DASH}{high:.1f})"


def chance(happened: ArrayLike) -> Chance:
    """Estimate a chance from one True or False for each independent run."""
    results = np.asarray(happened)
    if results.dtype != bool or results.ndim != 1 or not results.size:
        raise ModelError("A chance needs a flat list with one True or False for each run.")
    low, high = binomtest(int(results.sum()), results.size).proportion_ci()
    return Chance(float(results.mean()), float(low), float(high), results.size)


def chance_of_cure(
    colony: Colony,
    start: Numbers,
    schedule: Schedule,
    *,
    day: float = 365,
    runs: int = 1000,
    seed: int | np.random.Generator | None = None,
    cap: float = 200,
) -> Chance:
    """The chance that no egg or louse is left on `day`, from `start` on day 0.

    A colony that reaches `cap` after the last application counts as not cured. Before it, a
    large colony can still be cured, so reaching a hundred times the cap there is an error.
    """
    pulses, last = colony.pulses(schedule), max((0.0, *schedule.days))
    if finite(cap, "cap") <= 0:
        raise ModelError(f"cap must be a positive number, not {cap:g}.")
    if finite(day, "day") < last:
        raise ModelError(f"day is {day:g}, before the last application on day {last:g}.")
    model, values, generator = colony.model, colony.values, generator_from(seed)
    treated = simulate_stochastic(
        model, values, start, [0, last], pulses, runs=runs, seed=generator, cap=100 * cap
    )
    if treated.capped.any():
        raise ModelError(f"A colony reached {100 * cap:g} before its last application. Raise cap=.")
    later = simulate_stochastic(
        model, values, treated.final, [last, day], runs=runs, seed=generator, cap=cap
    )
    return chance(later.total(*colony.eggs, *colony.live)[:, -1] == 0)

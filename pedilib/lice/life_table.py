"""A daily model of lice on one head, with a class for each day of age within each stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from pedilib.errors import ModelError
from pedilib.inputs import Array, non_negative
from pedilib.lice.treatment import Treatment

STAGES = ("eggs", "nymphs", "females", "males")
MAX_STAGE_DAYS = 365


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeTable:
    """Vital rates by age. Each day females lay, and then every louse dies or grows a day older.

    Lice do not interact: males are plentiful and there is no crowding. A colony is an array with
    one count for each class; `stages` and `ages` say which is which.
    """

    hatching: Mapping[int, float]  # days after laying: weight among the eggs that hatch
    last_moult: Mapping[int, float]  # days after hatching: weight among the nymphs that mature
    egg_death: float  # a day
    nymph_death: float  # a day
    adult_survival: Sequence[float]  # share alive on each adult day; none outlives the last
    eggs_laid: Sequence[float]  # mean on each adult day; the last entry repeats
    female_share: float
    grooming: float = 0  # share of live lice removed each day

    def __post_init__(self) -> None:
        for name in ("egg_death", "nymph_death", "female_share", "grooming"):
            share = non_negative(getattr(self, name), name)
            if not isinstance(share, float) or share > 1:
                raise ModelError(f"{name} must be one share from 0 to 1, not {share}.")
        for name in ("adult_survival", "eggs_laid"):
            by_day = non_negative(getattr(self, name), name)
            if np.ndim(by_day) != 1 or np.size(by_day) > MAX_STAGE_DAYS:
                raise ModelError(f"{name} must list one number a day, for at most a year.")
        if min(self.adult_survival) == 0 or (np.diff(self.adult_survival) > 0).any():
            raise ModelError("adult_survival must be positive and must never rise.")
        _hazard(self.hatching, "hatching")
        _hazard(self.last_moult, "last_moult")

    @cached_property
    def stages(self) -> NDArray[np.str_]:
        """The stage of each class."""
        adult = len(self.adult_survival)
        return _fixed(np.repeat(STAGES, [max(self.hatching), max(self.last_moult), adult, adult]))

    @cached_property
    def ages(self) -> NDArray[np.int_]:
        """The days that each class has spent in its stage."""
        return _fixed(np.concatenate([np.arange(np.sum(self.stages == name)) for name in STAGES]))

    @cached_property
    def transitions(self) -> Array:
        """Entry (i, j) is the chance that a louse of class j is in class i a day later."""
        eggs, nymphs, females, males = (np.flatnonzero(self.stages == name) for name in STAGES)
        hatch, moult = _hazard(self.hatching, "hatching"), _hazard(self.last_moult, "last_moult")
        moves = np.zeros((len(self.stages),) * 2)
        moves[eggs[1:], eggs[:-1]] = 1 - hatch[:-1]
        moves[nymphs[0], eggs] = hatch
        moves[nymphs[1:], nymphs[:-1]] = 1 - moult[:-1]
        moves[females[0], nymphs] = self.female_share * moult
        moves[males[0], nymphs] = (1 - self.female_share) * moult
        alive = np.asarray(self.adult_survival, dtype=float)
        for adults in (females, males):
            moves[adults[1:], adults[:-1]] = alive[1:] / alive[:-1]
        moves[:, nymphs] *= 1 - self.nymph_death
        return _fixed(moves * self.spared(Treatment(eggs=self.egg_death, live=self.grooming)))

    @cached_property
    def laying(self) -> Array:
        """The mean number of eggs that a louse of each class lays in a day."""
        by_age = np.take(np.asarray(self.eggs_laid, dtype=float), self.ages, mode="clip")
        return _fixed(np.where(self.stages == "females", by_age, 0))

    @cached_property
    def matrix(self) -> Array:
        """The projection matrix: tomorrow's mean colony is `matrix @ colony`."""
        matrix = self.transitions.copy()
        matrix[0] = self.laying
        return _fixed(matrix)

    @cached_property
    def growth(self) -> float:
        """The factor by which a settled colony grows each day."""
        return _radius(self.matrix)

    def spared(self, treatment: Treatment) -> Array:
        """The share of each class that survives one application."""
        return 1 - np.where(self.stages == "eggs", treatment.eggs, treatment.live)

    def colony(self, *, females: float = 0, males: float = 0, age: int = 0) -> Array:
        """A colony of adults only, `age` days past their last moult."""
        if not isinstance(age, Integral) or not 0 <= age < len(self.adult_survival):
            raise ModelError(
                f"age must be a whole number from 0 to {len(self.adult_survival) - 1}, not {age!r}."
            )
        counts = np.zeros(len(self.stages))
        for stage, count in {"females": females, "males": males}.items():
            counts[(self.stages == stage) & (self.ages == age)] = non_negative(count, stage)
        return counts

    def settled(self, *, live: float, eggs: float | None = None) -> Array:
        """A colony in the stable mix of ages. Unless given, the eggs follow from that mix."""
        if self.growth == 0:
            raise ModelError("These lice leave no offspring, so no mix of ages settles.")
        roots, vectors = np.linalg.eig(self.matrix)
        mix = np.abs(vectors[:, roots.real.argmax()])
        is_egg = self.stages == "eggs"
        counts = non_negative(live, "live") * mix / mix[~is_egg].sum()
        if eggs is not None:
            counts[is_egg] = non_negative(eggs, "eggs") * mix[is_egg] / mix[is_egg].sum()
        return counts

    def least_kill(self, interval: int, *, eggs: float = 0) -> float:
        """The share of live lice to kill every `interval` days, for ever, to stop all growth."""
        if not isinstance(interval, Integral) or not 1 <= interval <= MAX_STAGE_DAYS:
            raise ModelError(f"interval must be whole days from 1 to a year, not {interval!r}.")
        between = np.linalg.matrix_power(self.matrix, interval)

        def excess(live: float) -> float:
            return _radius(between * self.spared(Treatment(eggs=eggs, live=live))) - 1

        if excess(1) > 0:
            raise ModelError(f"Even killing all live lice every {interval} days is not enough.")
        return 0.0 if excess(0) <= 0 else float(brentq(excess, 0, 1, xtol=1e-8))


def _hazard(weights: Mapping[int, float], name: str) -> Array:
    """For each age, the chance of leaving the stage by tomorrow if still in it today."""
    if not isinstance(weights, Mapping) or not weights:
        raise ModelError(f"{name} must be a dict from day to weight, not {weights!r}.")
    if not all(isinstance(day, Integral) and 1 <= day <= MAX_STAGE_DAYS for day in weights):
        raise ModelError(f"The days of {name} must be whole numbers from 1 to {MAX_STAGE_DAYS}.")
    shares = np.zeros(max(weights))
    shares[np.array(list(weights)) - 1] = non_negative(list(weights.values()), name)
    if shares[-1] == 0:
        raise ModelError(f"The last day of {name} needs a weight above 0.")
    return shares / np.cumsum(shares[::-1])[::-1]


def _radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def _fixed(array: NDArray[Any]) -> NDArray[Any]:
    """Cached arrays are shared between callers, so none may write to them."""
    array.flags.writeable = False
    return array

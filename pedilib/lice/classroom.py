"""A class of heads that exchange whole lice once a day, and are treated when lice are noticed."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from pedilib.errors import ModelError
from pedilib.inputs import (
    Array,
    Numbers,
    by_name,
    checked_start,
    generator_from,
    non_negative,
    single,
)
from pedilib.lice.colony import MAX_DAYS, Colony
from pedilib.lice.treatment import Schedule
from pedilib.solvers.progress import progress_bar
from pedilib.solvers.stochastic import simulate_stochastic

MAX_ON_A_HEAD = 10_000
MAX_HEADS = 1_000_000
Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Term:
    """One row for each class, and one column for the end of each day, from day 0."""

    infested: Counts  # children with any egg or louse
    applications: Counts  # given on that day


def simulate_class(
    colony: Colony,
    start: Numbers,
    schedule: Schedule,
    *,
    moves: Numbers,
    noticed_at: float,
    joins_at: float | None = None,
    children: int = 20,
    days: int = 120,
    runs: int = 200,
    seed: int | np.random.Generator | None = None,
    progress: bool = False,
) -> Term:
    """Follow `runs` classes, in each of which one child has `start` on day 0. Every day:

    1. The lice on each head live through the day by the colony's model.
    2. Each louse goes to a random classmate, with the chance that `moves` gives its state.
    3. A child with `noticed_at` live lice begins `schedule`, whose whole days count from 0.
       So does each classmate with `joins_at` live lice: 0 is everyone, and None is nobody.
       A child who is in the middle of the schedule is not noticed and does not start again.
    4. The applications that are due are given.
    """
    _check(schedule, noticed_at, joins_at, children, days, runs)
    names, generator = colony.model.states, generator_from(seed)
    leaving = _chances(moves, names)
    survival, given = _by_day(colony, schedule)
    is_live, idle = np.isin(names, colony.live), len(given) - 1
    first = single(checked_start(colony.model, start))
    if any(count % 1 or count > MAX_ON_A_HEAD for count in first.values()):
        raise ModelError(f"Each start must be a whole number up to {MAX_ON_A_HEAD:,}.")
    lice = np.zeros((len(names), runs, children), dtype=np.int64)
    lice[:, :, 0] = [[count] for count in first.values()]
    stage = np.full((runs, children), idle)  # days into the schedule
    infested, applications = np.zeros((2, runs, days + 1), dtype=np.int64)
    with progress_bar(days + 1, "Simulating classes", progress) as advance:
        for day in range(days + 1):
            if day:
                _live_one_day(colony, lice, generator)
                _exchange(lice, leaving, generator)
            live, free = lice[is_live].sum(axis=0), stage == idle
            begins = free & (live >= noticed_at)
            if joins_at is not None:
                begins |= free & (live >= joins_at) & begins.any(axis=1, keepdims=True)
            stage[begins] = 0
            due = given[stage] > 0
            lice[:, due] = generator.binomial(lice[:, due], survival[:, stage[due]])
            infested[:, day] = lice.any(axis=0).sum(axis=1)
            applications[:, day] = given[stage].sum(axis=1)
            stage = np.minimum(stage + 1, idle)
            advance(1)
    return Term(infested, applications)


def _live_one_day(colony: Colony, lice: Counts, generator: np.random.Generator) -> None:
    occupied = lice.any(axis=0)
    if heads := int(occupied.sum()):
        start = dict(zip(colony.model.states, lice[:, occupied], strict=True))
        run = simulate_stochastic(
            colony.model,
            colony.values,
            start,
            [0, 1],
            runs=heads,
            seed=generator,
            cap=MAX_ON_A_HEAD,
        )
        if run.capped.any():
            raise ModelError(f"A head reached {MAX_ON_A_HEAD:,} lice and eggs. Use fewer days.")
        lice[:, occupied] = [*run.final.values()]


def _exchange(lice: Counts, leaving: Sequence[float], generator: np.random.Generator) -> None:
    children = lice.shape[-1]
    for counts, share in zip(lice, leaving, strict=True):
        if share:
            where = counts.nonzero()
            movers = generator.binomial(counts[where], share)
            counts[where] -= movers
            room, child = (np.repeat(index, movers) for index in where)
            other = (child + generator.integers(1, children, len(child))) % children
            np.add.at(counts, (room, other), 1)


def _by_day(colony: Colony, schedule: Schedule) -> tuple[Array, Counts]:
    """Survival by state, and applications, on each day of `schedule` and one idle day after."""
    names, length = colony.model.states, int(max(schedule.days)) + 2
    survival = np.ones((len(names), length))
    for pulse in colony.pulses(schedule):
        survival[:, int(pulse.time)] *= [1 - pulse.kill.get(name, 0) for name in names]
    return survival, np.bincount(np.array(schedule.days, dtype=int), minlength=length)


def _chances(moves: Numbers, names: tuple[str, ...]) -> list[float]:
    named = by_name(moves, names, "state", "moves")
    shares = single({name: non_negative(named.get(name, 0), f"moves of {name}") for name in names})
    if max(shares.values()) > 1:
        raise ModelError("moves gives daily chances, which lie from 0 to 1.")
    return [*shares.values()]


def _check(
    schedule: Schedule,
    noticed_at: float,
    joins_at: float | None,
    children: int,
    days: int,
    runs: int,
) -> None:
    whole = isinstance(schedule, Schedule) and all(day % 1 == 0 for day in schedule.days)
    if not (whole and len(schedule) and schedule.days[0] >= 0 and schedule.days[-1] <= MAX_DAYS):
        raise ModelError("A class needs a Schedule on whole days, counted from 0 at detection.")
    if not (isinstance(noticed_at, Real) and noticed_at > 0):
        raise ModelError(f"noticed_at must be a number above 0, not {noticed_at!r}.")
    if not (joins_at is None or (isinstance(joins_at, Real) and joins_at >= 0)):
        raise ModelError(f"joins_at must be None or a number from 0, not {joins_at!r}.")
    for name, number, least in [("children", children, 2), ("days", days, 1), ("runs", runs, 1)]:
        if not isinstance(number, Integral) or number < least:
            raise ModelError(f"{name} must be a whole number from {least}, not {number!r}.")
    if runs * children > MAX_HEADS or days > MAX_DAYS or runs * days > 20 * MAX_HEADS:
        raise ModelError(
            f"The limits are {MAX_HEADS:,} heads, {MAX_DAYS:,} days and {20 * MAX_HEADS:,} days"
            " summed over the classes."
        )

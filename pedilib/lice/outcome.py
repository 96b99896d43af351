"""Whether a schedule works in a model's equations, and how many applications it takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pedilib.errors import ModelError
from pedilib.inputs import Array, Numbers
from pedilib.lice.colony import Colony
from pedilib.lice.peaks import highest_count
from pedilib.lice.treatment import Schedule, Treatment
from pedilib.solvers.events import Pulse
from pedilib.solvers.ode import simulate
from pedilib.solvers.progress import progress_bar

Reading = Literal["throughout", "at_end"]
ROUGH = 1e-2  # accuracy that settles every head but those near the threshold
OVERRUN = 1e6  # times the start or the threshold: a colony that has grown so far has escaped


class NeverClears(ModelError):
    """Repeating the treatment did not clear the head."""


@dataclass(frozen=True)
class Outcome:
    """The counts at the end of the follow-up, and the `peak` of either during it.

    Each is a float, or an array for a batch of starts.
    """

    eggs: Any
    live: Any
    peak: Any
    threshold: float

    def effective(self, reading: Reading = "throughout") -> Any:
        """Whether the head is clear "throughout" the follow-up, or "at_end" of it."""
        if _is_strict(reading):
            return self.peak < self.threshold
        return (self.eggs < self.threshold) & (self.live < self.threshold)


def outcome(colony: Colony, start: Numbers, schedule: Schedule) -> Outcome:
    """Follow `start` from day 0. The follow-up opens the instant after the last application."""
    pulses, last = colony.pulses(schedule), max((0.0, *schedule.days))
    treated, shape = _flat(colony, start, last, pulses)
    ends = _counts(colony, _advance(colony, treated, last, last + colony.follow_up))
    found = [*ends, np.maximum(highest_count(colony, treated, last), ends.max(axis=0))]
    eggs, live, peak = (row.reshape(shape) if shape else row.item() for row in found)
    return Outcome(eggs, live, peak, colony.threshold)


def repeat_until_clear(
    colony: Colony,
    start: Numbers,
    treatment: Treatment,
    interval: float,
    *,
    first: float = 0,
    most: int = 200,
) -> Schedule:
    """Treat on day `first`, and then again until an application leaves the head clear.

    Raises `NeverClears` after `most` applications, or once the colony has grown a millionfold.
    """
    plan = treatment.every(interval, applications=most, first=first)
    state, shape = _flat(colony, start, 0, [])
    if shape:
        raise ModelError("repeat_until_clear takes one start, not arrays of them.")
    limit, done = OVERRUN * max(state.sum(), colony.threshold), 0
    for done, (before, pulse) in enumerate(_rounds(colony, plan), start=1):
        state = _advance(colony, state, before, pulse.time, pulse)
        if _counts(colony, state).max() < colony.threshold:
            return Schedule(plan.applications[:done])
        if state.sum() > limit:
            raise NeverClears("The head never clears: the colony outgrows this treatment.")
    eggs, live = _counts(colony, state).ravel()
    raise NeverClears(
        f"The head never clears in {done} applications, which leave {eggs:.3g} eggs and"
        f" {live:.3g} live lice. Raise most= to try more."
    )


def least_applications(
    colony: Colony,
    start: Numbers,
    treatment: Treatment,
    interval: float,
    *,
    reading: Reading = "throughout",
    most: int = 50,
    progress: bool = False,
) -> Any:
    """The fewest applications from day 0 that are effective, for a start or arrays of starts.

    It is `inf` where no number up to `most` is, or the colony grows a millionfold first. Every
    number is tried in turn, since one more application can turn a pass into a failure.
    """
    strict, rounds = (
        _is_strict(reading),
        _rounds(colony, treatment.every(interval, applications=most)),
    )
    states, shape = _flat(colony, start, 0, [])
    limit = OVERRUN * np.maximum(states.sum(axis=0), colony.threshold)
    least, waiting, day = np.full(len(limit), np.inf), np.arange(len(limit)), 0.0
    with progress_bar(len(least), "Counting applications", progress) as advance:
        for count in range(most + 1):
            if count:
                before, pulse = next(rounds)
                states, day = _advance(colony, states, before, pulse.time, pulse), pulse.time
            passed = _passes(colony, states, day, strict)
            least[waiting[passed]] = count
            keep = ~passed & (states.sum(axis=0) <= limit[waiting])
            advance(len(keep) - int(keep.sum()))
            states, waiting = states[:, keep], waiting[keep]
            if not len(waiting):
                break
    return least.reshape(shape) if shape else least.item()


def _passes(colony: Colony, states: Array, day: float, strict: bool) -> NDArray[np.bool_]:
    """The cheap tests come first, and each one sees only the heads that are still in."""
    passed = _counts(colony, states).max(axis=0) < (colony.threshold if strict else np.inf)
    if passed.any():
        heads, end = states[:, passed], day + colony.follow_up
        ends = _counts(colony, _advance(colony, heads, day, end, rtol=ROUGH)).max(axis=0)
        if (close := abs(ends / colony.threshold - 1) < 3 * ROUGH).any():
            ends[close] = _counts(colony, _advance(colony, heads[:, close], day, end)).max(axis=0)
        passed[passed] = ends < colony.threshold
    if strict and passed.any():
        passed[passed] = highest_count(colony, states[:, passed], day) < colony.threshold
    return passed


def _is_strict(reading: str) -> bool:
    if reading not in ("throughout", "at_end"):
        raise ModelError(f"reading must be 'throughout' or 'at_end', not {reading!r}.")
    return reading == "throughout"


def _rounds(colony: Colony, plan: Schedule) -> Iterator[tuple[float, Pulse]]:
    return zip((0.0, *plan.days), colony.pulses(plan), strict=False)


def _flat(
    colony: Colony, start: Numbers, day: float, pulses: list[Pulse]
) -> tuple[Array, tuple[int, ...]]:
    """The states on `day`, with one column for each start, and the shape of the batch."""
    run = simulate(colony.model, colony.values, start, [0, day], pulses)
    states = np.array([*run.final.values()])
    return states.reshape(len(states), -1), states.shape[1:]


def _advance(
    colony: Colony, states: Array, begin: float, end: float, *pulses: Pulse, rtol: float = 1e-6
) -> Array:
    # Solver noise can leave a count a hair below 0, which is no valid start.
    start = dict(zip(colony.model.states, states.clip(0), strict=True))
    run = simulate(colony.model, colony.values, start, [begin, end], pulses, rtol=rtol)
    return np.array([*run.final.values()])


def _counts(colony: Colony, states: Array) -> Array:
    groups = (colony.eggs, colony.live)
    return np.array([states[np.isin(colony.model.states, group)].sum(axis=0) for group in groups])

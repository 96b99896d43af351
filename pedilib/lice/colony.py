"""The lice on one head, and their course under a schedule."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pedilib.errors import ModelError
from pedilib.inputs import (
    Array,
    Numbers,
    by_name,
    checked_start,
    checked_values,
    finite,
    single,
)
from pedilib.lice.treatment import Schedule
from pedilib.model import Model
from pedilib.solvers.events import Change, Pulse
from pedilib.solvers.ode import simulate
from pedilib.solvers.run import Run

POINTS_PER_DAY = 20
MAX_DAYS = 3650


@dataclass(frozen=True, eq=False)
class Course:
    """Eggs and live lice over time. The day of an application comes twice: before and after."""

    times: Array
    eggs: Array
    live: Array
    schedule: Schedule
    threshold: float

    def crossings(self, after: float = -math.inf) -> list[float]:
        """The days on which the head turns from detected to clear or back, read off the curves."""
        excess = np.maximum(self.eggs, self.live) - self.threshold
        at = np.flatnonzero((excess[:-1] < 0) != (excess[1:] < 0))
        days = self.times[at] - excess[at] * np.diff(self.times)[at] / np.diff(excess)[at]
        return days[days > after].tolist()


@dataclass(frozen=True)
class Colony:
    """A model with its values, and the states that hold `eggs` and `live` lice.

    A head is clear while both counts are under `threshold`. A schedule is judged over the
    `follow_up` days after its last application.
    """

    model: Model
    values: Numbers
    eggs: tuple[str, ...]
    live: tuple[str, ...]
    threshold: float = 2
    follow_up: float = 14

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", single(checked_values(self.model, self.values)))
        for group in ("eggs", "live"):
            given = getattr(self, group)
            names = dict.fromkeys([given] if isinstance(given, str) else given)
            if not names:
                raise ModelError(f"{group} must name at least one state.")
            states = tuple(by_name(names, self.model.states, "state", group))
            object.__setattr__(self, group, states)
        self.pulses(Schedule())  # refuses a state that is in both groups
        if finite(self.threshold, "The threshold") <= 0:
            raise ModelError(f"The threshold must be more than 0, not {self.threshold:g}.")
        if not 0 < finite(self.follow_up, "The follow-up") <= MAX_DAYS:
            raise ModelError(f"The follow-up must be above 0 and at most {MAX_DAYS:,} days.")

    def pulses(self, schedule: Schedule) -> list[Pulse]:
        """`schedule` as pulses on this model's states."""
        if not isinstance(schedule, Schedule):
            raise ModelError(f"Give a Schedule, such as treatment.on(21, 28), not {schedule!r}.")
        return schedule.pulses(self.eggs, self.live)

    def counts(self, run: Run) -> tuple[Array, Array]:
        """The eggs and the live lice of a run."""
        return run.total(*self.eggs), run.total(*self.live)

    def course(
        self,
        start: Numbers,
        schedule: Schedule,
        until: float | None = None,
        changes: Iterable[Change] = (),
    ) -> Course:
        """From `start` on day 0 to day `until`, which by default ends the follow-up."""
        pulses = self.pulses(schedule)
        end = max(schedule.days, default=0) + self.follow_up if until is None else until
        if not 0 < finite(end, "The last day") <= MAX_DAYS:
            raise ModelError(f"A course must end after day 0 and by day {MAX_DAYS:,}, not {end:g}.")
        first = single(checked_start(self.model, start))
        grid = np.arange(math.ceil(end * POINTS_PER_DAY)) / POINTS_PER_DAY
        # The solver reports the state after a pulse, so ask for a moment before it too.
        moments = [day - gap for day in schedule.days for gap in (1e-9, 0) if 0 <= day - gap <= end]
        times = np.unique([*grid, *moments, end])
        run = simulate(self.model, self.values, first, times, pulses, changes)
        return Course(times.round(7), *self.counts(run), schedule, self.threshold)

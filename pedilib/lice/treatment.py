"""Treatments and their schedules: plain days and kill shares, which fit any model of lice."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral

from pedilib.errors import ModelError
from pedilib.inputs import finite
from pedilib.solvers.events import Pulse

MAX_APPLICATIONS = 10_000


@dataclass(frozen=True, kw_only=True)
class Treatment:
    """The share of `eggs` and of `live` lice, each from 0 to 1, that one application kills."""

    eggs: float
    live: float

    def __post_init__(self) -> None:
        for name, what in [("eggs", "eggs"), ("live", "live lice")]:
            share = finite(getattr(self, name), f"The kill share of {what}")
            if not 0 <= share <= 1:
                hint = f" For {share:g}%, write {share / 100:g}." if 1 < share <= 100 else ""
                raise ModelError(
                    f"The kill share of {what} is {share:g}, but a share lies from 0 to 1.{hint}"
                )
            object.__setattr__(self, name, share)

    def on(self, *days: float) -> "Schedule":
        """One application on each of `days`."""
        return Schedule((day, self) for day in days)

    def every(self, interval: float, *, applications: int, first: float = 0) -> "Schedule":
        """That many `applications`, `interval` days apart, starting on day `first`."""
        if finite(interval, "The interval") <= 0:
            raise ModelError(f"The interval must be more than 0 days, not {interval:g}.")
        if not isinstance(applications, Integral) or not 0 <= applications <= MAX_APPLICATIONS:
            raise ModelError(
                f"applications must be a whole number from 0 to {MAX_APPLICATIONS:,},"
                f" not {applications!r}."
            )
        first = finite(first, "The first day")
        return self.on(*(first + interval * count for count in range(applications)))


@dataclass(frozen=True, init=False)
class Schedule:
    """Pairs of (day, treatment) in order of day. Schedules combine with `+`.

    Two applications on one day act one after the other. `Schedule()` is no treatment.
    """

    applications: tuple[tuple[float, Treatment], ...]

    def __init__(self, applications: Iterable[tuple[float, Treatment]] = ()) -> None:
        try:
            pairs = [(day, treatment) for day, treatment in applications]
        except (TypeError, ValueError):
            pairs = None
        if pairs is None or not all(isinstance(pair[1], Treatment) for pair in pairs):
            raise ModelError(f"A schedule takes pairs of (day, Treatment), not {applications!r}.")
        checked = [(finite(day, "The day of an application"), kill) for day, kill in pairs]
        object.__setattr__(self, "applications", tuple(sorted(checked, key=lambda pair: pair[0])))

    def __iter__(self) -> Iterator[tuple[float, Treatment]]:
        return iter(self.applications)

    def __len__(self) -> int:
        return len(self.applications)

    def __add__(self, other: "Schedule") -> "Schedule":
        if not isinstance(other, Schedule):
            return NotImplemented
        return Schedule(self.applications + other.applications)

    @property
    def days(self) -> tuple[float, ...]:
        """The day of each application."""
        return tuple(day for day, _ in self)

    def pulses(self, eggs: Iterable[str], live: Iterable[str]) -> list[Pulse]:
        """The schedule for a solver, given the states that hold `eggs` and `live` lice."""
        eggs, live = ([names] if isinstance(names, str) else list(names) for names in (eggs, live))
        if both := sorted(set(eggs) & set(live)):
            raise ModelError(f"{', '.join(both)} cannot hold both eggs and live lice.")
        return [
            Pulse(day, dict.fromkeys(eggs, kill.eggs) | dict.fromkeys(live, kill.live))
            for day, kill in self
        ]

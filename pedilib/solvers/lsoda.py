"""One pass of LSODA through every stage of a problem, at one tolerance."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from pedilib.inputs import Array
from pedilib.solvers.codegen import Function
from pedilib.solvers.problem import Problem, Stage
from pedilib.solvers.system import SolveFailed, System

MAX_STEPS = 500_000  # between two output times
MAX_STACKED_STEPS = 20_000
FORCING_SAMPLES = 1000  # so that a solver at rest does not step over a bump in time


@dataclass(frozen=True)
class Floors:
    """Shares of the largest state below which error control turns from relative to absolute."""

    empty: float  # for states that begin a stage at 0
    occupied: float


@dataclass(frozen=True)
class Pass:
    """`curves` and `floors` have the shape (times, states) or (times, members, states)."""

    curves: Array
    floors: Array
    tolerance: float
    steps: int
    speed_up: float


def solve(system: System, problem: Problem, tolerance: float, floors: Floors) -> Pass:
    """Solve with a local error of `tolerance` in each step, or raise `SolveFailed`."""
    state = np.empty((*problem.shape, len(problem.start)))
    for index, number in enumerate(problem.start):
        state[..., index] = number
    curves = np.empty((len(problem.times), *state.shape))
    used_floors = np.empty_like(curves)
    scale = state.max(axis=-1, keepdims=True)
    scale[scale == 0] = 1
    longest_step = system.depends_on_time * np.ptp(problem.times[[0, -1]]) / FORCING_SAMPLES
    steps, speed_up = 0, 1.0
    with warnings.catch_warnings(), np.errstate(all="raise", under="ignore"):
        warnings.simplefilter("ignore", ODEintWarning)
        for stage in problem.stages:
            for index, share in stage.survival.items():
                state[..., index] *= share
            floor = np.where(state, floors.occupied, floors.empty) * scale
            # Time runs from 0 in each stage, where floats can resolve the first tiny steps.
            clock = np.concatenate(([stage.begin], problem.times[stage.outputs], [stage.end]))
            clock -= stage.begin
            options = {"rtol": tolerance, "atol": tolerance * floor.ravel(), "hmax": longest_step}
            if stage.begin == stage.end:
                path = np.repeat(state[None], len(clock), axis=0)
            else:
                function, path, taken = _solve_stage(system, stage, state, clock, options)
                steps, speed_up = steps + taken, max(speed_up, _speed_up(function, path, clock))
            curves[stage.outputs], used_floors[stage.outputs], state = path[1:-1], floor, path[-1]
    return Pass(curves, used_floors, tolerance, steps, speed_up)


def _solve_stage(
    system: System, stage: Stage, state: Array, clock: Array, options: dict[str, Any]
) -> tuple[Function, Array, int]:
    if state.ndim == 1:
        options |= {"mxstep": MAX_STEPS}
    else:
        # Members do not interact, so the Jacobian of the stack is banded.
        options |= {"mxstep": MAX_STACKED_STEPS, "ml": system.bands[0], "mu": system.bands[1]}
    awake = system.awake(state, stage.values)
    if awake.all():
        with suppress(ArithmeticError, ValueError):
            function = system.right_side(stage.values, stage.begin, state.shape)
            path, steps = _odeint(function, state, clock, stage.begin, options)
            if np.isfinite(path[-1]).all():
                return function, path, steps
    function = system.guarded(stage.values, stage.begin, awake)
    path, steps = _odeint(function, state, clock, stage.begin, options)
    if not (finite := np.isfinite(path).reshape(len(clock), -1).all(axis=1)).all():
        raise SolveFailed(stage.begin + clock[finite.argmin() - 1], "the solution overflows")
    return function, path, steps


def _odeint(
    function: Function, state: Array, clock: Array, origin: float, options: dict[str, Any]
) -> tuple[Array, int]:
    path, report = odeint(
        function, state.ravel(), clock, tcrit=clock[-1:], full_output=True, **options
    )
    if report["message"] != "Integration successful.":
        # The report is unwritten for time 0, and after the first time that was not reached.
        missed = np.argmax((clock[1:] > 0) & ~(report["tcur"] >= clock[1:] * (1 - 1e-13)))
        reached = np.fmax(clock[missed], np.fmin(report["tcur"][missed], clock[missed + 1]))
        raise SolveFailed(origin + reached, "the solution overflows, or changes too fast to follow")
    return path.reshape(len(clock), *state.shape), int(report["nst"][-1])


def _speed_up(function: Function, path: Array, clock: Array) -> float:
    """The most that the relative speed rises, at a few sampled times.

    An early error is largely a shift in time, so it grows as the solution speeds up: on leaving
    a threshold, or nearing a blow-up.
    """
    rows = [*range(0, len(clock) - 1, len(clock) // 8 + 1), -1]
    slopes = np.empty((len(rows), path[0].size))
    with np.errstate(all="ignore"):
        try:
            for sample, row in enumerate(rows):
                slopes[sample] = function(path[row].ravel(), float(clock[row]))
        except (ArithmeticError, ValueError):
            return np.inf
        speeds = np.fmax.reduce(abs(slopes.reshape(-1, *path.shape[1:]) / path[rows]), axis=-1)
        return float(np.fmax.reduce(speeds / np.fmin.accumulate(speeds), axis=None, initial=1))

"""One pass of LSODA through every stage of a problem, at one tolerance."""

import warnings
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
    steps: int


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
    steps = 0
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
            path, taken = _solve_stage(system, stage, state, clock, options)
            steps += taken
            curves[stage.outputs], used_floors[stage.outputs], state = path[1:-1], floor, path[-1]
    return Pass(curves, used_floors, steps)


def _solve_stage(
    system: System, stage: Stage, state: Array, clock: Array, options: dict[str, Any]
) -> tuple[Array, int]:
    if stage.begin == stage.end:
        return np.repeat(state[None], len(clock), axis=0), 0
    if state.ndim == 1:
        options |= {"mxstep": MAX_STEPS}
    else:
        # Members do not interact, so the Jacobian of the stack is banded.
        band = state.shape[1] - 1
        options |= {"mxstep": MAX_STACKED_STEPS, "ml": band, "mu": band}
    awake = None if state.all() else system.awake(state, stage.values)
    if awake is None or awake.all():
        try:
            function = system.right_side(stage.values, stage.begin, state.shape)
            return _odeint(function, state, clock, stage.begin, options)
        except (ArithmeticError, ValueError):
            awake = np.ones(state.shape, dtype=bool)
    function = system.guarded(stage.values, stage.begin, awake)
    return _odeint(function, state, clock, stage.begin, options)


def _odeint(
    function: Function, state: Array, clock: Array, origin: float, options: dict[str, Any]
) -> tuple[Array, int]:
    path, report = odeint(
        function, state.ravel(), clock, tcrit=clock[-1:], full_output=True, **options
    )
    if report["message"] != "Integration successful." or not np.isfinite(path[-1]).all():
        raise _failure(path, report["tcur"], clock, origin)
    return path.reshape(len(clock), *state.shape), int(report["nst"][-1])


def _failure(path: Array, reached: Array, clock: Array, origin: float) -> SolveFailed:
    # Rows after the first bad one were never written.
    finite = np.isfinite(path[1:]).all(axis=1)
    bad = np.argmax((clock[1:] > 0) & ~(finite & (reached >= clock[1:] * (1 - 1e-13))))
    time = reached[bad] if clock[bad] <= reached[bad] < clock[bad + 1] else clock[bad]
    return SolveFailed(origin + time, "the solution overflows, or changes too fast to follow")

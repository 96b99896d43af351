"""One stretch between events, solved by LSODA unless a quicker stepper suits it."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from pedilib.inputs import Array
from pedilib.solvers.codegen import Function
from pedilib.solvers.extrapolation import extrapolate, suits
from pedilib.solvers.problem import Stage
from pedilib.solvers.system import SolveFailed, System

MAX_STEPS = 500_000  # between two output times
MAX_STACKED_STEPS = 20_000


def solve_stage(
    system: System, stage: Stage, state: Array, clock: Array, options: dict[str, Any]
) -> tuple[Function, Array, int]:
    """The right side, the path at the times in `clock`, and the number of steps."""
    with suppress(ArithmeticError, ValueError):
        if quick := _in_long_steps(system, stage, state, clock, options):
            # Each long step counts as several of LSODA's when the run is judged for trust.
            return system.right_side(stage.values, stage.begin, state.shape), quick[0], 5 * quick[1]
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


def _in_long_steps(
    system: System, stage: Stage, state: Array, clock: Array, options: dict[str, Any]
) -> tuple[Array, int] | None:
    """The path and the steps from a stepper of high order, if one suits.

    They take far fewer steps than LSODA and overstate their errors, so the same accuracy needs a
    looser tolerance.
    """
    tolerance, floors = options["rtol"], options["atol"] / options["rtol"]
    if state.ndim == 1 and system.taylor:
        return system.taylor.solve(stage.values, state, clock, 10 * tolerance, floors)
    if system.smooth and suits(state.shape, clock):
        start, floors = state.T.copy(), floors.reshape(state.shape).T.copy()
        functions = system.linearised(stage.values)
        path, steps = extrapolate(*functions, start, clock, 100 * tolerance, floors)
        return path.transpose(0, 2, 1), steps
    return None


def _quiet_odeint(*arguments: Any, **options: Any) -> Any:
    """A failure is read from the report, so it needs no warning too."""
    with warnings.catch_warnings(action="ignore", category=ODEintWarning):
        return odeint(*arguments, **options)


def _odeint(
    function: Function, state: Array, clock: Array, origin: float, options: dict[str, Any]
) -> tuple[Array, int]:
    options = options | {"tcrit": clock[-1:], "full_output": True}
    path, report = _quiet_odeint(function, state.ravel(), clock, **options)
    if report["message"] != "Integration successful." and state.ndim == 1:
        # Restarted on a very stiff slow path, LSODA may take too long a first step, or never
        # notice the stiffness. A tiny step and a push within the tolerance wake it up.
        pushed = state * (1 + options["rtol"] * 10 * np.cos(np.arange(len(state))))
        with suppress(ArithmeticError, ValueError, SolveFailed):
            path, report = _quiet_odeint(function, pushed, clock, h0=1e-30 * clock[-1], **options)
            path[clock == 0] = state
    if report["message"] != "Integration successful.":
        # The report is unwritten for time 0, and after the first time that was not reached.
        missed = np.argmax((clock[1:] > 0) & ~(report["tcur"] >= clock[1:] * (1 - 1e-13)))
        reached = np.fmax(clock[missed], np.fmin(report["tcur"][missed], clock[missed + 1]))
        raise SolveFailed(origin + reached, "the solution overflows, or changes too fast to follow")
    return path.reshape(len(clock), *state.shape), int(report["nst"][-1])

"""One pass through every stage of a problem, at one tolerance."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pedilib.inputs import Array
from pedilib.solvers.codegen import Function
from pedilib.solvers.problem import Problem, Stage
from pedilib.solvers.stage import solve_stage
from pedilib.solvers.system import System

FORCING_SAMPLES = 1000  # so that a solver at rest does not step over a bump in time


@dataclass(frozen=True)
class Floors:
    """Shares of the largest state below which error control turns from relative to absolute."""

    empty: float  # for states that begin a stage at 0
    occupied: float
    estimated: bool = False  # whether an empty state's floor follows how fast it fills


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
    longest_step = system.depends_on_time * (problem.times[-1] - problem.times[0]) / FORCING_SAMPLES
    steps, speed_up = 0, 1.0
    with np.errstate(all="raise", under="ignore"):
        for stage in problem.stages:
            for index, share in stage.survival.items():
                state[..., index] *= share
            # Time runs from 0 in each stage, where floats can resolve the first tiny steps.
            clock = np.concatenate(([stage.begin], problem.times[stage.outputs], [stage.end]))
            clock -= stage.begin
            floor = np.where(state, floors.occupied, floors.empty) * scale
            if floors.estimated and not state.all():
                rise = _first_rise(system, stage, state, clock)
                # A floor that proves too high costs a second pass, which for a stack is dear.
                highest = floors.empty if problem.shape else 0.01
                floor = np.where(rise, rise.clip(floors.occupied * scale, highest * scale), floor)
            options = {"rtol": tolerance, "atol": tolerance * floor.ravel(), "hmax": longest_step}
            if stage.begin == stage.end:
                path = np.repeat(state[None], len(clock), axis=0)
            else:
                function, path, taken = solve_stage(system, stage, state, clock, options)
                steps, speed_up = steps + taken, max(speed_up, _speed_up(function, path, clock))
            curves[stage.outputs], used_floors[stage.outputs], state = path[1:-1], floor, path[-1]
    return Pass(curves, used_floors, tolerance, steps, speed_up)


def _first_rise(system: System, stage: Stage, state: Array, clock: Array) -> Array:
    """A low guess at each empty state by the first output, from a few short Euler steps."""
    count = state.shape[-1]
    step = clock[clock > 0].min(initial=clock[-1] / 20) / (2 * count)
    point, rise = state.ravel(), np.zeros(state.size)
    with suppress(ArithmeticError, ValueError):
        function = system.right_side(stage.values, stage.begin, state.shape)
        for _ in range(count):
            moved = point + step * np.asarray(function(point, 0.0))
            rise, point = np.where(point, rise, abs(moved)), moved
            if point.all():
                break
    return np.where(rise < np.inf, rise, 0).reshape(state.shape)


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

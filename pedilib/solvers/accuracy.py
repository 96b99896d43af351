"""From LSODA's error in one step to an error in the whole curve."""

import warnings
from contextlib import suppress

import numpy as np

from pedilib.errors import IncompleteWarning
from pedilib.inputs import Array
from pedilib.solvers.passes import Floors, Pass, solve
from pedilib.solvers.problem import Problem
from pedilib.solvers.system import SolveFailed, System

FLOOR = 1e-100
# Climbing from 0 past FLOOR takes hundreds of steps, so the first pass tries without.
QUICK = Floors(empty=1e-8, occupied=FLOOR, estimated=True)
# The later ones serve where a kink or rounding noise at 0 defeats relative control.
LADDER = (Floors(FLOOR, FLOOR), Floors(1e-6, FLOOR), Floors(1e-6, 1e-6))
FIRST_TOLERANCE = 1e-3  # times rtol
TIGHTEST_TOLERANCE = 1e-13
# Within both limits, the error stayed under 1,000 times the tolerance on decay, growth,
# epidemics, predator-prey cycles, starts near a threshold and the approach to a blow-up.
TRUSTED_STEPS = 700
TRUSTED_SPEED_UP = 30


def accurate_curves(system: System, problem: Problem, rtol: float) -> Array:
    """Curves within `rtol`, or `SolveFailed`."""
    tolerance = min(rtol, 1e-3) * FIRST_TOLERANCE
    with suppress(SolveFailed):
        first = solve(system, problem, tolerance, QUICK)
        if not ((abs(first.curves) < first.floors) & (first.curves != 0)).any():
            return _confirmed(system, problem, rtol, QUICK, first)
    # A stack that fails is better solved member by member than with higher floors.
    *hopeful, last = LADDER[:1] if problem.shape else LADDER
    for floors in hopeful:
        with suppress(SolveFailed):
            first = solve(system, problem, tolerance, floors)
            return _confirmed(system, problem, rtol, floors, first)
    return _confirmed(system, problem, rtol, last, solve(system, problem, tolerance, last))


def _confirmed(system: System, problem: Problem, rtol: float, floors: Floors, fine: Pass) -> Array:
    """A short, calm pass is trusted. Any other is tightened until two passes agree."""
    error = np.zeros(1)
    if fine.steps > TRUSTED_STEPS or fine.speed_up > TRUSTED_SPEED_UP:
        error = np.full(1, np.inf)
        # A looser pass is the cheapest witness.
        with suppress(SolveFailed):
            error = _error(solve(system, problem, 100 * fine.tolerance, floors), fine)
    while error.max() > rtol and fine.tolerance > 2 * TIGHTEST_TOLERANCE:
        tighter = max(fine.tolerance / 100, TIGHTEST_TOLERANCE)
        rough, fine = fine, solve(system, problem, tighter, floors)
        error = _error(rough, fine)
    if error.max() > rtol:
        warnings.warn(
            f"From t = {problem.times[np.argmax(error > rtol)]:g} the solution is too sensitive"
            f" to confirm to rtol = {rtol:g}; its relative error may reach {error.max():.0e}.",
            IncompleteWarning,
            stacklevel=5 if problem.shape else 4,
        )
    noise = (fine.curves < 0) & (fine.curves > -rtol * fine.floors)
    return np.where(noise, 0.0, fine.curves)


def _error(rough: Pass, fine: Pass) -> Array:
    """An estimate of the largest relative error of `fine` at each time."""
    size = np.maximum(abs(fine.curves), fine.floors)
    # No relative error is possible where a curve crosses 0, so use its height instead.
    crosses = (fine.curves < -fine.floors).any(axis=0)
    size = np.where(crosses, size.max(axis=0), size)
    difference = (abs(rough.curves - fine.curves) / size).reshape(len(size), -1).max(axis=1)
    # The error falls about as fast as the tolerance; allow it to fall ten times more slowly.
    return difference * min(1, 10 * fine.tolerance / rough.tolerance)

"""From LSODA's error in one step to an error in the whole curve."""

import warnings
from contextlib import suppress

import numpy as np

from pedilib.errors import IncompleteWarning
from pedilib.inputs import Array
from pedilib.solvers.lsoda import Floors, Pass, solve
from pedilib.solvers.problem import Problem
from pedilib.solvers.system import SolveFailed, System

FLOOR = 1e-100
# Climbing from 0 past FLOOR takes hundreds of steps, so a first pass tries without.
QUICK = Floors(empty=1e-6, occupied=FLOOR)
# The later ones serve where a kink or rounding noise at 0 defeats relative control.
LADDER = (Floors(FLOOR, FLOOR), QUICK, Floors(1e-6, 1e-6))
FIRST_TOLERANCE = 1e-3  # times rtol
TIGHTEST_TOLERANCE = 5e-14
TRUSTED_STEPS = 500


def accurate_curves(system: System, problem: Problem, rtol: float) -> Array:
    """Curves within `rtol`. A short first pass is trusted; any other must be confirmed."""
    tolerance = min(rtol, 1e-4) * FIRST_TOLERANCE
    first = None
    with suppress(SolveFailed):
        first = solve(system, problem, tolerance, QUICK)
        unresolved = (abs(first.curves) < 30 * FIRST_TOLERANCE * first.floors) & (first.curves != 0)
        if first.steps <= TRUSTED_STEPS and not unresolved.any():
            return first.curves
    # A stack that fails is better solved member by member than with higher floors.
    *hopeful, last = LADDER[:1] if problem.shape else LADDER
    for floors in hopeful:
        with suppress(SolveFailed):
            return _confirmed(system, problem, rtol, tolerance, floors, first)
    return _confirmed(system, problem, rtol, tolerance, last, first)


def _confirmed(
    system: System,
    problem: Problem,
    rtol: float,
    tolerance: float,
    floors: Floors,
    rough: Pass | None,
) -> Array:
    """Tighten until two passes agree. The error falls about as fast as the tolerance."""
    rough = rough or solve(system, problem, tolerance, floors)
    while True:
        tighter = max(tolerance / 50, TIGHTEST_TOLERANCE)
        fine = solve(system, problem, tighter, floors)
        error = _difference(rough, fine) * min(1, 10 * tighter / tolerance)
        if error.max() <= rtol:
            break
        if tighter == TIGHTEST_TOLERANCE:
            warnings.warn(
                f"From t = {problem.times[np.argmax(error > rtol)]:g} the solution is too sensitive"
                f" to confirm to rtol = {rtol:g}; its relative error may reach {error.max():.0e}.",
                IncompleteWarning,
                stacklevel=5,
            )
            break
        rough, tolerance = fine, tighter
    noise = (fine.curves < 0) & (fine.curves > -rtol * fine.floors)
    return np.where(noise, 0.0, fine.curves)


def _difference(rough: Pass, fine: Pass) -> Array:
    """The largest relative difference at each time."""
    size = np.maximum(abs(fine.curves), fine.floors)
    # No relative error is possible where a curve crosses 0, so use its height instead.
    crosses = (fine.curves < -fine.floors).any(axis=0)
    size = np.where(crosses, size.max(axis=0), size)
    return (abs(rough.curves - fine.curves) / size).reshape(len(size), -1).max(axis=1)

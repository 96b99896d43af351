"""Equilibria: as numbers with their stability, or in closed form."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from pedilib.analysis.algebra import (
    DIGITS,
    Point,
    exact,
    exact_values,
    right_sides,
    sample_points,
    sign_of,
    tidy,
)
from pedilib.analysis.limits import within_time
from pedilib.analysis.roots import solutions
from pedilib.analysis.search import STARTS, search
from pedilib.analysis.structure import conservation_laws, symbolic_start
from pedilib.errors import IncompleteWarning, ModelError, NoClosedForm
from pedilib.inputs import Numbers, checked_start, single
from pedilib.model import Formula, Model

MAX_STATES_IN_HIGH_PRECISION = 12


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A steady state, with its eigenvalues from the rightmost down.

    `stable` is None where the eigenvalues do not decide: the rightmost has no real part.
    The zero eigenvalue of a conserved total is left out.
    """

    state: dict[str, float]
    eigenvalues: NDArray[Any]
    stable: bool | None


class Equilibria(list[Equilibrium]):
    """A list of equilibria, which is `complete` unless it came from a numerical search."""

    complete = True


def equilibria(model: Model, values: Numbers, *, start: Numbers | None = None) -> Equilibria:
    """Every non-negative equilibrium, the least infected first.

    Where the model conserves a total, `start` says what that total is.
    """
    numbers = exact_values(model, {} if values is None else values)
    origin = None if start is None else exact(single(checked_start(model, start)))
    system, laws = steady_system(model, numbers, origin)
    states = [sp.Symbol(name) for name in model.states]
    found = Equilibria()
    try:
        points = _isolated(within_time(lambda: solutions(system, states), "the equilibria"))
    except NoClosedForm:
        points, found.complete = search(system, states), False
        warnings.warn(
            f"These equilibria come from a search from {STARTS} starts, as exact elimination gave "
            "out. The list may be incomplete.",
            IncompleteWarning,
            stacklevel=2,
        )
    jacobian = _within_level_set(model.jacobian().xreplace(numbers), laws)
    for point in points:
        state = {symbol.name: float(value) for symbol, value in point.items()}
        found.append(Equilibrium(state, *_stability(jacobian.xreplace(point), found.complete)))
    found.sort(key=lambda e: (sum(e.state[name] for name in model.infected), *e.state.values()))
    return found


def closed_form_equilibria(
    model: Model, *, start: Mapping[str, Formula] | None = None
) -> list[dict[str, sp.Expr]]:
    """The equilibria as formulas, the emptiest first; each counts only where it is non-negative.

    Where the model conserves a total, `start` gives it, as in `{"S": "N"}`. In a family of
    equilibria, a free state stands for itself.
    """
    system, _ = steady_system(model, {}, None if start is None else symbolic_start(model, start))
    states = [sp.Symbol(name) for name in model.states]
    found = within_time(
        lambda: [{s.name: tidy(v) for s, v in p.items()} for p in solutions(system, states)],
        "the equilibria",
    )
    possible = [point for point in found if not any(map(_always_negative, point.values()))]
    return sorted(possible, key=lambda point: [value != 0 for value in point.values()].count(True))


def steady_system(
    model: Model, numbers: Point, origin: Point | None
) -> tuple[list[sp.Expr], sp.Matrix]:
    """The equations that an equilibrium solves, totals included, and the conservation laws."""
    rates = right_sides(model, numbers)
    laws = conservation_laws(rates)
    if not laws.rows:
        return rates, laws
    totals = laws * sp.Matrix([sp.Symbol(name) for name in model.states])
    if origin is None:
        raise ModelError(
            f"The model conserves {' and '.join(map(str, totals))}, so its equilibria depend on "
            f"where it starts. Give the total, as in start={{{model.states[0]!r}: 1}}."
        )
    return [*rates, *(totals - totals.xreplace(origin))], laws


def _isolated(points: list[Point]) -> list[Point]:
    """The non-negative points among exact solutions. A family of them is refused."""
    kept = []
    for point in points:
        if free := set().union(*(value.free_symbols for value in point.values())):
            for sample in sample_points(free, 40):
                if all(value.xreplace(sample).is_nonnegative for value in point.values()):
                    fixed = ", ".join(f"{s} = {v}" for s, v in point.items() if s != v)
                    raise ModelError(
                        f"The equilibria form a family, not a list: {fixed or 'every state'}, "
                        f"for any {', '.join(sorted(map(str, free)))}. If a state only keeps a "
                        "count, such as deaths so far, leave its equation out."
                    )
            raise NoClosedForm("A family of solutions may touch the non-negative cone.")
        noise = max(abs(value) for value in point.values()) * 10.0 ** (15 - DIGITS)
        if all(value >= -noise for value in point.values()):
            kept.append({s: v if v > noise else sp.S.Zero for s, v in point.items()})
    return kept


def _always_negative(value: sp.Expr) -> bool:
    above, below = sp.fraction(sp.together(value))
    if not (above.is_polynomial() and below.is_polynomial()):
        return False
    return sign_of(sp.expand(above)) * sign_of(sp.expand(below)) < 0


def _within_level_set(jacobian: sp.Matrix, laws: sp.Matrix) -> sp.Matrix:
    """The Jacobian for disturbances that leave the conserved totals as they are."""
    if not laws.rows:
        return jacobian
    free = [index for index in range(laws.cols) if index not in laws.rref()[1]]
    return jacobian[free, :] * sp.Matrix.hstack(*laws.nullspace()) if free else sp.zeros(0, 0)


def _stability(jacobian: sp.Matrix, is_exact: bool) -> tuple[NDArray[Any], bool | None]:
    if not jacobian.rows or not all(entry.is_finite and entry.is_real for entry in jacobian):
        return np.array([]), None
    matrix = np.array(jacobian.evalf(), dtype=float)
    eigenvalues, noise = np.linalg.eigvals(matrix).astype(complex), 1e-11
    if is_exact and 1 < jacobian.rows <= MAX_STATES_IN_HIGH_PRECISION:
        # Double precision cannot settle the sign near a fold, or with rates of very mixed sizes.
        with mpmath.workdps(DIGITS), suppress(RuntimeError):
            precise = mpmath.matrix(jacobian.evalf(DIGITS).tolist())
            eigenvalues = np.array(mpmath.eig(precise, right=False), dtype=complex)
            noise = 1e-25
    noise *= np.abs(matrix).max()
    real = np.where(np.abs(eigenvalues.real) > noise, eigenvalues.real, 0.0)
    imaginary = np.where(np.abs(eigenvalues.imag) > noise, eigenvalues.imag, 0.0)
    ordered = np.sort_complex(real + 1j * imaginary)[::-1]
    stable = None if real.max() == 0 else bool(real.max() < 0)
    return (ordered if imaginary.any() else ordered.real), stable

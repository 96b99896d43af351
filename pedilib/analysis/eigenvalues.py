"""Eigenvalues of a Jacobian as formulas, and the check of a printed one."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from pedilib.analysis.algebra import DIGITS, Point, right_sides, tidy
from pedilib.analysis.at_rest import imbalance, resolved
from pedilib.analysis.comparison import Check, compare, points_for, value_of
from pedilib.analysis.limits import within_time
from pedilib.analysis.printed import read_printed, trial_points
from pedilib.analysis.reproduction import State, next_generation
from pedilib.errors import ModelError, NoClosedForm
from pedilib.inputs import Numbers, by_name
from pedilib.model import Formula, Model


def check_eigenvalue(
    model: Model, printed: Formula, values: Numbers | None = None, *, at: State | None = None
) -> Check:
    """Whether `printed` is an eigenvalue of the Jacobian at a state.

    `at` is a whole equilibrium, or else picks out the disease-free state, which is the default.
    """
    given = by_name({} if at is None else at, model.states, "state", "at")
    parts = None
    if len(given) < len(model.states):
        parts = next_generation(model, disease_free=given)
        state = {sp.Symbol(name): value for name, value in parts.disease_free.items()}
    else:
        state = {
            sp.Symbol(name): read_printed(model, x, _own_names(x)) for name, x in given.items()
        }
        if not (whole := resolved(model, state)):
            raise ModelError("at must give each state in terms of the parameters.")
        state, points = whole, points_for(model, whole.values(), {})
        if imbalance(model, right_sides(model, {}), state, points) is not None:
            raise ModelError("at is not an equilibrium for all values: see check_equilibrium.")
    jacobian = model.jacobian().xreplace(state)
    theirs = read_printed(model, printed, [*jacobian, *state.values()], parts).xreplace(state)
    points, rounding = trial_points(model, printed, [theirs, *jacobian], values)
    blocks = [jacobian[block, block] for block in jacobian.strongly_connected_components()]

    def nearest(point: Point) -> sp.Expr | None:
        target, filled = value_of(theirs)(point), [block.xreplace(point) for block in blocks]
        if target is None or not all(entry.is_real for block in filled for entry in block):
            return None
        return min((x for b in filled for x in _spectrum(b)), key=lambda x: abs(x - target))

    check = compare(
        "The eigenvalue",
        theirs,
        None,
        points[:: max(1, len(points) // 12)],
        truth=nearest,
        shown=jacobian.free_symbols,
        relative=1e-9,
        rounding=rounding,
    )
    if check:
        return replace(check, derived=theirs)
    with suppress(NoClosedForm):
        formulas = closed_form_eigenvalues(jacobian)
        names = theirs.free_symbols
        alike = min(formulas, key=lambda x: (len(names - x.free_symbols), len(x.free_symbols)))
        place = {sp.Symbol(name): sp.Rational(repr(value)) for name, value in check.point.items()}
        if theirs.is_number:
            alike = min(formulas, key=lambda x: abs(complex(x.xreplace(place) - theirs)))
        return compare("The eigenvalue", theirs, alike, [place], shown=jacobian.free_symbols)
    return check


def _own_names(formula: Formula) -> list[sp.Expr]:
    """A derived state may hold names that the model lacks, such as its total."""
    return [formula] if isinstance(formula, sp.Expr) else []


def _spectrum(matrix: sp.Matrix) -> list[sp.Expr]:
    if matrix.rows == 1:
        return [matrix[0, 0].evalf(DIGITS)]
    found: Any
    with mpmath.workdps(DIGITS):
        if matrix.rows <= 8:
            found = mpmath.eig(mpmath.matrix(matrix.evalf(DIGITS).tolist()), right=False)
        else:
            found = np.linalg.eigvals(np.array(matrix, dtype=float))
    noise = 1e-14 * max(abs(complex(x)) for x in found)
    return [sp.sympify(complex(x)).evalf(chop=noise) for x in found]


def closed_form_eigenvalues(matrix: sp.Matrix) -> list[sp.Expr]:
    """The eigenvalues of a matrix of formulas, with repeats, in the order of its rows' blocks."""

    def work() -> list[sp.Expr]:
        x, found = sp.Dummy("x"), []
        for block in sorted(matrix.strongly_connected_components(), key=min):
            part = matrix[block, block]
            polynomial = sp.numer(sp.together((x * sp.eye(part.rows) - part).det("berkowitz")))
            factors = sp.factor_list(polynomial)[1] if part.rows > 1 else []
            found += [] if factors else [part[0, 0]]
            for factor, repeats in factors:
                if sp.degree(factor, x) > 2:
                    raise NoClosedForm("Some eigenvalues are roots of a cubic, or worse.")
                roots = sp.roots(factor, x, multiple=True) if factor.has(x) else []
                found += [tidy(root) for root in roots] * repeats
        return found

    return within_time(work, "the eigenvalues")

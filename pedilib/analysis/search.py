"""A numerical search for equilibria, for when exact elimination gives out."""

from collections.abc import Sequence

import numpy as np
import sympy as sp
from scipy.optimize import root

from pedilib.analysis.algebra import Point
from pedilib.errors import ModelError
from pedilib.flows import terms
from pedilib.inputs import Array

STARTS = 300
MAX_SINGULAR = 10


def search(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> list[Point]:
    """The non-negative zeros that Newton-like steps reach from many seeded starts."""
    system = sp.Matrix(equations)
    turnover = [sp.Add(*map(sp.Abs, terms(equation, unknowns))) for equation in equations]
    smooth = system.replace(sp.Abs, lambda inner: sp.Max(inner, -inner))
    residual, jacobian, size = (
        sp.lambdify([unknowns], formula, "numpy", dummify=True)
        for formula in (list(equations), smooth.jacobian(unknowns), turnover)
    )
    # A model's natural sizes, such as births over deaths, are ratios of its constants.
    constants = sorted({1.0, *(abs(float(number)) for number in system.atoms(sp.Number))} - {0.0})
    random = np.random.default_rng(0)
    found: list[Array] = []
    singular = 0
    for attempt in range(STARTS):
        scale = random.choice(constants) / (random.choice(constants) if attempt % 3 else 1)
        guess = scale * random.uniform(size=len(unknowns)) ** 2
        guess *= random.uniform(size=len(unknowns)) > (0.5 if attempt % 4 == 0 else 0)
        with np.errstate(all="ignore"):
            steps = {"xtol": 1e-14, "ftol": 1e-14, "maxiter": 60}
            point = root(residual, guess, jac=jacobian, method="lm", options=steps).x
            point = np.where(point > 1e-12 * max(np.abs(point).max(), scale), point, 0.0)
            balanced = np.abs(residual(point)) <= 1e-9 * np.asarray(size(point), dtype=float)
            if not (np.isfinite(point).all() and balanced.all()):
                continue
            if not any(np.allclose(point, known, rtol=1e-6, atol=0) for known in found):
                found.append(point)
                slopes = np.nan_to_num(np.asarray(jacobian(point), dtype=float))
                singular += int(np.linalg.matrix_rank(slopes) < len(unknowns))
        if singular > MAX_SINGULAR:
            raise ModelError("The equilibria seem to form a continuous family, not a list.")
    return [dict(zip(unknowns, map(sp.Float, point), strict=True)) for point in found]

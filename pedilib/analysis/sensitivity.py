"""How R0 responds to each parameter."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import sympy as sp

from pedilib.analysis.algebra import exact
from pedilib.analysis.reproduction import State, next_generation, r0
from pedilib.errors import ModelError
from pedilib.inputs import Numbers, by_name
from pedilib.model import Model

STEP = 1e-5
Choice = dict[str, State | None]  # the arguments that pick the disease-free state
Radius = Callable[[dict[str, float]], float]


def elasticities(
    model: Model, values: Numbers, *, disease_free: State | None = None, start: State | None = None
) -> dict[str, float]:
    """The percentage change in R0 for one per cent more of each parameter, to six decimals.

    Central differences need no closed form, and so work for any model that has an R0.
    """
    choice = {"disease_free": disease_free, "start": start}
    base = r0(model, values, **choice)
    if base == 0:
        raise ModelError("R0 is zero at these values, so it has no elasticities.")
    named = by_name(values, model.parameters + model.unused_parameters, "parameter", "values")
    numbers = {name: float(named[name]) for name in model.parameters if name in named}
    radius = _radius_function(model, numbers, choice, base)

    def elasticity(name: str) -> float:
        up, down = (radius(numbers | {name: numbers[name] * (1 + s)}) for s in (STEP, -STEP))
        return round((up - down) / (2 * STEP * base), 6) + 0.0

    return {name: elasticity(name) for name in numbers}


def _radius_function(
    model: Model, numbers: dict[str, float], choice: Choice, base: float
) -> Radius:
    """R0 as a function of the values: compiled from F and V where their formulas apply here."""
    with suppress(ModelError):
        parts = next_generation(model, None, **choice)
        if np.isclose(parts.radius_at(exact(numbers)), base):
            compiled = sp.lambdify([[*map(sp.Symbol, numbers)]], [parts.V, parts.F], dummify=True)

            def radius(at: dict[str, float]) -> float:
                generation = np.linalg.solve(*compiled(list(at.values())))
                return float(np.abs(np.linalg.eigvals(generation)).max())

            return radius
    return lambda at: r0(model, at, **choice)

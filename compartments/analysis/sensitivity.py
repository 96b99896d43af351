"""The elasticity of R0 to a parameter p, which is (p / R0) ∂R0/∂p.

It is the normalised forward sensitivity index of Chitnis, Hyman and Cushing, "Determining important
parameters in the spread of malaria through the sensitivity analysis of a mathematical model",
*Bulletin of Mathematical Biology* 70, 1272-1296 (2008).
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import sympy as sp

from compartments.algebra import Point
from compartments.algebra.jacobian import slopes, substituted
from compartments.algebra.matrices import numbers_at
from compartments.algebra.points import NO_FACTS
from compartments.analysis.rates import exact_values, right_sides
from compartments.analysis.reproduction import next_generation, r0
from compartments.analysis.structure import State, conserved_totals, counters, read_states
from compartments.errors import ModelError
from compartments.inputs import Numbers, by_name
from compartments.model import Model

STEPS = [sp.Rational(1, 10**digits) for digits in range(5, 15)]  # floats can show no smaller
Choice = dict[str, State | None]  # the arguments that pick the disease-free state


def elasticities(
    model: Model, values: Numbers, *, disease_free: State | None = None, start: State | None = None
) -> dict[str, float]:
    """Give the percentage change in R0 for one per cent more of each parameter.

    They come from central differences, which need no closed form.

    Parameters
    ----------
    model : Model
        A model that names its infected compartments.
    values : mapping
        A number for each parameter.
    disease_free, start : mapping, optional
        What settles the disease-free state, as for `next_generation`. As a parameter changes, a
        state that is given in numbers moves, so as to stay at rest and keep its totals.

    Returns
    -------
    dict
        The elasticity for each parameter, to six decimals.

    Raises
    ------
    ModelError
        If the model has no R0, or R0 is zero or has no slope.

    Examples
    --------
    >>> import pedilib as pl
    >>> sis = pl.Model.from_flows("S -> I: beta*S*I; I -> S: gamma*I", infected=["I"])
    >>> pl.elasticities(sis, {"beta": 0.5, "gamma": 0.2}, disease_free={"S": 1})
    {'beta': 1.0, 'gamma': -1.0}
    """
    if fixed := {n: x for n, x in (disease_free or {}).items() if n in model.parameters}:
        model = model.substitute(fixed)
        disease_free = {n: x for n, x in (disease_free or {}).items() if n not in fixed}
    choice = {"disease_free": disease_free, "start": start}
    numbers = exact_values(model, {} if values is None else values)
    base = r0(model, values or {}, **choice)
    if base == 0:
        raise ModelError("R0 is zero at these values, so it has no elasticities.")
    radius = _radius_function(model, numbers, choice, base)

    def elasticity(name: sp.Symbol) -> float:
        for step in STEPS:  # a smaller one is needed near a limit, as of e in sqrt(1 - e)
            with suppress(ModelError):
                up, down = (
                    radius(numbers | {name: numbers[name] * (1 + x)}) for x in (step, -step)
                )
                if abs(up - 2 * base + down) <= 1e-4 * (abs(up - down) + step * base):
                    return round((up - down) / (2 * float(step) * base), 6) + 0.0
        raise ModelError(f"R0 has no slope in {name} at these values.")

    return {name.name: elasticity(name) for name in numbers}


def _radius_function(
    model: Model, numbers: Point, choice: Choice, base: float
) -> Callable[[Point], float]:
    """R0 as a function of the values: from the formulas for F and V, where those apply here."""
    with suppress(ModelError):
        parts = next_generation(model, None, **choice)
        # Given S = 0.4 alone, the formula for V would let their total move.
        given = read_states(model, choice["disease_free"] or {}, "disease_free").values()
        is_typed = any(size.is_number and size for size in given)
        is_shared = is_typed and any(size.free_symbols for size in parts.disease_free.values())
        if not is_shared and np.isclose(parts.radius_at(numbers), base):
            return lambda at: parts.radius_at(at, strict=False)
    moved = _following(model, numbers, choice)
    return lambda at: next_generation(
        model, _named(at), disease_free=moved(at), start=choice["start"]
    ).radius_at({})


def _following(model: Model, numbers: Point, choice: Choice) -> Callable[[Point], State]:
    """`disease_free` at nearby values. Its numbers move, so as to stay at rest and keep totals."""
    given = by_name(choice["disease_free"] or {}, model.states, "state", "disease_free")
    fixed = [x for x, size in read_states(model, given, "disease_free").items() if size.is_number]
    found = next_generation(model, _named(numbers), **choice).disease_free
    state = {sp.Symbol(name): size for name, size in found.items()}
    empty = {x: sp.S.Zero for x, size in state.items() if size == 0}
    rates = {x: substituted(rate, empty) for x, rate in right_sides(model, {}).items()}
    rates = {x: rate for x, rate in rates.items() if x not in empty}
    if not rates.keys() & fixed:
        return lambda at: given
    idle = counters(rates, NO_FACTS) if any(rates.values()) else []
    held = [*(rate for x, rate in rates.items() if x not in idle), *conserved_totals(rates)]
    jacobian = numbers_at(slopes(held, [*rates]), state | numbers)

    def moved(at: Point) -> State:
        pushes = numbers_at([[x.xreplace(at) - x.xreplace(numbers) for x in held]], state)
        if jacobian is None or pushes is None:
            raise ModelError("The disease-free state has no slope at these values.")
        steps = dict(zip(rates, np.linalg.lstsq(jacobian, pushes[0])[0], strict=True))
        return given | {x.name: float(state[x]) - steps[x] for x in fixed if x in rates}

    return moved


def _named(numbers: Point) -> dict[str, sp.Expr]:
    return {name.name: value for name, value in numbers.items()}

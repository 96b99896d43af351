"""R0 by the next-generation matrix (van den Driessche and Watmough, 2002)."""

from collections.abc import Mapping
from typing import overload

import sympy as sp

from pedilib.analysis.algebra import (
    Point,
    exact_values,
    right_sides,
    sample_points,
    shares_in,
    tidy,
)
from pedilib.analysis.disease_free import describe, disease_free_candidates
from pedilib.analysis.infections import new_infections
from pedilib.analysis.limits import within_time
from pedilib.analysis.matrices import NextGeneration, slopes_at_zero
from pedilib.analysis.structure import conservation_laws, symbolic_start, totals_from
from pedilib.errors import ModelError
from pedilib.inputs import Numbers, by_name
from pedilib.model import Formula, Model

State = Mapping[str, Formula]


def next_generation(
    model: Model,
    values: Numbers | None = None,
    *,
    disease_free: State | None = None,
    start: State | None = None,
) -> NextGeneration:
    """F, V and the disease-free state: as formulas, or at `values`.

    `disease_free` fills in what the equations leave open, as in `{"S": 1}` or `{"S": "N"}`.
    In a closed population `start` can do so instead: its infected count as susceptible.
    """
    names = model.states + model.parameters
    given = by_name({} if disease_free is None else disease_free, names, "state", "disease_free")
    # Where only the infected equations were pasted, S and N are parameters.
    if fixed := {name: given.pop(name) for name in model.parameters if name in given}:
        model = model.substitute(fixed)
    numbers = exact_values(model, values)
    origin = {} if start is None else symbolic_start(model, start)
    found = _choose(model, numbers, given, {s: x.xreplace(numbers) for s, x in origin.items()})
    if values is not None and (unknown := found.F.free_symbols | found.V.free_symbols):
        raise ModelError(f"The state uses {min(map(str, unknown))}, which has no value.")
    return found


@overload
def r0(
    model: Model, values: None = ..., *, disease_free: State | None = ..., start: State | None = ...
) -> sp.Expr: ...
@overload
def r0(
    model: Model, values: Numbers, *, disease_free: State | None = ..., start: State | None = ...
) -> float: ...
def r0(
    model: Model,
    values: Numbers | None = None,
    *,
    disease_free: State | None = None,
    start: State | None = None,
) -> sp.Expr | float:
    """The basic reproduction number: a factored formula, or a number at `values`."""
    parts = next_generation(model, values, disease_free=disease_free, start=start)
    return parts.r0 if values is None else parts.radius_at({})


def _choose(model: Model, numbers: Point, given: State, origin: Point) -> NextGeneration:
    rates = new_infections(model)
    infected = [sp.Symbol(name) for name in model.infected]
    births = sp.Matrix(list(rates.values()))
    moves = births - sp.Matrix([model.equations[name] for name in model.infected])
    F, V = (slopes_at_zero(vector.xreplace(numbers), infected) for vector in (births, moves))
    at_risk = set().union(*(sp.numer(sp.together(entry)).free_symbols for entry in F))
    if origin:
        given = {**totals_from(model, numbers, origin, at_risk), **given}
    points = within_time(
        lambda: [
            _closed(point, F, V, bool(given), origin)
            for point in disease_free_candidates(model, numbers, given)
        ],
        "the disease-free state",
    )
    options = []
    for point in points:
        state = {name: tidy(point[sp.Symbol(name)]) for name in model.states}
        at_point = (tidy(matrix.xreplace(point)) for matrix in (F, V))
        options.append(NextGeneration(model.infected, rates, state, *at_point))
    if len(options) > 1:  # an empty population cannot be invaded
        options = [option for option in options if _can_be_invaded(model, option)] or options
    if len(options) > 1:
        states = "; or ".join(
            describe({sp.Symbol(name): value for name, value in option.disease_free.items()})
            for option in options
        )
        raise ModelError(f"There are several disease-free states: {states}. Give disease_free.")
    _refuse_if_drained(model, numbers, options[0], at_risk)
    _sampled_radius(model, options[0])
    return options[0]


def _refuse_if_drained(
    model: Model, numbers: Point, parts: NextGeneration, at_risk: set[sp.Symbol]
) -> None:
    """An R0 of 0 that only says that nobody is left to infect would mislead."""
    healthy = {s: value for s, value in parts.disease_free.items() if s not in model.infected}
    drained = [s for s, value in healthy.items() if value == 0 and sp.Symbol(s) in at_risk]
    if not drained or _can_be_invaded(model, parts):
        return
    if not any(healthy.values()):
        raise ModelError(
            "The only disease-free state is an empty population, so R0 is undefined. If the "
            "population grows or shrinks for ever, write the model in proportions, or make births "
            "equal deaths with model.substitute. If not, is recruitment missing?"
        )
    if conservation_laws(right_sides(model, numbers)).rows:
        raise ModelError(
            f"Without the disease {drained[0]} drains to 0 for good, so R0 would be 0. "
            "For the number at the start, set the rate that drains it to 0 with model.substitute."
        )


def _closed(point: Point, F: sp.Matrix, V: sp.Matrix, partly_given: bool, origin: Point) -> Point:
    """Settle the states that are still open, or ask for them if R0 depends on them."""
    free = {state for state, value in point.items() if value.has(state)}
    if origin:
        return {s: value.xreplace({s: origin[s] for s in free}) for s, value in point.items()}
    if not free:
        return point
    entries = [sp.cancel(entry.xreplace(point)) for entry in (*F, *V)]
    needed = {s for s in free if any((sp.numer(e) if partly_given else e).has(s) for e in entries)}
    if needed:
        first = next(state for state in point if state in needed)
        raise ModelError(
            f"The disease-free states form a family ({describe(point)}), and R0 depends on which "
            f"is meant. Say which, as in disease_free={{{first.name!r}: 1}}."
        )
    bystanders = {state: sp.S.Zero for state in free if any(e.has(state) for e in entries)}
    return {state: value.xreplace(bystanders) for state, value in point.items()}


def _sampled_radius(model: Model, parts: NextGeneration) -> float:
    """R0 at the first sample point where the method's assumptions hold."""
    symbols = parts.F.free_symbols | parts.V.free_symbols
    failure = ModelError()
    for point in sample_points(symbols, 40 if symbols else 1, shares_in(model.equations.values())):
        try:
            return parts.radius_at(point)
        except ModelError as error:
            failure = error
    raise failure


def _can_be_invaded(model: Model, parts: NextGeneration) -> bool:
    try:
        return _sampled_radius(model, parts) > 0
    except ModelError:
        return False

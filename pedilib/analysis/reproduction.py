"""R0 by the next-generation matrix (van den Driessche and Watmough, 2002)."""

from collections.abc import Mapping
from typing import overload

import sympy as sp

from pedilib.analysis.algebra import Point, exact_values, sample_points, shares_in, tidy
from pedilib.analysis.disease_free import describe, disease_free_candidates
from pedilib.analysis.infections import new_infections
from pedilib.analysis.limits import within_time
from pedilib.analysis.matrices import NextGeneration, slopes_at_zero
from pedilib.analysis.structure import totals_from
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
    Where only a conserved total is open, `start` can give that instead.
    """
    names = model.states + model.parameters
    given = by_name({} if disease_free is None else disease_free, names, "state", "disease_free")
    # Where only the infected equations were pasted, S and N are parameters.
    if fixed := {name: given.pop(name) for name in model.parameters if name in given}:
        model = model.substitute(fixed)
    numbers = exact_values(model, values)
    if start is not None:
        given = totals_from(model, numbers, start) | given
    found = _choose(model, numbers, given)
    if values is not None and (unknown := found.F.free_symbols | found.V.free_symbols):
        raise ModelError(f"disease_free uses {min(map(str, unknown))}, which has no value.")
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


def _choose(model: Model, numbers: Point, given: State) -> NextGeneration:
    rates = new_infections(model)
    infected = [sp.Symbol(name) for name in model.infected]
    births = sp.Matrix(list(rates.values()))
    moves = births - sp.Matrix([model.equations[name] for name in model.infected])
    F, V = (slopes_at_zero(vector.xreplace(numbers), infected) for vector in (births, moves))
    points = within_time(
        lambda: [
            _closed(point, F, V, bool(given))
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
    healthy = [v for name, v in options[0].disease_free.items() if name not in model.infected]
    if healthy and not any(healthy) and not _can_be_invaded(model, options[0]):
        raise ModelError(
            "The only disease-free state is an empty population, so R0 is undefined. Is "
            "recruitment missing? If the population changes for ever, write it in proportions."
        )
    _sampled_radius(model, options[0])
    return options[0]


def _closed(point: Point, F: sp.Matrix, V: sp.Matrix, partly_given: bool) -> Point:
    """Settle the states that are still open, or ask for them if R0 depends on them."""
    free = {state for state, value in point.items() if value.has(state)}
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

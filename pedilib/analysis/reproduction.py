"""R0 by the next-generation matrix (van den Driessche and Watmough, 2002)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import overload

import numpy as np
import sympy as sp

from pedilib.analysis.algebra import Point, exact_values, sample_points, shares_in, tidy
from pedilib.analysis.disease_free import describe, disease_free_candidates
from pedilib.analysis.infections import new_infections
from pedilib.analysis.limits import within_time
from pedilib.analysis.spectrum import solve_by_blocks, spectral_radius
from pedilib.analysis.structure import totals_from
from pedilib.errors import ModelError
from pedilib.inputs import Numbers, by_name
from pedilib.model import Formula, Model

State = Mapping[str, Formula]


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """The parts of R0. Near `disease_free`, the infected obey x' = (F - V) x."""

    infected: tuple[str, ...]
    new_infections: dict[str, sp.Expr]
    disease_free: dict[str, sp.Expr]
    F: sp.Matrix
    V: sp.Matrix

    @cached_property
    def K(self) -> sp.Matrix:
        """The next-generation matrix F V⁻¹."""
        return within_time(
            lambda: tidy(self.F * solve_by_blocks(self.V, sp.eye(self.V.rows))), "F V⁻¹"
        )

    @cached_property
    def r0(self) -> sp.Expr:
        """The spectral radius of `K`, as a factored formula."""
        # Compartments that receive no new infections add only zero eigenvalues.
        entered = [row for row in range(self.F.rows) if any(self.F[row, :])]
        if not entered:
            return sp.S.Zero
        arrivals = sp.eye(self.V.rows)[:, entered]
        return within_time(
            lambda: spectral_radius(self.F[entered, :] * solve_by_blocks(self.V, arrivals)), "R0"
        )

    def radius_at(self, point: Point) -> float:
        """R0 as a number, after checking what the method assumes of F and V."""
        F, V = (matrix.xreplace(point) for matrix in (self.F, self.V))
        if not all(entry.is_real for entry in (*F, *V)):
            raise ModelError("F or V is undefined at the disease-free state.")
        births, moves = np.array(F, dtype=float), np.array(V, dtype=float)
        if (births < 0).any():
            raise ModelError("F has a negative entry, but new infections cannot be negative.")
        if (moves - np.diag(moves.diagonal()) > 0).any():
            raise ModelError(
                "V has a positive entry off its diagonal. Check that each new infection is a term "
                "of its equation, and that no infected compartment drains another."
            )
        try:
            stays = np.linalg.solve(moves, np.ones(len(moves)))
        except np.linalg.LinAlgError:
            stays = np.zeros(1)
        # V is a non-singular M-matrix exactly when these are positive; rounding can fake it.
        if not ((stays > 0).all() and (stays * moves.diagonal().min() < 1e14).all()):
            raise ModelError(
                "The infected do not die out when new infections stop, so R0 is undefined. Is an "
                "infected compartment never left, or is a term missing from new_infections?"
            )
        return float(np.abs(np.linalg.eigvals(np.linalg.solve(moves, births))).max())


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
    F, V = (_slopes(vector.xreplace(numbers), infected) for vector in (births, moves))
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


def _slopes(vector: sp.Matrix, infected: list[sp.Symbol]) -> sp.Matrix:
    """The Jacobian in the infected states, where they are all zero."""
    cleared = dict.fromkeys(infected, sp.S.Zero)
    slopes = [dict(cleared) for _ in infected]
    # Term by term, and with no calculus where a term is linear: far quicker on large models.
    for row, rate in zip(slopes, vector, strict=True):
        for term in sp.Add.make_args(rate):
            for x in term.free_symbols & cleared.keys():
                alone = term.xreplace(cleared | {x: x})
                ratio = alone / x
                row[x] += alone.diff(x).xreplace(cleared) if ratio.has(x) else ratio
    return sp.Matrix([list(row.values()) for row in slopes])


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

"""The disease-free state, at which R0 is taken."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from pedilib.analysis.algebra import (
    Point,
    right_sides,
    sample_points,
    settle_kinks,
    shares_in,
    tidy,
)
from pedilib.analysis.roots import solutions
from pedilib.analysis.structure import read_state
from pedilib.errors import ModelError, NoClosedForm
from pedilib.inputs import by_name
from pedilib.model import Formula, Model


def disease_free_candidates(
    model: Model, numbers: Point, given: Mapping[str, Formula] | None
) -> list[Point]:
    """The uninfected steady states that agree with `given`, and are stable without the disease.

    A state that the equations leave open stands for itself.
    """
    cleared = {sp.Symbol(name): sp.S.Zero for name in model.infected}
    rates = dict(zip(map(sp.Symbol, model.states), right_sides(model, numbers), strict=True))
    rates = {state: settle_kinks(rate.xreplace(cleared)) for state, rate in rates.items()}
    for state, rate in rates.items():
        if rate.has(sp.nan, sp.zoo):
            raise ModelError(f"{state}' divides by zero when nobody is infected.")
        if state in cleared and sp.cancel(rate) != 0:
            feeders = sorted(other.name for other in rates if rate.has(other))
            raise ModelError(
                f"With nobody infected, {state}' = {rate}, so the method has no disease-free state."
                + (
                    f" If {feeders[0]} carries the infection, add it to infected."
                    if feeders
                    else ""
                )
            )
    healthy = {state: rate for state, rate in rates.items() if state not in cleared}
    wanted = {
        sp.Symbol(name): read_state(model, value).xreplace(numbers | cleared)
        for name, value in by_name(given or {}, model.states, "state", "disease_free").items()
    }
    try:
        families = [p | cleared for p in solutions(healthy.values(), list(healthy))]
    except NoClosedForm as cause:
        if not set(healthy) <= set(wanted):
            raise ModelError(
                f"The disease-free state could not be solved for. {cause} Give all of "
                f"{', '.join(map(str, healthy))} in disease_free."
            ) from None
        families = [{state: state for state in healthy} | cleared]
        if not all(_agree(*_sides(rate, wanted)) for rate in healthy.values()):
            raise ModelError("disease_free is not a steady state of the equations.") from None
    agreeing = [point for family in families if (point := _narrowed(family, wanted))]
    if families and not agreeing:
        options = " or ".join(describe(family) for family in families)
        raise ModelError(f"disease_free is not a steady state: the equations give {options}.")
    viable = [point for point in agreeing if _is_viable(point, healthy)]
    if not viable:
        raise ModelError(
            "Without the disease the model has no stable non-negative steady state, so R0 is "
            "undefined. If the population grows for ever, write the model in proportions."
        )
    return viable


def describe(point: Point) -> str:
    """A state in words, for messages."""
    return ", ".join(f"any {s}" if s == v else f"{s} = {tidy(v)}" for s, v in point.items())


def _sides(rate: sp.Expr, point: Point) -> tuple[sp.Expr, sp.Expr]:
    first, *rest = sp.Add.make_args(sp.expand_mul(rate))
    return first.xreplace(point), -sp.Add(*rest).xreplace(point)


def _agree(left: sp.Expr, right: sp.Expr) -> bool:
    """Equality, with room for a number that was typed to nine digits."""
    if left.is_number and right.is_number:
        return bool(abs(left - right) <= 1e-8 * max(abs(left), abs(right)))
    return sp.simplify(left - right) == 0


def _narrowed(family: Point, wanted: Point) -> Point | None:
    """The part of `family` in which each wanted state has its wanted value."""
    for state, value in wanted.items():
        have, want = family[state], value.xreplace(family)
        gap = sp.cancel(have - want)
        if free := [other for other in (state, *family) if gap.has(other)]:
            roots = sp.solve(gap, free[0])
            if len(roots) != 1:
                return None
            family = {s: v.xreplace({free[0]: roots[0]}) for s, v in family.items()}
        elif not _agree(have, want):
            return None
    return family


def _is_viable(point: Point, healthy: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether, for some parameters, the point is non-negative and no small push carries it off."""
    if not healthy:
        return True
    jacobian = sp.Matrix(list(healthy.values())).jacobian(list(healthy)).xreplace(point)
    symbols = jacobian.free_symbols.union(*(value.free_symbols for value in point.values()))
    for sample in sample_points(symbols, 60 if symbols else 1, shares_in(healthy.values())):
        slopes = jacobian.xreplace(sample)
        if not all(value.xreplace(sample).is_nonnegative for value in point.values()):
            continue
        if not slopes.has(sp.nan, sp.zoo):
            matrix = np.array(slopes, dtype=float)
            if np.linalg.eigvals(matrix).real.max() <= 1e-12 * np.abs(matrix).max():
                return True
    return False

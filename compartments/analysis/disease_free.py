"""The disease-free state, at which R0 is taken.

It is a steady state with nobody infected, and is stable while that stays so: assumptions A4 and A5
of van den Driessche and Watmough, *Mathematical Biosciences* 180, 29-48 (2002).
"""

from collections.abc import Iterable

import sympy as sp

from compartments.algebra import Facts, Point, is_zero, sign, solutions, tidy, value_at
from compartments.algebra.jacobian import settle_kinks, slopes, substituted
from compartments.algebra.matrices import blocks, eigenvalues_at
from compartments.algebra.points import sample_points
from compartments.analysis.search import search
from compartments.analysis.structure import conserved_totals, counters
from compartments.errors import ModelError, NoClosedForm

UNSTABLE = (
    "Even without the disease this disease-free state is unstable, so R0 < 1 says only that the "
    "disease cannot invade it."
)
LEFT_OUT = "The disease-free {} was not given, and was taken to be 0."
EMPTY = (
    "The disease-free state is an empty population, so this R0 is about the number infected as "
    "the population dies out. For their share, or for a population that grows, write the model in "
    "proportions."
)


def disease_free_candidates(
    rates: Point, infected: list[sp.Symbol], wanted: Point, origin: Point, facts: Facts
) -> tuple[list[Point], list[str]]:
    """The uninfected steady states that agree with `wanted`, and remarks on them.

    `origin` settles what the equations leave open. A state that is still open stands for itself.
    """
    cleared = dict.fromkeys(infected, sp.S.Zero)
    healthy = _without_disease(rates, cleared)
    idle = counters(rates, facts)
    acting = {state: rate for state, rate in healthy.items() if state not in idle}
    wanted = {state: value.xreplace(cleared) for state, value in wanted.items()}
    families = [family | cleared for family in _steady(acting, list(healthy), wanted)]
    agreeing = [point for family in families if (point := narrowed(family, wanted.items()))]
    if families and not agreeing:
        options = " or ".join(describe(family) for family in families)
        raise ModelError(f"disease_free is not a steady state: the equations give {options}.")
    if origin:
        totals = [(total, total.xreplace(origin)) for total in conserved_totals(healthy)]
        # What no total settles keeps its start only if nothing moves it.
        rests = all(is_zero(rate.xreplace(origin)) for rate in acting.values())
        agreeing = [_started(point, totals, origin if rests else {}) for point in agreeing]
    jacobian = slopes(acting.values(), list(acting))
    if viable := [point for point in agreeing if _is_viable(point, jacobian, facts)]:
        return viable, []
    if named := [point for point in agreeing if wanted and _is_viable(point, [], facts)]:
        return named, [UNSTABLE]
    raise ModelError(
        "Without the disease the model has no stable non-negative steady state, so R0 is "
        "undefined. If the population grows for ever, write the model in proportions.",
        "For R0 at an unstable state, name it in disease_free.",
    )


def describe(point: Point) -> str:
    """A state in words, for messages."""
    return ", ".join(f"any {s}" if s == v else f"{s} = {tidy(v)}" for s, v in point.items())


def _without_disease(rates: Point, cleared: Point) -> Point:
    rates = {state: settle_kinks(substituted(rate, cleared)) for state, rate in rates.items()}
    for state, rate in rates.items():
        if rate.has(sp.nan, sp.zoo):
            raise ModelError(f"{state}' divides by zero when nobody is infected.")
        if state in cleared and not is_zero(rate):
            feeders = sorted(other.name for other in rates if rate.has(other))
            hint = f" If {feeders[0]} carries the infection, add it to infected." if feeders else ""
            raise ModelError(
                f"With nobody infected, {state}' = {rate}, so the method has no disease-free "
                f"state.{hint}"
            )
    return {state: rate for state, rate in rates.items() if state not in cleared}


def _steady(acting: Point, states: list[sp.Symbol], wanted: Point) -> list[Point]:
    try:
        return solutions(acting.values(), states)
    except NoClosedForm as cause:
        if not wanted and sp.Tuple(*acting.values()).free_symbols <= set(acting):
            found = search(list(acting.values()), list(acting))
            return [{state: point.get(state, state) for state in states} for point in found]
        if not set(acting) <= set(wanted):
            raise ModelError(
                f"The disease-free state could not be solved for. {cause}",
                f"Give all of {', '.join(map(str, acting))} in disease_free.",
            ) from None
    for rate in acting.values():
        first, *rest = (term.xreplace(wanted) for term in sp.Add.make_args(sp.expand_mul(rate)))
        if not _agree(first, -sp.Add(*rest)):
            raise ModelError("disease_free is not a steady state of the equations.")
    return [{state: state for state in states}]


def _agree(left: sp.Expr, right: sp.Expr) -> bool:
    """Equality, with room for a number that was typed to nine digits."""
    if left.is_number and right.is_number:
        return bool(abs(left - right) <= 1e-8 * max(abs(left), abs(right)))
    return is_zero(left - right)


def narrowed(family: Point, conditions: Iterable[tuple[sp.Expr, sp.Expr]]) -> Point | None:
    """The part of `family` in which the two sides of each condition are equal."""
    for left, right in conditions:
        have, want = left.xreplace(family), right.xreplace(family)
        gap = tidy(have - want)
        if free := [state for state in (left, *family) if state in gap.free_symbols]:
            roots = solutions([gap], free[:1])
            if len(roots) != 1:
                return None
            family = {state: value.xreplace(roots[0]) for state, value in family.items()}
        elif not _agree(have, want):
            return None
    return family


def _started(family: Point, totals: list[tuple[sp.Expr, sp.Expr]], origin: Point) -> Point:
    """The member of `family` that has the totals of `origin`, as far as it is free to."""
    for total in totals:
        family = narrowed(family, [total]) or family
    return {state: value.xreplace(origin) for state, value in family.items()}


def _is_viable(point: Point, jacobian: list[list[sp.Expr]], facts: Facts) -> bool:
    """Whether, for some parameters, the point is non-negative and no small push carries it off."""
    rows = [[substituted(entry, point) for entry in row] for row in jacobian]
    if any(sign(part[0][0], facts) == 1 for part in blocks(rows) if len(part) == 1):
        return False
    symbols = sp.Tuple(*point.values(), *(entry for row in rows for entry in row)).free_symbols
    for witness in sample_points(symbols, facts):
        sizes = [value_at(value, witness) for value in point.values()]
        if all(isinstance(size, float) and size >= 0 for size in sizes):
            growth = eigenvalues_at(rows, witness)
            if growth is not None and (growth.real <= 0).all():
                return True
    return False

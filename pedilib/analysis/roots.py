"""Every solution of a rational system that could be non-negative, by exact elimination.

SymPy's `solve` is slow on such systems and may drop roots in silence. Here each equation is
factored, each factor opens a branch, and variables are eliminated one by one, as by hand.
Symbols other than the unknowns are taken to be positive and in general position.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

import sympy as sp

from pedilib.analysis.algebra import DIGITS, Point, sign_of
from pedilib.errors import NoClosedForm


def solutions(equations: Iterable[sp.Expr], unknowns: Sequence[sp.Symbol]) -> list[Point]:
    """The zeros of `equations`. In a family of solutions, a free unknown maps to itself."""
    fractions = [sp.fraction(sp.together(equation)) for equation in equations]
    if not all(part.is_polynomial(*unknowns) for pair in fractions for part in pair):
        raise NoClosedForm("The equations are not ratios of polynomials in the states.")
    above, below = ([pair[side] for pair in fractions] for side in (0, 1))
    found = _solve(above, below, tuple(unknowns))
    return [{unknown: point.get(unknown, unknown) for unknown in unknowns} for point in found]


@lru_cache(maxsize=4096)
def _factors(polynomial: sp.Expr, unknowns: tuple[sp.Symbol, ...]) -> tuple[sp.Expr, ...] | None:
    """The factors that can vanish on the non-negative cone; None for the zero polynomial."""
    constant, factors = sp.factor_list(polynomial)
    if constant == 0 or any(factor == 0 for factor, _ in factors):
        return None
    return tuple(
        factor
        for factor, _ in factors
        if factor.has(*unknowns)
        and not (sign_of(factor) and factor.xreplace(dict.fromkeys(unknowns, sp.S.Zero)) != 0)
    )


def _solve(
    zero: Iterable[sp.Expr], nonzero: Iterable[sp.Expr], unknowns: tuple[sp.Symbol, ...]
) -> Iterator[Point]:
    """The points where all of `zero` vanish and none of `nonzero` does."""
    barred: set[sp.Expr] = set()
    for condition in nonzero:
        if (factors := _factors(condition, unknowns)) is None:
            return
        barred.update(factors)
    rows = {
        tuple(factor for factor in factors if factor not in barred)
        for equation in zero
        if (factors := _factors(equation, unknowns)) is not None
    }
    if () in rows:
        return
    ordered = sorted(rows, key=lambda row: (sum(map(sp.count_ops, row)), str(row)))
    equations = [sp.Mul(*row) for row in ordered]
    for index, row in enumerate(ordered):
        others = equations[:index] + equations[index + 1 :]
        if len(row) > 1:
            for place, factor in enumerate(row):
                yield from _solve([factor, *others], [*barred, *row[:place]], unknowns)
            return
        if row[0].is_Add and sign_of(row[0]):  # non-negative terms that add up to zero
            yield from _solve([*row[0].args, *others], barred, unknowns)
            return
    yield from _eliminate(equations, barred, unknowns)


def _eliminate(
    equations: list[sp.Expr], barred: set[sp.Expr], unknowns: tuple[sp.Symbol, ...]
) -> Iterator[Point]:
    """Solve one equation for an unknown in which it is linear, and substitute."""
    linear = [
        (equation, unknown, *polynomial.all_coeffs())
        for equation in equations
        for unknown in reversed(unknowns)
        if equation.has(unknown) and (polynomial := sp.Poly(equation, unknown)).degree() == 1
    ]
    if not linear:
        yield from _finish(equations, barred, unknowns)
        return

    def difficulty(choice: tuple[sp.Expr, ...]) -> tuple[bool, bool, int]:
        slope, rest = choice[2:]
        may_vanish = bool(set(_factors(slope, unknowns) or ()) - barred)
        return may_vanish, slope.has(*unknowns), len(rest.free_symbols & set(unknowns))

    used, unknown, slope, rest = min(linear, key=difficulty)
    others = [equation for equation in equations if equation != used]

    def substituted(polynomial: sp.Expr) -> sp.Expr:
        if not polynomial.has(unknown):
            return polynomial
        coefficients = sp.Poly(polynomial, unknown).all_coeffs()
        degree = len(coefficients) - 1
        return sp.Add(*(c * (-rest) ** (degree - k) * slope**k for k, c in enumerate(coefficients)))

    for point in _solve(map(substituted, others), [slope, *map(substituted, barred)], unknowns):
        value = (-rest / slope).xreplace(point)
        yield point | {unknown: sp.factor(value) if value.is_rational_function() else value}
    yield from _solve([slope, rest, *others], barred, unknowns)


def _finish(
    equations: list[sp.Expr], barred: set[sp.Expr], unknowns: tuple[sp.Symbol, ...]
) -> Iterator[Point]:
    """No equation is linear in anything: take roots, or else triangulate and go on."""
    held = [[unknown for unknown in unknowns if equation.has(unknown)] for equation in equations]
    present = list(dict.fromkeys(unknown for group in held for unknown in group))
    if len(present) == len(equations) and all(len(group) == 1 for group in held):
        for roots in product(*map(_roots, equations, present)):
            point = dict(zip(present, roots, strict=True))
            if not any(_vanishes(condition.xreplace(point)) for condition in barred):
                yield point
        return
    basis = sp.groebner(equations, *sorted(present, key=str), order="lex").exprs
    basis = [sp.numer(sp.together(polynomial)) for polynomial in basis]
    if {_factors(polynomial, unknowns) for polynomial in basis} == {(e,) for e in equations}:
        raise NoClosedForm("The equations do not reduce to one unknown.")
    yield from _solve(basis, barred, unknowns)


def _roots(equation: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr]:
    polynomial = sp.Poly(equation, unknown)
    if equation.free_symbols == {unknown}:
        return [root.evalf(DIGITS) for root in polynomial.real_roots(radicals=False)]
    if polynomial.degree() > 2:
        raise NoClosedForm(
            f"{unknown} solves an equation of degree {polynomial.degree()}, which has no usable "
            "closed form. Give values to get numbers."
        )
    a, b, c = map(sp.factor, polynomial.all_coeffs())
    return [(-b + sign * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (-1, 1)]


def _vanishes(value: sp.Expr) -> bool:
    return bool(value.is_Number and abs(value) < 10.0 ** (10 - DIGITS))

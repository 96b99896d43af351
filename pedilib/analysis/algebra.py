"""Small tools on formulas: signs, tidy forms, sample points and numbers."""

from collections.abc import Iterable, Iterator, Mapping
from math import comb, prod
from typing import Any

import numpy as np
import sympy as sp

from pedilib.errors import ModelError
from pedilib.inputs import Numbers, checked_values, non_negative, single
from pedilib.model import Model
from pedilib.parsing import normalize_name

Point = dict[sp.Symbol, sp.Expr]
DIGITS = 60
MAX_TERMS_TO_FACTOR = 300


def exact(numbers: Mapping[str, float]) -> Point:
    """Each float as the decimal that was typed, so that 0.1 is exactly a tenth."""
    return {sp.Symbol(name): sp.Rational(repr(number)) for name, number in numbers.items()}


def exact_values(model: Model, values: Numbers | None) -> Point:
    """The checked `values`, exactly; nothing where there are none."""
    return {} if values is None else exact(single(checked_values(model, values)))


def right_sides(model: Model, numbers: Point) -> list[sp.Expr]:
    """The model's rates of change at `numbers`, for work on its steady states."""
    if model.depends_on_time:
        raise ModelError("The equations depend on the time t, so there is no steady state or R0.")
    rates = [right_side.xreplace(numbers) for right_side in model.equations.values()]
    for state, rate in zip(model.states, rates, strict=True):
        if rate.has(sp.nan, sp.zoo, sp.I):
            raise ModelError(f"{state}' is undefined at these values: is a divisor zero?")
    return rates


def evaluate(formula: sp.Expr, values: Numbers) -> Any:
    """The value of a formula: a float, or an array where `values` holds arrays."""
    if not isinstance(formula, sp.Expr):
        raise ModelError("evaluate takes a SymPy formula; read text with model.formula(text).")
    named = {normalize_name(name): value for name, value in values.items()}
    symbols = sorted(formula.free_symbols, key=str)
    if missing := [symbol.name for symbol in symbols if symbol.name not in named]:
        raise ModelError(f"values is missing {', '.join(missing)}.")
    numbers = [np.asarray(non_negative(named[s.name], f"The value of {s}")) for s in symbols]
    with np.errstate(all="ignore"):
        result = np.asarray(sp.lambdify(symbols, formula, "numpy", dummify=True)(*numbers))
    if np.iscomplexobj(result) or not np.isfinite(result).all():
        raise ModelError(f"{formula} is not a finite real number at these values.")
    return result.astype(float) if result.ndim else float(result)


def shares_in(formulas: Iterable[sp.Expr]) -> set[sp.Symbol]:
    """The symbols that appear as p does in `1 - p`, and so lie between 0 and 1."""
    shares = set()
    for total in set().union(*(formula.atoms(sp.Add) for formula in formulas)):
        constant, rest = total.as_coeff_Add()
        if abs(constant) == 1:
            negated = [-constant * term for term in sp.Add.make_args(rest)]
            if all(term.is_Symbol for term in negated):
                shares.update(negated)
    return shares


def sample_points(
    symbols: Iterable[sp.Symbol], count: int, shares: Iterable[sp.Symbol] = (), digits: int = 3
) -> Iterator[Point]:
    """Seeded positive points: first below one, then, except for `shares`, from 0.01 to 100."""
    ordered, bounded = sorted(symbols, key=str), set(shares)
    random = np.random.default_rng(0)
    for index in range(count):
        point = {}
        for symbol in ordered:
            if symbol in bounded:
                number = random.uniform(0.02, 0.45 if index % 2 == 0 else 0.98)
            else:
                number = 10 ** random.uniform(*((-1.3, -0.05) if index < count / 2 else (-2, 2)))
            point[symbol] = sp.Rational(f"{number:.{digits}g}")
        yield point


def settle_kinks(formula: sp.Expr) -> sp.Expr:
    """Decide what positive symbols decide: min(0, c) is 0."""
    if not formula.has(sp.Min, sp.Max, sp.Heaviside):
        return formula
    positive = {symbol: sp.Dummy(positive=True) for symbol in formula.free_symbols}
    return formula.xreplace(positive).xreplace({new: old for old, new in positive.items()})


def sign_of(polynomial: sp.Expr) -> int:
    """1 or -1 if every term has that sign, else 0."""
    signs = {bool(term.as_coeff_Mul()[0] > 0) for term in sp.Add.make_args(polynomial)}
    return 0 if len(signs) > 1 or polynomial == 0 else (1 if signs.pop() else -1)


def tidy(formula: Any) -> Any:
    """Factor a formula or a matrix as one would by hand: `1 - p`, never `-(p - 1)`."""
    if isinstance(formula, sp.MatrixBase):
        return formula.applyfunc(tidy)
    formula = sp.sympify(formula, strict=True)
    if all(factor.is_Atom for factor in sp.Mul.make_args(formula)):
        return formula
    if isinstance(formula, sp.Max):
        return sp.Max(*map(tidy, formula.args), evaluate=False)
    if max(_size(formula)) > MAX_TERMS_TO_FACTOR:
        return sp.factor_terms(formula)
    number, factors = sp.factor(formula).as_coeff_mul()
    tidied: list[sp.Expr] = []
    mixed: list[int] = []
    for factor in factors:
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer:
            if plain := _without_minus(base):
                base = plain
            elif plain := _without_minus(-base):
                base, number = plain, number * (-1) ** power
            elif power == 1:
                mixed.append(len(tidied))
        elif not power.is_Integer and not base.is_Atom:
            base = tidy(base)
        tidied.append(base**power)
    if number < 0 and mixed:
        number, tidied[mixed[0]] = -number, -tidied[mixed[0]]
    return sp.Mul(number, *tidied)


def _without_minus(polynomial: sp.Expr) -> sp.Expr | None:
    """The polynomial as positive terms and multiples of `1 - p`, if it can be so written."""
    ordered = polynomial.as_ordered_terms()
    rests = {term: sp.S.One for term in ordered if sign_of(term) > 0}
    for loss in (-term for term in ordered if sign_of(term) < 0):
        shares = {term: loss / term for term in rests}
        wholes = [
            term
            for term, share in shares.items()
            if all(factor.is_Symbol for factor in sp.Mul.make_args(share))
        ]
        if not wholes:
            return None
        whole = min(wholes, key=lambda term: (sp.count_ops(shares[term]), rests[term] != 1))
        rests[whole] -= shares[whole]
    if set(rests.values()) == {sp.S.One}:
        return polynomial
    groups = {rest: [term for term in rests if rests[term] == rest] for rest in rests.values()}
    return sp.Add(*(sp.factor(sp.Add(*group)) * rest for rest, group in groups.items()))


def _size(formula: sp.Expr) -> tuple[int, int]:
    """Bounds on the terms above and below the line, were `formula` multiplied out."""
    if formula.is_Add:
        parts = [_size(term) for term in formula.args]
        divisors = {
            factor
            for term in formula.args
            for factor in sp.Mul.make_args(term)
            if factor.is_Pow and factor.exp.is_negative
        }
        below = prod(_size(divisor)[1] for divisor in divisors)
        return sum(above * max(1, below // own) for above, own in parts), below
    if formula.is_Mul:
        parts = [_size(factor) for factor in formula.args]
        return prod(above for above, _ in parts), prod(below for _, below in parts)
    if formula.is_Pow and formula.exp.is_Rational:
        power = abs(formula.exp.p)
        above, below = (comb(size + power - 1, power) for size in _size(formula.base))
        return (below, above) if formula.exp < 0 else (above, below)
    return 1, 1

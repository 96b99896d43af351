"""Proofs of identities and signs. Each holds wherever the formula is defined and real.

A polynomial whose coefficients have one sign has that sign at all positive values. A share p is
made such a value u by p = u/(1 + u), and a formula is taken factor by factor. The work is done on
the set of signs that a formula may take, which every rule can only narrow: the rule of signs of
abstract interpretation.

P. Cousot and R. Cousot (1977). Abstract interpretation: a unified lattice model for static
analysis of programs by construction or approximation of fixpoints. Proceedings of the 4th ACM
Symposium on Principles of Programming Languages, 238-252.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import product
from typing import Any

import sympy as sp

from compartments.algebra.field import Field, Polynomial, Ratio, TooLarge
from compartments.algebra.kinks import as_absolute, lifted
from compartments.algebra.numbers import value_at
from compartments.algebra.points import NO_FACTS, Facts

Signs = set[int]
ANY = {-1, 0, 1}
MAX_KINKS = 3  # each is squared away, which doubles the degree


def sign(formula: sp.Expr, facts: Facts = NO_FACTS) -> int | None:
    """Prove that a formula has one sign wherever it is defined and real.

    Parameters
    ----------
    formula : sympy.Expr
        Every symbol in it stands for a positive number.
    facts : Facts, optional
        What is known of the symbols, beyond their being positive.

    Returns
    -------
    int or None
        1, -1 or 0 if it is always positive, negative or zero. None if its sign varies, or if no
        proof was found.

    Examples
    --------
    >>> import sympy as sp
    >>> from compartments.algebra import Facts, sign
    >>> a, p = sp.symbols("a p")
    >>> sign(a - sp.sqrt(a**2 + p)), sign(a - a * p), sign(a - a * p, Facts(shares=[p]))
    (-1, None, 1)
    """
    found = _signs(*facts.scaled(formula))
    return min(found) if len(found) == 1 else None


def never_negative(formula: sp.Expr, facts: Facts = NO_FACTS) -> bool:
    """Prove that a formula is positive or zero wherever it is defined and real.

    Parameters
    ----------
    formula : sympy.Expr
        Every symbol in it stands for a positive number.
    facts : Facts, optional
        What is known of the symbols, beyond their being positive.

    Returns
    -------
    bool
        True by proof. False says only that no proof was found.

    Examples
    --------
    >>> import sympy as sp
    >>> from compartments.algebra import never_negative
    >>> a, b = sp.symbols("a b")
    >>> never_negative(a / b + b / a - 2), never_negative(a - b)
    (True, False)
    """
    formula, facts = facts.scaled(formula)
    return -1 not in _by_shape(formula, facts) or -1 not in _signs(formula, facts)


def is_zero(formula: sp.Expr, facts: Facts = NO_FACTS) -> bool:
    """Prove that a formula is zero wherever it is defined and real.

    Parameters
    ----------
    formula : sympy.Expr
        Every symbol in it stands for a positive number.
    facts : Facts, optional
        What is known of the symbols, beyond their being positive.

    Returns
    -------
    bool
        True by proof. False is a proof too for a ratio of polynomials within the limit on size.

    Examples
    --------
    >>> import sympy as sp
    >>> from compartments.algebra import is_zero
    >>> a, b = sp.symbols("a b")
    >>> is_zero(a / (a + b) + b / (a + b) - 1), is_zero(sp.sqrt(a**2 + b**2) - a - b)
    (True, False)
    """
    formula = sp.S(formula)
    if not formula.is_rational_function() or formula.has(sp.Float, sp.nan, sp.zoo):
        return sign(formula, facts) == 0
    try:
        field = Field([formula])
        return not field.reduced(field.ratio(formula).above)
    except TooLarge:
        return False


def are_equal(left: sp.Expr, right: sp.Expr, facts: Facts = NO_FACTS) -> bool:
    """Prove that two formulas are equal. Maxima and minima are compared part by part.

    Parameters
    ----------
    left, right : sympy.Expr
        Every symbol in them stands for a positive number.
    facts : Facts, optional
        What is known of the symbols, beyond their being positive.

    Returns
    -------
    bool
        True by proof. False says only that no proof was found; `check_formula` also looks for
        values at which the two differ.

    Examples
    --------
    >>> import sympy as sp
    >>> from compartments.algebra import are_equal
    >>> a, b, c = sp.symbols("a b c")
    >>> are_equal(sp.Max(a, b) / c, sp.Max(a / c, b / c)), are_equal(sp.Max(a, b), a)
    (True, False)
    """
    if is_zero(left - right, facts):
        return True
    if not (left.has(sp.Max, sp.Min) or right.has(sp.Max, sp.Min)):
        return False
    left, right = (lifted(side, lambda part: never_negative(part, facts)) for side in (left, right))
    return _at_most(left, right, facts) and _at_most(right, left, facts)


def _at_most(low: sp.Expr, high: sp.Expr, facts: Facts) -> bool:
    if isinstance(low, sp.Max):
        return all(_at_most(part, high, facts) for part in low.args)
    if isinstance(high, sp.Min):
        return all(_at_most(low, part, facts) for part in high.args)
    if isinstance(high, sp.Max) and any(_at_most(low, part, facts) for part in high.args):
        return True
    if isinstance(low, sp.Min) and any(_at_most(part, high, facts) for part in low.args):
        return True
    return never_negative(high - low, facts)


def _signs(formula: sp.Expr, facts: Facts) -> Signs:
    formula = sp.S(formula)
    if formula.has(sp.nan, sp.zoo):
        return ANY
    formula = formula.xreplace({x: sp.Rational(str(x)) for x in formula.atoms(sp.Float)})
    if len(by_shape := _by_shape(formula, facts)) == 1:
        return by_shape
    if sum(len(kink.args) - 1 for kink in formula.atoms(sp.Max, sp.Min)) > MAX_KINKS:
        return by_shape
    if waves := formula.atoms(sp.sin, sp.cos):
        # Any positive u gives a height between -1 and 1, and at either end a sign may reach 0.
        heights = {wave: 2 / (1 + sp.Dummy()) - 1 for wave in waves}
        by_shape = by_shape & (_signs(formula.xreplace(heights), facts) | {0})
    try:
        smooth = as_absolute(formula)
        return by_shape & _Prover(Field([smooth]), facts).of_formula(smooth)
    except TooLarge:
        return by_shape


def _product(factors: Iterable[Signs]) -> Signs:
    return reduce(lambda left, right: {a * b for a, b in product(left, right)}, factors, {1})


def _sum(terms: Iterable[Signs]) -> Signs:
    def added(left: Signs, right: Signs) -> Signs:
        return set().union(*(ANY if a * b < 0 else {a or b} for a, b in product(left, right)))

    return reduce(added, terms, {0})


def _by_shape(formula: sp.Expr, facts: Facts) -> Signs:
    """The signs that show without multiplying out, as in a sum of squares."""
    if formula.is_Symbol or formula.is_NumberSymbol or isinstance(formula, sp.exp):
        return {1}
    if formula.is_Number:
        return {int(sp.sign(formula))} if formula.is_finite else ANY
    if formula.is_Add:
        return _sum(_by_shape(term, facts) for term in formula.args)
    if formula.is_Mul:
        parts = [(factor, _by_shape(factor, facts)) for factor in formula.args]
        return _product(_signs(f, facts) if f.is_Add and s == ANY else s for f, s in parts)
    if formula.is_Pow:
        base = _signs(formula.base, facts)
        if formula.exp.is_Integer:
            powers = {s if formula.exp % 2 else s * s for s in base}
        elif formula.exp.is_Rational:
            powers = base - {-1}  # a root is real only where its base is not negative
        elif -1 in base:
            powers = ANY  # the exponent may be a whole number
        else:
            powers = base if sign(formula.exp, facts) == 1 else base | {1}  # 0^0 is 1
        return (powers - {0} if formula.exp.is_negative else powers) or ANY
    if isinstance(formula, sp.Max | sp.Min):
        pick = max if isinstance(formula, sp.Max) else min
        each = (_signs(part, facts) for part in formula.args)
        return reduce(lambda left, right: set(map(pick, product(left, right))), each)
    if isinstance(formula, sp.Abs):
        return {abs(s) for s in _signs(formula.args[0], facts)}
    if isinstance(formula, sp.log):
        return _signs(formula.args[0] - 1, facts)
    if formula.is_number and isinstance(value := value_at(formula, {}), float) and value:
        return {1 if value > 0 else -1}
    return ANY


class _Prover:
    """Signs of the polynomials of one field, factor by factor."""

    def __init__(self, field: Field, facts: Facts) -> None:
        self.field = field
        self.signs = [_by_shape(variable, facts) for variable in field.variables]
        decays = [x for x in field.variables if x.func is sp.exp and sign(x.args[0], facts) == -1]
        self.shares = [
            [index for index, variable in enumerate(field.variables) if variable in group]
            for group in [*facts.parts(), *({decay} for decay in decays)]
        ]

    def of_formula(self, formula: sp.Expr) -> Signs:
        return self.of_ratio(self.field.ratio(formula))

    def of_ratio(self, ratio: Ratio) -> Signs:
        if (above := self.of_polynomial(ratio.above)) == {0}:
            return above
        return _product([above, self.of_polynomial(ratio.below) - {0} or ANY])

    def of_polynomial(self, polynomial: Polynomial) -> Signs:
        reduced = self.field.reduced(polynomial)
        if reduced.above != polynomial:
            return self.of_ratio(reduced)
        number, factors = self.field.factors(polynomial)
        each = [{s**power for s in self.of_factor(factor)} for factor, power in factors]
        return _product([{(number > 0) - (number < 0)}, *each])

    def of_factor(self, factor: Polynomial) -> Signs:
        held = [index for index, degree in enumerate(factor.degrees()) if degree > 0]
        if len(factor) == 1:
            return self.signs[held[0]]
        if all(self.signs[index] == {1} for index in held):
            found = {1 if number > 0 else -1 for number in self._cleared(factor).coeffs()}
            if len(found) == 1:
                return found
        if roots := [index for index in held if self.field.variables[index] in self.field.roots]:
            return self._with_root(factor, roots[-1])
        for index in (index for index in held if factor.degrees()[index] == 2):
            # A quadratic with no two real roots keeps the sign of its leading coefficient.
            c, b, a = self.field.coefficients(factor, index)
            if len(leading := self.of_polynomial(a)) == 1:
                spread = self.of_polynomial(self.field.times(b, b) - 4 * self.field.times(a, c))
                return ANY if 1 in spread else leading | (spread & {0})
        return ANY

    def _cleared(self, polynomial: Polynomial) -> Polynomial:
        """Put u/(1 + u) for each share and clear the divisors, so that u is any positive number."""
        ring = self.field.ring
        for group in self.shares:
            if not any(polynomial.degrees()[index] > 0 for index in group):
                continue
            self.field.spend(100 * len(polynomial))
            by_degree: dict[int, dict[Any, Any]] = defaultdict(dict)
            for powers, number in polynomial.terms():
                by_degree[int(sum(powers[index] for index in group))][powers] = number
            divisor, polynomial = 1 + sum(map(ring.gen, group)), ring.constant(0)
            for degree in range(max(by_degree) + 1):
                polynomial = self.field.times(polynomial, divisor)
                polynomial += ring.from_dict(by_degree[degree])
        return polynomial

    def _with_root(self, factor: Polynomial, index: int) -> Signs:
        """A + B·root. If the terms differ in sign, the one whose power is larger wins."""
        field = self.field
        terms = [(k, c) for k, c in enumerate(field.coefficients(factor, index)) if not c.is_zero()]
        each = [
            _product([self.of_polynomial(c), self.signs[index] if k else {1}]) for k, c in terms
        ]
        if len(terms) > 2 or len(_sum(each)) == 1:
            return _sum(each)
        (_, plain), (power, beside) = terms
        degree, inner = field.roots[field.variables[index]]
        even = degree if degree % 2 == 0 else 2 * degree
        first, second = (Ratio(part, field.one, field) ** even for part in (plain, beside))
        excess = self.of_ratio(first - second * field.ratio(inner) ** (power * even // degree))
        found = set()
        for a, b, larger in product(*each, excess):
            if larger and (winner := a if larger > 0 else b):
                found.add(winner)
            elif not larger and abs(a) == abs(b):
                found.add(a if a == b else 0)
        return found or ANY

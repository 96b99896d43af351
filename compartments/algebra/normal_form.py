"""The normal form of a rate: a sum of products, however the rate was spelt.

Brackets are multiplied out, like terms are netted, and what was brought over a common divisor is
divided again. The part of a term that holds the variables is its shape, and the rest is its
coefficient. For polynomials this is the expanded form of Geddes, Czapor and Labahn, *Algorithms
for Computer Algebra* (Kluwer, 1992), chapter 3.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import product
from math import prod

import sympy as sp

from compartments.algebra.forms import tidy
from compartments.algebra.signs import sign
from compartments.errors import ModelError

MAX_TERMS = 5000
MAX_POWER_TERMS = 100  # a power of a sum that would give more is kept whole


def products(formula: sp.Expr) -> list[sp.Expr]:
    """The terms of `formula` multiplied out, before any are netted."""
    if all(factor.is_Atom for factor in sp.Mul.make_args(formula)):
        return [formula]
    if formula.is_Add:
        return [term for part in formula.args for term in products(part)]
    base, power = formula.as_base_exp()
    if formula.is_Mul:
        choices = [products(factor) for factor in formula.args]
    elif not (base.is_Add and power.is_Integer):
        inner = formula.func(*(sp.Add(*products(part)) for part in formula.args))
        return [sp.expand_power_exp(inner, deep=False)]
    elif power > 0 and len(base.args) ** min(power, 7) <= MAX_POWER_TERMS:
        choices = [products(base)] * int(power)
    else:
        # 1/(1 + I/(1 - p)) has 1 - p on top, and that is multiplied out too.
        choices = [
            products(x**power)
            if power < 0 and x.is_Pow and x.exp.is_negative
            else [_scaled(x**power)]
            for x in sp.Mul.make_args(tidy(base))
        ]
    if prod(map(len, choices)) > MAX_TERMS:
        raise ModelError(f"An equation multiplies out to over {MAX_TERMS} terms, the limit.")
    return [sp.Mul(*factors) for factors in product(*choices)]


def _scaled(factor: sp.Expr) -> sp.Expr:
    """One spelling for 1/(2*I + 1) and 0.5/(I + 0.5)."""
    base, power = factor.as_base_exp()
    if not (base.is_Add and power.is_Integer):
        return factor
    parts = net(products(base))
    scale = min((abs(x.as_coeff_Mul()[0]) for x in parts if x.free_symbols), default=sp.S.One)
    return scale**power * (sp.Add(*parts) / scale) ** power


def differences(terms: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The divisors in `terms` whose sign is open, such as 1 - p."""
    powers = (pair for term in terms for pair in term.as_powers_dict().items())
    bases = (base for base, power in powers if base.is_Add and power.is_negative)
    return [*dict.fromkeys(base for base in bases if any(map(is_loss, base.args)))]


def over(terms: Iterable[sp.Expr], divisor: sp.Expr) -> list[sp.Expr]:
    """`terms` with any whole power of minus `divisor` written as one of `divisor`."""
    powers = ((term, sp.S(term.as_powers_dict()[-divisor])) for term in terms)
    return [x / (-divisor) ** k * (-1) ** k * divisor**k if k.is_Integer else x for x, k in powers]


def net(terms: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Add like terms, and cancel divisors: g*S/(S + I) and g*I/(S + I) make g."""
    numbers: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for number, rest in (term.as_coeff_Mul() for term in terms):
        numbers[rest] += number
    numbers = _cancelled(numbers)
    while any(_divide(numbers, x) for x in sp.ordered(x for x in numbers if x.has(sp.Add))):
        pass
    return [_product([number, *sp.Mul.make_args(x)]) for x, number in numbers.items() if number]


def _cancelled(numbers: dict[sp.Expr, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Undo a common divisor: of the terms over it, those in each parameter cancel by themselves."""
    found: dict[sp.Expr, sp.Expr] = defaultdict(int)
    groups: dict[tuple[sp.Expr, sp.Expr], list[sp.Expr]] = defaultdict(list)
    for term, number in numbers.items():
        factors = sp.Mul.make_args(term)
        below = [1 / x for x in factors if x.is_Pow and x.base.is_Add and x.exp.is_negative]
        if len(below) < 2 or not (divisor := sp.Mul(*below)).is_polynomial():
            found[term] += number
            continue
        names = divisor.free_symbols
        inner = sp.Mul(*(x for x in factors if x.as_base_exp()[0] in names and x.is_polynomial()))
        groups[divisor, term * divisor / inner].append(number * inner)
    for (divisor, outer), parts in groups.items():
        above, left = sp.Add(*parts), divisor
        for base, power in divisor.as_powers_dict().items() if len(parts) > 1 else ():
            for _ in range(power):
                quotient, remainder = sp.div(above, base, *sp.ordered(divisor.free_symbols))
                if remainder == 0:
                    above, left = quotient, left / base
        for part in sp.Add.make_args(above):
            number, rest = sp.Mul(part, outer, 1 / left).as_coeff_Mul()
            found[rest] += number
    return found


def _product(factors: Iterable[sp.Expr]) -> sp.Expr:
    """Factors that are in SymPy's order already, joined without its slow simplification."""
    return sp.Mul(*(factor for factor in factors if factor is not sp.S.One), evaluate=False)


def _divide(numbers: dict[sp.Expr, sp.Expr], term: sp.Expr) -> bool:
    """If `term` and others make up a multiple of its divisor, put the quotient in their place."""
    for divisor, power in term.as_powers_dict().items():
        if divisor.is_Add and power.is_Integer and power < 0 and numbers[term]:
            parts = [part.as_coeff_Mul() for part in divisor.args]
            common = term / parts[0][1]
            if all(numbers.get(common * rest) for _, rest in parts):
                weights = {common * rest: weight for weight, rest in parts}
                # In (0.2*S*I - 0.1*I²)/(S + I), only I² shows how much is a plain multiple of I.
                plain = max(weights, key=lambda x: (_top_power(x), -abs(numbers[x] / weights[x])))
                quotient = numbers[plain] / weights[plain]
                for each, weight in weights.items():
                    numbers[each] -= quotient * weight
                numbers[common * divisor] += quotient
                return True
    return False


def _top_power(term: sp.Expr) -> sp.Expr:
    return max(power if power.is_Number else 1 for power in term.as_powers_dict().values())


def split(term: sp.Expr, variables: Collection[sp.Symbol]) -> tuple[sp.Expr, sp.Expr]:
    """The coefficient and the shape of one term."""
    fixed, varying = sp.sift(
        sp.Mul.make_args(term), lambda x: x.free_symbols.isdisjoint(variables), binary=True
    )
    return _product(fixed), _product(varying)


def by_shape(
    terms: Iterable[sp.Expr], variables: Collection[sp.Symbol]
) -> dict[sp.Expr, list[sp.Expr]]:
    """`terms` under their shapes."""
    found = defaultdict(list)
    for term in terms:
        found[split(term, variables)[1]].append(term)
    return dict(found)


def coefficients(formula: sp.Expr, variables: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """The net coefficient of each shape in `formula`."""
    shapes = by_shape(net(products(formula)), variables)
    return {
        shape: sp.Add(*(split(x, variables)[0] for x in each)) for shape, each in shapes.items()
    }


def terms(formula: sp.Expr, variables: Collection[sp.Symbol]) -> list[sp.Expr]:
    """The net terms of `formula`, as a person would list them: g*I and -p*g*I make one."""
    found = []
    for alike in by_shape(net(products(formula)), variables).values():
        rests: dict[sp.Expr, sp.Expr] = {}
        for term in sorted(alike, key=size):
            opposite = (x for x in reversed(rests) if is_loss(x) != is_loss(term))
            whole = next((x for x in opposite if is_multiple(term, x, variables)), term)
            rests[whole] = rests.get(whole, 0) + term / whole
        found += [whole * rest for whole, rest in rests.items()]
    return found


def is_loss(term: sp.Expr) -> bool:
    """Whether `term` has a minus sign in front. A factor such as log(1 - p) counts as one."""
    logs = (x for x in sp.Mul.make_args(term) if isinstance(x, sp.log))
    flips = sum(sign(1 - x.args[0]) == 1 for x in logs)
    return bool(term.as_coeff_Mul()[0].is_negative) != bool(flips % 2)


def unsigned(formula: sp.Expr) -> sp.Expr:
    """`formula` with its minus sign taken into a difference: -a*(1 - n) is a*(n - 1)."""
    for factor in sp.Mul.make_args(formula) if is_loss(formula) else ():
        if factor.is_Add and any(map(is_loss, factor.args)):
            return -formula / factor * -factor
    return formula


def size(term: sp.Expr) -> int:
    """How many factors of `term` are not numbers."""
    return sum(not factor.is_number for factor in sp.Mul.make_args(term))


def is_multiple(term: sp.Expr, whole: sp.Expr, variables: Collection[sp.Symbol]) -> bool:
    """Whether `term` is `whole` times further names, as p*k*E is of k*E, or a fraction of it."""
    (mine, rest), (theirs, other) = term.as_coeff_Mul(), whole.as_coeff_Mul()
    names = whole.free_symbols.difference(variables)
    if rest == other:
        return bool(names or abs(mine) <= abs(theirs))
    unshared = set(sp.Mul.make_args(rest)).symmetric_difference(sp.Mul.make_args(other))
    return bool(names) and all(factor.free_symbols.isdisjoint(names) for factor in unshared)

"""Conditions: where a statement about a model makes sense.

A root is real, a steady state is non-negative and R0 is defined at only some values. Such a
condition differs from an assumption about the rates, in that it belongs to one statement, and no
proof of a sign leans on it. The same object limits the points that are tried and gives the
sentence that is printed, so the two cannot disagree.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from compartments.algebra import Facts, Point, never_negative, sign, tidy, value_at
from compartments.algebra.normal_form import is_loss
from compartments.parsing import to_text


@dataclass(frozen=True)
class Condition:
    """That `size` is positive or, unless `is_strict`, zero. Of it a root or the like is `taken`."""

    size: sp.Expr
    is_strict: bool = False
    taken: str = ""

    def holds(self, point: Point) -> bool:
        """Whether it is met at `point`, which has a value for each symbol."""
        value = value_at(self.size, point)
        return isinstance(value, float) and (value > 0 if self.is_strict else value >= 0)

    def is_broken_by(self, numbers: Point) -> bool:
        """Whether `numbers` fail it, whatever the symbols that they leave open may be."""
        if self.size.free_symbols <= numbers.keys():
            return not self.holds(numbers)
        size = self.size.xreplace(numbers)
        return bool(size.has(sp.nan, sp.zoo)) or sign(size) == -1

    def inequality(self, facts: Facts) -> str:
        """As text such as "h < k + m", without the factors whose sign is known."""
        if self.taken:
            return f"{to_text(self.size)} {'>' if self.is_strict else '>='} 0"
        rest = sp.Mul(*(sign(factor, facts) or factor for factor in sp.Mul.make_args(self.size)))
        rest = self.size if rest.is_number else rest
        is_divisor = sp.numer(rest).is_number
        rest = 1 / rest if is_divisor else rest
        lesser = sp.Add(*(-term for term in sp.Add.make_args(rest) if is_loss(term)))
        relation = "<" if self.is_strict or is_divisor else "<="
        return f"{to_text(lesser)} {relation} {to_text(rest + lesser)}"

    def sentence(self, facts: Facts) -> str:
        """The inequality, with its reason if that is not plain."""
        return self.inequality(facts) + (self.taken and f", because its {self.taken} is taken")


def unproved(conditions: Iterable[Condition], facts: Facts) -> list[Condition]:
    """Those of `conditions` that do not follow from `facts`."""
    return [x for x in dict.fromkeys(conditions) if not never_negative(x.size, facts)]


def sentences(conditions: Iterable[Condition], facts: Facts) -> tuple[str, ...]:
    """What `conditions` ask beyond `facts`. Beside "h < r", "h <= r" is not said."""
    said = {condition.sentence(facts) for condition in unproved(conditions, facts)}
    return tuple(sorted(said - {x.replace(" < ", " <= ") for x in said if " < " in x}))


def keeping_real(formula: sp.Basic) -> list[Condition]:
    """What each root, power and logarithm in `formula` needs in order to be real."""
    powers = (power for power in formula.atoms(sp.Pow) if not power.exp.is_Integer)
    found = {Condition(x.base, taken="root" if x.exp.is_Rational else "power") for x in powers}
    found |= {Condition(x.args[0], True, "logarithm") for x in formula.atoms(sp.log)}
    return sorted(found, key=str)


def keeping_a_state(state: Point) -> list[Condition]:
    """What keeps each settled entry of `state` real and non-negative."""
    sizes = [size for size in state.values() if size.free_symbols and not size.has(*state)]
    return [*(Condition(tidy(size)) for size in sizes), *keeping_real(sp.Tuple(*sizes))]

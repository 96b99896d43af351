"""The other ways to count R0, under which a formula that is not ours is still right.

Any split of the Jacobian into F - V gives a number that passes 1 where ours does, as long as F is
not negative and V is an M-matrix: Cushing and Diekmann, "The many guises of R0 (a didactic note)",
*Journal of Theoretical Biology* 404, 295-302 (2016). So does any power of such a number. Floats at
one point propose a convention, and a proof confirms it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, combinations, compress, islice
from math import isclose

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components

from compartments.algebra import Point, are_equal, sign, tidy, value_at
from compartments.algebra.field import Field
from compartments.algebra.forms import factored
from compartments.algebra.jacobian import slopes
from compartments.algebra.matrices import determinant, numbers_at
from compartments.algebra.normal_form import coefficients, is_loss, net, products
from compartments.analysis.reproduction import NextGeneration, check_signs, radius
from compartments.checking.check import Check
from compartments.checking.comparison import Trial, compare, with_note
from compartments.errors import ModelError
from compartments.inputs import Array
from compartments.model import Model
from compartments.parsing import to_text

MAX_CHOICES = 4096  # of whole flows, and as many again of single terms
MAX_POINTS = 40  # at which to look for values that make a choice valid
POWERS = {
    sp.S(1): "",
    sp.S(2): "the square of ",
    sp.S(3): "the cube of ",
    sp.S(4): "the fourth power of ",
    sp.S(1) / 2: "the square root of ",
    sp.S(1) / 3: "the cube root of ",
    sp.S(1) / 4: "the fourth root of ",
}


@dataclass(frozen=True, eq=False)
class _Term:
    """Part of an infected compartment's equation, and its part of the matrix F - V."""

    state: str
    rate: sp.Expr
    matrix: sp.Matrix
    is_new: bool


def in_another_convention(
    model: Model, failed: Check, parts: NextGeneration, trial: Trial
) -> Check | None:
    """The failed check, with the convention that makes the formula right, if there is one."""
    proposals = _proposals(model, failed.printed, parts, trial)
    if trial.rounding is not None:
        # Among so many choices a rounded number could match by luck. So only the round trip is
        # tried and, where the split was a guess, the opposite guess.
        steps = 1 if failed.derived is None else 1 / failed.derived.as_base_exp()[1]
        trips = [(parts, steps, "")] if steps != 1 and steps in POWERS else []
        proposals = chain(trips, _opposite_guess(model, parts))
    outside = None
    for other, power, choice in proposals:
        with suppress(ModelError):
            if check := compare("R0", failed.printed, other.r0**power, trial.needing(other.needs)):
                name = f"it is {POWERS[power]}the spectral radius{choice}"
                given = other.witness | trial.numbers
                if other.conditions and other.radius_if_valid(given) is None:
                    where = " and ".join(other.conditions)
                    note = f"Where {where}, {name}. The given values lie outside."
                    outside = with_note(failed, note) if outside is None else outside
                    continue
                note = "Both pass 1 at the same values."
                found = replace(failed, convention=name, basis=check.basis, note=note)
                return replace(found, assumptions=check.assumptions, _unmet=check._unmet)
    return outside


def _proposals(
    model: Model, printed: sp.Expr, parts: NextGeneration, trial: Trial
) -> Iterator[tuple[NextGeneration, sp.Expr, str]]:
    # Below the threshold every choice of gains leaves V an M-matrix, so such a point goes first.
    every = partial(replace(trial, numbers={}).points, printed)
    below = (x for x in every() if 0 < (parts.radius_if_valid(x) or 0) < 1)
    points = [*islice(below, 1), *islice(every(), MAX_POINTS)]
    roots = []  # they come last, as a root of R0 is often R0 itself under another choice
    for terms in (_terms(model, parts, is_split) for is_split in (False, True)):
        for flipped, power in _matches(printed, parts, terms, points):
            other = _resplit(parts, flipped)
            if power < 1:
                roots.append((other, power, _described(flipped)))
            else:
                yield other, power, _described(flipped)
    yield from roots


def _opposite_guess(
    model: Model, parts: NextGeneration
) -> Iterator[tuple[NextGeneration, sp.Expr, str]]:
    """The split in which the negative terms of a doubtful F are losses instead."""
    terms = _terms(model, parts, is_split=True) if parts.remarks else []
    if flipped := [term for term in terms if term.is_new and is_loss(term.rate)]:
        yield _resplit(parts, flipped), sp.S.One, _described(flipped)


def _resplit(parts: NextGeneration, flipped: list[_Term]) -> NextGeneration:
    moved = sum((-x.matrix if x.is_new else x.matrix for x in flipped), 0 * parts.F)
    return replace(parts, F=tidy(parts.F + moved), V=tidy(parts.V + moved))


def _matches(
    printed: sp.Expr, parts: NextGeneration, terms: list[_Term], points: list[Point]
) -> Iterator[tuple[list[_Term], sp.Expr]]:
    """The terms that must change sides, and the power, for R0 to have the printed value."""
    matrices = [parts.F, parts.V, *(-x.matrix if x.is_new else x.matrix for x in terms)]

    @cache
    def at(index: int) -> tuple[float, Array] | None:
        target = value_at(printed, points[index])
        numbers = [numbers_at(matrix.tolist(), points[index]) for matrix in matrices]
        is_real = isinstance(target, float) and all(x is not None for x in numbers)
        return (target, np.array(numbers)) if is_real else None

    def usable() -> Iterator[tuple[float, Array]]:
        return filter(None, map(at, range(len(points))))

    flips = chain.from_iterable(combinations(range(len(terms)), k) for k in range(len(terms) + 1))
    choices = [[*flip] for flip in islice(flips, MAX_CHOICES)]
    for choice in _with_eigenvalue(choices, *first) if (first := next(usable(), None)) else ():
        for target, numbers in usable():
            (F, V), shift = numbers[:2], numbers[2:][choice].sum(axis=0)
            births, moves = _rounded(F + shift, F), _rounded(V + shift, V)
            with suppress(ModelError):
                check_signs(births, moves)
                value = radius(births, moves)
                powers = [p for p in POWERS if isclose(value ** float(p), target, rel_tol=1e-8)]
                if _strains(births, F + abs(V)) >= _strains(F, F + abs(V)):
                    yield from (([terms[k] for k in choice], power) for power in powers)
                break


def _with_eigenvalue(choices: list[list[int]], target: float, numbers: Array) -> list[list[int]]:
    """The choices under which a power of an eigenvalue is `target`, valid here or not.

    No choice alters F - V, and F V⁻¹ has the eigenvalue m/(m - 1) if (F - V)⁻¹ F has m.
    """
    weights = np.zeros((len(choices), len(numbers) - 2))
    for row, choice in zip(weights, choices, strict=True):
        row[choice] = 1
    births = numbers[0] + np.tensordot(weights, numbers[2:], axes=1)
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        found = np.linalg.eigvals(np.linalg.inv(numbers[0] - numbers[1]) @ births)
        sizes = abs(found / (found - 1))[..., None] ** np.array([*POWERS], dtype=float)
        return [*compress(choices, np.isclose(sizes, abs(target), 1e-6, 0).any(axis=(1, 2)))]
    return choices


def _strains(births: Array, links: Array) -> set[int]:
    """The sets of linked compartments that infect anew. A convention may leave none of them out."""
    _, labels = connected_components(links != 0, connection="strong")
    return {labels[i] for i, j in zip(*births.nonzero(), strict=True) if labels[i] == labels[j]}


def _rounded(shifted: Array, original: Array) -> Array:
    """An entry that has been taken away whole is zero, and not a rounding error of either sign."""
    return shifted * (abs(shifted) > 1e-12 * abs(original))


def _terms(model: Model, parts: NextGeneration, is_split: bool) -> list[_Term]:
    """The terms of the infected that have a slope: those that we count as new, first."""
    states, infected = ([*map(sp.Symbol, names)] for names in (model.states, model.infected))
    at: Point = {sp.Symbol(name): value for name, value in parts.disease_free.items()}
    found = []
    for row, name in enumerate(model.infected):
        new = parts.new_infections[name]
        for rate, is_new in [(new, True), (model.equations[name] - new, False)]:
            own = None if is_new else sp.Symbol(name)
            for term in net(products(rate)) if is_split else _flows(rate, states, own):
                matrix = sp.zeros(len(infected))
                with suppress(ModelError):  # a term may have a corner that the whole has not
                    matrix[row, :] = sp.Matrix(slopes([term], infected, at_zero=True)).xreplace(at)
                if (
                    any(matrix)
                    and matrix.free_symbols <= parts.F.free_symbols | parts.V.free_symbols
                ):
                    found.append(_Term(name, term, matrix, is_new))
    return sorted(found, key=lambda term: not term.is_new)


def _flows(rate: sp.Expr, states: list[sp.Symbol], own: sp.Expr | None) -> Iterator[sp.Expr]:
    """The gains and contacts in `rate`. A difference is one, unless it is a state's `own` loss."""
    for shape, coefficient in coefficients(rate, states).items():
        terms = sp.Add.make_args(coefficient)
        gains = [term * shape for term in terms if not is_loss(term)]
        yield from (
            [tidy(coefficient) * shape] if shape != own and len(gains) < len(terms) else gains
        )


def _described(flipped: list[_Term]) -> str:
    phrases = [
        f"{to_text(term.rate)} into {term.state} {'is not' if term.is_new else 'is'} counted"
        for term in flipped
    ]
    return f" when {' and '.join(phrases)} as a new infection" if phrases else ""


def in_mitigation(printed: sp.Expr, parts: NextGeneration) -> str:
    """What can still be proved in favour of a formula that is not R0."""
    if printed == 0 or not parts.radius_if_valid(parts.witness):
        return ""
    with suppress(ModelError):
        if isinstance(parts.r0, sp.Max) and any(are_equal(printed, x) for x in parts.r0.args):
            return "It is one of the numbers of which R0 is the largest."
    with suppress(ModelError):
        rows = (parts.V - parts.F).tolist()
        field = Field(entry for row in rows for entry in row)
        stability = factored(determinant([[*map(field.ratio, row)] for row in rows]))
        base, power = printed.as_base_exp()
        inner = base if power.is_Rational and power > 0 else printed
        if sign((1 - inner) / stability, parts.facts) == 1:
            return "It does equal 1 wherever R0 does, so it can still mark the threshold."
    with suppress(ModelError):
        ratio = tidy(printed / parts.r0)
        if ratio.is_Rational and abs(ratio - 1) < 0.01:
            return f"It is {float(ratio):.6g} times R0, which may be a rounded coefficient."
        if sp.count_ops(ratio) <= 2:
            return f"It is R0 times {to_text(ratio)}."
    return ""

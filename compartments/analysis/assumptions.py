"""What is assumed of a model's parameters, beyond their being positive.

There is one principle: no flow's rate is negative. So a rate `(1 - p)*g*I` gives p < 1, a burst
`(n - 1)*a*I` gives n > 1, and `1 - e*u` gives e*u < 1. Only such a comparison with 1 is assumed.
A difference of two rates, as in `a - h`, is two flows, and nothing is assumed of states or time.

The rates are read from the net coefficient of each product of states, so their spelling does not
matter. Where the equations leave open which way a flow runs, a parameter may be taken to be a
share, but never to be above 1.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from enum import Enum
from functools import lru_cache, reduce
from itertools import combinations, groupby, product

import sympy as sp

from compartments.algebra import Facts, Point, never_negative, sign, tidy
from compartments.algebra.field import Field, TooLarge
from compartments.algebra.normal_form import coefficients, net, products, terms
from compartments.algebra.points import NO_FACTS
from compartments.flows import needed
from compartments.model import TIME, Model
from compartments.parsing import to_text

MAX_TERMS = 64  # in one factor of a coefficient
MAX_DIVISORS = 3  # of more, no common divisor is formed
MAX_CANDIDATES = 8  # of more limits than this, no combinations are tried
_NAME = re.compile(
    r"""(?P<words> ,\ because\ the\ model\ has | ,\ (?:because|so)\ .* | \w+\( )  # left as they are
      | \b [^\W\d] \w*""",
    re.VERBOSE,
)


class _Sign(Enum):
    """What is known of a coefficient."""

    POSITIVE = "no reading of the equations lets it be negative"
    LIKELY = "it is positive on the usual reading"
    OPEN = "it could be a gain or a loss"


def assumptions_of(model: Model, numbers: Point | None = None) -> Facts:
    """The limits that keep the model's rates from being negative, but for any `numbers` break."""
    facts = NO_FACTS
    for limit in _limits(model):
        room = sign((sp.denom(limit) - sp.numer(limit)).xreplace(numbers or {}))
        if room != -1 and not never_negative(1 - limit, facts):
            facts = facts.with_limit(limit, _reason(model, limit, is_reached=room == 0))
    return facts


def assumed(
    sentences: Sequence[str], written: Callable[[str], str] = str, opening: str = "It is assumed"
) -> str:
    """Assumptions as one sentence, with each name in their formulas as `written` gives it."""
    text = "; and that ".join(
        _NAME.sub(lambda found: found["words"] or written(found[0]), each) for each in sentences
    )
    text = text if written is str else text.replace("*", " ")  # which Markdown takes for italics
    return f"{opening} that {text}." if sentences else ""


def _reason(model: Model, limit: sp.Expr, is_reached: bool) -> str:
    """A proof extends to the limit itself by continuity, which values that lie on it need."""
    or_equal = "=" if is_reached else ""
    if shown := (_chances(model) | _amplitudes(model)).get(limit):
        return f"{to_text(limit)} <{or_equal} 1, because the model has {shown}"
    if sp.numer(limit).is_number:
        least = to_text(1 / limit)
        return f"{least} >{or_equal} 1, because the model has {least} - 1"
    parts = sorted(map(to_text, sp.Add.make_args(limit)))
    return f"{' + '.join(parts)} <{or_equal} 1, because the model has 1 - {' - '.join(parts)}"


@lru_cache(maxsize=64)
def _limits(model: Model) -> list[sp.Expr]:
    """The formulas that are taken to be below 1, with the strongest first."""
    unsettled = {(c, known) for c, known in _coefficients(model) if sign(c) is None}
    certain, likely, others = ({c for c, known in unsettled if known is kind} for kind in _Sign)
    found = sorted({*_keeping_real(model), *_chances(model), *_amplitudes(model)}, key=_strength)
    # Gains come first, and only certain ones can show that a parameter is above 1.
    rounds = [(certain | likely, {1}, False), (certain, {1}, True), (others, {1, -1}, False)]
    for listed, signs, is_above in rounds:
        facts = reduce(Facts.with_limit, found, NO_FACTS)
        limits = {x for c in listed for x in _needed(c, signs, facts, is_above)}
        found += sorted(limits, key=_strength)
    # What is still unsettled is the net of several flows, as g*(1 - p) - v is.
    facts = reduce(Facts.with_limit, found, NO_FACTS)
    for c, known in (each for each in unsettled if sign(each[0], facts) is None):
        signs = {1, -1} if known is _Sign.OPEN else {1}
        found += [x for part in terms(c, []) for x in _needed(part, signs, facts)]
    return sorted({*found}, key=_strength)


def _keeping_real(model: Model) -> set[sp.Expr]:
    """Each x for which a rate has log(1 - x), or a power of 1 - x that need not be whole."""
    rates = sp.Tuple(*model.equations.values())
    bases = [x.base for x in rates.atoms(sp.Pow) if not x.exp.is_Integer]
    bases += [x.args[0] for x in rates.atoms(sp.log)]
    fixed = (x for x in bases if not x.has(TIME, *map(sp.Symbol, model.states)))
    shares = (sp.Add(*net([sp.S.One, *products(-x)])) for x in fixed if sign(x) is None)
    return {x for x in shares if not x.has(sp.Function) and sign(x) == 1}


@lru_cache(maxsize=64)
def _chances(model: Model) -> dict[sp.Expr, str]:
    """Each q for which a gain has `1 - q^I` or `-log(q)`, with the part that shows it."""
    states, found = [*map(sp.Symbol, model.states)], {}
    for state, rate in zip(states, model.equations.values(), strict=True):
        if not rate.has(sp.log) and all(x.exp.is_number for x in rate.atoms(sp.Pow)):
            continue
        row = coefficients(rate, [*states, TIME])
        for shape, coefficient in row.items():
            for power in (x for x in sp.Mul.make_args(shape) if x.is_Pow and x.exp.has(*states)):
                is_taken = sign(coefficient) == -1 and row.get(shape / power) == -coefficient
                if is_taken and state not in needed(shape, states) and sign(power.exp) == 1:
                    found[power.base] = f"1 - {to_text(power)}"
            is_caught = state.name in model.infected and len(needed(shape, states)) > 1
            if is_caught or (shape.has(*states) and state not in needed(shape, states)):
                logs = (x for x in coefficient.atoms(sp.log) if sign(coefficient / x) == -1)
                found |= {x.args[0]: f"-{to_text(x)}" for x in logs}
    return {q: shown for q, shown in found.items() if q.is_Symbol and q not in (*states, TIME)}


@lru_cache(maxsize=64)
def _amplitudes(model: Model) -> dict[sp.Expr, str]:
    """Each a for which a rate has a factor such as `1 + a*cos(w*t)`, with that factor."""
    variables, found = [*map(sp.Symbol, model.states), TIME], {}
    for rate in (x for x in model.equations.values() if x.has(sp.sin, sp.cos)):
        row = coefficients(rate, variables)
        for shape, wave in product(row, rate.atoms(sp.sin, sp.cos)):
            if shape.has(wave) and (mean := row.get(shape / wave)):
                swing = tidy(row[shape] / mean)
                if swing.free_symbols and not swing.has(sp.Add) and (side := sign(swing)):
                    found[side * swing] = to_text(1 + swing * wave)
    return found


def _strength(limit: sp.Expr) -> tuple[int, int, str]:
    return -len(sp.Add.make_args(limit)), len(limit.free_symbols), str(limit)


def _coefficients(model: Model) -> Iterator[tuple[sp.Expr, _Sign]]:
    """The coefficients of the flows whose sign may be open, and what is known of it."""
    variables = [*map(sp.Symbol, model.states), TIME]
    for power in sp.Tuple(*model.equations.values()).atoms(sp.Pow):
        if power.base.is_Add and power.exp.is_negative and power.has(*variables):
            weights = coefficients(power.base, variables).values()  # as in S + (1 - q)*I
            if not (sides := {*filter(None, map(sign, weights))}):
                yield from ((weight, _Sign.OPEN) for weight in weights)
            for side in sides:
                yield from ((side * weight, _Sign.LIKELY) for weight in weights)
    if model.written_flows is not None:
        for flow in model.written_flows:
            row = coefficients(flow.rate, variables)
            yield from ((c, _of_gain(shape, row, variables)) for shape, c in row.items())
        return
    rows = {sp.Symbol(x): coefficients(rate, variables) for x, rate in model.equations.items()}
    lost = {shape for row in rows.values() for shape, c in row.items() if sign(c) == -1}
    infected = {*map(sp.Symbol, model.infected)}
    caught = {x for state in infected for x in rows[state] if needed(x, rows) - infected}
    contacts = {x for state in rows.keys() - infected for x in rows[state] if x in caught}
    for state, row in rows.items():
        yield from _over_one_divisor(state, row, variables)
        for shape, coefficient in row.items():
            if sign(coefficient) is not None:
                continue
            others = {sign(c) for other, c in row.items() if other != shape}
            if shape == state:
                # Births and deaths are two flows if nothing else feeds x, in b*x - x, and where
                # crowding limits the growth of x.
                is_crowded = sign(row.get(state**2, sp.S.One)) != 1
                if is_crowded and 1 in map(sign, parts := terms(coefficient, [])):
                    yield from ((part, _Sign.OPEN) for part in parts)  # its births are plain
                if others - {-1} and coefficient.as_coeff_Add()[0] == 0 and not is_crowded:
                    yield coefficient, _Sign.OPEN
            elif state not in needed(shape, rows):  # an empty compartment cannot lose
                fed = {x: c for x, c in row.items() if state not in needed(x, rows)}
                yield coefficient, _of_gain(shape, fed, variables)
            elif shape == state**2 and state in infected and state in row:  # as in (N - I)*I
                yield -coefficient, _Sign.LIKELY
            elif shape in contacts:
                yield coefficient if state in infected else -coefficient, _Sign.LIKELY
            else:
                yield coefficient, _Sign.LIKELY if shape in lost or others == {-1} else _Sign.OPEN


def _over_one_divisor(
    state: sp.Symbol, row: dict[sp.Expr, sp.Expr], variables: list[sp.Symbol]
) -> Iterator[tuple[sp.Expr, _Sign]]:
    """Terms over several totals can be split in several ways, and some hide a factor 1 - e."""
    divisors = {x.base for x in sp.Tuple(*row).atoms(sp.Pow) if x.base.is_Add and x.exp == -1}
    if not 1 < len(divisors) <= MAX_DIVISORS:
        return
    gain = sp.Add(*(c * shape for shape, c in row.items())).xreplace({state: sp.S.Zero})
    above, below = sp.fraction(sp.together(gain))
    fixed, totals = below.as_independent(*variables, as_Add=False)
    if sign(totals) == 1 and not gain.has(sp.nan, sp.zoo):
        gains = coefficients(above / fixed, variables)
        for shape, coefficient in gains.items():
            if sign(coefficient) is None and _of_gain(shape, gains, variables) is not _Sign.OPEN:
                yield coefficient, _Sign.LIKELY


def _of_gain(shape: sp.Expr, gains: dict[sp.Expr, sp.Expr], variables: list[sp.Symbol]) -> _Sign:
    """One term of a gain may be what a factor such as `1 - x` or `1 - c*t` takes off another."""
    needs = needed(shape, variables)
    wholes = (x for x in gains if x != shape and needed(x, variables) <= needs)
    signs = {
        sign(gains[whole] / gains[shape]) for whole in wholes if not needed(whole / shape, needs)
    }
    return _Sign.OPEN if -1 in signs else _Sign.LIKELY if None in signs else _Sign.POSITIVE


def _needed(
    coefficient: sp.Expr, signs: set[int], facts: Facts, is_above: bool = False
) -> set[sp.Expr]:
    """The fewest and plainest limits that give `coefficient` one of `signs`.

    Where several choices would do, all are taken, so that no name decides between them.
    """
    if sign(coefficient, facts) is not None:
        return set()
    candidates = {x for x in _candidates(coefficient) if sign(1 - x, facts) is None}
    if is_above:  # only what cannot be a share: b - c*(1 - p) is positive for some p < 1 too
        ruled_out = (x for x in candidates if sign(coefficient, facts.with_limit(x)) == -1)
        candidates = {1 / x for x in ruled_out if not x.is_Add}
    sizes = range(1, len(candidates) + 1) if len(candidates) <= MAX_CANDIDATES else [1]
    ordered = sorted(candidates, key=_strength)
    choices = sorted((choice for k in sizes for choice in combinations(ordered, k)), key=_weight)
    for _, alike in groupby(choices, key=_weight):
        tried = ((x, sign(coefficient, reduce(Facts.with_limit, x, facts))) for x in alike)
        if enough := {limit for choice, found in tried if found in signs for limit in choice}:
            return enough
    return set()


def _weight(choice: Sequence[sp.Expr]) -> tuple[int, int, int]:
    """How much is assumed. A sum counts most, since p + q < 1 says more than p < 1 and q < 1."""
    return sum(limit.is_Add for limit in choice), len(choice), sp.count_ops(choice)


def _candidates(coefficient: sp.Expr) -> Iterator[sp.Expr]:
    """Each x for which a factor of `coefficient` holds both a term and minus x times that term."""
    radicands = [power.base for power in coefficient.atoms(sp.Pow) if not power.exp.is_Integer]
    with suppress(TooLarge):
        field = Field([coefficient, *radicands])
        for ratio in map(field.ratio, [coefficient, *radicands]):
            for factor, _ in field.factors(ratio.above * ratio.below)[1]:
                if len(factor) <= MAX_TERMS:
                    yield from _shares(sp.Add.make_args(field.formula(factor)))


def _shares(parts: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    for whole in parts:
        ratios = (-part / whole for part in parts)
        shares = [x for x in ratios if x.is_polynomial() and x.free_symbols and sign(x) == 1]
        yield from (*shares, sp.Add(*shares)) if shares else ()

"""Reading what a paper prints: its shorthands, and the digits that it rounds to."""

import re
from collections.abc import Iterable

import sympy as sp

from pedilib.analysis.algebra import Point, exact_values
from pedilib.analysis.comparison import points_for
from pedilib.analysis.matrices import NextGeneration
from pedilib.analysis.reproduction import next_generation
from pedilib.errors import ModelError
from pedilib.inputs import Numbers
from pedilib.model import Formula, Model
from pedilib.parsing import parse_formula


def read_printed(
    model: Model,
    printed: Formula,
    context: Iterable[sp.Expr] = (),
    parts: NextGeneration | None = None,
    *,
    r0_power: int = 1,
) -> sp.Expr:
    """Parse a printed formula, which may use the names in `context`.

    R0 stands for the model's R0, S⁰ or S_0 for the disease-free S, and S* for S itself.
    """
    known = {*model.states, *model.parameters, *model.unused_parameters}
    known |= {symbol.name for formula in context for symbol in formula.free_symbols}
    # A state R hides nothing here: papers mean the reproduction number by R_0.
    aliases: dict[str, str | None] = {f"{state}_0": state for state in model.states}
    aliases |= {"R0": None, "R_0": None}
    aliases = {
        name: meant for name, meant in aliases.items() if name not in known and model.infected
    }
    abbreviations = {
        name: meaning for name, meaning in model.abbreviations.items() if name not in known
    }
    starred = [*model.states, *model.abbreviations]
    formula = parse_formula(printed, [*sorted(known), *aliases], abbreviations, starred=starred)
    for symbol in formula.free_symbols:
        if symbol.name in aliases:
            parts, state = parts or next_generation(model), aliases[symbol.name]
            meaning = parts.r0**r0_power if state is None else parts.disease_free[state]
            formula = formula.xreplace({symbol: meaning})
    return formula


def rounding_of(printed: Formula) -> float | None:
    """Half a unit in the last place, where what is printed is a bare number such as 0.034."""
    if not isinstance(printed, str | float):
        return None
    try:
        number = parse_formula(printed, (), {})
    except ModelError:
        return None
    text = re.split(r"=|≈|\\approx", str(printed))[-1]
    digits = re.search(r"[0-9]*\.([0-9]+)|[0-9]+", text)
    if not (digits and number.is_Rational and number and float(digits[0])):
        return None
    # What is left must be a power of ten: 9.09×10⁻² is rounded, and 2/3 is exact.
    scale = abs(number) / sp.Rational(digits[0])
    is_exact_one = digits[1] is None and abs(number) == 1  # as in (1, 0, 0)
    if is_exact_one or "/" in text or not re.fullmatch("10*", str(scale.p * scale.q)):
        return None
    return 0.5 * 10.0 ** -len(digits[1] or "") * float(scale)


def trial_points(
    model: Model, printed: Formula, formulas: Iterable[sp.Expr], values: Numbers | None
) -> tuple[list[Point], float | None]:
    """Where to compare, and the rounding allowed. A bare number is held to `values` alone."""
    numbers, rounding = exact_values(model, values), rounding_of(printed)
    points = points_for(model, formulas, numbers)
    return (points[:1] if numbers and rounding else points), rounding

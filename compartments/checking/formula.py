"""A printed formula: its sides, shorthands and rounding, and its check against a derived one."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from compartments.analysis.assumptions import assumptions_of
from compartments.analysis.conditions import Condition, sentences, unproved
from compartments.analysis.rates import exact_values
from compartments.analysis.reproduction import NextGeneration, next_generation
from compartments.analysis.structure import State
from compartments.checking.check import VERDICTS, Check, refuse_complex_rates
from compartments.checking.comparison import Trial, assuming_all, compare, with_note
from compartments.errors import ModelError
from compartments.inputs import Numbers, by_name
from compartments.model import Formula, Model
from compartments.parsing import claims, entries, parse_formula, parse_sides, places

Side = tuple[Formula, sp.Expr]  # as printed, and as read
NAME = re.compile(r"(?<![\\a-z])(?![eE][-+]?\d)[A-Za-z]")  # but no \times, and no e-3
OUR_R0 = 'R0 was read as ours. If the paper defines it otherwise, add ", where R0 = ...".'
_INEQUALITY = r"[<>≤≥]|\\[lg](?:eq?|t)\b"
NEEDS_VALUES = "Give values to check the number too."
OUR_STATE = "The model's own disease-free state was used."


@dataclass(frozen=True)
class Reading:
    """A printed statement, as it was read.

    Attributes
    ----------
    sides : list of pairs
        Each side as printed, with its formula.
    warnings : list of str
        What was doubtful, or left unread.
    parts : NextGeneration or None
        What R0 or S⁰ was taken from, if it `uses_r0` or `uses_state`.
    """

    sides: list[Side]
    warnings: list[str]
    parts: NextGeneration | None
    uses_r0: bool
    uses_state: bool


def check_formula(
    model: Model, printed: Formula, derived: Formula, values: Numbers | None = None
) -> Check:
    """Decide whether two formulas are equal, for all values that the model allows.

    Parameters
    ----------
    model : Model
        It supplies the names, and the meaning of `R0` and `S^0` in `printed`.
    printed, derived : str, number or sympy.Expr
        The formula to check, and the right one. `derived` may bring in new names.
    values : mapping, optional
        A number for each parameter. A difference is shown there if it can be, and a printed
        number is held to these values alone.

    Returns
    -------
    Check
        True if the two are equal, with its `.verdict` and `.basis`.

    Raises
    ------
    ModelError
        If a formula cannot be read, or is undefined everywhere.

    Examples
    --------
    >>> import pedilib as pl
    >>> model = pl.Model.from_equations("x' = a - b*x")
    >>> check = pl.check_formula(model, "sqrt(a^2 + 2*a*b + b^2)", "a + b")
    >>> check.verdict, check.basis
    ('right', 'proof')
    """
    ours = model.formula(derived, allow_new=True)

    def against(truth: sp.Expr, *others: Reading) -> Check:
        reading = read_sides(model, printed, [truth])
        trial = resting_on(trial_at(model, values), reading, *others)
        # In a population of any size, S⁰ is given in N, so N too is taken without the disease.
        state = reading.parts.disease_free if reading.parts and reading.uses_state else {}
        rules = {sp.Symbol(name): size for name, size in state.items()}
        rules = rules if sp.Tuple(*rules.values()).has(*rules) else {}

        def check_side(side: sp.Expr, there: Trial) -> Check:
            first = compare("The formula", side, truth, there)
            totals = (x for x in model.abbreviations.values() if x.is_Add and x.has(*rules))
            at_rest = [(total, total.xreplace(rules)) for total in totals]
            if first or not at_rest:
                return first
            return compare("The formula", side.subs(at_rest), truth.subs(at_rest), there)

        check = every_side(reading.sides, values, trial, check_side)
        return with_remarks(check, reading)

    # In `derived`, R0 or S_0 is a new name, unless only the model's own makes the two agree.
    if not (check := against(ours)):
        with suppress(ModelError):
            new = [x for x in ours.free_symbols if not x.name.endswith("0")]
            own = read_sides(model, ours, new)
            if own.parts and (again := against(own.sides[0][1], own)):
                return with_note(again, "That takes R0 and S⁰ to be the model's on both sides.")
    return check


def trial_at(model: Model, values: Numbers | None) -> Trial:
    """The trial of a statement about `model`, under no assumption that `values` contradict."""
    numbers = exact_values(model, values)
    refuse_complex_rates(model, numbers)
    return Trial(assumptions_of(model, numbers), numbers)


def resting_on(trial: Trial, *readings: Reading) -> Trial:
    """`trial` with what any R0 or S⁰ in `readings` needs. Raises if its values give none."""
    for reading in readings:
        if reading.parts is not None:
            trial = with_state(trial, reading.parts.state_needs)
            trial = with_r0(trial, reading.parts) if reading.uses_r0 else trial
            trial = with_state(trial, reading.parts.stability_needs)
    return trial


def with_state(trial: Trial, needs: list[Condition]) -> Trial:
    """`trial` with what the disease-free state needs. Other values may have another such state."""
    if trial.numbers and any(need.is_broken_by(trial.numbers) for need in needs):
        said = " and ".join(sentences(needs, trial.facts)) or "values that are not 0"
        raise ModelError(
            f"These values do not have the disease-free state that the formulas give, which needs "
            f"{said}."
        )
    return trial.needing(needs)


def with_r0(trial: Trial, parts: NextGeneration) -> Trial:
    """`trial` with what the next-generation method needs."""
    doubtful = unproved(parts.needs, trial.facts) if trial.numbers else []
    if broken := [need for need in doubtful if need.is_broken_by(trial.numbers)]:
        needs = " and ".join(sentences(broken, trial.facts))
        raise ModelError(f"These values give no R0, which needs {needs}.")
    return trial.needing(parts.needs)


def with_remarks(check: Check, *readings: Reading) -> Check:
    """`check` with the remarks on how it was read. What R0 or S⁰ stood for is said if it failed."""
    remarks = [warning for reading in readings for warning in reading.warnings]
    if not check:
        remarks += [OUR_STATE for reading in readings if reading.uses_state]
        remarks += [OUR_R0 for reading in readings if reading.uses_r0]
    return with_note(check, *dict.fromkeys(remarks))


def read_sides(
    model: Model,
    printed: Formula,
    context: Iterable[sp.Expr] = (),
    parts: NextGeneration | None = None,
    *,
    r0_power: int | None = 1,
) -> Reading:
    """Read each side of a printed statement.

    The statement may use the names in `context`. R0 stands for the model's R0, S⁰ or S_0 for the
    disease-free S, and S* for S itself. With no `r0_power` the statement gives a reproduction
    number, so it must define any other R0 in it.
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
    names, starred = [*sorted(known), *aliases], [*model.states, *model.abbreviations]

    if isinstance(printed, str):
        found = parse_sides(printed, names, abbreviations, starred=starred)
        unread = [f"The side {text} was not checked. {reason}" for text, reason in found.unread]
        sides: list[Side] = [*found.read]
        warnings = [*found.warnings, *unread]
        warnings += ["The inequality was not checked."] * bool(re.search(_INEQUALITY, printed))
    else:
        sides, warnings = [(printed, parse_formula(printed, names, abbreviations))], []
    symbols = sp.Tuple(*(formula for _, formula in sides)).free_symbols
    if not (used := {symbol: aliases[symbol.name] for symbol in symbols if symbol.name in aliases}):
        return Reading(sides, warnings, None, False, False)
    if (uses_r0 := None in used.values()) and r0_power is None:
        raise ModelError(
            "The formula uses R_0 without defining it, and that may be the R0 of a simpler "
            'model. Add its definition, as in "..., where R_0 = beta/gamma".'
        )
    ours = parts or next_generation(model)
    meanings = {x: ours.disease_free[s] if s else ours.r0**r0_power for x, s in used.items()}
    sides = [(text, formula.xreplace(meanings)) for text, formula in sides]
    return Reading(sides, warnings, ours, uses_r0, any(used.values()))


def rounding_of(printed: Formula, number: sp.Expr) -> float | None:
    """Half a unit in the last place, where what is printed is a bare number such as 0.034."""
    if not isinstance(printed, str | float | int) or NAME.search(text := str(printed)):
        return None
    digits = re.search(r"[0-9]*\.([0-9]+)|[0-9]+", text)
    if isinstance(printed, str) and re.fullmatch(r"\s*0\.00+\s*", text):  # too small to show
        return 0.5 * 10.0 ** (2 - len(text.strip()))
    if not (digits and number.is_Rational and number and float(digits[0])):
        return None
    # What is left must be a power of ten: 9.09×10⁻² is rounded, and 2/3 is exact.
    scale = abs(number) / sp.Rational(digits[0])
    is_exact_one = digits[1] is None and abs(number) == 1  # as in (1, 0, 0)
    if is_exact_one or "/" in text or not re.fullmatch("10*", str(scale.p * scale.q)):
        return None
    return 0.5 * 10.0 ** -len(digits[1] or "") * float(scale)


def checkable(sides: list[Side], values: Numbers | None) -> list[Side]:
    """The sides that can be checked. A number beside a formula needs values."""
    formulas = [(text, formula) for text, formula in sides if not formula.is_number]
    return formulas if formulas and values is None else sides


def every_side(
    sides: list[Side],
    values: Numbers | None,
    trial: Trial,
    check_side: Callable[[sp.Expr, Trial], Check],
) -> Check:
    """The check of the side that fares worst. A bare number is held to the values alone."""
    tried, checks = checkable(sides, values), []
    for text, formula in tried:
        rounding = rounding_of(text, formula)
        if trial.numbers and rounding is None and formula.is_number:
            rounding = 0.0
        checks.append(check_side(formula, replace(trial, rounding=rounding)))
    found = worst(checks)
    if not found and any(checks):
        right = next(text for (text, _), check in zip(tried, checks, strict=True) if check)
        return with_note(found, f"The side {right} is right.")
    return with_note(found, NEEDS_VALUES) if tried != sides else found


def worst(checks: list[Check]) -> Check:
    """The last check with the worst verdict: that of a formula before that of a number."""
    found = max(reversed(checks), key=lambda x: (VERDICTS.index(x.verdict), x.basis != "values"))
    return found if found.verdict == "differs" else assuming_all(found, checks)


def by_state(model: Model, printed: State | Sequence[Formula] | str) -> dict[str, Formula]:
    """The formula for each state that `printed` gives."""
    if isinstance(printed, str):
        listed = entries(printed)
        chains = [claims(entry, model.states, model.parameters) for entry in listed]
        texts = [" = ".join(["entry", *sides]) if sides[1:] else sides[0] for sides in chains]
        return {state: texts[place] for state, place in places(listed, model.states).items()}
    if isinstance(printed, Sequence):
        listed = [entries(x)[0] if isinstance(x, str) and "=" in x else [""] for x in printed]
        return {state: printed[place] for state, place in places(listed, model.states).items()}
    if isinstance(printed, Mapping):
        printed = {re.sub(r"[\^*{}]*\*\}?$", "", str(name)): x for name, x in printed.items()}
    if not (named := by_name(printed, model.states, "state", "The equilibrium")):
        raise ModelError("The equilibrium to check names no state.")
    return {name: named[name] for name in model.states if name in named}

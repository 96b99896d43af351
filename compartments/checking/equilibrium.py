"""Check a printed equilibrium, whole or in part."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

import sympy as sp

from compartments.algebra import Point, never_negative, sign, value_at
from compartments.algebra.numbers import WITHIN_ONE
from compartments.algebra.points import sample_points
from compartments.analysis.conditions import keeping_a_state, keeping_real
from compartments.analysis.equilibria import (
    SteadySystem,
    closed_forms,
    find_equilibria,
    steady_system,
)
from compartments.analysis.rates import right_sides
from compartments.analysis.reproduction import next_generation
from compartments.analysis.structure import (
    State,
    conserved_totals,
    counters,
    general_start,
    symbolic_start,
)
from compartments.checking.check import Check
from compartments.checking.comparison import Trial, all_right, compare, with_note
from compartments.checking.formula import (
    NEEDS_VALUES,
    by_state,
    checkable,
    read_sides,
    resting_on,
    rounding_of,
    trial_at,
    with_remarks,
    worst,
)
from compartments.checking.matching import Roundings, against_nearest, is_state
from compartments.errors import FamilyOfEquilibria, ModelError, NoClosedForm
from compartments.inputs import Numbers
from compartments.model import Formula, Model
from compartments.parsing import to_text

SEARCHED = 2000  # points, since the lower state of a backward bifurcation exists at few


def check_equilibrium(
    model: Model,
    printed: State | Sequence[Formula] | str,
    values: Numbers | None = None,
    *,
    start: State | None = None,
) -> Check:
    """Decide whether a printed state is an equilibrium: non-negative, and at rest.

    Parameters
    ----------
    model : Model
        Equations that do not depend on time.
    printed : mapping, sequence or str
        Some or all states by name, as formulas that may use other states and `R0`; or all of
        them in the model's order, as in "(Lambda/mu, 0, 0)".
    values : mapping, optional
        A number for each parameter. Printed numbers are held to these values alone.
    start : mapping, optional
        Where the model conserves a total, a state that has it, as in `{"S": "N"}`.

    Returns
    -------
    Check
        True if the state is an equilibrium. If not, the check shows its first wrong entry.

    Raises
    ------
    ModelError
        If a formula cannot be read, or there is nothing to compare a partial state with, or only
        a search speaks against it: one for equilibria, or for values that make it non-negative.

    Examples
    --------
    >>> import pedilib as pl
    >>> model = pl.Model.from_equations("S' = m - b*S*I - m*S; I' = b*S*I - g*I", infected=["I"])
    >>> bool(pl.check_equilibrium(model, {"S": "1/R0", "I": "m*(R0 - 1)/b"}))
    True
    >>> pl.check_equilibrium(model, "(g/b, m/g)").subject
    'I*'
    """
    texts, states = by_state(model, printed), [*map(sp.Symbol, model.states)]
    general = trial_at(model, values)
    totals: set[sp.Symbol] = set()  # those that no start gives
    if start is None and (found_start := general_start(model, general.facts)):
        start, totals = found_start, sp.Tuple(*found_start.values()).free_symbols
    context, parts = list(symbolic_start(model, start or {}).values()), None
    uses_r0 = re.search(r"R\W*(0|₀|_\W*0)", str(texts))
    with suppress(ModelError):  # needed only if the formulas mention R0 or S⁰
        parts = next_generation(model, start=start)
    rates = sp.Tuple(*model.equations.values())
    fixed = (x for x in keeping_real(rates) if not x.size.has(*states))
    general, numbers = general.needing(fixed), general.numbers

    def check(r0_power: int) -> Check:
        """Where states are given by chains of sides, all first sides are checked, and so on."""
        read = partial(read_sides, model, context=context, parts=parts, r0_power=r0_power)
        readings = [*map(read, texts.values())]
        trial = resting_on(general, *readings)
        chains = [checkable(reading.sides, values) for reading in readings]
        checks = []
        for place in range(max(map(len, chains))):
            sides = {sp.Symbol(x): c[: place + 1][-1] for x, c in zip(texts, chains, strict=True)}
            theirs = {x: formula for x, (_, formula) in sides.items()}
            roundings = {x: rounding_of(*side) for x, side in sides.items()}
            if numbers:  # an exact number is held to the values too
                roundings |= {
                    x: roundings[x] or 0.0 for x, f in theirs.items() if f.is_number and f
                }
            solves, ours = _check(model, theirs, roundings, trial, start)
            sizes = resolved(states, ours) | resolved(states, theirs)
            if solves and start is not None:
                solves, sizes = _within_totals(model, solves, sizes, roundings, trial, start)
            # A total that the state does not name may have any size, so cannot speak against it.
            unnamed = totals - sp.Tuple(*theirs.values()).free_symbols
            if any(name.name not in model.abbreviations for name in totals - unnamed):
                raise ModelError("R0 or S⁰ depends on how the total is shared.", "Give start.")
            is_whole = len(resolved(states, theirs)) == len(states)
            bears = is_whole or sp.Tuple(solves.printed, solves.derived or 0).has(*unnamed)
            if unnamed and bears and not solves:
                if unnamed != totals and not is_whole:
                    raise ModelError(
                        "The state depends on a conserved total that it does not name.",
                        "Give every total in start.",
                    )
                solves, ours = _check(model, theirs, roundings, trial, None)
                for name in sorted(totals - unnamed, key=str) if solves else ():
                    total = model.abbreviations[name.name].xreplace(resolved(states, theirs))
                    solves = worst(
                        [compare("The total of these states", total, name, trial), solves]
                    )
                sizes = resolved(states, ours) | resolved(states, theirs)
            checks.append(_where_non_negative(solves, sizes, trial))
        found = worst(checks)
        if found.basis != "values":  # every equation bears on which states are left out
            assumptions = dict.fromkeys([*trial.facts.sentences(), *found.assumptions])
            found = replace(found, assumptions=tuple(assumptions))
        if chains != [reading.sides for reading in readings]:
            found = with_note(found, NEEDS_VALUES)
        return with_remarks(found, *readings)

    found = check(1)
    # Between hosts and vectors, many papers count the round trip as one generation.
    is_root = not found and uses_r0 and parts and parts.r0.as_base_exp()[1] == sp.S.Half
    if is_root and (squared := check(2)):
        return with_note(squared, "That takes the paper's R0 to be the square of ours.")
    return found


def _check(
    model: Model, theirs: Point, roundings: Roundings, trial: Trial, start: State | None
) -> tuple[Check, Point]:
    """Whether `theirs` solves the equations, and the solution that supplied what it leaves out."""
    rates = right_sides(model, {})
    idle = counters(rates, trial.facts)
    system = SteadySystem({s: rate for s, rate in rates.items() if s not in idle}, [])
    if start is not None:
        system = steady_system(model, {}, symbolic_start(model, start), trial.facts)
    # A counter may be left out, but one that is given a value must be at rest like the others.
    system = replace(system, rates=system.rates | {s: rates[s] for s in theirs})
    # A whole state can be put into the equations, which needs no closed form of our own.
    whole = resolved(system.states, theirs)
    if start is not None and not whole.items() >= symbolic_start(model, start).items():
        _refuse_weighted_total(model, system.rates)
    rest = at_rest(system, whole, trial) if len(whole) == len(system.states) else None
    if rest:
        return replace(rest, printed=sp.Dict(theirs)), {}
    has_numbers = bool(trial.numbers) or not model.parameters
    all_numbers = not any(formula.free_symbols for formula in theirs.values())
    is_numeric = has_numbers and (any(roundings.values()) or all_numbers)
    is_held = is_numeric or 0.0 in roundings.values()
    if is_held and rest is not None and not _never_rests(system, theirs, roundings, trial):
        rest = None  # rounding, or other values, may be all that keeps it from rest
    try:
        if is_numeric:
            return _against_numbers(model, theirs, roundings, trial, start), {}
        candidates = closed_forms(model, {}, start, trial.facts)
        nearest, ours = against_nearest(model, theirs, candidates, trial, roundings)
    except ModelError as error:
        if rest is not None:
            return replace(rest, note="At an equilibrium it would be 0."), {}
        if has_numbers and not is_numeric and isinstance(error, NoClosedForm):
            return _against_numbers(model, theirs, roundings, trial, start), {}
        raise
    if rest is None and _has_more_equilibria(model, system.states, trial.numbers):
        place = {x.name: float(size) for x, size in trial.numbers.items()}
        if not nearest and nearest.point.items() <= place.items():
            return _against_numbers(model, theirs, roundings, trial, start), {}
        with suppress(ModelError):
            if nearest and not (there := _against_numbers(model, theirs, roundings, trial, start)):
                return there, {}
    return rest if nearest and rest is not None else nearest, ours


def _has_more_equilibria(model: Model, states: list[sp.Symbol], numbers: Point) -> bool:
    """Whether the values may add some to the closed forms, by a rate of 0 or a conserved total."""
    if not numbers:
        return False
    return 0 in numbers.values() or (
        _count_totals(model, states, numbers)
        > _count_totals(model, states, next(sample_points(numbers)))
    )


def _count_totals(model: Model, states: list[sp.Symbol], point: Point) -> int:
    rates = right_sides(model, point)
    return len(conserved_totals({s: rates[s] for s in states}))


def _within_totals(
    model: Model, check: Check, sizes: Point, roundings: Roundings, trial: Trial, start: State
) -> tuple[Check, Point]:
    """Hold `sizes` to the totals that several counters share, as R and D do in a closed SIRD model.

    No equation settles those counters, but what is left for them joins the sizes.
    """
    rates, origin = right_sides(model, {}), symbolic_start(model, start)
    idle, checks = {*counters(rates, trial.facts)}, []
    for total in (x for x in conserved_totals(rates) if len(x.free_symbols & idle) > 1):
        held, others = total.xreplace(sizes).as_independent(*rates, as_Add=True)
        slack = sum(abs(total.diff(x)) * (error or 0) for x, error in roundings.items())
        left = total.xreplace(origin) - held + sp.Rational(slack)
        if others == 0 or (never_negative(others) and sign(left, trial.facts) == -1):
            has_number = any(error is not None for error in roundings.values())
            rounded = replace(trial, rounding=float(slack) if has_number else None)
            checks.append(
                compare("The total of these states", held, total.xreplace(origin), rounded)
            )
        elif never_negative(others):
            sizes = sizes | {sp.Symbol(f"({to_text(others, model.states)})"): left}
    failed = [each for each in checks if not each]
    return failed[0] if failed else check, sizes


def _refuse_weighted_total(model: Model, rates: Point) -> None:
    """A total such as S + x/Y shows only at numbers, so no formula can be held to it."""
    point = next(sample_points(map(sp.Symbol, model.parameters)))
    if _count_totals(model, [*rates], point) > len(conserved_totals(rates)):
        raise ModelError(
            "The model conserves a total whose weights hold parameters, so the state cannot be "
            "held to its start. Put in their values with model.substitute."
        )


def radicands(formula: sp.Basic) -> list[sp.Expr]:
    """What stands under each root sign."""
    return [x.size for x in keeping_real(formula) if x.taken == "root"]


def _where_non_negative(check: Check, sizes: Point, trial: Trial) -> Check:
    """A root of the equations is an equilibrium only where it is real and non-negative."""
    unproved = {
        f"{state}*": size
        for state, size in sizes.items()
        if not all(never_negative(part, trial.facts) for part in (size, *radicands(size)))
    }
    if not check or not unproved:
        return check
    check = replace(check, _may_not_exist=True)
    for name, size in unproved.items():
        is_complex = any(sign(radicand, trial.facts) == -1 for radicand in radicands(size))
        if is_complex or sign(size, trial.facts) == -1:
            fault = "never real" if is_complex else "always negative"
            note = f"It solves the equations, but is {fault}, and so is no state."
            return Check(name, False, size, None, note=note)
    symbols = sp.Tuple(*sizes.values()).free_symbols
    points = replace(trial, shown=symbols).points(sp.Mul(*filter(None, sizes.values())))
    more = sample_points(symbols, trial.facts, SEARCHED)
    if any(is_state(sizes, point) for point in chain(points, more)):
        limit = (
            f"It is a state only at values that keep {', '.join(unproved)} real and non-negative."
        )
        if trial.numbers and any(x.is_broken_by(trial.numbers) for x in keeping_a_state(sizes)):
            limit += " The given values do not."
        return check if check.basis == "values" else with_note(check, limit)
    raise ModelError(
        "The state could be neither confirmed nor refuted: it solves the equations, but no values "
        f"were found that keep {', '.join(unproved)} real and non-negative. If you know of such "
        "values, give them. If not, check the sign before each root."
    )


def _never_rests(system: SteadySystem, theirs: Point, roundings: Roundings, trial: Trial) -> bool:
    """Whether some rate is certainly not zero at any state that rounds to the printed one."""
    errors = {s: sp.Dummy() for s in theirs}
    blurred = {s: size + (roundings[s] or 0) * errors[s] for s, size in theirs.items()}
    whole = resolved(system.states, blurred)
    filled = sp.Tuple(*system.equations).xreplace(whole)
    point = next(trial.points(filled)) | dict.fromkeys(errors.values(), WITHIN_ONE)
    return any(value_at(equation, point) for equation in filled)


def _against_numbers(
    model: Model, theirs: Point, roundings: Roundings, trial: Trial, start: State | None
) -> Check:
    sizes = {s: formula.xreplace(trial.numbers) for s, formula in theirs.items()}
    near = {s: size for s, size in sizes.items() if size.is_number and size.is_real}
    try:
        found = find_equilibria(model, {s.name: x for s, x in trial.numbers.items()}, start, near)
        candidates = [{name: sp.Float(x) for name, x in each.state.items()} for each in found]
        is_complete = found.complete
    except FamilyOfEquilibria:
        candidates, is_complete = closed_forms(model, trial.numbers, start, trial.facts), True
    roundings = {s: roundings[s] or 0.0 for s in theirs}
    check, _ = against_nearest(model, theirs, candidates, trial, roundings)
    if not check and not is_complete:
        raise ModelError(
            "The state could be neither confirmed nor refuted: a search does not find it, but can "
            f"miss an equilibrium. For the nearest that it finds, {check.subject} is "
            f"{check.derived_value:.6g}."
        )
    return replace(check, basis="values", assumptions=())


def resolved(states: list[sp.Symbol], printed: Point) -> Point:
    """Each state that the printed formulas give in the parameters alone."""
    whole: Point = {}
    for _ in states:
        for state, formula in printed.items():
            if state not in whole and not (filled := formula.xreplace(whole)).has(*states):
                whole[state] = filled
    return whole


def at_rest(system: SteadySystem, state: Point, trial: Trial) -> Check:
    """Put `state` into every equation. A failed check shows the first that is not at rest."""
    subjects = [f"The rate of change of {name}" for name in system.states]
    subjects += ["The gap to the conserved total"] * len(system.gaps)
    checks, trial = [], replace(trial, meaningful=partial(is_state, state))
    trial = replace(trial, shown=sp.Tuple(*state.values()).free_symbols)
    for subject, equation in zip(subjects, system.equations, strict=True):
        checks.append(compare(subject, equation.xreplace(state), sp.S.Zero, trial))
        if not checks[-1]:
            return checks[-1]
    return all_right("The equilibrium", sp.Dict(state), checks)

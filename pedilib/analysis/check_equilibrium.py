"""Check a printed equilibrium, whole or in part."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from pedilib.analysis.algebra import Point, exact_values, right_sides
from pedilib.analysis.checks import read_printed
from pedilib.analysis.comparison import Check, compare, points_for, rounding_of, value_of
from pedilib.analysis.equilibria import (
    closed_form_equilibria,
    equilibria,
    steady_system,
    symbolic_start,
)
from pedilib.analysis.reproduction import State
from pedilib.errors import ModelError, NoClosedForm
from pedilib.flows import terms
from pedilib.inputs import Numbers, by_name
from pedilib.model import Formula, Model


def check_equilibrium(
    model: Model,
    printed: State | Sequence[Formula] | str,
    values: Numbers | None = None,
    *,
    start: State | None = None,
) -> Check:
    """Whether `printed` is an equilibrium. If not, the check shows its first wrong state.

    `printed` maps some or all states to formulas, which may use other states; or it lists all of
    them in the model's order, as in "(Lambda/mu, 0, 0)". `start` gives a conserved total.
    """
    texts = _by_state(model, printed)
    origin = symbolic_start(model, start)
    context = list((origin or {}).values())
    theirs = {sp.Symbol(name): read_printed(model, text, context) for name, text in texts.items()}
    numbers = exact_values(model, values)
    points = points_for(model, [*theirs.values(), *context], numbers)
    roundings = {sp.Symbol(name): rounding_of(text) for name, text in texts.items()}
    as_numbers = bool(numbers) and any(roundings.values())

    imbalance = None
    if not as_numbers and (whole := _resolved(model, theirs)):
        system = steady_system(model, {}, origin)[0] if origin else right_sides(model, {})
        if (imbalance := _imbalance(model, system, whole, points)) is None:
            column = sp.ImmutableMatrix([[*whole.values()]])
            return Check("The equilibrium", True, column, column)
    try:
        if as_numbers:
            raise NoClosedForm
        candidates, relative = closed_form_equilibria(model, start=start), 1e-30
    except ModelError as error:
        if imbalance is not None:
            return replace(imbalance, note=f"At an equilibrium it would be 0. {error}")
        if not (numbers and isinstance(error, NoClosedForm)):
            raise
        candidates = [
            {name: sp.Float(value) for name, value in found.state.items()}
            for found in equilibria(model, values or {}, start=start)
        ]
        points, relative = points[:1], 1e-9

    outcomes = []
    for candidate in candidates:
        ours = {sp.Symbol(name): value for name, value in candidate.items()}
        checks = []
        # Show a difference where the equilibrium exists, if that can be done.
        points = sorted(
            points, key=lambda at: any(v.xreplace(at).is_negative for v in ours.values())
        )
        for state, formula in theirs.items():
            filled, rounding = formula.xreplace(ours), roundings[state]
            with suppress(ModelError):  # the printed formula divides by zero at this candidate
                check = compare(
                    f"{state}*", filled, ours[state], points, relative=relative, rounding=rounding
                )
                checks.append(replace(check, printed=formula))
        if len(checks) == len(theirs):
            # A formula in other states can hold as 0 = 0 at an equilibrium that it is not about.
            mismatched = sum((theirs[s] == 0) != (ours[s] == 0) for s in theirs)
            outcomes.append(((mismatched, sum(not check for check in checks)), checks))
    if not outcomes:
        if imbalance is not None:
            return imbalance
        raise ModelError("The model has no non-negative equilibrium to compare with.")
    checks = min(outcomes, key=lambda outcome: outcome[0])[1]
    if wrong := [check for check in checks if not check]:
        others = ", ".join(check.subject for check in wrong[1:])
        return replace(wrong[0], note=f"Also different: {others}." if others else wrong[0].note)
    if imbalance is not None:
        return imbalance
    row = sp.ImmutableMatrix([[*theirs.values()]])
    note = "Only the given values were tried." if len(points) == 1 else ""
    return (
        replace(checks[0], note=note)
        if len(checks) == 1
        else Check("The equilibrium", True, row, row, note=note)
    )


def _by_state(model: Model, printed: State | Sequence[Formula] | str) -> dict[str, Formula]:
    if isinstance(printed, str):
        printed = _split(printed.rpartition("=")[2].strip(" .\t\r\n"))
    if isinstance(printed, Sequence):
        if len(printed) != len(model.states):
            raise ModelError(
                f"An equilibrium lists {', '.join(model.states)}, but {len(printed)} entries were "
                'given. To check some of them, use a dict such as {"I": "..."}.'
            )
        return dict(zip(model.states, printed, strict=True))
    if not (named := by_name(printed, model.states, "state", "The equilibrium")):
        raise ModelError("The equilibrium to check names no state.")
    return {name: named[name] for name in model.states if name in named}


def _split(text: str) -> list[Formula]:
    """The entries of "(a, b, c)", split at the commas of the outermost list."""
    text = text.replace("\\left", "").replace("\\right", "")
    for inner in (text, text[1:-1]):
        entries, depth = [""], 0
        for character in inner:
            depth += (character in "([{") - (character in ")]}")
            if character == "," and depth == 0:
                entries.append("")
            else:
                entries[-1] += character
        if len(entries) > 1:
            return list(entries)
    return [text]


def _resolved(model: Model, printed: Point) -> Point | None:
    """Every state in the parameters alone, if the printed formulas determine that."""
    states = [sp.Symbol(name) for name in model.states]
    whole: Point = {}
    for _ in states:
        for state, formula in printed.items():
            if state not in whole and not (filled := formula.xreplace(whole)).has(*states):
                whole[state] = filled
    return {state: whole[state] for state in states} if len(whole) == len(states) else None


def _imbalance(
    model: Model, system: list[sp.Expr], state: Point, points: list[Point]
) -> Check | None:
    """The first equation that is not at rest at `state`, as a failed check."""
    labels = [f"The rate of change of {name}" for name in model.states]
    for index, equation in enumerate(system):
        subject = labels[index] if index < len(labels) else "The gap to the conserved total"
        parts = [term.xreplace(state) for term in terms(equation, list(state))]
        defined = False
        for point in points[:: max(1, len(points) // 15)]:
            sizes = [size for part in parts if (size := value_of(part)(point)) is not None]
            if len(sizes) < len(parts):
                continue
            defined = True
            if abs(sum(sizes)) > 1e-30 * sum(map(abs, sizes)):
                return compare(subject, sp.Add(*parts), sp.S.Zero, [point])
        if not defined:
            raise ModelError(f"{subject} is undefined at the printed equilibrium.")
    return None

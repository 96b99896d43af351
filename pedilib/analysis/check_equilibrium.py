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
)
from pedilib.analysis.reproduction import State
from pedilib.analysis.structure import symbolic_start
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
    origin = None if start is None else symbolic_start(model, start)
    context = list((origin or {}).values())
    theirs = {sp.Symbol(name): read_printed(model, text, context) for name, text in texts.items()}
    roundings = {sp.Symbol(name): rounding_of(text) for name, text in texts.items()}
    numbers = exact_values(model, values)
    points = points_for(model, [*theirs.values(), *context], numbers)
    right = Check("The equilibrium", True, sp.Dict(theirs), None)

    def against_numbers() -> Check:
        found = equilibria(model, values or {}, start=start)
        candidates = [{name: sp.Float(x) for name, x in each.state.items()} for each in found]
        wrong = _first_difference(theirs, candidates, points[:1], 1e-9, roundings)
        return replace(right, note="Only the given values were tried.") if wrong is None else wrong

    if numbers and any(roundings.values()):
        return against_numbers()
    # A whole state can be put into the equations, which needs no closed form of our own.
    imbalance = None
    if whole := _resolved(model, theirs):
        system = steady_system(model, {}, origin)[0] if origin else right_sides(model, {})
        if (imbalance := _imbalance(model, system, whole, points)) is None:
            return right
    try:
        candidates = closed_form_equilibria(model, start=start)
        wrong = _first_difference(theirs, candidates, points, 1e-30, roundings)
    except ModelError as error:
        if imbalance is not None:
            return replace(imbalance, note="At an equilibrium it would be 0.")
        if numbers and isinstance(error, NoClosedForm):
            return against_numbers()
        raise
    return next(check for check in (wrong, imbalance, right) if check is not None)


def _first_difference(
    printed: Point,
    candidates: list[dict[str, sp.Expr]],
    points: list[Point],
    relative: float,
    roundings: dict[sp.Symbol, float | None],
) -> Check | None:
    """Where `printed` departs from the candidate that is most like it; None if nowhere."""
    outcomes = []
    for candidate in candidates:
        ours = {sp.Symbol(name): value for name, value in candidate.items()}
        # Show a difference where the equilibrium exists, if that can be done.
        ordered = sorted(
            points, key=lambda at: any(v.xreplace(at).is_negative for v in ours.values())
        )
        with suppress(ModelError):  # a printed formula divides by zero at this candidate
            wrong = []
            for state, formula in printed.items():
                filled, rounding = formula.xreplace(ours), roundings[state]
                check = compare(
                    f"{state}*", filled, ours[state], ordered, relative=relative, rounding=rounding
                )
                wrong += [] if check else [replace(check, printed=formula)]
            # A formula in other states can hold as 0 = 0 at an equilibrium that it is not about.
            mismatched = sum((printed[state] == 0) != (ours[state] == 0) for state in printed)
            outcomes.append(((mismatched, len(wrong)), wrong))
    if not outcomes:
        raise ModelError("The model has no non-negative equilibrium to compare with.")
    if not (wrong := min(outcomes, key=lambda outcome: outcome[0])[1]):
        return None
    others = ", ".join(check.subject for check in wrong[1:])
    return replace(wrong[0], note=f"Also different: {others}.") if others else wrong[0]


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

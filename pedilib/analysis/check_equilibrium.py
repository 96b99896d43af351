"""Check a printed equilibrium, whole or in part."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from pedilib.analysis.algebra import Point, exact_values, right_sides
from pedilib.analysis.at_rest import imbalance, resolved
from pedilib.analysis.comparison import Check, compare, points_for
from pedilib.analysis.equilibria import (
    closed_form_equilibria,
    equilibria,
    steady_system,
)
from pedilib.analysis.printed import read_printed, rounding_of
from pedilib.analysis.reproduction import State, next_generation
from pedilib.analysis.structure import named_totals, symbolic_start
from pedilib.errors import ModelError, NoClosedForm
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
    if start is None and (totals := named_totals(model)):
        start = {
            next(s for s in model.states if total.has(sp.Symbol(s))): name
            for name, total in totals.items()
        }
    origin = None if start is None else symbolic_start(model, start)
    context, parts = list((origin or {}).values()), None
    with suppress(ModelError):  # needed only if the formulas mention R0
        parts = next_generation(model, start=start)

    def check(r0_power: int) -> Check:
        read = partial(read_printed, model, context=context, parts=parts, r0_power=r0_power)
        theirs = {sp.Symbol(name): read(text) for name, text in texts.items()}
        roundings = {sp.Symbol(name): rounding_of(text) for name, text in texts.items()}
        return _check(model, theirs, roundings, values, start)

    found = check(1)
    # Between hosts and vectors, many papers count the round trip as one generation.
    uses_r0 = not found and re.search(r"R(0|₀|_\{?0)", str(texts))
    if uses_r0 and parts and parts.r0.as_base_exp()[1] == sp.S.Half and (squared := check(2)):
        return replace(squared, note="That takes the paper's R0 to be the square of ours.")
    return found


def _check(
    model: Model,
    theirs: Point,
    roundings: dict[sp.Symbol, float | None],
    values: Numbers | None,
    start: State | None,
) -> Check:
    origin = None if start is None else symbolic_start(model, start)
    numbers = exact_values(model, values)
    points = points_for(model, [*theirs.values(), *(origin or {}).values()], numbers)
    right = Check("The equilibrium", True, sp.Dict(theirs), None)

    def against_numbers() -> Check:
        found = equilibria(model, values or {}, start=start)
        candidates = [{name: sp.Float(x) for name, x in each.state.items()} for each in found]
        wrong = _first_difference(theirs, candidates, points[:1], 1e-9, roundings)
        return replace(right, note="Only the given values were tried.") if wrong is None else wrong

    if (numbers or not model.parameters) and any(roundings.values()):
        return against_numbers()
    # A whole state can be put into the equations, which needs no closed form of our own.
    unrest = None
    if whole := resolved(model, theirs):
        system = steady_system(model, {}, origin)[0] if origin else right_sides(model, {})
        if (unrest := imbalance(model, system, whole, points)) is None:
            return right
    try:
        candidates = closed_form_equilibria(model, start=start)
        wrong = _first_difference(theirs, candidates, points, 1e-30, roundings)
    except ModelError as error:
        if unrest is not None:
            return replace(unrest, note="At an equilibrium it would be 0.")
        if numbers and isinstance(error, NoClosedForm):
            return against_numbers()
        raise
    return next(check for check in (wrong, unrest, right) if check is not None)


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
            # S* in terms of I* can hold where I* = 0, at an equilibrium that it is not about.
            mentioned = [s for s in ours if s in printed or any(f.has(s) for f in printed.values())]
            mismatched = sum((printed.get(s) == 0) != (ours[s] == 0) for s in mentioned)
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
    if isinstance(printed, Mapping):
        printed = {re.sub(r"[\^*{}]*\*\}?$", "", str(name)): x for name, x in printed.items()}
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

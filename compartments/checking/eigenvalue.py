"""Check a printed eigenvalue of the Jacobian."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from compartments.algebra import Point, value_at
from compartments.algebra.field import Field, TooLarge
from compartments.algebra.matrices import (
    Rows,
    blocks,
    characteristic,
    eigenvalues_at,
    is_singular_at,
)
from compartments.analysis.conditions import Condition, keeping_a_state, keeping_real, sentences
from compartments.analysis.disease_free import describe
from compartments.analysis.equilibria import SteadySystem
from compartments.analysis.infections import new_infections
from compartments.analysis.rates import exact, right_sides
from compartments.analysis.reproduction import next_generation
from compartments.analysis.spectrum import closed_form_eigenvalues
from compartments.analysis.structure import State
from compartments.checking.check import Check
from compartments.checking.comparison import Trial, Truth, judge, with_note
from compartments.checking.equilibrium import at_rest, resolved
from compartments.checking.formula import (
    Reading,
    checkable,
    every_side,
    read_sides,
    resting_on,
    trial_at,
    with_remarks,
    with_state,
)
from compartments.errors import ModelError, NoClosedForm
from compartments.inputs import Numbers, by_name
from compartments.model import Formula, Model


def check_eigenvalue(
    model: Model, printed: Formula, values: Numbers | None = None, *, at: State | None = None
) -> Check:
    """Decide whether a printed formula is an eigenvalue of the Jacobian at an equilibrium.

    Parameters
    ----------
    model : Model
        Equations that do not depend on time.
    printed : str, number or sympy.Expr
        The eigenvalue as printed, which may use `R0` and the states.
    values : mapping, optional
        A number for each parameter. A printed number is held to these values alone.
    at : mapping, optional
        A whole equilibrium, or what settles the disease-free state, which is the default.

    Returns
    -------
    Check
        True if the formula is an eigenvalue. If not, it shows the eigenvalue most like it.

    Raises
    ------
    ModelError
        If the formula cannot be read, or `at` is not an equilibrium.

    Examples
    --------
    >>> import pedilib as pl
    >>> model = pl.Model.from_equations("S' = m - b*S*I - m*S; I' = b*S*I - g*I", infected=["I"])
    >>> [pl.check_eigenvalue(model, printed).verdict for printed in ("g*(R0 - 1)", "-g")]
    ['right', 'differs']
    """
    given = by_name({} if at is None else at, model.states, "state", "at")
    trial, parts = trial_at(model, values), None
    needs: list[Condition] = []
    readings: list[Reading] = []
    if len(given) < len(model.states):
        parts = next_generation(model, disease_free=given)
        state = {sp.Symbol(name): value for name, value in parts.disease_free.items()}
        if given.keys() <= {*model.infected}:  # then stability made it the state that is meant
            needs = parts.stability_needs
        trial = with_state(trial, parts.state_needs).needing(needs)
    else:
        state, readings = _whole_equilibrium(model, given, trial)
    jacobian = model.jacobian().xreplace(state)
    reading = read_sides(model, printed, [*jacobian, *state.values()], parts)
    trial = resting_on(replace(trial, shown=jacobian.free_symbols), reading, *readings)
    trial = trial.needing([*keeping_a_state(state), *keeping_real(jacobian)])
    check = every_side(
        reading.sides, values, trial, lambda x, there: _check(x.xreplace(state), jacobian, there)
    )
    broken = [need for need in needs if trial.numbers and need.is_broken_by(trial.numbers)]
    if broken and not check:
        raise ModelError(
            f"It is no eigenvalue at {describe(state)}. But that is the stable disease-free state "
            f"only where {' and '.join(sentences(broken, trial.facts))}, which the values break.",
            "Give the state that is meant in at.",
        )
    # Which terms are new infections bears on R0, and not on the state.
    doubts = new_infections(model)[1] if parts and parts.remarks else []
    of_state = [x for x in parts.remarks if x not in doubts] if parts else []
    return with_note(with_remarks(check, reading, *readings), *of_state)


def _check(theirs: sp.Expr, jacobian: sp.Matrix, trial: Trial) -> Check:
    rows, shifted = jacobian.tolist(), (jacobian - theirs * sp.eye(jacobian.rows)).tolist()

    def nearest(point: Point) -> Any:
        target, found = value_at(theirs, point), eigenvalues_at(rows, point)
        if target is None or found is None:
            return None
        best = complex(min(found, key=lambda x: abs(x - target)))
        return best if best.imag else best.real

    truth = Truth(
        value=nearest,
        refutes=lambda point: not is_singular_at(shifted, point),
        is_proved=lambda: any(_is_root(theirs, block) for block in blocks(rows)),
    )
    check = judge("The eigenvalue", theirs, truth, trial, theirs)
    return replace(check, derived=theirs) if check else _with_likeliest_eigenvalue(check, jacobian)


def _whole_equilibrium(model: Model, given: State, trial: Trial) -> tuple[Point, list[Reading]]:
    # A derived state may hold names that the model lacks, such as its total.
    own = [formula for formula in given.values() if isinstance(formula, sp.Expr)]
    readings = {sp.Symbol(name): read_sides(model, x, own) for name, x in given.items()}
    state = {x: checkable(each.sides, None)[-1][1] for x, each in readings.items()}
    if len(whole := resolved(list(state), state)) < len(state):
        raise ModelError("at must give each state in terms of the parameters.")
    if not at_rest(SteadySystem(right_sides(model, {}), []), whole, Trial(trial.facts)):
        raise ModelError("at is not an equilibrium for all values: see check_equilibrium.")
    return whole, [*readings.values()]


def _is_root(formula: sp.Expr, block: Rows) -> bool:
    try:
        field = Field([formula, *(entry for row in block for entry in row)])
        value = characteristic([[*map(field.ratio, row)] for row in block], field.ratio(formula))
        return not field.reduced(value.above) and bool(field.reduced(value.below))
    except TooLarge:
        return False


def _with_likeliest_eigenvalue(failed: Check, jacobian: sp.Matrix) -> Check:
    """Show the eigenvalue that the printed one was most likely meant to be."""
    with suppress(NoClosedForm):
        formulas, place = closed_form_eigenvalues(jacobian), exact(failed.point)
        if names := failed.printed.free_symbols:
            alike = min(formulas, key=lambda x: (len(names - x.free_symbols), len(x.free_symbols)))
        else:
            alike = min(formulas, key=lambda x: abs(value_at(x - failed.printed, place)))
        return replace(failed, derived=alike, derived_value=value_at(alike, place))
    return failed

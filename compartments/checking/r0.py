"""Check a printed R0 against what the model gives."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from compartments.algebra import Point, value_at
from compartments.algebra.matrices import is_singular_at, numbers_at
from compartments.analysis.conditions import sentences
from compartments.analysis.reproduction import NextGeneration, next_generation
from compartments.analysis.structure import State, symbolic_start
from compartments.checking.check import Check
from compartments.checking.comparison import Trial, Truth, compare, judge, with_note
from compartments.checking.conventions import in_another_convention, in_mitigation
from compartments.checking.formula import every_side, read_sides, trial_at, with_r0, with_state
from compartments.errors import ModelError, NoClosedForm
from compartments.inputs import Numbers, by_name
from compartments.model import Formula, Model

PUT_BACK = (
    "The infected in start were counted as not yet infected. If the paper leaves them out, give "
    "disease_free instead."
)


def check_r0(
    model: Model,
    printed: Formula,
    values: Numbers | None = None,
    *,
    disease_free: State | None = None,
    start: State | None = None,
) -> Check:
    """Decide whether a printed formula is the model's R0.

    Parameters
    ----------
    model : Model
        A model that names its infected compartments.
    printed : str, number or sympy.Expr
        The formula as printed, in which a state stands for its disease-free value. It may bring
        definitions, and have several sides: `R_0 = b*S/k = b*N/k, where k = g + mu`.
    values : mapping, optional
        A number for each parameter. A difference is shown there if it can be, and a printed
        number is held to these values alone, to the digits that it shows.
    disease_free, start : mapping, optional
        What settles the disease-free state, as for `next_generation`.

    Returns
    -------
    Check
        True if the formula is right. Its `.verdict` is "other convention" if the formula is a
        power of R0, or is R0 under another choice of new infections that is valid at `values`.
        Its `.assumptions` say what F and V need of the parameters.

    Raises
    ------
    ModelError
        If the formula cannot be read, or the model has no R0, in general or at `values`.

    Examples
    --------
    >>> import pedilib as pl
    >>> text = "x' = a*y*(1 - x) - r*x; y' = c*x*(1 - y) - m*y"
    >>> malaria = pl.Model.from_equations(text, infected=["x", "y"])
    >>> [pl.check_r0(malaria, r).verdict for r in ("sqrt(a*c/(r*m))", "a*c/(r*m)", "a*c/r")]
    ['right', 'other convention', 'differs']
    """
    try:
        parts, is_general = next_generation(model, disease_free=disease_free, start=start), True
    except ModelError:
        if values is None:
            raise
        # The values may remove what stands in the way, such as a term that depends on time.
        parts = next_generation(model, values, disease_free=disease_free, start=start)
        is_general = False
    trial = trial_at(model, values)
    if is_general and (numbers := trial.numbers):
        parts = replace(parts, facts=trial.facts)
        if parts.witness.keys() <= numbers.keys():
            # The values may have no disease-free state, or another than the formulas give.
            broken = [x for x in (*parts.needs, *parts.state_needs) if x.is_broken_by(numbers)]
            try:
                there = next_generation(model, values, disease_free=disease_free, start=start)
            except ModelError as error:
                if not (needs := " and ".join(sentences(broken, trial.facts))):
                    raise
                cause = f"These values give no R0, which needs {needs}. {error.cause}"
                raise ModelError(cause, error.advice) from None
            general = None if broken else parts.radius_if_valid(numbers)
            if general is None or not math.isclose(general, there.radius_at({}), rel_tol=1e-6):
                parts, is_general = there, False
            parts = replace(parts, remarks=there.remarks)
    state = {sp.Symbol(name): value for name, value in parts.disease_free.items()}
    given = by_name(disease_free or {}, model.states + model.parameters, "state", "disease_free")
    named = (name for name in given if name in model.parameters)
    fixed = {sp.Symbol(name): model.formula(given[name], allow_new=True) for name in named}
    symbols = parts.F.free_symbols | parts.V.free_symbols

    def is_valid(point: Point) -> bool:
        return parts.radius_if_valid(point) is not None

    def check_side(theirs: sp.Expr, trial: Trial) -> Check:
        theirs = theirs.xreplace(fixed).xreplace(state)
        # What disease_free leaves open is 0, in the N of a formula as in that of the equations.
        left_out = {x: sp.S.Zero for x, size in state.items() if given and size == x}
        if not (closed := theirs.xreplace(left_out)).has(sp.nan, sp.zoo):
            theirs = closed
        if not is_general:
            return _against_radius(theirs, parts, replace(trial, rounding=trial.rounding or 0.0))
        if trial.rounding and symbols and not trial.numbers:
            raise ModelError(f"The printed R0 is the number {printed}. Give values to check it.")
        if check := _against_radius(theirs, parts, with_r0(trial, parts)):
            return check
        other = in_another_convention(model, check, parts, trial)
        return with_note(check, in_mitigation(theirs, parts)) if other is None else other

    reading = read_sides(model, printed, [*symbols, *state.values()], parts, r0_power=None)
    trial = with_state(replace(trial, shown=symbols, meaningful=is_valid), parts.state_needs)
    found, remarks = every_side(reading.sides, values, trial, check_side), [*reading.warnings]
    if not is_general:
        found = replace(found, basis="values", assumptions=())
    origin = symbolic_start(model, start or {})
    if not found and any(origin[sp.Symbol(name)] for name in model.infected):
        remarks.append(PUT_BACK)
    return with_note(found, *remarks, *parts.remarks)


def _against_radius(printed: sp.Expr, parts: NextGeneration, trial: Trial) -> Check:
    with suppress(NoClosedForm):
        return compare("R0", printed, parts.r0, trial)
    pencil = (printed * parts.V - parts.F).tolist()

    def refutes(point: Point) -> bool:
        """Whether it is no eigenvalue of F V⁻¹ or, where floats can tell, a lesser one."""
        if not is_singular_at(pencil, point):
            return True
        gap = abs(value_at(printed, point) - (radius := parts.radius_at(point)))
        return gap > 1e-6 * radius and np.linalg.cond(numbers_at(parts.V.tolist(), point)) < 1e6

    return judge("R0", printed, Truth(parts.radius_if_valid, refutes), trial, printed)

"""Check a printed R0, or any other formula, against what the model gives."""

from dataclasses import replace

import sympy as sp
from scipy.optimize import brentq

from pedilib.analysis.algebra import Point
from pedilib.analysis.comparison import Check, compare, value_of
from pedilib.analysis.matrices import NextGeneration
from pedilib.analysis.printed import read_printed, trial_points
from pedilib.analysis.reproduction import State, next_generation
from pedilib.errors import ModelError, NoClosedForm
from pedilib.inputs import Numbers
from pedilib.model import Formula, Model


def check_formula(
    model: Model, printed: Formula, derived: Formula, values: Numbers | None = None
) -> Check:
    """Whether `printed` equals `derived` for all positive values, and not just at `values`."""
    ours = model.formula(derived, allow_new=True)
    theirs = read_printed(model, printed, [ours])
    points, rounding = trial_points(model, printed, [ours, theirs], values)
    return compare("The formula", theirs, ours, points, rounding=rounding)


def check_r0(
    model: Model,
    printed: Formula,
    values: Numbers | None = None,
    *,
    disease_free: State | None = None,
    start: State | None = None,
) -> Check:
    """Whether `printed` is the model's R0. States in it take their disease-free values."""
    parts = next_generation(model, disease_free=disease_free, start=start)
    entries = [*parts.F, *parts.V]
    state = {sp.Symbol(name): value for name, value in parts.disease_free.items()}
    theirs = read_printed(model, printed, [*entries, *state.values()], parts).xreplace(state)
    points, rounding = trial_points(model, printed, [theirs, *entries], values)

    def radius(point: Point) -> sp.Expr | None:
        try:
            return sp.Float(parts.radius_at(point))
        except ModelError:  # outside the range in which the model makes sense
            return None

    try:
        ours, relative = parts.r0, 1e-30
    except NoClosedForm:
        ours, relative = None, 1e-9
    points = [point for point in points if radius(point) is not None]
    check = compare(
        "R0",
        theirs,
        ours,
        points,
        truth=radius if ours is None else None,
        shown=parts.F.free_symbols | parts.V.free_symbols,
        relative=relative,
        rounding=rounding,
    )
    if not check and _shares_threshold(theirs, parts, points):
        return replace(
            check,
            note="The two pass through 1 together wherever we looked, so the printed formula "
            "appears to be a valid threshold. It may count generations or new infections "
            "in another way.",
        )
    return check


def _shares_threshold(printed: sp.Expr, parts: NextGeneration, points: list[Point]) -> bool:
    """Whether `printed` is 1 wherever R0 is, and lies on the same side of 1 elsewhere."""
    value, crossings = value_of(printed), 0
    for point in points:
        theirs = value(point)
        if theirs is None or not theirs.is_real or (theirs > 1) != (parts.radius_at(point) > 1):
            return False
    dials = sorted(parts.F.free_symbols - parts.V.free_symbols, key=str)
    for point in points[:8]:
        if critical := next(filter(None, (_critical(parts, point, dial) for dial in dials)), None):
            if (theirs := value(critical)) is None or abs(theirs - 1) > 1e-8:
                return False
            crossings += 1
    return crossings >= 3


def _critical(parts: NextGeneration, point: Point, dial: sp.Symbol) -> Point | None:
    """`point` with one parameter moved until R0 is 1, if it can be."""

    def turned(power: float) -> Point:
        return point | {dial: point[dial] * sp.Float(10**power)}

    try:
        return turned(brentq(lambda x: parts.radius_at(turned(x)) - 1, -6, 6, xtol=1e-13))
    except ValueError:
        return None

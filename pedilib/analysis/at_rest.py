"""Whether a model is at rest in a state that is given by formulas."""

import sympy as sp

from pedilib.analysis.algebra import Point
from pedilib.analysis.comparison import Check, compare, value_of
from pedilib.errors import ModelError
from pedilib.flows import terms
from pedilib.model import Model


def resolved(model: Model, printed: Point) -> Point | None:
    """Every state in the parameters alone, if the printed formulas determine that."""
    states = [sp.Symbol(name) for name in model.states]
    whole: Point = {}
    for _ in states:
        for state, formula in printed.items():
            if state not in whole and not (filled := formula.xreplace(whole)).has(*states):
                whole[state] = filled
    return {state: whole[state] for state in states} if len(whole) == len(states) else None


def imbalance(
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

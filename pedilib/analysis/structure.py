"""What a model's equations conserve, and whether they keep every state non-negative."""

import random
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from pedilib.analysis.algebra import Point, right_sides, sample_points, shares_in
from pedilib.errors import ModelError
from pedilib.flows import is_complement, terms
from pedilib.inputs import by_name
from pedilib.model import Formula, Model
from pedilib.parsing import parse_formula


def conservation_laws(rates: Sequence[sp.Expr]) -> sp.Matrix:
    """Rows of weights whose weighted sum of states never changes, in reduced echelon form."""
    system = sp.Matrix([list(rates)])
    opaque = system.atoms(sp.Function, sp.Max, sp.Min)
    opaque |= {power for power in system.atoms(sp.Pow) if not power.exp.is_Integer}
    leaves = sorted(opaque | system.free_symbols, key=str)
    # A linear relation that holds exactly at more random points than states holds everywhere.
    seeded = random.Random(0)
    rows = [
        system.xreplace({leaf: sp.Integer(seeded.randrange(2, 10**6)) for leaf in leaves})
        for _ in range(system.cols + 2)
    ]
    samples = DomainMatrix.from_Matrix(sp.Matrix.vstack(*rows)).to_field()
    return samples.nullspace().rref()[0].to_Matrix()


def named_totals(model: Model) -> dict[str, sp.Expr]:
    """The abbreviations, such as N = S + I + R, that name a total which never changes."""
    states = [*map(sp.Symbol, model.states)]
    return {
        name: total
        for name, total in model.abbreviations.items()
        if total.is_Add
        and set(total.args) <= set(states)
        and sp.cancel(sum(model.equations[state.name] for state in total.args)) == 0
    }


def read_state(model: Model, formula: Formula) -> sp.Expr:
    """A state's value, which may use new names. The name of a conserved total is a constant."""
    totals = named_totals(model)
    others = {name: meaning for name, meaning in model.abbreviations.items() if name not in totals}
    known = [*model.states, *model.parameters, *model.unused_parameters, *totals]
    return parse_formula(formula, known, others, allow_new=True)


def symbolic_start(model: Model, start: Mapping[str, Formula]) -> Point:
    """A start whose entries may be formulas in new names; states left out are 0."""
    named = by_name(start, model.states, "state", "start")
    origin = {sp.Symbol(s): read_state(model, named.get(s, 0)) for s in model.states}
    if any(value.has(*origin) for value in origin.values()):
        raise ModelError("start cannot depend on the states. Use a number or a new name.")
    return origin


def totals_from(
    model: Model, numbers: Point, origin: Point, preferred: Collection[sp.Symbol]
) -> dict[str, sp.Expr]:
    """Each total that `origin` fixes, solved for an uninfected state: S = 1 - I - R, say."""
    solved: dict[str, sp.Expr] = {}
    order = sorted(origin, key=lambda state: state not in preferred)
    for total in conservation_laws(right_sides(model, numbers)) * sp.Matrix(list(origin)):
        taken = {*model.infected, *solved}
        if state := next((s for s in order if total.has(s) and s.name not in taken), None):
            solved[state.name] = state + (total.xreplace(origin) - total) / total.coeff(state)
    return solved


@dataclass(frozen=True)
class Boundary:
    """The rate of change of a state when that state is zero."""

    state: str
    rate: sp.Expr
    inward: bool | None  # None: neither proved nor refuted
    counterexample: Point | None = None


def boundaries(model: Model) -> list[Boundary]:
    """Test each face of the non-negative cone, which is invariant if no rate points outward.

    Parameters are non-negative, and so is a factor such as `1 - p` in them.
    """
    states = [sp.Symbol(name) for name in model.states]
    shares = shares_in(model.equations.values()) - set(states)
    results = []
    for state, right_side in zip(states, model.equations.values(), strict=True):
        rate = right_side.xreplace({state: sp.S.Zero})
        if rate.has(sp.nan, sp.zoo):
            results.append(Boundary(state.name, rate, None))
        elif all(_never_negative(term, states) for term in terms(rate, states)):
            results.append(Boundary(state.name, rate, True))
        else:
            points = sample_points(rate.free_symbols, 100, shares)
            outward = next((point for point in points if rate.xreplace(point).is_negative), None)
            results.append(Boundary(state.name, rate, None if outward is None else False, outward))
    return results


def stays_non_negative(model: Model) -> bool:
    """Whether solutions that start non-negative stay so. Raises if it cannot be decided."""
    faces = boundaries(model)
    if any(face.inward is False for face in faces):
        return False
    if unsure := [face.state for face in faces if face.inward is None]:
        raise ModelError(f"The sign of {unsure[0]}' at {unsure[0]} = 0 could not be decided.")
    return True


def _never_negative(term: sp.Expr, states: Sequence[sp.Symbol]) -> bool:
    positive = {symbol: sp.Dummy(positive=True) for symbol in term.free_symbols}
    return all(
        (is_complement(factor, states) and not factor.has(*states))
        or factor.xreplace(positive).is_nonnegative
        for factor in sp.Mul.make_args(term)
    )

"""R0, the spectral radius of the next-generation matrix F V⁻¹.

Near the disease-free state the infected obey x' = (F - V) x, where F holds the new infections. If
F is not negative and V is a non-singular M-matrix, the infection dies out when R0 < 1 and invades
when R0 > 1: van den Driessche and Watmough, "Reproduction numbers and sub-threshold endemic
equilibria for compartmental models of disease transmission", *Mathematical Biosciences* 180, 29-48
(2002), Theorem 2.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import overload
from warnings import warn

import numpy as np
import sympy as sp

from compartments.algebra import Facts, Point, never_negative, tidy
from compartments.algebra.field import Field
from compartments.algebra.forms import factored, readable
from compartments.algebra.jacobian import slopes, substituted
from compartments.algebra.matrices import blocks, determinant, numbers_at
from compartments.algebra.normal_form import unsigned
from compartments.algebra.points import NO_FACTS, sample_points
from compartments.analysis.assumptions import assumptions_of
from compartments.analysis.conditions import Condition, keeping_a_state, keeping_real, sentences
from compartments.analysis.disease_free import EMPTY, LEFT_OUT, describe, disease_free_candidates
from compartments.analysis.infections import before_infection, new_infections
from compartments.analysis.rates import exact_values, right_sides
from compartments.analysis.spectrum import generation_matrix, spectral_radius
from compartments.analysis.structure import (
    State,
    conserved_totals,
    named_totals,
    read_states,
    symbolic_start,
)
from compartments.errors import IncompleteWarning, ModelError, NoClosedForm
from compartments.inputs import Array, Numbers, by_name
from compartments.model import Model


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """The parts of R0. Near `disease_free`, the infected obey x' = (F - V) x.

    Attributes
    ----------
    infected : tuple of str
        The infected compartments, in the order of the rows and columns.
    F, V : sympy.Matrix
        The slopes of the new infections, and of all other net losses, at the disease-free state.
    disease_free : dict of str to sympy.Expr
        The value of each state there.
    new_infections : dict of str to sympy.Expr
        What was counted as new in each infected compartment.
    remarks : tuple of str
        What was chosen where the equations leave a choice.
    """

    infected: tuple[str, ...]
    new_infections: dict[str, sp.Expr]
    disease_free: dict[str, sp.Expr]
    F: sp.Matrix
    V: sp.Matrix
    remarks: tuple[str, ...] = ()
    facts: Facts = NO_FACTS
    _healthy: Point = field(default_factory=dict, repr=False)  # the rates without the disease
    _alarms: tuple[str, ...] = field(default=(), repr=False)  # the remarks that `r0` warns of

    @cached_property
    def K(self) -> sp.Matrix:
        """The next-generation matrix F V⁻¹."""
        rows = generation_matrix(self.F.tolist(), self.V.tolist(), range(self.F.rows))
        return sp.Matrix([[readable(entry) for entry in row] for row in rows])

    @cached_property
    def r0(self) -> sp.Expr:
        """The spectral radius of `K`, as a factored formula."""
        return unsigned(spectral_radius(self.F.tolist(), self.V.tolist(), self.witness))

    def radius_if_valid(self, point: Point) -> float | None:
        """R0 as a number, or None where F and V are not what the method assumes."""
        with suppress(ModelError):
            return self.radius_at(point)
        return None

    @cached_property
    def witness(self) -> Point:
        """Values at which the method's assumptions hold. Raises if none are found."""
        symbols = self.F.free_symbols | self.V.free_symbols
        valid = (
            x for x in sample_points(symbols, self.facts) if self.radius_if_valid(x) is not None
        )
        point = next(chain(valid, sample_points(symbols, self.facts)))
        self.radius_at(point)
        return point

    @property
    def conditions(self) -> tuple[str, ...]:
        """What the method needs of the parameters, such as "h < k + m", unless that is proved."""
        return sentences([*self.needs, *self.state_needs], self.facts)

    @cached_property
    def needs(self) -> list[Condition]:
        """What keeps F real and non-negative, V an M-matrix and the state stable, proved or not."""
        entries = [*self.F, *(-x for (i, j), x in self.V.todok().items() if i != j)]
        return [
            *(Condition(entry) for entry in entries if entry),
            *(Condition(minor, is_strict=True) for minor in _leading_minors(self.V)),
            *self.stability_needs,
            *keeping_real(self.F.row_join(self.V)),
        ]

    @cached_property
    def stability_needs(self) -> list[Condition]:
        """What keeps the disease-free state stable while there is no disease."""
        state = {sp.Symbol(name): value for name, value in self.disease_free.items()}
        decay = _filled(slopes([-x for x in self._healthy.values()], [*self._healthy]), state)
        sizes = (x for block in blocks(decay.tolist()) for x in _stabilising(block, self.facts))
        return [Condition(size) for size in sizes if not size.has(sp.nan, sp.zoo, *state)]

    @property
    def state_needs(self) -> list[Condition]:
        """What keeps the disease-free state real and non-negative."""
        return keeping_a_state({sp.Symbol(name): x for name, x in self.disease_free.items()})

    def radius_at(self, point: Point, strict: bool = True) -> float:
        """R0 as a number. If `strict`, what the method assumes of F and V is checked first."""
        births, moves = (numbers_at(matrix.tolist(), point) for matrix in (self.F, self.V))
        if births is None or moves is None:
            raise ModelError("F or V is undefined at the disease-free state.")
        if strict:
            check_signs(births, moves)
        return radius(births, moves)


def _leading_minors(matrix: sp.Matrix) -> Iterator[sp.Expr]:
    """Those of each block. With no positive entry off the diagonal, they tell an M-matrix."""
    for block in blocks(matrix.tolist()):
        with suppress(NoClosedForm):
            numbers = Field(entry for row in block for entry in row)
            rows = [[*map(numbers.ratio, row)] for row in block]
            for k in range(1, len(rows) + 1):
                yield factored(determinant([row[:k] for row in rows[:k]]))


def _stabilising(decay: list[list[sp.Expr]], facts: Facts) -> list[sp.Expr]:
    """What cannot be negative if x' = -decay x is stable. Cycles in 3 states or more can escape."""
    minors = [*_leading_minors(sp.Matrix(decay))]
    others = (x for i, row in enumerate(decay) for j, x in enumerate(row) if i != j)
    if all(never_negative(-x, facts) for x in others):
        return minors
    return [tidy(sp.Matrix(decay).trace()), *minors[len(decay) - 1 :]]


def radius(births: Array, moves: Array) -> float:
    """The spectral radius of F V⁻¹, given F and V as numbers."""
    if not np.isfinite(generation := np.linalg.solve(moves, births)).all():
        raise ModelError("R0 is too large for a float at these values.")
    return float(np.abs(np.linalg.eigvals(generation)).max())


def check_signs(births: Array, moves: Array) -> None:
    """Refuse an F and a V that are not what the method assumes."""
    if (births < 0).any():
        raise ModelError("F has a negative entry, but new infections cannot be negative.")
    if (moves - np.diag(moves.diagonal()) > 0).any():
        raise ModelError(
            "V has a positive entry off its diagonal. Check that each new infection is a term "
            "of its equation, and that no infected compartment drains another."
        )
    try:
        stays = np.linalg.solve(moves, np.ones(len(moves)))
    except np.linalg.LinAlgError:
        stays = np.zeros(1)
    # V is a non-singular M-matrix exactly when these are positive; rounding can fake it.
    if not ((stays > 0).all() and (stays * moves.diagonal().min() < 1e14).all()):
        raise ModelError(
            "The infected do not die out when new infections stop, so R0 is undefined.",
            "Is an infected compartment never left, or is a term missing from new_infections?",
        )


def next_generation(
    model: Model,
    values: Numbers | None = None,
    *,
    disease_free: State | None = None,
    start: State | None = None,
) -> NextGeneration:
    """Give F, V and the disease-free state, from which R0 is made.

    A new infection is a flow into an infected compartment from outside the infected ones, unless
    the model was given `new_infections`.

    Parameters
    ----------
    model : Model
        A model that names its infected compartments.
    values : mapping, optional
        A number for each parameter. Without it, the results are formulas.
    disease_free : mapping, optional
        What the equations leave open, as in `{"S": 1}` or `{"S": "N"}`. Any other open state
        that only dilutes the contacts, as R does in `S*I/(S + I + R)`, is then taken to be 0.
    start : mapping, optional
        In a closed population, a start can settle that instead. Its infected count as members
        of the compartment in which they caught the disease; several share them by size.

    Returns
    -------
    NextGeneration
        With `.F`, `.V`, `.K`, `.r0`, `.disease_free`, `.new_infections`, and `.remarks` on any
        choice that the equations left open.

    Raises
    ------
    ModelError
        If there is no single disease-free state, or F and V are not what the method assumes.

    Examples
    --------
    >>> import pedilib as pl
    >>> text = "S' = m - b*S*I - m*S; E' = b*S*I - k*E; I' = k*E - g*I"
    >>> parts = pl.next_generation(pl.Model.from_equations(text, infected=["E", "I"]))
    >>> parts.F.tolist(), parts.V.tolist()
    ([[0, b], [0, 0]], [[k, 0], [-k, g]])
    """
    names = model.states + model.parameters
    given = by_name({} if disease_free is None else disease_free, names, "state", "disease_free")
    # Where only the infected equations were pasted, S and N are parameters.
    if fixed := {name: given.pop(name) for name in model.parameters if name in given}:
        model = model.substitute(fixed)
    found = next_generation_at(model, exact_values(model, values), given, start)
    if values is not None and (unknown := found.F.free_symbols | found.V.free_symbols):
        raise ModelError(f"The state uses {min(map(str, unknown))}, which has no value.")
    return found


@overload
def r0(
    model: Model, values: None = ..., *, disease_free: State | None = ..., start: State | None = ...
) -> sp.Expr: ...
@overload
def r0(
    model: Model, values: Numbers, *, disease_free: State | None = ..., start: State | None = ...
) -> float: ...
def r0(
    model: Model,
    values: Numbers | None = None,
    *,
    disease_free: State | None = None,
    start: State | None = None,
) -> sp.Expr | float:
    """Give the basic reproduction number, the spectral radius of the next-generation matrix.

    Parameters
    ----------
    model : Model
        A model that names its infected compartments.
    values : mapping, optional
        A number for each parameter.
    disease_free, start : mapping, optional
        What settles the disease-free state, as for `next_generation`.

    Returns
    -------
    sympy.Expr or float
        A factored formula, or a number if `values` is given.

    Raises
    ------
    NoClosedForm
        If R0 is the root of a cubic or worse. It still has a number at `values`.
    ModelError
        If the model has no R0, for the reasons that `next_generation` gives.

    Warns
    -----
    IncompleteWarning
        If `disease_free` is unstable even without the disease, or `start` may hold germs.

    Examples
    --------
    >>> import pedilib as pl
    >>> sis = pl.Model.from_flows("S -> I: beta*S*I; I -> S: gamma*I", infected=["I"])
    >>> pl.r0(sis, disease_free={"S": "N"})
    N*beta/gamma
    >>> pl.r0(sis, {"beta": 0.5, "gamma": 0.25}, start={"S": 0.9, "I": 0.1})
    2.0
    """
    parts = next_generation(model, values, disease_free=disease_free, start=start)
    for remark in parts._alarms:  # a bare result has no place for remarks
        warn(remark, IncompleteWarning, stacklevel=2)
    return parts.r0 if values is None else parts.radius_at({})


def next_generation_at(
    model: Model, numbers: Point, disease_free: State, start: State | None
) -> NextGeneration:
    """As `next_generation`, where `numbers` may leave some parameters as names."""
    wanted = read_states(model, disease_free, "disease_free")
    named = sp.Tuple(*wanted.values()).free_symbols  # S = p*N leaves the rest of N to the others
    wanted |= {x: n for name, x in named_totals(model).items() if (n := sp.Symbol(name)) in named}
    origin = {} if start is None else symbolic_start(model, start)
    wanted, origin = ({s: x.xreplace(numbers) for s, x in p.items()} for p in (wanted, origin))
    origin, shares = before_infection(model, origin, numbers) if origin else ({}, [])
    counted, doubts = new_infections(model)
    rates, facts = right_sides(model, numbers), assumptions_of(model, numbers)
    infected = [sp.Symbol(name) for name in model.infected]
    cleared = dict.fromkeys(infected, sp.S.Zero)
    births = [rate.xreplace(numbers) for rate in counted.values()]
    moves = [birth - rates[state] for birth, state in zip(births, infected, strict=True)]
    F, V = (slopes(vector, infected, at_zero=True) for vector in (births, moves))
    entries = [entry for row in (*F, *V) for entry in row if entry]
    points, warnings = disease_free_candidates(rates, infected, wanted, origin, facts)
    if shares and not conserved_totals({x: substituted(rates[x], cleared) for x in origin}):
        shares = []  # the start settles nothing
    healthy = {x: substituted(rates[x], cleared) for x in rates if x not in cleared}
    healthy = {} if warnings else healthy  # an unstable state that was asked for needs no more
    options, alarms = [], (*warnings, *shares)
    for family in points:
        point = _closed(family, entries, bool(wanted))
        state = {name: tidy(point[sp.Symbol(name)]) for name in model.states}
        there = _filled(F, point), _filled(V, point)
        is_empty = len(state) > len(infected) and not any(state.values())
        left_out = [LEFT_OUT.format(x) for x in family if family[x] == x != point[x]]
        remarks = (*doubts, *alarms, *left_out, *[EMPTY] * is_empty)
        options.append(
            NextGeneration(model.infected, counted, state, *there, remarks, facts, healthy, alarms)
        )
    if len(options) > 1:  # an empty population cannot be invaded
        nobody = dict.fromkeys(rates, sp.S.Zero)
        if any(substituted(rate, nobody).has(sp.nan) for rate in rates.values()):
            options = [option for option in options if any(option.disease_free.values())] or options
        options = [option for option in options if _can_be_invaded(option) is not False] or options
    if len(options) > 1:
        states = "; or ".join(
            describe({sp.Symbol(name): value for name, value in option.disease_free.items()})
            for option in options
        )
        raise ModelError(f"There are several disease-free states: {states}.", "Give disease_free.")
    if not _can_be_invaded(options[0]):
        _refuse_if_drained(rates, options[0], sp.Matrix(F).free_symbols)
        options[0].radius_at(options[0].witness)
    return options[0]


def _filled(rows: list[list[sp.Expr]], point: Point) -> sp.Matrix:
    def filled(entry: sp.Expr) -> sp.Expr:
        there = substituted(entry, point)
        return tidy(substituted(tidy(entry), point) if there.has(sp.nan) else there)  # S/S is 1

    return sp.Matrix([[*map(filled, row)] for row in rows])


def _refuse_if_drained(rates: Point, parts: NextGeneration, at_risk: set[sp.Symbol]) -> None:
    """An R0 of 0 that only says that nobody is left to infect would mislead."""
    healthy = {s: value for s, value in parts.disease_free.items() if s not in parts.infected}
    drained = [s for s, value in healthy.items() if value == 0 and sp.Symbol(s) in at_risk]
    if drained and not any(healthy.values()):
        raise ModelError(
            "The only disease-free state is an empty population, so R0 is undefined.",
            "If the population grows or shrinks for ever, write the model in proportions, or make "
            "births equal deaths with model.substitute. If not, is recruitment missing?",
        )
    if drained and any(total.has(sp.Symbol(drained[0])) for total in conserved_totals(rates)):
        raise ModelError(
            f"Without the disease {drained[0]} drains to 0 for good, so R0 would be 0.",
            "For the number at the start, set the rate that drains it to 0 with model.substitute.",
        )


def _closed(point: Point, entries: list[sp.Expr], partly_given: bool) -> Point:
    """Settle the states that are still open, or ask for them if R0 depends on them."""
    if not (free := {state for state, value in point.items() if value.has(state)}):
        return point
    entries = [tidy(entry.xreplace(point)) for entry in entries]
    needed = {s for s in free if any((sp.numer(e) if partly_given else e).has(s) for e in entries)}
    if needed:
        first = next(state for state in point if state in needed)
        raise ModelError(
            f"The disease-free states form a family ({describe(point)}), and R0 depends on which "
            "is meant.",
            f"Say which, as in disease_free={{{first.name!r}: 1}}.",
        )
    bystanders = {state: sp.S.Zero for state in free if any(e.has(state) for e in entries)}
    return {state: value.xreplace(bystanders) for state, value in point.items()}


def _can_be_invaded(parts: NextGeneration) -> bool | None:
    """None where there is a population, but its F and V are not what the method assumes."""
    try:
        return parts.radius_at(parts.witness) > 0
    except ModelError:
        is_undefined = (parts.V - parts.F).has(sp.nan, sp.zoo)
        return False if is_undefined or EMPTY in parts.remarks else None

"""Whether solutions can leave a region with flat faces, such as the non-negative states.

A region is invariant if every solution that starts in it stays in it. By Nagumo's theorem it is so
if solutions are unique and the flow points outward at no point of any face. Here a region is the
non-negative states that meet some linear bounds, and positivity is the case of no bounds.

M. Nagumo (1942). Über die Lage der Integralkurven gewöhnlicher Differentialgleichungen.
Proceedings of the Physico-Mathematical Society of Japan 24, 551-559.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product

import sympy as sp

from compartments.algebra import Facts, Point, never_negative, sign, tidy, value_at
from compartments.algebra.cones import Cone, made_positive
from compartments.algebra.normal_form import coefficients
from compartments.algebra.points import plain_points, trial_points
from compartments.analysis.assumptions import assumptions_of
from compartments.errors import ModelError, NoClosedForm
from compartments.model import Model

MAX_ROOT = 100  # SymPy cannot write a higher root of a fraction exactly in good time


@dataclass(frozen=True)
class Bound:
    """A weighted sum of states that is at most `level`, or with `is_upper` false, at least that."""

    total: sp.Expr
    level: sp.Expr
    is_upper: bool = True

    @property
    def slack(self) -> sp.Expr:
        """What is not negative inside the bound."""
        return self.level - self.total if self.is_upper else self.total - self.level


@dataclass(frozen=True)
class Face:
    """Where `slack` is zero, in the region of `slacks`, for states that change at `rates`."""

    slack: sp.Expr
    slacks: Sequence[sp.Expr]
    rates: Point
    facts: Facts

    @cached_property
    def inflow(self) -> sp.Expr:
        """The rate of change of the slack, which must not be negative on the face."""
        rate = sp.Add(*(self.slack.diff(x) * self.rates[x] for x in self._states_in(self.slack)))
        if self.slack.is_Symbol:
            return rate.xreplace({self.slack: sp.S.Zero})
        return min(rate, tidy(rate), key=sp.count_ops)

    def _states_in(self, *formulas: sp.Expr) -> list[sp.Symbol]:
        return [x for x in self.rates if any(formula.has(x) for formula in formulas)]

    def plain_inflow(self) -> sp.Expr | None:
        """The inflow with one state written by the others, if that shows it is never negative."""
        if self.slack.has(sp.Min, sp.Max):  # those are taken case by case, which is far quicker
            return None
        for x in self._states_in(self.slack):
            level = -self.slack.xreplace({x: sp.S.Zero}) / self.slack.diff(x)
            if never_negative(inflow := self.inflow.xreplace({x: level}), self.facts):
                return inflow
        return None

    def is_proved(self) -> bool:
        """Whether the flow is proved to point outward nowhere on the face."""
        if self.inflow.has(sp.nan, sp.zoo):
            return False
        if self.plain_inflow() is not None:
            return True
        bounds = [self.slack, *self._neighbours()]
        if kinks := [kink for slack in bounds for kink in slack.atoms(sp.Min, sp.Max)]:
            # The face's own kink comes first, and of those the innermost.
            kink = min(kinks, key=lambda k: (not self.slack.has(k), sp.count_ops(k), str(k)))
            return all(self._case(kink, winner).is_proved() for winner in kink.args)
        face = self.at(made_positive(self._upper_levels()))
        with suppress(NoClosedForm):
            for cone in face._cones():
                if cone.is_empty:
                    return True
                if never_negative(face.inflow.xreplace(cone.general_point()[0]), self.facts):
                    return True
        return False

    def _case(self, kink: sp.Expr, winner: sp.Expr) -> "Face":
        """The face for the values at which the minimum or maximum `kink` is `winner`."""
        face, side = self.at({kink: winner}), 1 if isinstance(kink, sp.Min) else -1
        margins = [side * (rival - winner) for rival in kink.args]
        return face.at(made_positive([*face._upper_levels(), *margins]))

    def _upper_levels(self) -> Iterator[sp.Expr]:
        """The levels that sums of states lie below. If one is negative, the region is empty."""
        for slack in (self.slack, *self._neighbours()):
            weights = [-slack.diff(x) for x in self._states_in(slack)]
            if not slack.has(sp.Min, sp.Max) and all(map(never_negative, weights)):
                yield slack.xreplace(dict.fromkeys(self.rates, sp.S.Zero))

    def _neighbours(self) -> list[sp.Expr]:
        """The other slacks that bound a state on which this face or its inflow depends."""
        nearby = self._states_in(self.slack, self.inflow)
        return [slack for slack in self.slacks if slack != self.slack and slack.has(*nearby)]

    def _cones(self) -> Iterator[Cone]:
        """The face within more and more of the other bounds, as fewer make an easier proof."""
        others = self._neighbours()
        cone = Cone(self._states_in(self.slack, self.inflow, *others), self.facts)
        cone.cut(self.slack, to_face=True)
        yield cone
        for slack in others:
            cone.cut(slack)
            yield cone

    def at(self, rules: Point) -> "Face":
        """The same face with parameters replaced."""
        slacks = [slack.xreplace(rules) for slack in self.slacks]
        rates = {state: rate.xreplace(rules) for state, rate in self.rates.items()}
        return Face(self.slack.xreplace(rules), slacks, rates, self.facts)

    def exit(self) -> Point | None:
        """Exact states and parameters at which the flow crosses the face outward, if found."""
        cone = Cone(list(self.rates), self.facts)
        cone.cut(self.slack, to_face=True)
        with suppress(NoClosedForm):  # a point of too large a cone is still tested
            for slack in self.slacks:
                cone.cut(slack)
        if cone.is_empty:
            return None
        place, weights = cone.general_point()
        inflow = self.inflow.xreplace(place)
        everything = sp.Tuple(*self.slacks, *self.rates.values())
        parameters = sorted(everything.free_symbols - self.rates.keys(), key=str)
        plain = _corners(weights, plain_points(parameters, self.facts))
        exponents = sp.Tuple(*(power.exp for power in everything.atoms(sp.Pow))).free_symbols
        exponents &= set(parameters) - sp.Tuple(*self.facts.reasons).free_symbols
        in_bounds = [x for x in sp.Tuple(*self.slacks).atoms(sp.Pow) if x.exp.free_symbols]
        for point in chain(plain, trial_points(inflow, self.facts, [*parameters, *weights])):
            # A whole power of a negative number is real, and is quick to work out exactly.
            point |= {x: sp.Min(sp.ceiling(point[x]), 3) for x in exponents}
            if any(sp.denom(power.exp.xreplace(point)) > MAX_ROOT for power in in_bounds):
                continue
            if isinstance(value := value_at(inflow, point), float) and value < 0:
                states = {x: place[x].xreplace(point) for x in self.rates}
                if self._admits(found := states | {p: point[p] for p in parameters}):
                    return found
        return None

    def _admits(self, point: Point) -> bool:
        """Whether `point` is in the region, and a solution can start there."""
        if not all(isinstance(value_at(rate, point), float) for rate in self.rates.values()):
            return False
        return all(never_negative(slack.xreplace(point)) for slack in (*self.rates, *self.slacks))


def _corners(weights: Sequence[sp.Symbol], points: Iterable[Point]) -> Iterator[Point]:
    """Each of `points` with one, two or three corners mixed, which a reader can check by hand."""
    seeded = random.Random(0)
    for corners, point in product((1, 2, 3), points):
        chosen = seeded.sample(weights, min(len(weights), corners))
        yield point | {weight: sp.S(int(weight in chosen)) for weight in weights}


def faces_of(model: Model, bounds: Sequence[Bound], facts: Facts) -> dict[Bound, Face]:
    """The face of each bound, and then the face on which each state is zero."""
    rates = {sp.Symbol(name): rate for name, rate in model.equations.items()}
    zeros = [Bound(state, sp.S.Zero, is_upper=False) for state in rates]
    slacks = [bound.slack for bound in bounds]
    return {bound: Face(bound.slack, slacks, rates, facts) for bound in [*bounds, *zeros]}


def invariant_part(model: Model, bounds: Sequence[Bound], facts: Facts) -> list[Bound]:
    """Those of `bounds` that make a region which is proved invariant, or else none of them."""
    for bound, face in faces_of(model, bounds, facts).items() if bounds else ():
        if not face.is_proved():
            others = [other for other in bounds if other != bound]
            return invariant_part(model, others, facts) if bound in bounds else []
    return list(bounds)


def implied_bounds(model: Model, facts: Facts) -> list[Bound]:
    """The bounds that keep a compartment which is left out, as `1 - e - i`, from being negative.

    Such a compartment shows as a loss from an empty state, which is one term of `1 - e - i`.
    """
    states = [*map(sp.Symbol, model.states)]
    found = []
    for state, row, is_crowded in _rows(model, facts):
        losses = [shape for shape in row if not shape.has(state) and sign(row[shape], facts) == -1]
        for loss, member in product(losses, states):
            if loss.has(member) and (contact := loss / member) in row:
                whole = tidy(-row[contact] / row[loss])
                if not whole.is_number and never_negative(whole - 1, facts):
                    whole = sp.S.One  # shares, with a further gain beside the contact
                total = sp.Add(*(x for x in states if sign(row.get(contact * x, 0), facts) == -1))
                is_logistic = is_crowded and model.infected and state.name not in model.infected
                if whole == 1 and not is_logistic:
                    found += [Bound(total, whole), Bound(total.xreplace({state: 0}), whole)]
                elif total.has(state) and not is_crowded:
                    found.append(Bound(total, whole))
    sound = [x for x in dict.fromkeys(found) if x.total != 0 and sign(x.level, facts) == 1]
    return invariant_part(model, sound, facts)


def _rows(model: Model, facts: Facts) -> Iterator[tuple[sp.Symbol, Point, bool]]:
    """Each state, the coefficients of its rate, and whether that has its square, as crowding does.

    A gain can hide a loss, as in `v*(N - I - R) + g*I`, so the parts in v and g are given too.
    """
    states = [*map(sp.Symbol, model.states)]
    for state, rate in zip(states, model.equations.values(), strict=True):
        row = coefficients(rate, states)
        mixed = [c for shape, c in row.items() if not shape.has(state) and sign(c, facts) is None]
        parts = (rate.diff(x) for x in sorted(sp.Tuple(*mixed).free_symbols, key=str))
        for each in (row, *(coefficients(part, states) for part in parts)):
            yield state, each, state**2 in row


def stays_non_negative(model: Model) -> bool:
    """Decide whether solutions that start non-negative stay so.

    It is assumed that no flow's rate is negative, so that p < 1 if the model has `1 - p`. A model
    that leaves out one compartment, as `1 - e - i`, is judged where that is not negative either.
    `report` prints both, under Positivity.

    Parameters
    ----------
    model : Model
        The equations to test.

    Returns
    -------
    bool
        True by proof, and False by a point at which a state that is zero falls.

    Raises
    ------
    ModelError
        If there is neither a proof nor such a point.

    Examples
    --------
    >>> import pedilib as pl
    >>> pl.stays_non_negative(pl.Model.from_equations("x' = a - b*x"))
    True
    >>> pl.stays_non_negative(pl.Model.from_equations("x' = a*x - b"))
    False
    """
    facts = assumptions_of(model)
    faces = faces_of(model, implied_bounds(model, facts), facts)
    unproved = {bound.total: face for bound, face in faces.items() if not face.is_proved()}
    if any(face.exit() is not None for face in unproved.values()):
        return False
    if unproved:
        state = next(iter(unproved))
        raise ModelError(f"The sign of {state}' at {state} = 0 could not be decided.")
    return True

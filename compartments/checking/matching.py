"""Which of a model's equilibria a printed state is about, and whether it agrees with that one."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from compartments.algebra import Point, sign, value_at
from compartments.algebra.points import sample_points
from compartments.analysis.disease_free import describe, narrowed
from compartments.analysis.rates import exact, right_sides
from compartments.checking.check import Check
from compartments.checking.comparison import Trial, all_right, compare, with_note
from compartments.errors import FamilyOfEquilibria, ModelError
from compartments.model import Model

Roundings = dict[sp.Symbol, float | None]


@dataclass(frozen=True)
class _Match:
    """The `checks` of each printed entry against `ours`, a member of `family`."""

    printed: Point
    family: Point
    ours: Point
    checks: dict[sp.Symbol, Check]

    @property
    def wrong(self) -> list[sp.Symbol]:
        return [state for state, check in self.checks.items() if not check]

    @property
    def empty(self) -> list[sp.Symbol]:
        """The states that are 0 here, but were not printed so."""
        return [s for s, size in self.ours.items() if size.is_zero and self.printed.get(s) != 0]

    @property
    def filled(self) -> list[sp.Symbol]:
        """The states that were printed as 0, but are not so here."""
        return [s for s in self.wrong if self.printed[s] == 0 and s in self.ours]

    @property
    def distance(self) -> tuple[int, int, int]:
        """S* in terms of I* can hold where I* = 0, at an equilibrium that it is not about."""
        mentioned = sp.Tuple(*self.printed, *self.printed.values())
        return len(self.filled), sum(map(mentioned.has, self.empty)), len(self.wrong)

    @property
    def is_open(self) -> bool:
        """Another member of a family may fit, unless an entry that they all share is wrong."""
        gaps = (self.family.get(s, s) - self.printed[s].xreplace(self.family) for s in self.wrong)
        return bool(self.wrong) and all(gap.has(*self.family) for gap in gaps)


def against_nearest(
    model: Model,
    printed: Point,
    candidates: list[dict[str, sp.Expr]],
    trial: Trial,
    roundings: Roundings,
) -> tuple[Check, Point]:
    """The check of `printed` against the candidate that is most like it, and that candidate."""
    matches, rates = [], right_sides(model, {})
    for candidate in candidates:
        family = {sp.Symbol(name): value for name, value in candidate.items()}
        with suppress(ModelError):  # a printed formula divides by zero at this candidate
            matches.append(_match(printed, family, rates, trial, roundings))
    if not matches:
        raise ModelError("No non-negative equilibrium was found to compare these states with.")
    matches.sort(key=lambda match: match.distance)
    tied = [match for match in matches if match.distance == matches[0].distance]
    if len(tied) > 1:  # as both roots of a quadratic are, for a formula in I
        matches[: len(tied)] = sorted(tied, key=lambda match: _rarity(match.ours, trial))
    if not (nearest := matches[0]).wrong:
        return _with_every_term(model, nearest, matches), nearest.ours
    if families := [match.family for match in matches if match.is_open]:
        raise _undecided(families[-1], "no member was found that matches it")
    first, *others = (nearest.checks[state] for state in nearest.wrong)
    if sp.Tuple(*printed.values()).has(sp.Max, sp.Min):
        _refuse_if_another_fits(matches[1:], exact(first.point), trial)
    also = f"Also different: {', '.join(check.subject for check in others)}." if others else ""
    fitting = [_holds_where(x.empty) for x in matches if x.empty and not x.wrong]
    return with_note(replace(first, note=also) if also else first, *fitting[:1]), nearest.ours


def _refuse_if_another_fits(matches: list[_Match], place: Point, trial: Trial) -> None:
    """A formula with a maximum may follow one equilibrium here and another there, as S⁰/R0 does."""
    for match in matches:
        gaps = [x.xreplace(match.ours) - match.ours.get(s, s) for s, x in match.printed.items()]
        symbols = sp.Tuple(*gaps, *match.ours.values()).free_symbols
        point = next(sample_points(symbols, trial.facts)) | trial.numbers | place
        if is_state(match.ours, point) and all(value_at(gap, point) == 0 for gap in gaps):
            raise ModelError(
                "The state could be neither confirmed nor refuted: no one equilibrium matches it "
                "at all values, but where one fails another fits. Check each branch by itself."
            )


def _rarity(state: Point, trial: Trial) -> float:
    """How many points come before one at which `state` exists. The user's values come first."""
    points = replace(trial, shown=sp.Tuple(*state.values()).free_symbols).points(sp.S.One)
    return next((k for k, point in enumerate(points) if is_state(state, point)), math.inf)


def _match(
    printed: Point, family: Point, rates: Point, trial: Trial, roundings: Roundings
) -> _Match:
    ours, checks = _member(family, printed, rates, trial), {}
    symbols = sp.Tuple(*ours.values()).free_symbols
    there = replace(trial, meaningful=partial(is_state, ours), shown=symbols)
    for s, formula in printed.items():
        if s in ours:
            rounded = replace(there, rounding=roundings[s])
            check = compare(f"{s}*", formula.xreplace(ours), ours[s], rounded)
            checks[s] = replace(check, printed=formula)
        else:  # a counter, which may stand at any level if it is at rest
            rate = rates[s].xreplace(printed | ours).xreplace(ours)
            exactly = replace(there, rounding=roundings[s] and 0.0)
            checks[s] = compare(f"The rate of change of {s}", rate, sp.S.Zero, exactly)
    return _Match(printed, family, ours, checks)


def _with_every_term(model: Model, fit: _Match, matches: list[_Match]) -> Check:
    """Where I is 0, any term in I fits. So such a term is tried at the equilibria that have I."""
    totals = [(x, sp.Dummy()) for x in model.abbreviations.values() if x.is_Add]
    # N is no term in I, unless nobody is left.
    totals = [(x, n) for x, n in totals if fit.ours.keys() >= {*x.args} and x.xreplace(fit.ours)]
    # Printed zeros narrow the choice, but not down to an empty population.
    others = [x for x in matches if not x.filled] if any(fit.ours.values()) else matches
    untried = []
    for state, formula in fit.printed.items():
        for empty in filter(formula.subs(totals).has, fit.empty):
            elsewhere = [x for x in others if not x.ours[empty].is_zero]
            if not elsewhere and not fit.family[empty].is_zero:
                raise _undecided(fit.family, f"it matches only where {empty} = 0")
            if not elsewhere:
                untried.append(empty.name)
            elif all(state in x.wrong and not x.is_open for x in elsewhere):
                return with_note(elsewhere[0].checks[state], _holds_where(fit.empty))
    right = all_right("The equilibrium", sp.Dict(fit.printed), fit.checks.values())
    names = ", ".join(dict.fromkeys(untried))
    note = f"Terms in {names} were tried only at 0, as no equilibrium found to fit has more."
    return with_note(right, note) if untried else right


def _undecided(family: Point, reason: str) -> FamilyOfEquilibria:
    return FamilyOfEquilibria(
        "The state could be neither confirmed nor refuted: the equilibria form a family "
        f"({describe(family)}), and {reason}."
    )


def _holds_where(empty: list[sp.Symbol]) -> str:
    zeros = " = ".join(map(str, empty))
    return (
        f"It does hold at the equilibrium where {zeros} = 0. If that one is meant, give the zeros."
    )


def _member(family: Point, printed: Point, rates: Point, trial: Trial) -> Point:
    """`family` narrowed by each printed entry that leaves it a state."""
    for entry in printed.items():
        if entry[0] in family and sp.Tuple(*family.values()).has(*family):
            part = narrowed(family, [entry]) or family
            signs = {sign(x.xreplace(trial.numbers), trial.facts) for x in part.values()}
            is_emptied = signs == {0} and entry[1] != 0  # any multiple of N fits where N = 0
            is_defined = not sp.Tuple(*rates.values()).xreplace(part).has(sp.nan, sp.zoo)
            if -1 not in signs and is_defined and not is_emptied:
                family = part
    return family


def is_state(state: Point, at: Point) -> bool:
    """Whether each entry is real and non-negative at these values."""
    sizes = (value_at(value, at) for value in state.values())
    return all(isinstance(size, float) and size >= 0 for size in sizes)

"""Whether two formulas are the same: a proof, a counterexample, or failing both, samples."""

import cmath
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import sympy as sp

from compartments.algebra import Facts, Point, are_equal, sign, value_at
from compartments.algebra.points import NO_FACTS, sample_points, trial_points
from compartments.analysis.conditions import Condition, keeping_real, sentences, unproved
from compartments.checking.check import GROUNDS, Check
from compartments.errors import ModelError

TOLERANCE = 1e-9  # for a side that is known only as a float


@dataclass(frozen=True)
class Trial:
    """Where a statement is tried: first at the user's `numbers`, and then at points of our own.

    A statement with a `rounding` is a number, and is held to the user's numbers alone. Points that
    meet the `conditions`, and at which the statement is `meaningful`, are used if there are any.
    A counterexample also gives values for the symbols in `shown`.
    """

    facts: Facts
    numbers: Point = field(default_factory=dict)
    rounding: float | None = None
    meaningful: Callable[[Point], bool] = lambda point: True
    shown: Collection[sp.Symbol] = ()
    conditions: tuple[Condition, ...] = ()

    def needing(self, conditions: Iterable[Condition]) -> "Trial":
        """The trial of a statement that makes sense only where `conditions` are met too."""
        more = unproved((x for x in conditions if x.size.free_symbols), NO_FACTS)
        more = [x for x in more if not x.taken or sign(x.size) != -1]  # sqrt(-a) is meant complex
        return replace(self, conditions=tuple(dict.fromkeys([*self.conditions, *more])))

    def symbols(self, formula: sp.Expr) -> set[sp.Symbol]:
        """All that bears on a statement about `formula`."""
        return formula.free_symbols.union(
            self.shown, *(x.size.free_symbols for x in self.conditions)
        )

    def points(self, formula: sp.Expr) -> Iterator[Point]:
        """The points at which to try `formula`."""
        symbols = self.symbols(formula)
        given = [next(sample_points(symbols, self.facts)) | self.numbers] if self.numbers else []
        if given and self.rounding is not None:
            yield from given
            return
        # At the very edge of its conditions, sqrt(a - b) would agree with sqrt(b - a).
        inside = [replace(x, is_strict=True) for x in unproved(self.conditions, self.facts)]

        def is_inside(point: Point) -> bool:
            return all(x.holds(point) for x in inside) and self.meaningful(point)

        spare, found = [], False
        for point in chain(given, trial_points(formula, self.facts, symbols)):
            if is_inside(point):
                yield point
                # A lone point shows nothing: x and -x are both states only where x = 0.
                if not found and (found := is_inside(nearby := _nudged(point))):
                    yield nearby
            spare.append(point)
        yield from () if found else spare

    def stated(self, check: Check, formula: sp.Expr, point: Point | None = None) -> Check:
        """`check` with all that it assumes. This is the one place where a check is given that.

        A condition that the user's numbers break is not assumed, and nor is one that the `point`
        of a counterexample breaks.
        """
        facts, is_general = self.facts, check.basis != "values"
        unmet = [x for x in self.conditions if self.numbers and x.is_broken_by(self.numbers)]
        met = (x for x in self.conditions if x not in unmet and (not point or x.holds(point)))
        assumed = (*facts.sentences(self.symbols(formula)), *sentences(met, facts))
        broken = tuple(sorted({x.inequality(facts) for x in unmet}))
        return replace(check, assumptions=assumed if is_general else (), _unmet=broken)


def _nudged(point: Point) -> Point:
    """A point just beside `point`, with none of its coincidences."""
    steps = enumerate(sorted(point, key=str), start=1)
    return {x: point[x] * (1 - sp.Rational(1, 10**4 * sp.prime(k))) for k, x in steps}


@dataclass(frozen=True)
class Truth:
    """The right side of a comparison, where it is no formula.

    `value` gives it as a float, or None where it is undefined. `refutes` says whether a printed
    formula is certainly wrong at a point, however slightly.
    """

    value: Callable[[Point], Any]
    refutes: Callable[[Point], bool]
    is_proved: Callable[[], bool] = lambda: False


def compare(subject: str, printed: sp.Expr, derived: sp.Expr, trial: Trial) -> Check:
    """Compare two formulas."""
    truth = Truth(
        value=lambda point: value_at(derived, point),
        refutes=lambda point: bool(value_at(printed - derived, point)),
        is_proved=lambda: are_equal(printed, derived, trial.facts),
    )
    both = sp.Tuple(printed, derived)
    there = replace(trial, shown=both.free_symbols.union(trial.shown)).needing(keeping_real(both))
    return replace(judge(subject, printed, truth, there, printed - derived), derived=derived)


def judge(subject: str, printed: sp.Expr, truth: Truth, trial: Trial, gap: sp.Expr) -> Check:
    """Compare `printed` with `truth`, at points chosen to show up where `gap` is not zero."""
    # Formulas are judged where roots are real: sqrt(x)*sqrt(y) is not sqrt(x*y) for negative x, y.
    trial = replace(trial, shown=trial.symbols(printed)).needing(keeping_real(printed))
    right = Check(subject, True, printed, None)
    agreed = 0
    is_number = trial.rounding is not None
    for point in trial.points(gap):
        theirs, ours = value_at(printed, point), truth.value(point)
        if theirs is None or ours is None or not cmath.isfinite(theirs - ours):
            continue
        # Floats can differ by rounding alone, so a formula is refuted only by certain arithmetic.
        room = (trial.rounding or 0) + TOLERANCE * max(abs(theirs), abs(ours))
        if abs(theirs - ours) > room if is_number else truth.refutes(point):
            place = {x.name: float(point[x]) for x in sorted(trial.shown, key=str)}
            note = "They do agree at some values, but not in general." if agreed else ""
            basis = "values" if is_number and trial.numbers else "proof"
            wrong = Check(subject, False, printed, None, place, theirs, ours, note, basis)
            return trial.stated(wrong, gap, point)
        if not agreed and truth.is_proved():
            return trial.stated(right, gap)
        agreed += 1
    if not agreed:
        raise ModelError(f"{subject} could not be checked: it is undefined at every point tried.")
    if is_number and trial.numbers:
        return trial.stated(replace(right, basis="values"), gap)
    basis = "values" if is_number and not trial.symbols(gap) else "samples"
    return trial.stated(replace(right, basis=basis, _is_rounded=is_number), gap)


def with_note(check: Check, *sentences: str) -> Check:
    """`check` with more to say."""
    return replace(check, note=" ".join(filter(None, [check.note, *sentences])))


def all_right(subject: str, printed: sp.Basic, checks: Collection[Check]) -> Check:
    """The check of a statement that needs all of `checks`: as weak as the weakest of them."""
    basis = max((check.basis for check in checks), key=list(GROUNDS).index, default="proof")
    return assuming_all(Check(subject, True, printed, None, basis=basis), checks)


def assuming_all(check: Check, others: Collection[Check]) -> Check:
    """`check` as one that rests on `others` too, and so assumes all that they do."""
    assumed = dict.fromkeys(sentence for x in (check, *others) for sentence in x.assumptions)
    unmet = dict.fromkeys(condition for x in (check, *others) for condition in x._unmet)
    return replace(check, assumptions=tuple(assumed), _unmet=tuple(unmet))

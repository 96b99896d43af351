"""Check that solutions which start in a region stay there."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import sympy as sp

from compartments import markup
from compartments.algebra import Facts, Point, tidy, value_at
from compartments.algebra.cones import Cone, quick_sign
from compartments.analysis.assumptions import assumed, assumptions_of
from compartments.analysis.conditions import keeping_real, sentences
from compartments.analysis.invariance import Bound, Face, faces_of
from compartments.analysis.rates import exact, exact_values
from compartments.checking.bounds import Region, read_region
from compartments.checking.check import Check, refuse_complex_rates
from compartments.errors import ModelError, unknown_name
from compartments.inputs import Numbers, by_name
from compartments.model import Model
from compartments.parsing import to_text

Writer = Callable[[sp.Basic], str]


@dataclass(frozen=True, repr=False)
class RegionCheck(Check):
    """A `Check` of a region, whose `printed` is a tuple of its bounds.

    Attributes
    ----------
    crossed : Bound or None
        The bound through which solutions leave, if they do.
    witness : dict
        The exact point at which they leave. There the bounded sum changes at the rate `derived`,
        whose value is `derived_value`.
    on_bounds : dict
        If they do not leave, that rate on each bound where its sign is plain to see.
    """

    states: tuple[str, ...] = ()
    on_bounds: dict[Bound, sp.Expr] = field(default_factory=dict)
    crossed: Bound | None = None
    witness: Point = field(default_factory=dict)

    def __repr__(self) -> str:
        written = partial(_as_text, states=self.states)
        lines = [self._verdict(written), self._reasons(written), assumed(self.assumptions)]
        return markup.plain("\n".join(filter(None, [*lines, self.note])))

    def _repr_markdown_(self) -> str:
        written = partial(markup.inline, states=self.states)
        parts = [self._reasons(written), assumed(self.assumptions, markup.inline)]
        parts = [f"**{self._verdict(written)}**", *parts, markup.escape(self.note)]
        return " ".join(filter(None, parts))

    def _verdict(self, written: Writer) -> str:
        bounds = ", ".join(map(written, self.printed)) or "of non-negative states"
        return f"The region {bounds} is {'' if self else 'not '}invariant."

    def _reasons(self, written: Writer) -> str:
        """The proof in outline, or the counterexample."""

        def on(bound: Bound, rate: sp.Expr) -> str:
            name = written(bound.total) if bound.total.is_Symbol else "the sum"
            edge = written(sp.Eq(bound.total, bound.level, evaluate=False))
            change = "stays as it is" if rate == 0 else f"changes at the rate {written(rate)}"
            return f"Where {edge}, {name} {change}."

        if self.crossed is None:
            scope = self._scope if self.basis == "proof" else "at the given values"
            proved = f"It is proved {scope} that no solution crosses a bound or becomes negative."
            return " ".join([*(on(*each) for each in self.on_bounds.items()), proved])
        states = [*map(sp.Symbol, self.states)]
        filled = [state for state in states if self.witness[state] != 0]
        parameters = sp.Tuple(self.derived, self.crossed.slack).free_symbols - set(states)
        place = [
            written(sp.Eq(symbol, self.witness[symbol], evaluate=False))
            for symbol in (*sorted(parameters, key=str), *filled)
        ]
        if len(filled) < len(states):
            place.append(f"every {'other ' if filled else ''}state at 0")
        return (
            f"{on(self.crossed, self.derived)} That is {markup.number(self.derived_value)} with "
            f"{', '.join(place)}, so the solution that starts there leaves the region."
        )


def _as_text(formula: sp.Basic, states: tuple[str, ...]) -> str:
    if not isinstance(formula, sp.Rel):
        return to_text(formula, states)
    relation = formula.rel_op.replace("==", "=")
    return f"{to_text(formula.lhs, states)} {relation} {to_text(formula.rhs, states)}"


def check_region(model: Model, region: Region, values: Numbers | None = None) -> RegionCheck:
    """Decide whether every solution that starts in a region stays there.

    The region holds the non-negative states that meet the bounds. The verdict is a proof that the
    flow points outward nowhere on its boundary, or an exact point at which it does.

    Parameters
    ----------
    model : Model
        The equations. No flow's rate is taken to be negative, so `1 - p` gives p < 1 unless
        `values` say otherwise. The check lists such `.assumptions`.
    region : str or list of str
        Bounds on weighted sums of states, such as `"0 <= N_h <= Lambda/mu, N_v <= K"`, in plain
        text or LaTeX. A strict bound counts as the closed one, and `=` as two bounds.
    values : mapping, optional
        A number for each parameter. A counterexample is given there if it can be, and a region
        that names no parameter, such as `"s + i <= 1"`, need only hold there.

    Returns
    -------
    Check
        True if the region is invariant. Its `.basis` is "proof", or "values" for a proof at the
        given values alone. If false, `.point` is on the boundary, and `.witness` gives it exactly.

    Raises
    ------
    ModelError
        If a bound is not linear in the states, or there is neither a proof nor a counterexample.

    Examples
    --------
    >>> import pedilib as pl
    >>> model = pl.Model.from_equations("S' = A - b*S*I - m*S; I' = b*S*I - (m + d)*I")
    >>> pl.check_region(model, "S + I <= A/m").verdict
    'right'
    >>> pl.check_region(model, "S + I <= A/(m + d)").point
    {'S': 0.5, 'I': 0.0, 'A': 1.0, 'b': 1.0, 'd': 1.0, 'm': 1.0}
    """
    if model.orders:
        raise ModelError("The test of a region is for ordinary derivatives, not fractional ones.")
    bounds, numbers = read_region(model, region), exact_values(model, values)
    known = (*model.parameters, *model.unused_parameters)  # a bound may name an unused one
    numbers |= exact(by_name(values or {}, known, "parameter", "values"))
    refuse_complex_rates(model, numbers, *(bound.slack for bound in bounds))
    _refuse_if_empty(model, bounds, numbers)
    return check_bounds(model, bounds, assumptions_of(model, numbers), numbers)


def check_bounds(model: Model, bounds: list[Bound], facts: Facts, numbers: Point) -> RegionCheck:
    """As `check_region`, for bounds that are read already."""
    known = (*model.parameters, *model.unused_parameters)
    named = {symbol.name for bound in bounds for symbol in bound.slack.free_symbols}
    new = sorted(named.difference(model.states, known))
    boundary = faces_of(model, bounds, facts)
    unproved = {bound: face for bound, face in boundary.items() if not face.is_proved()}
    formulas = sp.Tuple(*model.equations.values(), *(bound.slack for bound in bounds))
    assumptions = (*facts.sentences(), *sentences(keeping_real(formulas), facts))
    right = replace(_proved(model, bounds, boundary), assumptions=assumptions)
    if not unproved:
        notes = [f"{name} may be any positive number." for name in new]
        if any(quick_sign(bound.level, facts) is None for bound in bounds):
            notes.append("Values that leave the region empty are not covered.")
        return replace(right, note=" ".join(notes))
    if new:  # it may be a misspelling, so that a counterexample would be unfair
        raise unknown_name(new[0], "name", (*model.states, *known), "The region")
    if numbers and (wrong := _refuted(right, unproved, numbers)) is not None:
        return wrong
    holds_there = bool(numbers) and all(face.at(numbers).is_proved() for face in unproved.values())
    wrong = _refuted(right, unproved, {})
    is_for_values = bool(numbers) and named.isdisjoint(known)
    if holds_there and (wrong is None or is_for_values):
        remark = "" if wrong is None else "At some other values, solutions leave it."
        return replace(right, basis="values", note=remark, assumptions=())
    if wrong is not None and not is_for_values:
        there = "is invariant" if holds_there else "could be neither proved nor refuted"
        return replace(wrong, note=f"At the given values it {there}." if numbers else "")
    bound, face = next(iter(unproved.items()))
    raise ModelError(
        f"The region could be neither proved nor refuted. Where {to_text(bound.total)} = "
        f"{to_text(bound.level)}, the direction of the flow is undecided"
        f"{'' if numbers else '. It may be decided at given values'}."
    )


def _proved(model: Model, bounds: list[Bound], boundary: dict[Bound, Face]) -> RegionCheck:
    """The check of a region whose faces are all proved."""
    relations, on_bounds = [], {}
    for bound in bounds:
        is_equation = any(other.slack == -bound.slack for other in bounds)
        inequality = sp.Le if bound.is_upper else sp.Ge
        relation = sp.Eq if is_equation else inequality
        relations.append(relation(bound.total, bound.level, evaluate=False))
        inflow = boundary[bound].plain_inflow()
        if inflow is not None and (bound.is_upper or not is_equation):
            on_bounds[bound] = tidy(-inflow if bound.is_upper else inflow)
    printed = sp.Tuple(*dict.fromkeys(relations))
    return RegionCheck("The region", True, printed, None, states=model.states, on_bounds=on_bounds)


def _refuse_if_empty(model: Model, bounds: list[Bound], numbers: Point) -> None:
    for states in {frozenset(bound.total.free_symbols) for bound in bounds}:
        cone = Cone([x for x in map(sp.Symbol, model.states) if x in states], Facts())
        for bound in (bound for bound in bounds if bound.total.free_symbols <= states):
            if (slack := bound.slack.xreplace(numbers)).has(sp.nan, sp.zoo):
                raise ModelError(f"The bound {to_text(bound.level)} divides by zero.")
            cone.cut(slack)
        if cone.is_empty:
            raise ModelError("The region is empty: no non-negative state meets its bounds.")


def _refuted(right: RegionCheck, unproved: dict[Bound, Face], numbers: Point) -> RegionCheck | None:
    for bound, face in unproved.items():
        if (found := face.at(numbers).exit()) is not None:
            witness, rate = found | numbers, -face.inflow if bound.is_upper else face.inflow
            rate = min(tidy(rate), rate, key=sp.count_ops)
            return replace(
                right,
                right=False,
                derived=rate,
                derived_value=value_at(rate, witness),
                point={symbol.name: float(value) for symbol, value in witness.items()},
                on_bounds={},
                crossed=bound,
                witness=witness,
            )
    return None

"""Which terms of a model are new infections, and where its infected came from.

A new infection adds to the infected compartments from outside them, and all else is a move or a
loss. The equations alone do not fix that split: van den Driessche and Watmough, "Reproduction
numbers and sub-threshold endemic equilibria for compartmental models of disease transmission",
*Mathematical Biosciences* 180, 29-48 (2002).
"""

from collections.abc import Collection, Iterator

import sympy as sp

from compartments.algebra import Point, sign
from compartments.algebra.normal_form import coefficients
from compartments.analysis.assumptions import assumptions_of
from compartments.errors import ModelError
from compartments.flows import Flow, needed
from compartments.model import Model
from compartments.parsing import to_text

ANOTHER_CHOICE = "Another choice can change R0, but not where R0 passes 1."


def new_infections(model: Model) -> tuple[dict[str, sp.Expr], list[str]]:
    """The rate of new infections in each infected compartment, and remarks on doubtful terms.

    Unless the model says otherwise, these are the flows that enter from outside the infected
    compartments. In equations, what the infected give off, such as germs, counts as a move. Written
    as a flow `-> B`, it comes from outside, and so is new.
    """
    if not model.infected:
        raise ModelError("R0 needs the infected compartments.", 'Give the model infected=["I"].')
    rates = dict.fromkeys(model.infected, sp.S.Zero)
    if model.new_infections is not None:
        return rates | dict(model.new_infections), []
    doubtful: list[tuple[str, sp.Expr]] = []
    remarks, counted = [], []
    for flow in model.flows:
        change = {state: count for state, count in flow.change.items() if state in rates}
        if sum(change.values()) <= 0:
            continue
        gains = [(state, count * flow.rate) for state, count in change.items() if count > 0]
        is_shed = _is_given_off(model, flow)
        if min(change.values()) < 0 or (is_shed and model.written_flows is None):
            doubtful += gains
        else:
            rates |= {state: rates[state] + rate for state, rate in gains}
            remarks += [_remark(state, rate, is_new=True) for state, rate in gains if is_shed]
            counted.append(flow)
    # With nothing else to count, a gain that levels off, such as b*I/(1 + a*I), is the infection.
    states = [*map(sp.Symbol, model.states)]
    unfed = [] if counted else [flow.rate for flow in model.flows if not flow.sources]
    curved = [x for _, x in doubtful if x in unfed and not x.is_polynomial(*states)]
    if not (counted or curved):
        raise _no_certain_infection(model, doubtful)
    for state, rate in doubtful:
        # A compartment that catches the disease and also breeds passes it on at birth.
        breeds = bool(model.written_flows) and rates[state] != 0 and rate.has(sp.Symbol(state))
        is_new = breeds or rate in curved
        rates[state] += rate if is_new else 0
        remarks.append(_remark(state, rate, is_new))
    return rates, remarks + ([*_guesses(model, counted)] if model.written_flows is None else [])


def _guesses(model: Model, counted: list[Flow]) -> Iterator[str]:
    """Remarks on the terms of F and V that the equations would also let stand in the other."""
    states, infected = [*map(sp.Symbol, model.states)], {*map(sp.Symbol, model.infected)}
    contacts = [x for x in counted if needed(x.rate, [*map(sp.Symbol, x.sources)])]
    for flow in model.flows:
        row = coefficients(flow.rate, states)
        linear = [c for shape, c in row.items() if _is_linear(shape, infected)]
        if linear and flow in counted:
            is_alone = flow not in contacts and bool(contacts or flow.sources)
            # Multiplied out, 0.5*(1 - I)*I - 0.1*I is 0.5*(0.8 - I)*I, and has lost its recovery.
            own = sp.Symbol(flow.targets[0])
            whole = -row.get(own, 0) / row[own**2] if own**2 in row else sp.S.One
            is_merged = bool(whole.is_number and 0 < whole < 1)
            if is_alone or is_merged or any(_is_open(model, c) for c in linear):
                yield _remark(flow.targets[0], flow.rate, is_new=True)
        elif linear and needed(flow.rate, states) - infected:
            for state in (x for x in flow.sources if x in model.infected):
                yield (
                    f"The contact {to_text(flow.rate)} was counted as a loss from {state}, and not "
                    f"taken off its new infections. {ANOTHER_CHOICE}"
                )


def _is_open(model: Model, coefficient: sp.Expr) -> bool:
    """Whether it may have either sign. The assumptions take long, so are asked for last."""
    return sign(coefficient) is None and sign(coefficient, assumptions_of(model)) is None


def _is_linear(shape: sp.Expr, states: Collection[sp.Symbol]) -> bool:
    """Whether `shape` is in step with just one of `states` while they are small."""
    needs = needed(shape, states)
    return len(needs) == 1 and not needed(shape / min(needs), states)


def _remark(state: str, rate: sp.Expr, is_new: bool) -> str:
    return (
        f"The flow {to_text(rate)} into {state} was {'' if is_new else 'not '}counted as a "
        f"new infection. {ANOTHER_CHOICE}"
    )


def _no_certain_infection(model: Model, doubtful: list[tuple[str, sp.Expr]]) -> ModelError:
    if not doubtful:
        return ModelError(
            f"Nothing flows into {', '.join(model.infected)} from outside.",
            "Check infected, or give the model new_infections.",
        )
    feeds = " and ".join(f"{to_text(rate)} into {state}" for state, rate in doubtful)
    example = {state: to_text(rate) for state, rate in doubtful[:1]}
    return ModelError(
        f"The flow {feeds} could be a new infection, or a move between infected compartments.",
        f"Say which are new by giving the model new_infections={example} or the like.",
    )


def _is_given_off(model: Model, flow: Flow) -> bool:
    """Whether a gain matches no loss, and is no contact: it is in step with a single state."""
    states, target = [*map(sp.Symbol, model.states)], sp.Symbol(flow.targets[0])
    shapes = {} if flow.sources else coefficients(flow.rate, states)
    if not shapes or not all(_is_linear(shape, states) for shape in shapes):
        return False
    # Beside a term in x*y, a gain in y is the contact y*(K - x), if x has nothing else to live on.
    others = [other for other in model.flows if target.name in other.change and other != flow]
    unpaired = [other for other in others if not (other.sources and other.targets)]
    beside = {x for other in unpaired for x in coefficients(other.rate, states)}
    gains = (other.rate for other in others if other.change[target.name] > 0)
    feeds = (shape for gain in gains for shape in coefficients(gain, states))
    if target in shapes and any(shape / target not in shapes for shape in feeds):
        return True
    return any(shape * target not in beside for shape in shapes)


def before_infection(model: Model, origin: Point, numbers: Point) -> tuple[Point, list[str]]:
    """`origin` with its infected put back in the compartment in which they caught the disease.

    Several such compartments share them by size. What was shed, such as germs, is dropped. There is
    a remark on each that may have been either.
    """
    infected = [*map(sp.Symbol, model.infected)]
    healthy = {state: size for state, size in origin.items() if state not in infected}
    room = {flow: _left_over(model, flow) for flow in model.flows}
    moves = [flow for flow in model.flows if sign(room[flow].xreplace(numbers)) != -1]
    sure = [flow for flow in moves if room[flow] == 0]
    remarks = []
    for state in (state for state in infected if origin[state] != 0):
        names = _sources(model, moves, state.name)
        sources = [s for s in healthy if s.name in names]
        if sources and not _sources(model, sure, state.name):
            remarks.append(
                f"Those who start in {state} were counted as once in {sources[0]}. If they are "
                "germs or the like, leave them out of start."
            )
        total = sum(origin[s] for s in sources)
        for s in sources:
            share = origin[s] / total if total else sp.Rational(1, len(sources))
            healthy[s] += share * origin[state]
    return healthy, remarks


def _left_over(model: Model, flow: Flow) -> sp.Expr:
    """What the source loses beside `flow`, if that may be a share of its loss or a burst; else 0.

    A gain n*d*I beside a loss d*I moves a share n of I, or sheds n germs for each that dies.
    """
    infected, rate = set(model.infected), flow.rate
    if model.written_flows or not (flow.targets and flow.sources and {*flow.sources} <= infected):
        return sp.S.Zero
    source = sp.Symbol(flow.sources[0])
    lost = [x.rate / source for x in model.flows if x.sources == flow.sources and not x.targets]
    own = (rate / source).free_symbols
    alike = [x for x in lost if not x.has(source) and (x.free_symbols & own or not own)]
    rest = sp.Add(*alike)
    return rest if sign(rest) is None or not own else sp.S.Zero


def _sources(model: Model, flows: list[Flow], state: str) -> set[str]:
    """The nearest uninfected compartments whose flows, or losses like them, lead to `state`."""
    reached = {state}
    for _ in model.infected:
        inflows = [flow for flow in flows if reached.intersection(flow.targets)]
        reached |= {name for flow in inflows for name, count in flow.change.items() if count < 0}
        # Where S loses one sum and two compartments gain parts of it, no flow may link them.
        reached |= {
            loss.sources[0]
            for gain in inflows
            for loss in model.flows
            if not gain.sources and _is_same_contact(model, gain, loss)
        }
        if healthy := reached - set(model.infected):
            return healthy
    return set()


def _is_same_contact(model: Model, gain: Flow, loss: Flow) -> bool:
    states = [*map(sp.Symbol, model.states)]
    shapes = {flow.rate.as_independent(*states, as_Add=False)[1] for flow in (gain, loss)}
    return bool(loss.sources) and len(shapes) == 1 and not shapes.pop().is_Symbol

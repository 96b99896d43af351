"""Which terms of a model are new infections."""

import sympy as sp

from pedilib.errors import ModelError
from pedilib.flows import Flow, terms
from pedilib.model import Model
from pedilib.parsing import to_text


def new_infections(model: Model) -> dict[str, sp.Expr]:
    """The rate of new infections in each infected compartment.

    Unless the model says otherwise, these are the flows that enter from outside the infected
    compartments. Where that is in doubt, the error asks.
    """
    if not model.infected:
        raise ModelError('R0 needs the infected compartments: give the model infected=["I"].')
    rates = dict.fromkeys(model.infected, sp.S.Zero)
    if model.new_infections is not None:
        return rates | dict(model.new_infections)
    doubtful = dict(rates)
    for flow in model.flows:
        change = {state: count for state, count in flow.change.items() if state in rates}
        if sum(change.values()) > 0:
            in_doubt = min(change.values()) < 0 or _has_no_known_origin(model, flow)
            for state, count in change.items():
                (doubtful if in_doubt else rates)[state] += max(count, 0) * flow.rate
    if any(doubtful.values()):
        choices = (rates, {state: rates[state] + doubtful[state] for state in rates})
        options = [{s: to_text(r) for s, r in choice.items() if r != 0} for choice in choices]
        feeds = " and ".join(f"{to_text(r)} into {s}" for s, r in doubtful.items() if r != 0)
        raise ModelError(
            f"The flow {feeds} could be a new infection, or a move between infected compartments. "
            "Say which by giving the model "
            + " or ".join(f"new_infections={option}" for option in options if option)
            + "."
        )
    if not any(rates.values()):
        raise ModelError(
            f"Nothing flows into {', '.join(model.infected)} from outside. Check infected, or "
            "give the model new_infections."
        )
    return rates


def _has_no_known_origin(model: Model, flow: Flow) -> bool:
    """Whether a term of an equation matches no loss, and is no contact between two states."""
    if model.written_flows is not None or flow.sources:
        return False
    states = [sp.Symbol(name) for name in model.states]
    shapes = [term.as_independent(*states, as_Add=False)[1] for term in terms(flow.rate, states)]
    return any(shape.is_Symbol for shape in shapes)

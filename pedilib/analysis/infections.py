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
    for flow in model.flows:
        change = {state: count for state, count in flow.change.items() if state in rates}
        if sum(change.values()) > 0:
            if min(change.values()) < 0 or _has_no_known_origin(model, flow):
                state = max(change, key=lambda name: change[name])
                raise ModelError(
                    f"The term {to_text(flow.rate)} feeds {state}, and it could be a new infection "
                    "or a move between infected compartments. Give the model every new infection, "
                    f"as in new_infections={{{state!r}: {to_text(flow.rate)!r}}}."
                )
            for state, count in change.items():
                rates[state] += count * flow.rate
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

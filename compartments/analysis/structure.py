"""What a model's equations conserve, and which of its states only keep a count.

A weighted sum of states is conserved if the same sum of their rates of change is zero everywhere.
Equilibria then come in a family, with one member for each value of the sum.

H. M. Sauro and B. Ingalls (2004). Conservation analysis in biochemical networks: computational
issues for software writers. Biophysical Chemistry 109, 1-15.
"""

from collections.abc import Mapping

import sympy as sp

from compartments.algebra import Facts, Point, is_zero, never_negative
from compartments.algebra.matrices import relations
from compartments.errors import ModelError
from compartments.inputs import by_name
from compartments.model import Formula, Model
from compartments.parsing import parse_formula

State = Mapping[str, Formula]


def conserved_totals(rates: Point) -> list[sp.Expr]:
    """Weighted sums of the states that never change. Every other such sum is made of these."""
    return [
        sp.Add(*(weight * state for weight, state in zip(weights, rates, strict=True)))
        for weights in relations(list(rates.values()))
    ]


def counters(rates: Point, facts: Facts) -> list[sp.Symbol]:
    """The states that can only grow and that act on nothing, such as the deaths so far."""
    acting = dict(rates)
    while True:
        used = set().union(*(rate.free_symbols for rate in acting.values()))
        idle = [
            state
            for state, rate in acting.items()
            if state not in used and never_negative(rate, facts)
        ]
        if len(idle) in (0, len(acting)):
            return [state for state in rates if state not in acting]
        acting = {state: rate for state, rate in acting.items() if state not in idle}


def named_totals(model: Model) -> dict[str, sp.Expr]:
    """The abbreviations, such as N = S + I + R, that name a total which never changes."""
    states = [*map(sp.Symbol, model.states)]
    return {
        name: total
        for name, total in model.abbreviations.items()
        if total.is_Add
        and set(total.args) <= set(states)
        and is_zero(sp.Add(*(model.equations[state.name] for state in total.args)))
    }


def general_start(model: Model, facts: Facts) -> dict[str, sp.Expr]:
    """A start that has the model's named totals, with a new name for each other one that it keeps.

    A total that overlaps smaller ones, as N does N_1 and N_2, stays a sum of states.
    """
    if not (named := named_totals(model)):
        return {}
    rates = {sp.Symbol(name): rate for name, rate in model.equations.items()}
    idle, ranks = counters(rates, facts), _naivety(model)
    start: Point = {}
    holders: Point = {}  # for each state of a named total, the one that holds that total
    for name, total in sorted(named.items(), key=lambda x: len(x[1].args)):
        if not total.has(*holders):
            holder = max(filter(total.has, rates), key=ranks.__getitem__)
            holders |= dict.fromkeys(total.args, holder)
            start[holder] = sp.Symbol(name)
    totals = sp.Matrix(conserved_totals(rates))
    changes: list[sp.Matrix] = []  # in the totals, by each new name
    for state in sorted(rates, key=lambda x: (x in idle and x not in holders, ranks[x]))[::-1]:
        holder = holders.get(state, sp.Dummy())
        change = totals.diff(state) - totals.diff(holder)
        if is_new := sp.Matrix.hstack(*changes, change).rank() > len(changes):
            changes.append(change)
        # Where two states could hold a total, R0 may depend on how they share it.
        if is_new or (state != holder and ranks[state] == ranks.get(holder) and ranks[state][0]):
            start[state] = sp.Symbol(f"{state}_start")
            if state in holders:
                start[holder] -= start[state]
    return {state.name: size for state, size in start.items()}


def _naivety(model: Model) -> dict[sp.Symbol, tuple[bool, bool, bool]]:
    """Whether each state can be infected, is not entered by recovery, and is not infected."""
    sick = {*model.infected}
    at_risk = {x for flow in model.flows if sick & {*flow.targets} for x in flow.sources} - sick
    recovered = {x for flow in model.flows if sick & {*flow.sources} for x in flow.targets}
    return {sp.Symbol(x): (x in at_risk, x not in recovered, x not in sick) for x in model.states}


def read_states(model: Model, given: State, where: str) -> Point:
    """Values of states, which may use new names. The name of a conserved total is a constant."""
    if not (named := by_name(given, model.states, "state", where)):
        return {}
    totals = named_totals(model)
    others = {name: meaning for name, meaning in model.abbreviations.items() if name not in totals}
    known = [*model.states, *model.parameters, *model.unused_parameters, *totals]
    return {
        sp.Symbol(name): parse_formula(formula, known, others, allow_new=True)
        for name, formula in named.items()
    }


def symbolic_start(model: Model, start: State) -> Point:
    """A start whose entries may be formulas in new names; states left out are 0."""
    origin = dict.fromkeys(map(sp.Symbol, model.states), sp.S.Zero)
    origin |= read_states(model, start, "start")
    if any(value.has(*origin) for value in origin.values()):
        raise ModelError("start cannot depend on the states. Use a number or a new name.")
    if negative := [state for state, value in origin.items() if value.is_negative]:
        raise ModelError(f"The start of {negative[0]} is negative.")
    return origin

"""Whole models: equations or flows, with their abbreviations."""

from collections.abc import Collection, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import sympy as sp

from pedilib.errors import ModelError
from pedilib.flows import Flow
from pedilib.parsing.arithmetic import FUNCTIONS
from pedilib.parsing.grammar import parse
from pedilib.parsing.left_sides import abbreviation_of, derivative_of, flow_ends
from pedilib.parsing.names import normalize_name, spelled
from pedilib.parsing.run_together import RunTogether
from pedilib.parsing.scope import Scope
from pedilib.parsing.spelling import is_latex
from pedilib.parsing.statements import Statement, statements
from pedilib.parsing.tokens import Token, tokenize

MAX_MODEL_SIZE = 200_000
Formulas = dict[str, sp.Expr]
_RightSide = tuple[Statement, list[Token]]


def parse_equations(text: str, parameters: Iterable[str] = ()) -> tuple[Formulas, Formulas]:
    """The right side for each state, in written order, and the abbreviations."""
    equations: dict[str, _RightSide] = {}
    abbreviations: dict[str, _RightSide] = {}
    for statement in statements(text):
        with statement.blamed():
            left, equals, right = statement.text.partition("=")
            if "->" in left:
                raise ModelError("This is a flow. Read flows with Model.from_flows.")
            if not equals:
                raise ModelError(
                    "Expected an equation, such as dS/dt = -beta*S*I. Start a comment with #, "
                    "and a continued line with + or -. Write a stacked fraction as (a)/(b)."
                )
            if state := derivative_of(left):
                _define(equations, state, statement, right)
            else:
                _define(abbreviations, abbreviation_of(left), statement, right)
    if not equations:
        raise ModelError("The text has no equation, such as dS/dt = -beta*S*I.")
    rates, meanings = _read(text, equations, equations.values(), abbreviations, parameters)
    return dict(zip(equations, rates, strict=True)), meanings


def parse_flows(text: str, parameters: Iterable[str] = ()) -> tuple[list[Flow], Formulas]:
    """The flows, in written order, and the abbreviations."""
    ends, right_sides = [], []
    abbreviations: dict[str, _RightSide] = {}
    for statement in statements(text):
        with statement.blamed():
            arrow, colon, rate = statement.text.partition(":")
            left, equals, right = statement.text.partition("=")
            if "->" in arrow and colon:
                ends.append(flow_ends(arrow))
                right_sides.append((statement, tokenize(rate)))
            elif "->" in left or not equals or right.startswith(">"):
                raise ModelError("Expected a flow and its rate, such as S -> I: beta*S*I.")
            elif derivative_of(left):
                raise ModelError("This is an equation. Read equations with Model.from_equations.")
            else:
                _define(abbreviations, abbreviation_of(left), statement, right)
    if not ends:
        raise ModelError("The text has no flow, such as S -> I: beta*S*I.")
    states = dict.fromkeys(state for sources, targets in ends for state in sources + targets)
    rates, meanings = _read(text, states, right_sides, abbreviations, parameters)
    return [Flow(*end, rate) for end, rate in zip(ends, rates, strict=True)], meanings


def _define(defined: dict[str, _RightSide], name: str, statement: Statement, right: str) -> None:
    if name in defined:
        raise ModelError(f"{name} is given twice, first on line {defined[name][0].number}.")
    defined[name] = statement, tokenize(right)


def _read(
    text: str,
    states: Collection[str],
    right_sides: Collection[_RightSide],
    abbreviations: dict[str, _RightSide],
    parameters: Iterable[str],
) -> tuple[list[sp.Expr], Formulas]:
    variables = {*states, *abbreviations, "t"}
    scope = _scope(text, variables, [*right_sides, *abbreviations.values()], parameters)
    for name in [*states, *abbreviations]:
        scope.check_spelling(name)
    for name in _in_order_of_need(abbreviations, scope):
        statement, tokens = abbreviations[name]
        with statement.blamed():
            if name in states:
                raise ModelError(f"{name} is a state, so it cannot be an abbreviation too.")
            scope.abbreviations[name] = parse(tokens, scope)
    rates, size = [], 0
    for statement, tokens in right_sides:
        with statement.blamed():
            meaning = parse(tokens, scope)
            if (size := size + meaning.size) > MAX_MODEL_SIZE:
                raise ModelError(
                    f"Written out, the model passes {MAX_MODEL_SIZE} names, the limit."
                )
            rates.append(meaning.expr)
    return rates, {name: scope.abbreviations[name].expr for name in abbreviations}


def _scope(
    text: str, variables: set[str], right_sides: list[_RightSide], parameters: Iterable[str]
) -> Scope:
    declared = set(map(normalize_name, parameters))
    if clash := declared & variables:
        raise ModelError(
            f"parameters names {min(clash)!r}, which is a state, an abbreviation or time."
        )
    words = {
        spelled(token.text)
        for _, tokens in right_sides
        for token, following in pairwise(tokens)
        if token.kind == "word" and (token.text, following.kind) != ("e", "^")
    }
    reader = RunTogether(variables, declared, words - set(FUNCTIONS), is_latex(text))
    return Scope(variables, declared, reader.read, "e" in words | variables | declared)


def _in_order_of_need(abbreviations: dict[str, _RightSide], scope: Scope) -> list[str]:
    needs = {}
    for name, (statement, tokens) in abbreviations.items():
        with statement.blamed():
            words = [text for kind, text in tokens if kind == "word" and text not in FUNCTIONS]
            needs[name] = [n for word in words for n in scope.names(word) if n in abbreviations]
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        with abbreviations[circle[0]][0].blamed():
            raise ModelError(
                f"{circle[0]} is defined by itself: {' needs '.join(circle)}. "
                f"For a derivative, write d{circle[0]}/dt."
            ) from None

"""Each disease-free state that a paper prints, as a list or state by state."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import sympy as sp

from compartments.algebra import is_zero
from compartments.analysis.conditions import keeping_a_state
from compartments.checking.check import Check
from compartments.checking.comparison import Trial, compare
from compartments.errors import ModelError, UnknownName
from compartments.papercheck.comparison import UNDEFINED
from compartments.papercheck.derivation import Derivation
from compartments.papercheck.document import NEARBY, Document, Found
from compartments.papercheck.findings import STATUSES, Finding
from compartments.papercheck.slips import special_case
from compartments.papercheck.systems import PrintedSystem, nearest_before
from compartments.parsing import Statement, entries, places

SUBJECT = "disease-free state"
_INTRODUCED = re.compile(r"\w-free|(?:disease|infection) free|DFE|sans maladie|libre de", re.I)


def state_findings(document: Document, systems: list[PrintedSystem]) -> Iterator[Finding]:
    """A finding for each printed state that fits the system before it."""
    for _, display in groupby(document.found, key=lambda each: each.start):
        together = list(display)
        found, system = together[0], nearest_before(together[0], systems)
        before = document.text[max(0, found.start - NEARBY) : found.end]
        if system.model and _INTRODUCED.search(before):
            printed = _as_list(found.statement, system) or _by_state(together, system)
            if finding := _judged(printed, found, system):
                if finding.verdict == "differs" and len(systems) > 1:
                    finding = finding.excused("It may belong to another system in the paper.")
                yield finding.at(found, system.number, document)


def _as_list(statement: Statement, system: PrintedSystem) -> dict[str, str]:
    listed = entries(statement) if statement.sides[-1][:1] in "([" else []
    if len(listed) != len(system.states) or not any(sides[-1] == "0" for sides in listed):
        return {}
    order = {state: place for place, state in enumerate(system.states)}
    with suppress(ModelError):  # labels that fit no state leave the order of the equations
        order = places(listed, system.states)
    return {state: listed[place][-1] for state, place in order.items()}


def _by_state(together: list[Found], system: PrintedSystem) -> dict[str, str]:
    marked = {f"{state}_0": state for state in system.states if state != "R"}
    given = {found.name: found.statement.sides[-1] for found in together if found.is_formula}
    return {state: given[name] for name, state in marked.items() if name in given}


def _judged(printed: dict[str, str], found: Found, system: PrintedSystem) -> Finding | None:
    # An entry such as S⁰ only names a state, and claims nothing.
    only_named = {s for s, x in printed.items() if re.match(rf"\W*{s[0]}(?![a-z])[^-+/]*$", x)}
    claims = {state: text for state, text in printed.items() if state not in only_named}
    if set(claims.values()) <= {"0"}:
        return None
    sides = {s: found.saying(f"entry = {text}").statement for s, text in claims.items()}
    findings, definitions = [], system.definitions_for(found)
    for derivation in system.derivations(found):
        try:
            read = {s: derivation.read(x, definitions).read[-1][1] for s, x in sides.items()}
            findings.append(_under(derivation, read))
        except UnknownName as error:
            findings.append(Finding(SUBJECT, reason=UNDEFINED.format(error.name)))
        except ModelError as error:
            findings.append(Finding(SUBJECT, reason=system.document.source.located(error.cause)))
    return min(findings, key=lambda each: STATUSES.index(each.status), default=None)


def _under(derivation: Derivation, printed: dict[str, sp.Expr]) -> Finding:
    model, derived = derivation.model, derivation.parts.disease_free
    theirs = {state: entry.xreplace(derivation.meanings) for state, entry in printed.items()}
    whole = {sp.Symbol(state): value for state, value in (derived | theirs).items()}
    acting = [rate.xreplace(whole) for rate in model.equations.values()]
    is_healthy = all(whole[sp.Symbol(state)] == 0 for state in model.infected)
    trial = Trial(derivation.parts.facts).needing(keeping_a_state(whole))
    check = trial.stated(Check("The disease-free state", True, sp.Dict(whole), None), sp.S.Zero)
    right = Finding(SUBJECT, check=check, assumptions=derivation.assumptions, derivation=derivation)
    if is_healthy and all(not rate.has(sp.nan, sp.zoo) and is_zero(rate) for rate in acting):
        return right
    if Counter(map(sp.cancel, theirs.values())) == Counter(sp.cancel(derived[s]) for s in theirs):
        return right.assuming("Its entries are taken to be in another order than the equations.")
    trial = Trial(derivation.parts.facts).needing(derivation.parts.state_needs)
    checks = {s: compare(f"The disease-free {s}", x, derived[s], trial) for s, x in theirs.items()}
    state = min(checks, key=lambda each: bool(checks[each]))
    wrong = replace(right, check=checks[state], fault=f"The entry for {state} is not at rest.")
    if any((x == 0) != (derived[state] == 0) for state, x in theirs.items()):
        return wrong.excused("It may be in another order, or be another equilibrium.")
    if all(x.is_number for x in theirs.values()):
        return wrong.excused("It may be in shares, or an example.")
    if case := special_case(checks[state]):
        return wrong.excused(f"It is right when {case}.")
    return wrong

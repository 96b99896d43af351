"""One printed R0 against one system, under what the paper itself says of that system."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

import sympy as sp

from compartments.algebra import solutions, tidy
from compartments.checking.check import Check
from compartments.checking.comparison import Trial, compare
from compartments.checking.r0 import check_r0
from compartments.errors import ModelError, UnknownName
from compartments.papercheck.derivation import Derivation, derive
from compartments.papercheck.document import Found
from compartments.papercheck.findings import STATUSES, Finding
from compartments.papercheck.slips import without_root
from compartments.papercheck.systems import PrintedSystem
from compartments.parsing import Statement, to_text

NO_FORMULA = re.compile(
    r"""(?:ρ|rho|ϱ|varrho)\W*[A-Z][^+]*              # the radius of a matrix
      | R[\w{}^,]* | [\d.]+(?:[ ][a-z]{2,}[ ].*)?    # another name, or a number""",
    re.VERBOSE,
)
UNDEFINED = "It uses {}, for which neither the equations nor a formula account."
_WORST_FIRST = ("differs", "does not match", "other convention", "right", "could not be read")


def judge_r0(system: PrintedSystem, printed: Found | str, power: int = 1) -> Finding:
    """The finding on `printed`, which is R0 to a `power`. Text is a formula that the user typed."""
    found = printed if isinstance(printed, Found) else None
    findings: list[Finding] = []
    for derivation in system.derivations(found):
        findings.insert(0, _under(derivation, system, printed, power))
        if findings[0].status == "right":  # and so in need of no more assumptions
            break
    if findings:
        return min(findings, key=lambda x: (STATUSES.index(x.status), len(x.unshared)))
    for slip in system.slips:
        with suppress(ModelError):
            mended = slip.mended and _under(derive(slip.mended), system, printed, power)
            if mended and mended.holds:
                said = "As printed, the equations have no R0. Without their slip, it is right."
                return mended.excused(said)
    return Finding("R0", reason=str(system.derivation))


def _under(
    derivation: Derivation, system: PrintedSystem, printed: Found | str, power: int
) -> Finding:
    """The finding on the side of `printed` that fares worst."""
    definitions = system.definitions_for(printed if isinstance(printed, Found) else None)
    findings = []
    for side in [printed] if isinstance(printed, str) else _sides(printed.statement):
        try:
            findings.append(_side(derivation, system, side, definitions, power))
        except ModelError as error:
            findings.append(Finding("R0", reason=system.document.source.located(error.cause)))
    # Beside a side that was compared, one in other names only explains it, as beta*D may.
    judged = [x for x in findings if x.check is not None or x.fault] or findings
    only_approximate = Finding("R0", reason="It is only an approximation.")
    worst = min(judged[::-1], key=lambda x: _WORST_FIRST.index(x.status), default=only_approximate)
    passed_over = [f"One side was not checked. {x.reason}" for x in findings if x not in judged]
    defined = tuple(name for each in findings for name in each.defined)
    return replace(worst, defined=defined).assuming(*passed_over)


def _sides(printed: Statement) -> Iterator[Statement]:
    """Each exact side of a chain as a statement of its own, up to a comparison such as > 1."""
    for side in takewhile(lambda side: not side.startswith("≈"), printed.sides[1:]):
        if not NO_FORMULA.fullmatch(side):
            yield replace(printed, text=f"{printed.left} = {side}")
        if re.search("[<>]", side):
            return


def _side(
    derivation: Derivation,
    system: PrintedSystem,
    side: Statement | str,
    definitions: list[Statement],
    power: int,
) -> Finding:
    unknown: list[str] = []
    while True:
        try:
            read = derivation.read(side, definitions, *unknown)
            break
        except UnknownName as error:
            unknown.append(error.name)
            if len(unknown) > 1 or derivation.r0 is None:
                raise ModelError(UNDEFINED.format(" and ".join(unknown))) from None
    formulas = sp.Tuple(*(formula for _, formula in read.read))
    names_a_size = formulas.xreplace(derivation.meanings).has(*derivation.sizes)
    derivation = system.sized(derivation, names_a_size)
    claims = [sp.root(x, power) for x in formulas.xreplace(derivation.meanings)]
    if not (claims := [claim for claim in claims if claim.free_symbols - derivation.sizes]):
        raise ModelError("It has no rate in it, so it holds only at some state or values.")
    checks = [_checked(claim, derivation, bool(unknown)) for claim in claims]
    used = [each for each in read.used if each in definitions]
    said = [f"{each.name} is taken from line {each.number}." for each in used]
    finding = Finding(
        "R0",
        check=min(checks, key=lambda check: _WORST_FIRST.index(check.verdict)),
        assumptions=derivation.assumptions,
        derivation=derivation,
        defined=tuple(str(each.name) for each in read.used),
    ).assuming(*map(system.document.source.located, (*said, *read.warnings)))
    return finding if finding.holds or not unknown else _with_unknown(finding, *unknown)


def _checked(printed: sp.Expr, derivation: Derivation, has_unknown: bool) -> Check:
    # The search for another convention is slow, and none does without several of R0's names.
    derived = derivation.r0
    if derived is not None and (has_unknown or len(derivation.names - printed.free_symbols) > 2):
        parts = derivation.parts
        trial = Trial(parts.facts).needing([*parts.needs, *parts.state_needs])
        return compare("R0", printed, derived, trial)
    return check_r0(derivation.model, printed, start=derivation.start or None)


def _with_unknown(finding: Finding, unknown: str) -> Finding:
    """A formula with one strange name does not match, if a simple meaning would make it right."""
    assert finding.check is not None and finding.check.derived is not None
    theirs, ours = map(without_root, (finding.check.printed, finding.check.derived))
    name, cause = sp.Symbol(unknown), UNDEFINED.format(unknown)
    with suppress(ModelError):
        for found in solutions([theirs - ours], [name]):
            if (meaning := tidy(found[name])).is_Symbol and not theirs.has(meaning):
                fault = f"It has {name}, where the equations give {meaning}."
                return replace(finding, fault=fault).excused("These may name one thing.")
            if sp.count_ops(meaning) <= 3 and theirs.has(*ours.free_symbols):
                return finding.excused(f"{cause} It is right if {name} = {to_text(meaning)}.")
    raise ModelError(cause)

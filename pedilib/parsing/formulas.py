"""One formula in the names of a model, given as text, a number or a SymPy expression."""

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from pedilib.errors import ModelError, unknown_name
from pedilib.parsing import arithmetic
from pedilib.parsing.grammar import parse
from pedilib.parsing.names import WORD, normalize_name, shortened, spelled
from pedilib.parsing.run_together import splits
from pedilib.parsing.scope import Meaning, Scope
from pedilib.parsing.statements import statements
from pedilib.parsing.tokens import tokenize

# R_0, S*, S^{**} or R_0^h, but not R_0^2: dropping that square would change the claim.
_MARK = r"(?:[*^]+|\^[({]?(?:[*^0]+|[A-Za-z]+)[)}]?)?"
_LEFT_SIDE = re.compile(rf"{WORD}{_MARK}(?:_\w+|_\{{\w+\}})?(?:\(t\))?")
_STAR = re.compile(rf"({WORD})(?:\^\s*\{{[*^]+\}}|\^[*^]+|[*^](?=\s*(?:[/)\]}},]|$)|\s+[-+]))")


def parse_formula(
    formula: str | float | sp.Expr,
    known: Iterable[str],
    abbreviations: Mapping[str, sp.Expr],
    *,
    allow_new: bool = False,
    starred: Iterable[str] = (),
) -> sp.Expr:
    """`formula` with abbreviations written out. Unless `allow_new`, other names are refused.

    The names in `starred` may carry the star of an equilibrium, which is dropped.
    """
    names = dict.fromkeys([*known, *abbreviations, "t"])
    if isinstance(formula, str):
        return _from_text(formula, names, abbreviations, allow_new, tuple(starred))
    if isinstance(formula, sp.Expr) and not formula.is_Matrix:
        if formula.has(AppliedUndef):
            raise ModelError("The formula calls an undefined function. Write S for S(t).")
        exact = {number: _exact(float(number)) for number in formula.atoms(sp.Float)}
        for symbol in formula.free_symbols:
            if (name := normalize_name(symbol)) not in names and not allow_new:
                raise _unknown(symbol.name, names)
            exact[symbol] = abbreviations.get(name, sp.Symbol(name))
        return arithmetic.real(formula.xreplace(exact))
    if isinstance(formula, bool) or not isinstance(formula, numbers.Real):
        raise ModelError(
            "A formula is text, a real number or a SymPy expression, "
            f"not {shortened(repr(formula))}."
        )
    if isinstance(formula, numbers.Rational):
        return sp.Rational(int(formula.numerator), int(formula.denominator))
    return _exact(float(formula))


def _exact(number: float) -> sp.Expr:
    if not math.isfinite(number):
        raise ModelError(f"A formula must be finite, not {number}.")
    return sp.Rational(repr(number))


def _from_text(
    text: str,
    names: Collection[str],
    abbreviations: Mapping[str, sp.Expr],
    allow_new: bool,
    starred: tuple[str, ...],
) -> sp.Expr:
    def unstarred(match: re.Match[str]) -> str:
        return f"{match[1]} " if spelled(match[1]).endswith(starred) else match[0]

    def read_new(word: str) -> list[str]:
        ways = [[*map(spelled, way)] for way in splits(word, lambda p: spelled(p) in names)]
        if len(ways) > 1:
            products = " or ".join("*".join(way) for way in ways)
            raise ModelError(f"{word!r} splits in several ways. Write {products}.")
        if not ways and not allow_new:
            raise _unknown(word, names)
        return ways[0] if ways else [spelled(word)]

    found = statements(text, continued=True)
    if len(found) != 1:
        raise ModelError(f"Expected one formula, but {shortened(text)!r} has {len(found)}.")
    with found[0].blamed():
        left, equals, right = found[0].text.partition("=")
        if equals and not _LEFT_SIDE.fullmatch("".join(left.split())):
            raise ModelError("The left side of a formula must be one name, such as R_0 or S*.")
        scope = Scope(names, (), read_new, e_is_a_name="e" in names, in_model=False)
        scope.abbreviations = {name: Meaning(expr) for name, expr in abbreviations.items()}
        return parse(tokenize(_STAR.sub(unstarred, right if equals else left)), scope).expr


def _unknown(word: str, names: Collection[str]) -> ModelError:
    return unknown_name(word, "name", [name for name in names if name != "t"], "The formula")

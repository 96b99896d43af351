"""One formula in the names that a model already has, as a user types it or a paper prints it.

A printed formula may have several sides, and definitions of its own.
"""

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple
from warnings import warn

import sympy as sp
from sympy.core.function import AppliedUndef

from compartments.errors import ModelError, ReadingWarning, unknown_name
from compartments.parsing import arithmetic
from compartments.parsing.arithmetic import FUNCTIONS
from compartments.parsing.implicit_products import LatexProducts, splits, upright_words
from compartments.parsing.names import (
    BASE,
    WORD,
    known_shape,
    normalize_name,
    one_shape,
    shortened,
    spelled,
    with_labels,
    with_marks,
    without_stars,
)
from compartments.parsing.nesting import split_outside
from compartments.parsing.parser import Meaning
from compartments.parsing.scope import Scope
from compartments.parsing.splitting import statements
from compartments.parsing.statement import Statement
from compartments.parsing.tokens import Token, tokenize

# As in ρ(F V^-1).
SPECTRAL_RADIUS = re.compile(
    r"""(?x) \s* (?: ρ | rho | varrho | r ) \s* [({\[]
    [-\s]* [A-Z] [^-+/]* \^ [({]? -1  # a product of matrices, up to an inverse"""
)

# A star that nothing follows cannot be a product: S*/N, (S*) and S* + I.
_STAR = re.compile(rf"{BASE}[*^](?=\s*(?:[/)\]}},]|$)|\s+[-+])")
_AT_ZERO = re.compile(rf"{BASE}(?:\(0\)|\^\{{o\}})")


class Sides(NamedTuple):
    read: tuple[tuple[str, sp.Expr], ...]  # each side's text and its formula
    unread: tuple[tuple[str, str], ...]  # each other side's text, and the reason
    used: tuple[Statement, ...]  # the definitions that were put in
    warnings: tuple[str, ...]


def parse_formula(
    formula: str | Statement | float | sp.Expr,
    known: Iterable[str],
    abbreviations: Mapping[str, sp.Expr],
    *,
    allow_new: bool = False,
) -> sp.Expr:
    """`formula` with abbreviations written out. Unless `allow_new`, other names are refused.

    Of text with several sides, this is the last readable one that is more than a number.
    """
    names = dict.fromkeys([*known, *abbreviations, "t"])
    if isinstance(formula, str | Statement):
        sides = parse_sides(formula, names, abbreviations, allow_new=allow_new)
        for sentence in [*sides.warnings, *(reason for _, reason in sides.unread)]:
            warn(sentence, ReadingWarning, stacklevel=3)
        found = [expr for _, expr in sides.read]
        return ([expr for expr in found if not expr.is_number] or found)[-1]
    if isinstance(formula, sp.Expr) and not formula.is_Matrix:
        if formula.has(AppliedUndef):
            raise ModelError("The formula calls an undefined function. Write S for S(t).")
        exact = {number: _exact(float(number)) for number in formula.atoms(sp.Float)}
        for symbol in formula.free_symbols:
            if (name := normalize_name(symbol, names)) not in names and not allow_new:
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


def parse_sides(
    printed: str | Statement,
    known: Iterable[str],
    abbreviations: Mapping[str, sp.Expr],
    *,
    allow_new: bool = False,
    starred: Iterable[str] = (),
    definitions: Iterable[Statement] = (),
) -> Sides:
    """Every side of `R_0 = rho(F V^-1) = b/k, where k = g + mu` that can be read.

    `definitions` come from elsewhere in a paper, and never replace a name of the model. Of several
    for one name, the first that can be read counts. The names in `starred` may carry the star
    of an equilibrium, which is dropped.
    """
    known = dict.fromkeys([*known, *abbreviations, "t"])
    claims, own = _claim_of(printed, known) if isinstance(printed, str) else ([printed], [])
    scope = _FormulaScope(known, tuple(starred), allow_new, isinstance(printed, Statement))
    scope.take_in(abbreviations, own, definitions)
    read, errors = [], []
    for claim in claims:
        is_exact = True
        for place, side in enumerate(_sides_of(claim)):
            if place > 0 and side.startswith("≈"):
                is_exact = False  # and nor is any later side
            try:
                if not is_exact and re.search(WORD, side):
                    raise ModelError("This is only an approximation.")
                expr = scope.read(claim, side).expr
                free = {symbol.name for symbol in expr.free_symbols}
                if left_over := free.intersection(scope.arguments).difference(known):
                    raise _unknown(min(left_over), known)
                read.append((side.lstrip("≈ "), expr))
            except ModelError as error:
                errors.append((side, error))
    if not read:
        raise errors[-1][1]
    for each in (x for x in own if x in scope.taken_in):
        scope.warnings.line = each.number
        if each not in scope.used:
            scope.warnings.add(f"The definition of {each.name} was not used.")
        elif len(each.sides) > 2:
            scope.warnings.add(f"Only the first readable side of {each.name} was used.")
    unread = tuple((side, str(error)) for side, error in errors)
    return Sides(tuple(read), unread, tuple(scope.used), scope.warnings.sentences())


def _claim_of(text: str, known: Collection[str]) -> tuple[list[Statement], list[Statement]]:
    """The statements that make the claim of `text`, and those that define its names."""
    found = statements(text, continued=True)
    if len(found) == 1:
        return found, []
    found = [each for each in found if each.name or not re.search("[<>]", each.left)]
    # The claim defines the one name that no other statement needs.
    rights = [(each.name, _bare(spelled(with_marks(each.right)))) for each in found]
    unneeded = [
        name
        for name in dict.fromkeys(each.name for each in found)
        if name and not any(_bare(name) in right for other, right in rights if other != name)
    ]
    names = [name for name in unneeded if name not in known or name in ("R0", "R_0")] or unneeded
    if len(names) > 1:
        names = [name for name in names if name.startswith("R")]
    if found and found[0].name is None and all(each.name for each in found[1:]):
        return found[:1], found[1:]
    if len(names) != 1 or not all(each.name for each in found):
        raise ModelError(f"Expected one formula, but {shortened(text)!r} has {len(found)}.")
    return [x for x in found if x.name == names[0]], [x for x in found if x.name != names[0]]


def _bare(text: str) -> str:
    """`text` without the marks of scripts, so that R0, R_0 and R^0 are alike."""
    return re.sub("[_^]", "", text)


def _sides_of(statement: Statement) -> list[str]:
    """The sides beside the name, without a closing comparison such as > 1."""
    sides = statement.sides
    if statement.kind == "definition":
        sides = sides[1:]
    elif len(sides) > 1 and re.fullmatch(r"R_?\{?0\}?", sides[-1]):
        sides = sides[:-1]
    elif len(sides) > 1 and not SPECTRAL_RADIUS.match(sides[0]):
        with statement.blamed():
            raise ModelError("The left side of a formula must be one name, such as R_0 or S*.")
    for place, side in enumerate(sides):
        if len(parts := split_outside(side, "[<>]")) > 1 and statement.kind == "definition":
            return [*sides[:place], parts[0].strip()]
    return sides


class _FormulaScope(Scope):
    """A formula has no names of its own unless `allow_new`."""

    definitions: dict[str, list[Statement]]

    def __init__(
        self, known: Iterable[str], starred: tuple[str, ...], allow_new: bool, in_paper: bool
    ) -> None:
        self.valid = dict.fromkeys(known)
        super().__init__(self.valid, {})
        self.starred, self.allow_new, self.in_paper = starred, allow_new, in_paper
        self.arguments: list[str] = []  # of the functions that are defined
        self.taken_in: list[Statement] = []

    def take_in(
        self,
        abbreviations: Mapping[str, sp.Expr],
        own: list[Statement],
        others: Iterable[Statement],
    ) -> None:
        """Only a formula's `own` definitions may replace a name, and only some."""
        at_rest = [*self.starred, *(f"{name}_0" for name in self.starred)]
        replaceable = {*abbreviations, *at_rest, "R0", "R_0"}
        at_zero = sorted(x for x in replaceable if x.endswith("0") and x in self.valid)
        for each in [*own, *others]:
            is_free = each.name not in self.valid or (each in own and each.name in replaceable)
            if each.latex and each not in own and splits(each.name or "", self.knows):
                continue  # bS = g is a condition on a product, and defines no name
            if each.name and each.kind == "definition" and is_free:
                alike = [x for x in at_zero if each in own and _bare(x) == _bare(each.name)]
                for name in dict.fromkeys([each.name, *alike]):  # R0 and R_0 are one name
                    self.definitions.setdefault(name, []).append(each)
                self.taken_in.append(each)
                self.arguments += each.defines.arguments
            elif each in own:
                self.warnings.line = each.number
                self.warnings.add(
                    f"{each.name} is a name of the model, so its definition is not put in."
                )
        self.valid |= dict.fromkeys([*self.definitions, *self.arguments])
        self.e_is_a_name = self.knows("e")
        for name in abbreviations.keys() - self.definitions.keys():
            self.abbreviations[name] = Meaning(abbreviations[name])

    def tokens(self, statement: Statement, side: str) -> list[Token]:
        if SPECTRAL_RADIUS.match(side):
            raise ModelError("This names the spectral radius of a matrix, and gives no formula.")
        text = _AT_ZERO.sub(self._with_zero, _STAR.sub(self._with_star, side))
        text = with_labels(with_marks(text), self._is_label)
        letters = LatexProducts(self.valid, upright_words(statement.written), self.warnings)
        tokens = []
        for token in tokenize(text):
            if not statement.latex or token.kind != "word" or letters.is_whole(token.text):
                tokens.append(token)
            elif len(ways := self._ways(token.text)) == 1:
                tokens += [Token("word", name) for name in ways[0]]
            else:
                tokens += [token] if ways else letters.cut_all([token])
        return tokens

    def read_new(self, word: str) -> list[str]:
        ways = self._ways(word)
        if len(ways) > 1:
            products = " or ".join("*".join(way) for way in ways)
            raise ModelError(f"{word!r} splits in several ways. Write {products}.")
        if not ways and not self.allow_new:
            raise _unknown(word, self.valid)
        return ways[0] if ways else [one_shape(spelled(word))]

    def _ways(self, word: str) -> list[list[str]]:
        """Each way to read `word` as a product of valid names."""
        if name := self._name(word):
            return [[name]]
        pieces = [] if word in FUNCTIONS else splits(word, lambda x: bool(self._name(x)))
        return [[*map(self._name, way)] for way in pieces]

    def _name(self, word: str) -> str:
        """The valid name that `word` spells, or nothing."""
        if (name := spelled(word)) in self.valid:
            return name
        if (bare := without_stars(name)) in self.starred:
            return bare
        if (other := known_shape(name, self.valid)) not in self.valid:
            return ""
        if other != one_shape(other) or self.in_paper:
            self.warnings.add(f"{name} is read as the model's {other}.")
        return other

    def _with_star(self, match: re.Match[str]) -> str:
        name = spelled(match["base"])
        is_star = name.endswith(self.starred) or f"{name}_star" in self.valid
        return f"{match['base']}^* " if is_star else match[0]

    def _with_zero(self, match: re.Match[str]) -> str:
        """S(0) and S^o are other ways to print S^0."""
        name = spelled(match["base"])
        is_valid = any(name.endswith(x) and f"{x}_0" in self.valid for x in self.starred)
        return f"{match['base']}^{{0}}" if is_valid else match[0]

    def _is_label(self, word: str, label: str) -> bool:
        """β^h is the model's beta_h, unless the power could be meant."""
        name = f"{spelled(word)}_{spelled(label)}"
        is_valid = any(name.endswith(valid) for valid in self.valid if "_" in valid)
        exponents = [x for x in re.findall(WORD, label) if not self._ways(x)]
        is_label = is_valid and (bool(exponents) or not self._ways(word.lstrip("0123456789.")))
        if is_label and label.isdigit():
            self.warnings.add(f"{spelled(word)}^{label} is read as {name}, and not as a power.")
        return is_label


def _unknown(word: str, names: Collection[str]) -> ModelError:
    error = unknown_name(word, "name", [name for name in names if name != "t"], "The formula")
    error.name = spelled(word)
    return error

"""A region as papers type it, read as linear bounds on the states."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import compress, pairwise, product
from typing import TypeAlias

import sympy as sp

from compartments.algebra import never_negative, tidy
from compartments.analysis.invariance import Bound
from compartments.errors import ModelError
from compartments.model import TIME, Model
from compartments.parsing import parse_formula, to_text
from compartments.parsing.latex import with_plain_comparisons
from compartments.parsing.nesting import split_outside

MAX_BOUNDS = 24
Region: TypeAlias = str | sp.Basic | Iterable[str | sp.Basic]
Comparison = tuple[str, str, str]  # a side, then <, > or =, and the other side
Reader = Callable[[str], sp.Expr]
MAX_TEXT = 2000
_RELATION = "[<>=]"
_AND = "\0"  # stands for the comma between two sides that are compared alike
_BETWEEN = re.compile(r"\s*0\s*<[^<>=]*,[^<>=]*<[^<>=]*")  # 0 < S, I < 1
_SPELLINGS = {
    r"(?<!\\)\\[][!]": " ",  # the marks round a display, and a negative space
    # A strict bound counts as the closed one.
    r"<=|=<": "<",
    r">=|=>": ">",
    r"\\(?:text\w*|mbox)\s*\{\s*(and|where|with)\s*\}": r" \1 ",
    # A semicolon parts two bounds, while a comma may also list the sides of one.
    r"(?<=[<>=])([^<>=,]*),?\s*\band\b(?=[^<>=,]*[<>=])": r"\1;",
    r"\band\b|,\s*\\\\(?=[^<>=]*,)": ",",
    r"\b(?:where|with)\b|\\\\|∧": ";",
    r"==": "=",
    r"(?<=[\w}])\(0\)": "_0",  # N(0), the size at the start
    r"\\\{": "{",
    r"\\\}": "}",
    r"""(?x) (?:\\text\w* \s* \{ \s*)?  (?:\bfor\ all | \\forall | ∀) \s* \}?
             \s* t \s* > \s* 0              # "for all t > 0" is what invariance means
    """: "",
    r"""(?x) (?<=\}) \s* (?:[∈⊂⊆] | \\in\b | \\subset(?:eq)?) [^<>:|]* \Z  # a closing "∈ R³₊"
    """: "",
    r"""(?sx) \A [^<>]*? \{ [^<>]*? (?: : | \| | \\mid | \\colon)  # "Ω = {(S, I) ∈ R²₊ :"
              (.*) \} [\s.,]* \Z                                   # only the conditions matter
    """: r"\1",
    r"(?s)\A[^<>=]*=\s*\{(.*[<>].*)\}[\s.,]*\Z": r"\1",  # Ω = {S + I < K}
    r"\n(?=[^\n]*[<>])": ";",  # a bound on a line of its own
}


def read_region(model: Model, region: Region) -> list[Bound]:
    """The bounds of `region`, without those that only say that states are not negative."""
    names = dict(model.abbreviations)
    known = (*model.states, *model.parameters, *model.unused_parameters)

    def read(text: str) -> sp.Expr:
        if not text.strip():
            raise ModelError("A bound of the region has nothing on one of its sides.")
        return parse_formula(text, known, names, allow_new=True)

    states = [*map(sp.Symbol, model.states)]
    written = comparisons(read, states, region)
    sides = [read(side) for left, _, right in written for side in (left, right)]
    for left, relation, right in written:  # "N = S + I" may name the sum, before or after its use
        if relation == "=" and (name := read(left)).is_Symbol and name.name not in known:
            is_used = sum(side.has(name) for side in sides) > 1
            if is_used or read(right).has(*states):  # a lone "N = K" is a bound on an unknown sum
                names[name.name] = read(right)
    slacks = []
    for left, relation, right in written:
        gap = read(right) - read(left)
        if gap != 0 and not gap.has(*states):
            raise ModelError(
                f"Neither {left.strip()!r} nor {right.strip()!r} holds a state of the model. Write "
                'out the sum that is bounded, or name it, as in "N <= K, N = S + I".'
            )
        slacks += {"<": [gap], ">": [-gap], "=": [gap, -gap]}[relation]
    bounds = list(dict.fromkeys(filter(None, (_bound(model, slack) for slack in slacks))))
    if len(bounds) > MAX_BOUNDS:
        raise ModelError(f"The region has over {MAX_BOUNDS} bounds, the limit.")
    return bounds


def _bound(model: Model, slack: sp.Expr) -> Bound | None:
    states = [x for x in map(sp.Symbol, model.states) if slack.has(x)]
    weights = {x: slack.diff(x) for x in states}
    if slack.has(TIME) or any(weight.has(*states) for weight in weights.values()):
        raise ModelError(
            f"Only bounds on weighted sums of states, fixed in time, can be checked, and "
            f"{slack} >= 0 is not one."
        )
    constant = slack.xreplace(dict.fromkeys(states, sp.S.Zero))
    weights = {x: min(weight, tidy(weight), key=sp.count_ops) for x, weight in weights.items()}
    if any(weight.could_extract_minus_sign() for weight in weights.values()):
        return Bound(sp.Add(*(-weight * x for x, weight in weights.items())), constant)
    if constant == 0 and all(map(never_negative, weights.values())):
        return None
    return Bound(sp.Add(*(weight * x for x, weight in weights.items())), -constant, is_upper=False)


def comparisons(read: Reader, states: Collection[sp.Symbol], region: Region) -> list[Comparison]:
    """Each comparison that `region` makes. "0 < S, I < 1" makes four."""
    parts = [region] if isinstance(region, str | sp.Basic) else region
    if not isinstance(parts, Iterable):
        raise _no_region(region)
    found: list[Comparison] = []
    text = re.sub(r"(?:^|(?<=;))([^<>=;]*);", r"\1,", ";".join(map(_text_of, parts)))  # "S; I > 0"
    groups = [group for group in split_outside(text, ";") if group.strip(", \n")] or [""]
    for chain in (x for group in groups for x in _chains(read, states, group)):
        pieces = re.split(f"({_RELATION})", chain)
        sides = [side.split(_AND) for side in pieces[::2]]
        for (lefts, rights), relation in zip(pairwise(sides), pieces[1::2], strict=True):
            found += product(lefts, [relation], rights)
    return found


def _no_region(given: object) -> ModelError:
    return ModelError(f'A region is text such as "S + I <= K", not {type(given).__name__}.')


def _text_of(part: object) -> str:
    if isinstance(part, sp.And):
        return ";".join(map(_text_of, part.args))
    if isinstance(part, sp.Rel):
        return _text_of(f"{to_text(part.lhs)} {part.rel_op} {to_text(part.rhs)}")
    if not isinstance(part, str):
        raise _no_region(part)
    if len(part) > MAX_TEXT:
        raise ModelError(f"The region has over {MAX_TEXT} characters, the limit.")
    part = with_plain_comparisons(part)
    for pattern, replacement in _SPELLINGS.items():
        part = re.sub(pattern, replacement, part.strip())
    return part.rstrip(". ")


def _chains(read: Reader, states: Collection[sp.Symbol], text: str) -> Iterator[str]:
    """`text` cut at the commas that part two chains, and not at those that list sides of one."""
    if re.search(r"[!≠]|\\neq?\b|\bor\b", text):
        raise ModelError("A region is a list of bounds that all hold, each with <=, >= or =.")

    def likeness(side: str, other: str) -> int:
        """A list is of states, of sums of them, or of levels. 0 means that they cannot mix."""
        first, second = read(side), read(other)
        is_same_kind = first.has(*states) == second.has(*states)
        return is_same_kind * (1 + ((first in states) == (second in states)))

    chain, waiting = "", []  # the sides that have no comparison yet
    for piece in filter(str.strip, split_outside(text, ",")):
        first, *rest = re.split(_RELATION, piece)
        if not rest:
            waiting.append(piece)
        elif not chain or (_BETWEEN.fullmatch(f"{chain},{piece}") and read(first) in states):
            chain, waiting = _AND.join(filter(None, [chain, *waiting, piece])), []
        else:
            last = re.split(_RELATION, chain)[-1]
            leans = [likeness(side, first) - likeness(side, last) for side in waiting]
            if 0 in leans:
                raise _unclear(waiting[leans.index(0)])
            yield _AND.join([chain, *compress(waiting, (lean < 0 for lean in leans))])
            chain = _AND.join([*compress(waiting, (lean > 0 for lean in leans)), piece])
            waiting = []
    if not chain:
        raise ModelError('The region holds no bound. Write one such as "S + I <= K".')
    if stray := [x for x in waiting if not likeness(x, re.split(_RELATION, chain)[-1])]:
        raise _unclear(stray[0])
    yield _AND.join([chain, *waiting])


def _unclear(side: str) -> ModelError:
    return ModelError(f"It is unclear which bound {side.strip()!r} has. Write that bound out.")

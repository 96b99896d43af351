"""What a statement defines: a derivative, an abbreviation or a flow."""

import re

from pedilib.errors import ModelError
from pedilib.parsing.names import WORD, normalize_name
from pedilib.parsing.spelling import DOT

MAX_COUNT = 100
_NAME = rf"({WORD})(?:\(t\)|\[t\])?"
_DERIVATIVES = [
    re.compile(pattern)
    for pattern in [
        rf"\\frac\{{[d∂]{_NAME}\}}\{{[d∂]t\}}",
        rf"(?:\\frac\{{d\}}\{{dt\}}|d/?dt|\(d/dt\))[(\[]?{_NAME}[)\]]?",
        rf"\(?[d∂]\(?{_NAME}\)?\)?/?\(?[d∂]t\)?",
    ]
]


def derivative_of(left: str) -> str | None:
    """The state whose time derivative `left` is, if it is one."""
    left = "".join(left.split())
    if left.count("'") + left.count(DOT) == 1:
        bare = re.sub(rf"{DOT}\{{({WORD}(?:\(t\))?)\}}", r"\1", left)
        match = re.fullmatch(_NAME, re.sub(f"['{DOT}]", "", bare))
    else:
        match = next(filter(None, (form.fullmatch(left) for form in _DERIVATIVES)), None)
    return _defined(match[1]) if match else None


def abbreviation_of(left: str) -> str:
    if match := re.fullmatch(rf"\s*({WORD})\s*(?:\(\s*t\s*\))?\s*", left):
        return _defined(match[1])
    if re.fullmatch(rf"\s*{WORD}\s*\(0\)\s*", left):
        raise ModelError("An initial value goes in start, not among the equations.")
    raise ModelError(
        "The left side must be a first derivative in t, such as dS/dt or S', or one name."
    )


def flow_ends(arrow: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The sources and the targets of `2 A + B -> C`."""
    sides = re.split("--?>", arrow)
    if len(sides) != 2 or "<" in arrow:
        raise ModelError("A flow has one arrow, one way. Give each step a line of its own.")
    sources, targets = map(_members, sides)
    if not sources and not targets:
        raise ModelError("A flow needs a state on at least one side.")
    return sources, targets


def _members(side: str) -> tuple[str, ...]:
    if side.strip() in ("", "0"):
        return ()
    members = []
    for member in side.split("+"):
        match = re.fullmatch(rf"(?:([1-9][0-9]{{0,2}})\s*\*?\s*)?{_NAME}", member.strip())
        if not match or int(match[1] or 1) > MAX_COUNT:
            raise ModelError(
                f"Each side of a flow is states joined by +, each with an optional count from 1 "
                f"to {MAX_COUNT}, as in 2 A + B."
            )
        members += [_defined(match[2])] * int(match[1] or 1)
    return tuple(members)


def _defined(word: str) -> str:
    if (name := normalize_name(word)) == "t":
        raise ModelError("t is time, and cannot be a state or an abbreviation.")
    return name

"""A printed state: a list of entries, which may carry the names of their compartments."""

import re
from collections.abc import Collection, Sequence

from compartments.errors import ModelError
from compartments.parsing.names import one_shape, shortened
from compartments.parsing.nesting import split_outside
from compartments.parsing.splitting import statements
from compartments.parsing.statement import Statement, read_left

Entry = list[str]  # its sides, each as text for `parse_formula`
_R0 = r"R_?\{?0\}?"


def entries(text: str | Statement) -> list[Entry]:
    r"""The entries of a list such as `E_0 = (S^0, 0) = (\Lambda/\mu, 0)` or `S = a, I = 0`."""
    found = [text] if isinstance(text, Statement) else statements(text, continued=True)
    if len(found) != 1:  # a list with no brackets
        return [each.sides for each in found]
    *before, last = map(_listed, found[0].sides)
    if len(last) == 1:
        return [found[0].sides]
    columns = zip(*(side for side in before if len(side) == len(last)), last, strict=True)
    return [[x.strip() for part in column for x in split_outside(part, "=")] for column in columns]


def _listed(side: str) -> list[str]:
    inside = re.fullmatch(r"[(\[{](.*)[)\]}](?:\^\{?T\}?)?", side)  # perhaps transposed
    listed = split_outside(inside[1], "[,;]") if inside else []
    return listed if len(listed) > 1 else split_outside(side, ",")


def places(listed: Sequence[Entry], states: Sequence[str]) -> dict[str, int]:
    """Which entry gives each state: the one with its label, or else the one in its place."""
    labels = [{*filter(None, (_state_named(x, states) for x in entry[:-1]))} for entry in listed]
    if any(re.search(_R0, entry[-1]) for entry in listed):  # then R_0 is not the recovered
        labels = [
            set() if re.fullmatch(_R0, x[0]) else y for x, y in zip(listed, labels, strict=True)
        ]
    # Beside entries with labels, one with another name is more likely a shorthand.
    is_named = [any(labels) and len(entry) > 1 and _name(entry[0]) for entry in listed]
    if len(listed) == len(states) and all(
        x == {state} or not (x or named)
        for x, state, named in zip(labels, states, is_named, strict=True)
    ):
        return {state: place for place, state in enumerate(states)}
    if not any(labels):
        raise ModelError(
            f"An equilibrium lists {', '.join(states)}, but {len(listed)} entries were "
            'given. To check some of them, use a dict such as {"I": "..."}.'
        )
    found: dict[str, int] = {}
    zeros = [place for place, entry in enumerate(listed) if {*entry} == {"0"}]
    rest = [state for state in states if not any(state in named for named in labels)]
    if len(zeros) == len(rest):  # zeros are alike, so need no labels
        for place, state in zip(zeros, rest, strict=True):
            labels[place] = {state}
    for place, named in enumerate(labels):
        if not named or named & found.keys():
            raise ModelError(
                f"It is unclear which of {', '.join(states)} the entry "
                f"{shortened(' = '.join(listed[place]))!r} gives. Label each entry with a state of "
                'its own, and put a definition where it is used: {"I": "m/k, where k = g + m"}.'
            )
        found |= dict.fromkeys(named, place)
    return {state: found[state] for state in states if state in found}


def claims(entry: Entry, states: Collection[str], parameters: Collection[str]) -> list[str]:
    """The sides of `entry` that say something, and do not only label it."""
    formulas = (
        side
        for side in entry[:-1]
        if not _name(side) or (_name(side) in parameters and _state_named(side, states) is None)
    )
    return [*formulas, entry[-1]]


def _name(side: str) -> str:
    return one_shape(read_left(re.sub(r"\^[({]?\d[)}]?", "", side)).name or "")  # S^1 is no power


def _state_named(side: str, states: Collection[str]) -> str | None:
    """The state that `side` is, or is with a mark: S*, S_0, S^e or S1, but not Sh."""
    name = _name(side)
    loosely = {state: "_?".join(one_shape(state).replace("_", "")) for state in states}
    marked = (x for x in states if re.fullmatch(rf"(?i){loosely[x]}(_\w+|\d)?", name))
    best = max(marked, key=lambda x: (len(x), name.startswith(x)), default=None)
    return name if name in states else best

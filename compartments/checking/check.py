"""The outcome of a check: its verdict, and what that rests on."""

from collections.abc import Callable
from dataclasses import dataclass, field

import sympy as sp

from compartments import markup
from compartments.algebra import Point, tidy, value_at
from compartments.analysis.assumptions import assumed
from compartments.errors import ModelError
from compartments.model import Model
from compartments.notation import name_latex
from compartments.parsing import to_text

VERDICTS = ("right", "other convention", "differs")
GROUNDS = {
    "proof": "This is proved {scope}.",
    "samples": "The two agree at every point tried, which is no proof.",
    "values": "Only the given values were tried.",
}


@dataclass(frozen=True)
class Check:
    """The outcome of checking a printed statement. It is true when that is right as printed.

    Attributes
    ----------
    verdict : {"right", "other convention", "differs"}
        Under "other convention", `convention` names the one that makes the statement right.
    basis : {"proof", "samples", "values"}
        What the verdict rests on. A counterexample is a proof.
    printed, derived : sympy.Expr
        The two sides. `derived` is None where it has no closed form, or is the printed one.
    point : dict
        Values at which the two differ, giving `printed_value` and `derived_value`.
    note : str
        Anything else that bears on the verdict.
    assumptions : tuple of str
        What was assumed of the parameters beyond their being positive, in sentences such as
        "p < 1, because the model has 1 - p".
    """

    subject: str
    right: bool
    printed: sp.Expr
    derived: sp.Expr | None
    point: dict[str, float] = field(default_factory=dict)
    printed_value: complex | float | None = None
    derived_value: complex | float | None = None
    note: str = ""
    basis: str = "proof"
    convention: str = ""
    assumptions: tuple[str, ...] = field(default=(), kw_only=True)
    _is_rounded: bool = field(default=False, kw_only=True)  # a number, and no values were given
    _unmet: tuple[str, ...] = field(default=(), kw_only=True)  # conditions that the values break
    _may_not_exist: bool = field(default=False, kw_only=True)  # a state that some values lack

    @property
    def verdict(self) -> str:
        """One of "right", "other convention" and "differs"."""
        return "right" if self.right else "other convention" if self.convention else "differs"

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        lines = [f"{self._heading()}. Printed: {self.printed}"]
        if not self and self.derived is not None:
            lines.append(f"Derived: {self.derived}")
        return markup.plain("\n".join(filter(None, [*lines, self.grounds(str), self.note])))

    def rows(self) -> dict[str, sp.Expr]:
        """What was printed, and what was derived if that differs, each under a LaTeX label."""
        rows = {r"\text{printed}": self.printed}
        if isinstance(self.printed, sp.Dict):
            rows = {f"{name_latex(s.name)}^*": formula for s, formula in self.printed.items()}
        if not self and self.derived is not None:
            rows[r"\text{derived}"] = self.derived
        return rows

    def math(self) -> str:
        """The `rows` as one displayed block of Markdown."""
        return markup.math(self.rows())

    def _repr_markdown_(self) -> str:
        grounds = self.grounds(markup.inline)
        parts = [f"**{markup.escape(self._heading())}.**", self.math()]
        return "\n\n".join([*parts, f"{grounds} {self._typeset_note()}"]).strip()

    def _typeset_note(self) -> str:
        """The note, with any formula in "R0 times ..." set as mathematics."""
        note = markup.escape(self.note)
        if self.derived is None or "R0 times " not in note:
            return note
        ratio = tidy(self.printed / self.derived)
        plain = markup.escape(f"R0 times {to_text(ratio)}")
        return note.replace(plain, f"R0 times {markup.inline(ratio)}")

    def _heading(self) -> str:
        if self.convention:
            return f"{self.subject} is right under another convention: {self.convention}"
        return f"{self.subject} {'is right as printed' if self else 'differs from the derivation'}"

    def grounds(self, written: Callable[[str], str]) -> str:
        """What the verdict rests on and what it assumes, with each name as `written` gives it."""
        return f"{self._evidence(written)} {assumed(self.assumptions, written)}".strip()

    @property
    def _scope(self) -> str:
        if self._unmet:
            return f"only where {' and '.join(self._unmet)}, which the given values do not meet"
        if self.assumptions:
            return "under the stated assumptions"
        return "wherever the state exists" if self._may_not_exist else "for all positive values"

    def _evidence(self, written: Callable[[str], str]) -> str:
        if self._is_rounded:
            where = " at every point tried, which is no proof" if self.basis == "samples" else ""
            return f"The two agree to the printed digits{where}."
        if self.verdict != "differs":
            limit = f" It holds {self._scope}." if self._unmet and self.basis != "proof" else ""
            return GROUNDS[self.basis].format(scope=self._scope) + limit
        if self.printed_value is None:
            return ""
        for digits in range(4, 17):
            theirs = markup.number(self.printed_value, digits)
            ours = markup.number(self.derived_value, digits)
            if theirs != ours:
                break
        place = ", ".join(f"{written(k)} = {markup.number(v, 6)}" for k, v in self.point.items())
        opening = f"At {place}, the" if place else "The"
        return f"{opening} printed value is {theirs} and the derived one {ours}."


def refuse_complex_rates(model: Model, numbers: Point, *others: sp.Expr) -> None:
    """Values that make a rate, or one of `others`, complex contradict what a proof assumes."""
    powers = sp.Tuple(*model.equations.values(), *others).atoms(sp.Pow, sp.log)
    for power in sorted(powers, key=sp.default_sort_key):
        if power.free_symbols <= numbers.keys() and isinstance(value_at(power, numbers), complex):
            raise ModelError(f"{to_text(power)} is not a real number at these values.")

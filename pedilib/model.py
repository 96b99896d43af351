"""A compartment model, written once; everything else is computed from it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Self

import sympy as sp

from pedilib import notation, parsing
from pedilib.errors import ModelError, unknown_name
from pedilib.flows import Flow, infer_flows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TIME = sp.Symbol("t")
Formula = str | float | sp.Expr


class Model:
    """A system of ordinary differential equations. Make one with `from_equations` or `from_flows`.

    A model never changes. Its symbols are plain SymPy symbols, and `t` is time.
    """

    def __init__(
        self,
        equations: Mapping[str, sp.Expr],
        *,
        flows: Iterable[Flow] | None = None,
        abbreviations: Mapping[str, sp.Expr] | None = None,
        parameters: Iterable[str] = (),
        infected: Iterable[str] = (),
        new_infections: Mapping[str, Formula] | None = None,
        title: str = "",
    ) -> None:
        self.title = title
        self.equations: Mapping[str, sp.Expr] = MappingProxyType(dict(equations))
        self.abbreviations: Mapping[str, sp.Expr] = MappingProxyType(dict(abbreviations or {}))
        self.states: tuple[str, ...] = tuple(equations)
        self.written_flows: tuple[Flow, ...] | None = None if flows is None else tuple(flows)
        formulas = [*equations.values(), *(flow.rate for flow in self.written_flows or ())]
        symbols = set().union(*(formula.free_symbols for formula in formulas))
        self.depends_on_time: bool = TIME in symbols
        used = {symbol.name for symbol in symbols - {TIME}} - set(self.states)
        self.parameters: tuple[str, ...] = tuple(sorted(used))
        # Declared but in no equation: one table of values can then serve several models.
        self.unused_parameters: tuple[str, ...] = tuple(sorted(set(_names(parameters)) - used))
        self.new_infections: Mapping[str, sp.Expr] | None = None
        if new_infections is not None:
            self.new_infections = MappingProxyType(
                {
                    self._state(name, "new_infections"): self.formula(rate)
                    for name, rate in new_infections.items()
                }
            )
        self.infected: tuple[str, ...] = tuple(
            dict.fromkeys(self._state(name, "infected") for name in _names(infected))
        )
        if outside := set(self.new_infections or ()) - set(self.infected):
            raise ModelError(f"new_infections names {min(outside)!r}, which is not in infected.")

    @classmethod
    def from_equations(
        cls,
        text: str,
        *,
        infected: Iterable[str] = (),
        new_infections: Mapping[str, Formula] | None = None,
        parameters: Iterable[str] = (),
        title: str = "",
    ) -> Self:
        """Read lines such as `dS/dt = mu - beta*S*I - mu*S`.

        `infected` and `new_infections` matter only to R0. `parameters` declares names that
        would otherwise be refused as run-together products, such as `muS`.
        """
        declared = _names(parameters)
        equations, abbreviations = parsing.parse_equations(text, declared)
        return cls(
            equations,
            abbreviations=abbreviations,
            parameters=declared,
            infected=infected,
            new_infections=new_infections,
            title=title,
        )

    @classmethod
    def from_flows(
        cls,
        text: str,
        *,
        infected: Iterable[str] = (),
        new_infections: Mapping[str, Formula] | None = None,
        parameters: Iterable[str] = (),
        title: str = "",
    ) -> Self:
        """Read lines such as `S -> I: beta*S*I`. States are ordered as they first appear."""
        declared = _names(parameters)
        flows, abbreviations = parsing.parse_flows(text, declared)
        changes: dict[str, list[sp.Expr]] = {}
        for flow in flows:
            for state in dict.fromkeys(flow.sources + flow.targets):
                changes.setdefault(state, []).append(flow.change.get(state, 0) * flow.rate)
        return cls(
            {state: sp.Add(*rates) for state, rates in changes.items()},
            flows=flows,
            abbreviations=abbreviations,
            parameters=declared,
            infected=infected,
            new_infections=new_infections,
            title=title,
        )

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        """The flows as written, or else as read out of the equations."""
        return infer_flows(self.equations) if self.written_flows is None else self.written_flows

    def formula(self, formula: Formula, *, extra: Iterable[str] = ()) -> sp.Expr:
        """Parse `formula` in this model's names and those in `extra`; any other name is refused."""
        known = [*self.states, *self.parameters, *self.unused_parameters, *_names(extra)]
        return parsing.parse_formula(formula, known, self.abbreviations)

    def jacobian(self, at: Mapping[str, Formula] | None = None) -> sp.Matrix:
        """The matrix of partial derivatives, with the states in `at` filled in."""
        matrix = sp.Matrix([*self.equations.values()]).jacobian([*map(sp.Symbol, self.states)])
        point = {
            sp.Symbol(self._state(name, "at")): self.formula(value)
            for name, value in (at or {}).items()
        }
        return matrix.xreplace(point)

    def diagram(
        self, positions: Mapping[str, Sequence[float]] | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the flow diagram. `positions` places the compartments on a grid, as (x, y)."""
        # Imported here so that `import pedilib` loads no Matplotlib.
        from pedilib.display.diagram import draw_diagram

        return draw_diagram(self.states, self.flows, self.abbreviations, positions, ax)

    def __str__(self) -> str:
        """The equations, as text that `from_equations` reads back."""
        return "\n".join(
            f"d{state}/dt = {parsing.to_text(right_side)}"
            for state, right_side in self.equations.items()
        )

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.states)}>"

    def _repr_latex_(self) -> str:
        return f"$${notation.equations_latex(self.equations, self.abbreviations)}$$"

    def _state(self, name: str, where: str) -> str:
        if (state := parsing.normalize_name(name)) not in self.states:
            raise unknown_name(name, "state", self.states, where)
        return state


def _names(names: Iterable[str]) -> list[str]:
    """Normalised names. One string, such as "E, I", is split, never read letter by letter."""
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    return [parsing.normalize_name(name) for name in listed]

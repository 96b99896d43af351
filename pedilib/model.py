"""A compartment model, written once; everything else is computed from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeAlias

import sympy as sp

from pedilib import notation, parsing
from pedilib.errors import ModelError, unknown_name
from pedilib.flows import Flow, equations_of, infer_flows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TIME = sp.Symbol("t")
Formula: TypeAlias = str | float | sp.Expr


class Model:
    """A system of ordinary differential equations. Make one with `from_equations` or `from_flows`.

    Treat a model as read-only; `substitute` makes a changed one. Its
    symbols are plain SymPy symbols, and `t` is time.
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
        self.equations: Mapping[str, sp.Expr] = dict(equations)
        self.abbreviations: Mapping[str, sp.Expr] = dict(abbreviations or {})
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
            self.new_infections = {
                self._state(name, "new_infections"): self.formula(rate)
                for name, rate in new_infections.items()
            }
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
        return cls(
            equations_of(flows),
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

    def formula(self, formula: Formula, *, allow_new: bool = False) -> sp.Expr:
        """Parse `formula` in this model's names. Any other name is refused, unless `allow_new`."""
        known = self.states + self.parameters + self.unused_parameters
        return parsing.parse_formula(formula, known, self.abbreviations, allow_new=allow_new)

    def substitute(self, replacements: Mapping[str, Formula]) -> "Model":
        """A new model with parameters replaced by numbers or formulas, which may use new names."""
        rules = {}
        for name, formula in replacements.items():
            if (parameter := parsing.normalize_name(name)) not in self.parameters:
                raise unknown_name(name, "parameter", self.parameters, "substitute")
            rules[sp.Symbol(parameter)] = self.formula(formula, allow_new=True)

        def replaced(formulas: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
            return {name: formula.xreplace(rules) for name, formula in formulas.items()}

        flows = [replace(flow, rate=flow.rate.xreplace(rules)) for flow in self.written_flows or ()]
        return Model(
            replaced(self.equations),
            flows=[flow for flow in flows if flow.rate != 0] if flows else None,
            abbreviations=replaced(self.abbreviations),
            parameters=self.parameters + self.unused_parameters,
            infected=self.infected,
            new_infections=self.new_infections and replaced(self.new_infections),
            title=self.title,
        )

    def jacobian(self, at: Mapping[str, Formula] | None = None) -> sp.Matrix:
        """The matrix of partial derivatives, with the states in `at` filled in."""
        # SymPy would differentiate |x| as if x were complex.
        system = sp.Matrix([*self.equations.values()]).replace(sp.Abs, lambda x: sp.Max(x, -x))
        point = {
            sp.Symbol(self._state(name, "at")): self.formula(value, allow_new=True)
            for name, value in (at or {}).items()
        }
        return system.jacobian([*map(sp.Symbol, self.states)]).xreplace(point)

    def diagram(
        self, positions: Mapping[str, Sequence[float]] | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the flow diagram. `positions` places the compartments on a grid, as (x, y)."""
        # Imported here so that `import pedilib` loads no Matplotlib.
        from pedilib.display.diagram import draw_diagram

        return draw_diagram(self.states, self.flows, self.abbreviations, positions, ax)

    def __str__(self) -> str:
        """The equations, as text that `from_equations` reads back, given the same `parameters`."""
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

"""A compartment model, written once; everything else is computed from it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeAlias
from warnings import warn

import sympy as sp

from compartments import notation, parsing
from compartments.algebra.jacobian import settle_kinks, slopes
from compartments.errors import ModelError, ReadingWarning, unknown_name
from compartments.flows import Flow, infer_flows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TIME = sp.Symbol("t")
Formula: TypeAlias = str | float | sp.Expr


class Model:
    """A system of ordinary differential equations.

    Make one with `from_equations` or `from_flows`. Treat it as read-only: `substitute` makes a
    changed one. Its symbols are plain SymPy symbols, and `t` is time.

    Attributes
    ----------
    states, parameters : tuple of str
        The states in the order written, and the parameters in alphabetical order.
    equations, abbreviations : dict of str to sympy.Expr
        Each state's rate of change, and what each abbreviation such as `N` stands for. The
        abbreviations are written out in the equations.
    infected : tuple of str
        The compartments from which R0 is computed.
    warnings : tuple of str
        A sentence for each doubtful reading of the text.
    orders : dict of str to str
        The order of each fractional derivative. It is empty for an ordinary model.

    Examples
    --------
    >>> import pedilib as pl
    >>> sis = pl.Model.from_flows("S -> I: beta*S*I; I -> S: gamma*I", infected=["I"])
    >>> sis.states, sis.parameters
    (('S', 'I'), ('beta', 'gamma'))
    >>> print(sis)
    dS/dt = -I*S*beta + I*gamma
    dI/dt = I*S*beta - I*gamma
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
        warnings: Iterable[str] = (),
        orders: Mapping[str, str] | None = None,
    ) -> None:
        self.title = title
        self.warnings: tuple[str, ...] = tuple(warnings)
        self.orders: Mapping[str, str] = dict(orders or {})
        self.equations: Mapping[str, sp.Expr] = dict(equations)
        self.abbreviations: Mapping[str, sp.Expr] = dict(abbreviations or {})
        self.states: tuple[str, ...] = tuple(equations)
        self.written_flows: tuple[Flow, ...] | None = None if flows is None else tuple(flows)
        formulas = [*equations.values(), *(flow.rate for flow in self.written_flows or ())]
        if not all(isinstance(formula, sp.Basic) for formula in formulas):
            raise ModelError("Model takes SymPy formulas. For text, use Model.from_equations.")
        symbols = set().union(*(formula.free_symbols for formula in formulas))
        self.depends_on_time: bool = TIME in symbols
        used = {symbol.name for symbol in symbols - {TIME}} - set(self.states)
        self.parameters: tuple[str, ...] = tuple(sorted(used))
        # Declared but in no equation: one table of values can then serve several models.
        declared = set(_names(parameters, used))
        self.unused_parameters: tuple[str, ...] = tuple(sorted(declared - used))
        self.new_infections: Mapping[str, sp.Expr] | None = None
        if new_infections is not None:
            self.new_infections = {
                self._state(name, "new_infections"): self.formula(rate)
                for name, rate in new_infections.items()
            }
        self.infected: tuple[str, ...] = tuple(
            dict.fromkeys(self._state(name, "infected") for name in _names(infected, self.states))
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
        r"""Read a model from its equations, typed or pasted as plain text or LaTeX.

        Parameters
        ----------
        text : str
            Lines such as `dS/dt = mu - beta*S*I - mu*S`, and abbreviations such as `N = S + I`.
        infected : list of str, optional
            The infected compartments. They matter only to R0.
        new_infections : dict of str to formula, optional
            The rate of new infections in each infected compartment. By default these are the
            flows into the infected compartments from the others.
        parameters : list of str, optional
            Names that would otherwise be taken for products, such as `muS`.
        title : str, optional
            A name for reports and exports.

        Returns
        -------
        Model

        Raises
        ------
        ModelError
            If the text cannot be read, or could mean two things. The message names the line.

        Warns
        -----
        ReadingWarning
            For each reading that could be a slip. The model keeps these in `warnings`.

        Examples
        --------
        >>> import pedilib as pl
        >>> text = r"\dot S = -\beta SI \\ \dot I = \beta SI - \gamma I"
        >>> pl.Model.from_equations(text).equations
        {'S': -I*S*beta, 'I': I*S*beta - I*gamma}
        """
        read = parsing.read_equations(parsing.typed(text), _names(parameters))._asdict()
        return cls(**read, infected=infected, new_infections=new_infections, title=title)._warn()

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
        """Read a model from its flows. States are ordered as they first appear.

        Parameters
        ----------
        text : str
            Lines such as `S -> I: beta*S*I`, `-> S: mu` for births and `I -> : mu*I` for deaths.
        infected, new_infections, parameters, title : optional
            As for `from_equations`.

        Returns
        -------
        Model

        Raises
        ------
        ModelError
            If the text cannot be read, or could mean two things. The message names the line.

        Examples
        --------
        >>> import pedilib as pl
        >>> pl.Model.from_flows("-> S: b; S -> : mu*S").equations
        {'S': -S*mu + b}
        """
        read = parsing.read_flows(parsing.typed(text), _names(parameters))._asdict()
        return cls(**read, infected=infected, new_infections=new_infections, title=title)._warn()

    @classmethod
    def from_statements(
        cls,
        statements: Sequence[parsing.Statement],
        *,
        infected: Iterable[str] = (),
        new_infections: Mapping[str, Formula] | None = None,
        parameters: Iterable[str] = (),
        title: str = "",
    ) -> Self:
        r"""Read a model from equations and definitions gathered across a paper, for `read_paper`.

        A paper means what it prints. So `\epsilon` and `\varepsilon` are two names here, and a
        superscript that stands nowhere else is a label. Doubts are kept in `warnings`.

        Parameters
        ----------
        statements : list of Statement
            From `compartments.parsing.statements`.
        infected, new_infections, parameters, title : optional
            As for `from_equations`.

        Returns
        -------
        Model

        Raises
        ------
        ModelError
            If a statement cannot be read. The message names its line in the paper.

        Examples
        --------
        >>> import pedilib as pl
        >>> from compartments import parsing
        >>> found = parsing.statements(r"\dot S = -\mu^h S", line=40, latex=True)
        >>> pl.Model.from_statements(found).warnings
        ('Line 40: mu^h is read as one name, mu_h, and not as a power.',)
        """
        read = parsing.read_equations(statements, _names(parameters), whole_paper=True)._asdict()
        return cls(**read, infected=infected, new_infections=new_infections, title=title)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """A pickle of an earlier release may lack fields, and hold flows that were misread."""
        vars(self).update({"warnings": (), "orders": {}} | stored)
        vars(self).pop("flows", None)

    def _warn(self) -> Self:
        for sentence in self.warnings:
            warn(sentence, ReadingWarning, stacklevel=3)
        return self

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        """The flows as written, or else as read out of the equations.

        Examples
        --------
        >>> import pedilib as pl
        >>> pl.Model.from_equations("I' = -gamma*I; R' = gamma*I").flows
        (Flow(sources=('I',), targets=('R',), rate=I*gamma),)
        """
        return self.written_flows or tuple(infer_flows(self.equations, self.infected))

    def formula(self, formula: Formula, *, allow_new: bool = False) -> sp.Expr:
        """Parse a formula in this model's names.

        Parameters
        ----------
        formula : str, number or sympy.Expr
            Text may have a left side, which is dropped, and definitions, which are put in.
        allow_new : bool, optional
            Whether to accept names that the model does not have.

        Returns
        -------
        sympy.Expr
            The formula, with the model's abbreviations written out.

        Raises
        ------
        ModelError
            If the formula cannot be read, or uses a name that the model does not have.

        Examples
        --------
        >>> import pedilib as pl
        >>> model = pl.Model.from_equations("I' = beta*I - (gamma + mu)*I")
        >>> model.formula("R_0 = β/k, where k = γ + μ")
        beta/(gamma + mu)
        """
        known = self.states + self.parameters + self.unused_parameters
        return parsing.parse_formula(formula, known, self.abbreviations, allow_new=allow_new)

    def substitute(self, replacements: Mapping[str, Formula]) -> "Model":
        """Make a new model with some parameters replaced.

        Parameters
        ----------
        replacements : dict of str to formula
            A number or a formula for each parameter to replace. Formulas may use new names.

        Returns
        -------
        Model

        Raises
        ------
        ModelError
            If a key is not a parameter of the model.

        Examples
        --------
        >>> import pedilib as pl
        >>> pl.Model.from_equations("I' = -gamma*I").substitute({"gamma": "1/D"}).equations
        {'I': -I/D}
        """
        rules = {}
        for name, formula in replacements.items():
            parameter = _one_of(self.parameters, name, "parameter", "substitute")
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
            warnings=self.warnings,
            orders=self.orders,
        )

    def jacobian(self, at: Mapping[str, Formula] | None = None) -> sp.Matrix:
        """Find the matrix of partial derivatives of the equations by the states.

        Parameters
        ----------
        at : dict of str to formula, optional
            Values to fill in for some or all of the states.

        Returns
        -------
        sympy.Matrix
            Its rows and columns are in the order of `states`.

        Raises
        ------
        ModelError
            If a key of `at` is not a state.

        Examples
        --------
        >>> import pedilib as pl
        >>> model = pl.Model.from_equations("S' = -beta*S*I; I' = beta*S*I - gamma*I")
        >>> model.jacobian({"S": 1, "I": 0}).tolist()
        [[0, -beta], [0, beta - gamma]]
        """
        point = {
            sp.Symbol(self._state(name, "at")): self.formula(value, allow_new=True)
            for name, value in (at or {}).items()
        }
        rows = slopes(self.equations.values(), [*map(sp.Symbol, self.states)])
        return sp.Matrix(rows).xreplace(point).applyfunc(settle_kinks)

    def diagram(
        self, positions: Mapping[str, Sequence[float]] | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the flow diagram.

        Parameters
        ----------
        positions : dict of str to (x, y), optional
            Where each compartment stands on a grid. By default they are laid out for you.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import pedilib as pl
        >>> from matplotlib.figure import Figure
        >>> axes = pl.Model.from_flows("S -> I: beta*S*I").diagram(ax=Figure().subplots())
        """
        # Imported here so that `import pedilib` loads no Matplotlib.
        from compartments.drawing.diagram import draw_diagram

        return draw_diagram(self.states, self.flows, self.abbreviations, positions, ax)

    def __str__(self) -> str:
        """The equations, as text that `from_equations` reads back, given the same `parameters`."""
        lines = []
        for state, right_side in self.equations.items():
            order = self.orders.get(state)
            left = f"D^{{{order}}} {state}" if order else f"d{state}/dt"
            lines.append(f"{left} = {parsing.to_text(right_side)}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.states)}>"

    def _repr_latex_(self) -> str:
        return f"$${notation.equations_latex(self.equations, self.abbreviations, self.orders)}$$"

    def _state(self, name: str, where: str) -> str:
        return _one_of(self.states, name, "state", where)


def _one_of(valid: Collection[str], name: str, kind: str, where: str) -> str:
    if (found := parsing.normalize_name(name, valid)) not in valid:
        raise unknown_name(name, kind, valid, where)
    return found


def _names(names: Iterable[str], known: Collection[str] = ()) -> list[str]:
    """Normalised names. One string, such as "E, I", is split, never read letter by letter."""
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    return [parsing.normalize_name(name, known) for name in listed]

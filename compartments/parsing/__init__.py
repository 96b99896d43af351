"""Text to SymPy. Text is parsed, never evaluated.

`tex`, `latex` and `spelling` turn any text into one plain spelling, and `splitting` splits that
into statements. `tokens` and `parser` read each formula, and a `Scope` says what its words mean.
`models` has the scope of a model's text, and `formulas` that of a formula checked against one.
`lists` reads a printed state.
"""

from compartments.parsing.formulas import Sides, parse_formula, parse_sides
from compartments.parsing.lists import claims, entries, places
from compartments.parsing.models import read_equations, read_flows, typed
from compartments.parsing.names import normalize_name
from compartments.parsing.printing import to_text
from compartments.parsing.splitting import statements
from compartments.parsing.statement import Statement
from compartments.parsing.tex import expand_macros

__all__ = [
    "Sides",
    "Statement",
    "claims",
    "entries",
    "expand_macros",
    "normalize_name",
    "parse_formula",
    "parse_sides",
    "places",
    "read_equations",
    "read_flows",
    "statements",
    "to_text",
    "typed",
]

"""Text to SymPy. Text is parsed, never evaluated."""

from pedilib.parsing.formulas import parse_formula
from pedilib.parsing.models import parse_equations, parse_flows
from pedilib.parsing.names import normalize_name
from pedilib.parsing.printing import to_text

__all__ = ["normalize_name", "parse_equations", "parse_flows", "parse_formula", "to_text"]

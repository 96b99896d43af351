"""A model's parameters as a table."""

from collections.abc import Mapping

import sympy as sp

from pedilib.markup import Markdown, table
from pedilib.model import Model


def parameter_table(
    model: Model, values: Mapping[str, float], meanings: Mapping[str, str]
) -> Markdown:
    """Symbol, meaning and value, in the order of `meanings`, which must cover the model."""
    if missing := set(model.parameters) - set(meanings):
        raise ValueError(f"meanings is missing {', '.join(sorted(missing))}.")
    rows = [(sp.Symbol(name), meaning, values[name]) for name, meaning in meanings.items()]
    return table(["Symbol", "Meaning", "Value"], rows)

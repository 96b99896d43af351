"""Write a compartment model once; compute its equilibria, R0 and curves from it."""

from pedilib.errors import IncompleteWarning, ModelError, NoClosedForm
from pedilib.flows import Flow
from pedilib.model import Model

__all__ = ["Flow", "IncompleteWarning", "Model", "ModelError", "NoClosedForm"]

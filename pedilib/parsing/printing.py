"""SymPy to text that the parser reads back."""

import sympy as sp
from sympy.printing.str import StrPrinter


class _Printer(StrPrinter):
    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"  # E would be read as a name

    def _print_Pi(self, pi: sp.Expr) -> str:
        return repr(float(pi))  # and so would pi

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    def _print_Function(self, call: sp.Expr) -> str:
        return f"{call.func.__name__.lower()}({self.stringify(call.args, ', ')})"

    _print_Min = _print_Max = _print_Function

    def _print_Pow(self, power: sp.Expr, rational: bool = False) -> str:
        text: str = super()._print_Pow(power, rational)
        return f"(e){text[1:]}" if text.startswith("e**") else text


def to_text(expr: sp.Expr) -> str:
    """`expr` as text that parses back to an equal expression."""
    return _Printer().doprint(expr).replace("**", "^")

"""A Taylor stepper for one short run of a small polynomial model.

Such a run spends its time calling back into Python. One step of high order, written out as
straight-line code on floats, does the work of about ten of LSODA's.
"""

import struct
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from pedilib.inputs import Array
from pedilib.solvers.codegen import Program

ORDER = 12
MAX_STATES, MAX_OPERATIONS, MAX_DEGREE = 12, 200, 4
MAX_STEPS = 200  # a run that needs more is long or stiff, and better left to LSODA


def suits(equations: Sequence[sp.Expr], states: Sequence[sp.Symbol]) -> bool:
    """Whether the equations are small polynomials in the states."""
    return (
        len(states) <= MAX_STATES
        and sum(map(sp.count_ops, equations)) <= MAX_OPERATIONS
        and all(rate.is_polynomial(*states) for rate in equations)
        and all(_degree(rate, states) <= MAX_DEGREE for rate in equations)
    )


def _degree(expr: sp.Expr, states: Sequence[sp.Symbol]) -> int:
    if not expr.has(*states) or expr.is_Symbol:
        return int(expr in states)
    if expr.is_Pow:
        return int(expr.exp) * _degree(expr.base, states)
    degrees = [_degree(part, states) for part in expr.args]
    return sum(degrees) if expr.is_Mul else max(degrees)


class Taylor:
    def __init__(
        self, equations: Sequence[sp.Expr], states: Sequence[str], parameters: Sequence[str]
    ) -> None:
        rows = [sp.Poly(rate, *map(sp.Symbol, states), domain="EX").terms() for rate in equations]
        self._constants = Program([c for row in rows for _, c in row], [], parameters)
        namespace: dict[str, Any] = {"__builtins__": {}, "abs": abs, "max": max, "min": min}
        source = _source([[powers for powers, _ in row] for row in rows])
        exec(compile(source, "<pedilib series>", "exec"), namespace)
        self._bind: Callable[..., Any] = namespace["bind"]

    def solve(
        self, values: Sequence[Any], start: Array, clock: Array, tolerance: float, floors: Array
    ) -> tuple[Array, int]:
        """The path at the times in `clock` and the steps taken, or an `ArithmeticError`."""
        constants = self._constants.on_floats(values, 0.0)(start[:0], 0.0)
        advance = self._bind(constants, floors.tolist(), float(tolerance))
        state, time, end = start.tolist(), 0.0, float(clock[-1])
        # Products of empty states can begin beyond the series' order, so start gently.
        longest = end if all(state) else float(clock[clock > 0][0]) / 10
        begins, series = [], []
        while time < end:
            step, state, coefficients = advance(state, min(longest, end - time))
            begins.append(time)
            series += coefficients
            time, longest = end if step == end - time else time + step, 4 * (time + step)
            hopeless = len(begins) > 20 and end - time > 2 * MAX_STEPS * step
            if not step > 0 or len(begins) > MAX_STEPS or hopeless:
                raise ArithmeticError("The series converges too slowly.")
        origins = np.array(begins)
        which = origins.searchsorted(clock, "right") - 1
        # Packing converts the floats several times faster than NumPy does.
        terms = np.frombuffer(struct.pack(f"{len(series)}d", *series))
        powers = np.vander(clock - origins[which], ORDER + 1, increasing=True)
        path = (terms.reshape(len(begins), len(state), -1)[which] @ powers[..., None])[..., 0]
        if not np.isfinite(path).all():
            raise ArithmeticError("The series overflows.")
        return path, len(begins)


def _source(monomials: list[list[tuple[int, ...]]]) -> str:
    """Code for one step. `x2_5` is the coefficient of t⁵ in state 2, and `x2x3_5` in a product."""
    states = [f"x{index}" for index in range(len(monomials))]
    products: dict[str, tuple[str, str]] = {}

    def times(left: str, right: str) -> str:
        products[left + right] = left, right
        return left + right

    def name(powers: tuple[int, ...]) -> str:
        factors = [x for x, power in zip(states, powers, strict=True) for _ in range(power)]
        return reduce(times, factors) if factors else ""

    rows = [[(f"c{i}_{j}", name(m)) for j, m in enumerate(row)] for i, row in enumerate(monomials)]
    body = [f"[{', '.join(f'{x}_0' for x in states)}] = state"]
    for k in range(ORDER):
        for product, (a, b) in products.items():
            body.append(
                f"{product}_{k} = " + " + ".join(f"{a}_{j}*{b}_{k - j}" for j in range(k + 1))
            )
        for x, row in zip(states, rows, strict=True):
            terms = [f"{c}*{shape}_{k}" if shape else c for c, shape in row if shape or not k]
            body.append(f"{x}_{k + 1} = ({' + '.join(terms) or '0.0'})*{1 / (k + 1)}")
    body += [f"size_{x} = abs({x}_0) + floor_{x}" for x in states]
    for k in (ORDER - 1, ORDER):  # by symmetry, either one alone may vanish
        worst = ", ".join(f"abs({x}_{k})/size_{x}" for x in states)
        body.append(f"h = min((tolerance/max({worst}, 1e-300))**{1 / k}, h)")
    sums = [" + h*(".join(f"{x}_{k}" for k in range(ORDER + 1)) + ")" * ORDER for x in states]
    series = ", ".join(f"{x}_{k}" for x in states for k in range(ORDER + 1))
    return "\n".join(
        [
            "def bind(constants, floors, tolerance):",
            f" [{', '.join(c for row in rows for c, _ in row)}] = constants",
            f" [{', '.join(f'floor_{x}' for x in states)}] = floors",
            " def advance(state, h):",
            *(f"  {line}" for line in body),
            f"  return h, [{', '.join(sums)}], ({series})",
            " return advance",
        ]
    )

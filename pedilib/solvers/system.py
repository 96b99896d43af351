"""A model's right side in the form that LSODA calls, for one run or a stack of them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from pedilib.inputs import Array
from pedilib.model import TIME, Model
from pedilib.solvers.codegen import Function, Program, evaluate
from pedilib.solvers.problem import Number
from pedilib.solvers.taylor import Taylor, suits

Mask = NDArray[np.bool_]
UNDEFINED = "a rate overflows or is undefined (0/0, 1/0, or the root or log of a negative number)"


class SolveFailed(Exception):
    """The solver cannot go past `time`."""

    def __init__(self, time: float, reason: str) -> None:
        super().__init__(f"The solver stopped at t = {time:g}: {reason}.")


class System:
    """The compiled equations. A state has the shape (states,), or (members, states) in a stack."""

    def __init__(self, model: Model) -> None:
        self.depends_on_time = model.depends_on_time
        # Its parts, and not the model, which must be free to die: see `system_of`.
        self._equations = list(model.equations.values())
        self._states, self._parameters = model.states, model.parameters
        self._program = Program(self._equations, model.states, model.parameters)
        self.smooth = not any(rate.has(TIME, sp.Abs, sp.Min, sp.Max) for rate in self._equations)
        offsets = [
            row - model.states.index(symbol.name)
            for row, right_side in enumerate(model.equations.values())
            for symbol in right_side.free_symbols
            if symbol.name in model.equations
        ]
        self.bands = max([0, *offsets]), -min([0, *offsets])  # of the Jacobian: below, above
        supports = map(_support, model.equations.values())
        self._supports = Program(supports, model.states, model.parameters)

    @cached_property
    def taylor(self) -> Taylor | None:
        """The Taylor stepper, for the systems that it suits."""
        if self.smooth and suits(self._equations, [*map(sp.Symbol, self._states)]):
            return Taylor(self._equations, self._states, self._parameters)
        return None

    @cached_property
    def _jacobian(self) -> tuple[list[tuple[int, int]], Program]:
        states = [*map(sp.Symbol, self._states)]
        entries = sp.Matrix(self._equations).jacobian(states).todok()
        return list(entries), Program(entries.values(), self._states, self._parameters)

    def linearised(self, values: Sequence[Number]) -> tuple[Function, Callable[[Array], Any]]:
        """For a smooth system: the right side and its sparse Jacobian, on (states, members)."""
        places, program = self._jacobian
        entries = program.on_arrays(values, 0.0)
        return (
            self._program.on_arrays(values, 0.0),
            lambda state: dict(zip(places, entries(state, 0.0), strict=True)),
        )

    def awake(self, state: Array, values: Sequence[Number]) -> Mask:
        """False for the states that are 0 and that nothing can ever feed."""
        awake, count = state != 0, np.intp(-1)
        if awake.all():
            return awake
        bind = self._supports.on_floats if state.ndim == 1 else self._supports.on_arrays
        supports = bind([(value != 0) * 1.0 for value in values], 1.0)
        while count < (count := np.count_nonzero(awake)) < awake.size:
            fed = supports(awake.T * 1.0, 0.0)
            awake |= np.transpose(fed if state.ndim == 1 else np.broadcast_arrays(*fed)) > 0
        return awake

    def right_side(self, values: Sequence[Number], origin: float, shape: Sequence[int]) -> Function:
        """A function of the flat state and the time since `origin`. NumPy's errors must raise."""
        try:
            if len(shape) == 1:
                return self._program.on_floats(values, origin)
            function = self._program.on_arrays(values, origin)
        except (ArithmeticError, ValueError):
            raise SolveFailed(origin, UNDEFINED) from None
        slopes = np.empty(shape)
        flat_slopes, columns = slopes.ravel(), list(slopes.T)

        def stacked(state: Array, time: float) -> Array:
            for column, slope in zip(
                columns, function(state.reshape(shape).T.copy(), time), strict=True
            ):
                column[:] = slope
            return flat_slopes

        return stacked

    def guarded(self, values: Sequence[Number], origin: float, awake: Mask) -> Function:
        """Like `right_side`, but it takes limits at 0/0 and holds sleeping states at exactly 0.

        Rounding in a stiff step could otherwise seed an outbreak where nobody is infected.
        """
        function = self.right_side(values, origin, awake.shape)
        mask = None if awake.all() else awake.ravel().astype(float)

        def careful(state: Array, time: float) -> Any:
            if mask is not None:
                state = state * mask
            with suppress(ArithmeticError, ValueError):
                slopes = function(state, time)
                # Python's floats overflow in silence, where NumPy's raise.
                if awake.ndim > 1 or all(map(math.isfinite, slopes)):
                    return slopes
            on_arrays = self._program.on_arrays(values, origin)
            slopes = evaluate(on_arrays, state.reshape(-1, awake.shape[-1]).T, np.float64(time))
            if not np.isfinite(slopes).all():
                raise SolveFailed(origin + time, UNDEFINED)
            return slopes.T.ravel()

        return careful


def _support(expr: sp.Expr) -> sp.Expr:
    """A polynomial with positive terms, which is 0 only where `expr` must be 0 or 0/0."""
    if expr.is_Symbol or expr == 0:
        return expr
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(_support, expr.args))
    return _support(expr.base) if expr.is_Pow and expr.exp.is_positive else sp.S.One


_systems: WeakKeyDictionary[Model, System] = WeakKeyDictionary()


def system_of(model: Model) -> System:
    """The compiled equations, kept for as long as the model lives."""
    if model not in _systems:
        _systems[model] = System(model)
    return _systems[model]

"""F and V of the next-generation method, and the R0 that they give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from pedilib.analysis.algebra import Point, settle_kinks, tidy
from pedilib.analysis.limits import within_time
from pedilib.analysis.spectrum import solve_by_blocks, spectral_radius
from pedilib.errors import ModelError


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """The parts of R0. Near `disease_free`, the infected obey x' = (F - V) x."""

    infected: tuple[str, ...]
    new_infections: dict[str, sp.Expr]
    disease_free: dict[str, sp.Expr]
    F: sp.Matrix
    V: sp.Matrix

    @cached_property
    def K(self) -> sp.Matrix:
        """The next-generation matrix F V⁻¹."""
        return within_time(
            lambda: tidy(self.F * solve_by_blocks(self.V, sp.eye(self.V.rows))), "F V⁻¹"
        )

    @cached_property
    def r0(self) -> sp.Expr:
        """The spectral radius of `K`, as a factored formula."""
        # Compartments that receive no new infections add only zero eigenvalues.
        entered = [row for row in range(self.F.rows) if any(self.F[row, :])]
        if not entered:
            return sp.S.Zero
        arrivals = sp.eye(self.V.rows)[:, entered]
        return within_time(
            lambda: spectral_radius(self.F[entered, :] * solve_by_blocks(self.V, arrivals)), "R0"
        )

    def radius_at(self, point: Point) -> float:
        """R0 as a number, after checking what the method assumes of F and V."""
        F, V = (matrix.xreplace(point) for matrix in (self.F, self.V))
        if not all(entry.is_real for entry in (*F, *V)):
            raise ModelError("F or V is undefined at the disease-free state.")
        births, moves = np.array(F, dtype=float), np.array(V, dtype=float)
        if (births < 0).any():
            raise ModelError("F has a negative entry, but new infections cannot be negative.")
        if (moves - np.diag(moves.diagonal()) > 0).any():
            raise ModelError(
                "V has a positive entry off its diagonal. Check that each new infection is a term "
                "of its equation, and that no infected compartment drains another."
            )
        try:
            stays = np.linalg.solve(moves, np.ones(len(moves)))
        except np.linalg.LinAlgError:
            stays = np.zeros(1)
        # V is a non-singular M-matrix exactly when these are positive; rounding can fake it.
        if not ((stays > 0).all() and (stays * moves.diagonal().min() < 1e14).all()):
            raise ModelError(
                "The infected do not die out when new infections stop, so R0 is undefined. Is an "
                "infected compartment never left, or is a term missing from new_infections?"
            )
        return float(np.abs(np.linalg.eigvals(np.linalg.solve(moves, births))).max())


def slopes_at_zero(vector: sp.Matrix, infected: list[sp.Symbol]) -> sp.Matrix:
    """The Jacobian in the infected states, where they are all zero."""
    cleared = dict.fromkeys(infected, sp.S.Zero)
    slopes = [dict(cleared) for _ in infected]
    # Term by term, and with no calculus where a term is linear: far quicker on large models.
    for row, rate in zip(slopes, vector, strict=True):
        for term in sp.Add.make_args(rate):
            for x in term.free_symbols & cleared.keys():
                alone = term.xreplace(cleared | {x: x})
                ratio = alone / x
                row[x] += settle_kinks(alone.diff(x).xreplace(cleared)) if ratio.has(x) else ratio
    return sp.Matrix([list(row.values()) for row in slopes])

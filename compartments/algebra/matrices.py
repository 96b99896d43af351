"""Matrices of formulas: their blocks, linear systems, determinants and eigenvalues."""

import random
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from flint import acb_mat, fmpq, fmpq_mat
from sympy.utilities.iterables import strongly_connected_components

from compartments.algebra.field import Field, Ratio
from compartments.algebra.numbers import Point, as_number, ball_of, precisely
from compartments.errors import ModelError

Rows = Sequence[Sequence[Any]]


def blocks(rows: Rows) -> list[list[list[Any]]]:
    """The diagonal blocks whose rows all lead to one another. They hold all the eigenvalues."""
    places = list(range(len(rows)))
    links = [(i, j) for i in places for j in places if rows[i][j]]
    groups = sorted(map(sorted, strongly_connected_components((places, links))))
    return [[[rows[i][j] for j in group] for i in group] for group in groups]


def _eliminate(rows: list[list[Ratio]], clear_above: bool) -> list[Ratio]:
    """Gaussian elimination in place. Gives the pivots, signed so that they multiply to det."""
    pivots = []
    for k in range(len(rows)):
        candidates = [i for i in range(k, len(rows)) if rows[i][k]]
        if not candidates:
            return [rows[k][k]]
        best = min(candidates, key=lambda i: (len(rows[i][k].above), sum(map(bool, rows[i]))))
        rows[k], rows[best] = rows[best], rows[k]
        pivot = rows[k][k]
        pivots.append(pivot if best == k else -pivot)
        rows[k] = [entry / pivot if entry else entry for entry in rows[k]]
        for i in range(0 if clear_above else k, len(rows)):
            if i != k and (times := rows[i][k]):
                rows[i] = [a - times * b if b else a for a, b in zip(rows[i], rows[k], strict=True)]
    return pivots


def determinant(rows: Sequence[Sequence[Ratio]]) -> Ratio:
    """The determinant of a square matrix with at least one row."""
    first, *rest = _eliminate([list(row) for row in rows], clear_above=False)
    for pivot in rest:
        first *= pivot
    return first


def solve(rows: Sequence[Sequence[Ratio]], right: Sequence[Sequence[Ratio]]) -> list[list[Ratio]]:
    """The matrix X for which `rows` times X is `right`."""
    joined = [[*row, *extra] for row, extra in zip(rows, right, strict=True)]
    if not all(_eliminate(joined, clear_above=True)):
        raise ModelError("The matrix is singular.")
    return [row[len(rows) :] for row in joined]


def characteristic(rows: Sequence[Sequence[Ratio]], x: Ratio) -> Ratio:
    """The determinant of x·I minus the matrix."""
    return determinant(
        [[x - a if i == j else -a for j, a in enumerate(row)] for i, row in enumerate(rows)]
    )


def relations(formulas: Sequence[sp.Expr]) -> list[list[sp.Rational]]:
    """The weights whose weighted sum of `formulas` is always zero, in reduced echelon form."""
    field, seeded, count = Field(formulas), random.Random(0), len(formulas)
    ratios = [field.ratio(formula) for formula in formulas]
    # Random points leave few candidates, and no true relation is lost. Each is then proved.
    points = [[seeded.getrandbits(60) for _ in field.ring.gens()] for _ in range(count + 1)]
    table = [[fmpq(r.above(*at), r.below(*at)) for r in reversed(ratios)] for at in points]
    reduced, rank = fmpq_mat(table).rref()
    rows = [row[::-1] for row in reduced.tolist()[:rank]]
    # Each row gives one formula's part in the earlier formulas, which have no row of their own.
    row_of = {max(k for k in range(count) if row[k]): row for row in rows}
    found = []
    for free in (k for k in range(count) if k not in row_of):
        parts = [-row_of[k][free] if k in row_of else fmpq(int(k == free)) for k in range(count)]
        weights = [sp.Rational(int(part.p), int(part.q)) for part in parts]
        if not field.total(field.ratio(w) * r for w, r in zip(weights, ratios, strict=True)):
            found.append(weights)
    return found


def _balls(rows: Rows, point: Point) -> list[list[Any]] | None:
    known = dict(point)
    balls = [[ball_of(entry, known) for entry in row] for row in rows]
    return balls if all(ball.is_finite() for row in balls for ball in row) else None


def is_singular_at(rows: Rows, point: Point) -> bool:
    """Whether the determinant may be zero at `point`. If not, it certainly is not."""
    with precisely():
        return (balls := _balls(rows, point)) is None or 0 in acb_mat(balls).det()


def eigenvalues_at(rows: Rows, point: Point, noise: float = 1e-25) -> Any:
    """The eigenvalues from the rightmost down; None if an entry is undefined or not real.

    They are worked to 150 digits, and a part below `noise` times the largest entry is made 0.
    """
    with precisely():
        balls = _balls(rows, point)
        if balls is None or any(0 not in ball.imag for row in balls for ball in row):
            return None
        middles = [[0 if 0 in ball else ball.mid() for ball in row] for row in balls]
        found = [
            complex(x) for part in blocks(middles) for x in acb_mat(part).eig(algorithm="approx")
        ]
    noise *= max((abs(complex(entry)) for row in middles for entry in row), default=0)
    real, imaginary = (
        np.where(np.abs(x) > noise, x, 0.0) for x in (np.real(found), np.imag(found))
    )
    ordered = np.sort_complex(real + 1j * imaginary)[::-1]
    return ordered if imaginary.any() else ordered.real


def numbers_at(rows: Rows, point: Point) -> Any:
    """The matrix as an array of floats; None if an entry is undefined, not real or too large."""
    known = dict(point)
    with precisely():
        numbers = [[as_number(ball_of(x, known)) if x else 0.0 for x in row] for row in rows]
    is_real = all(isinstance(x, float) and np.isfinite(x) for row in numbers for x in row)
    return np.array(numbers) if is_real else None

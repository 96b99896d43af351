"""The spectral radius of a next-generation matrix in closed form, where there is one."""

from math import gcd

import sympy as sp

from pedilib.analysis.algebra import DIGITS, sample_points, tidy
from pedilib.errors import ModelError, NoClosedForm

MAX_COUPLED = 8


def solve_by_blocks(V: sp.Matrix, right: sp.Matrix) -> sp.Matrix:
    """V⁻¹ times `right`, one group of mutually linked compartments at a time."""
    result = sp.zeros(*right.shape)
    for block in V.strongly_connected_components():
        if len(block) > MAX_COUPLED:
            raise NoClosedForm(
                f"{len(block)} infected compartments all lead to one another, and the limit for a "
                f"closed form is {MAX_COUPLED}. Give values to get numbers."
            )
        inflow = right[block, :] - V[block, :] * result
        if not any(inflow):
            continue
        # Inverting placeholders keeps sums such as gamma + mu from being multiplied out.
        entries = V[block, block]
        names = {entry: sp.Dummy() for entry in entries if entry != 0}
        plain = entries.applyfunc(lambda entry, names=names: names.get(entry, 0))
        meanings = {name: entry for entry, name in names.items()}
        determinant = tidy(sp.expand(plain.det("berkowitz")).xreplace(meanings))
        if determinant == 0:
            raise ModelError("V is singular: some infected compartment is never left.")
        adjugate = plain.adjugate("berkowitz").applyfunc(sp.expand).xreplace(meanings)
        for row, solved in zip(block, (adjugate * inflow / determinant).tolist(), strict=True):
            result[row, :] = sp.Matrix([solved])
    return result


def spectral_radius(K: sp.Matrix) -> sp.Expr:
    """The largest eigenvalue of a non-negative matrix: the maximum over its irreducible blocks."""
    blocks = K.strongly_connected_components()
    radii = list(dict.fromkeys(_block_radius(K[block, block]) for block in blocks))
    radii = [radius for radius in radii if radius != 0] or [sp.S.Zero]
    return radii[0] if len(radii) == 1 else sp.Max(*radii, evaluate=False)


def _block_radius(K: sp.Matrix) -> sp.Expr:
    if K.rows == 1:
        return _readable(K[0, 0])
    # Which coefficients of the characteristic polynomial vanish shows at one generic point.
    sample = K.xreplace(next(sample_points(K.free_symbols, 1, digits=12)))
    sample = sample.applyfunc(lambda entry: sp.Rational(entry.evalf(DIGITS)))
    sample /= max(map(abs, sample))
    noise = 10.0 ** (10 - DIGITS)
    orders = [k for k, c in enumerate(sample.charpoly().all_coeffs()) if k and abs(c) > noise]
    if not orders:
        return sp.S.Zero
    period = gcd(*orders)  # 2 for host and vector: it takes two steps to come back
    if orders[-1] == period:
        return _readable((K**period).trace() / period) ** sp.Rational(1, period)
    for exact, sampled in ((K, sample), (K.T, sample.T)):
        sums = [sum(row) for row in sampled.tolist()]
        if max(sums) - min(sums) < noise:
            return tidy(sum(exact[0, :]))
    if orders[-1] == 2 * period:
        return _larger_of_two(K**period, period) ** sp.Rational(1, period)
    raise NoClosedForm(
        f"R0 has no closed form here: it is the largest root of a polynomial of degree "
        f"{orders[-1] // period}, and the limit is 2. Give values to get the number."
    )


def _readable(formula: sp.Expr) -> sp.Expr:
    """Factored, unless that multiplies a sum over routes of infection into something far longer."""
    factored, by_route = tidy(formula), sp.factor_terms(formula)
    return by_route if sp.count_ops(factored) > 20 + sp.count_ops(by_route) else factored


def _larger_of_two(M: sp.Matrix, repeats: int) -> sp.Expr:
    """The larger eigenvalue of a matrix with two that are not zero, each `repeats` times."""
    if M.rows == 2:
        a, b, c, d = map(tidy, M)
        return (a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    total, squares = tidy(M.trace() / repeats), tidy((M * M).trace() / repeats)
    return (total + sp.sqrt(2 * squares - total**2)) / 2

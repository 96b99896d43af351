"""Whatever a check says that it covers, it covers: the state exists there, and R0 is defined.

Each model is asked every kind of question. The truth is by hand, and is evaluated by NumPy.
"""

import re

import numpy as np
import pytest
import sympy as sp

import pedilib as pl

POINTS = 4000
# Each model, its disease-free S, R0, an eigenvalue there, and what else R0 needs to be positive.
MODELS = {
    "harvest": (
        "S' = r*S*(1 - S/K) - h*S - b*S*I; I' = b*S*I - g*I",
        ("K*(1 - h/r)", "b*K*(1 - h/r)/g", "h - r", "1"),
    ),
    "hidden by standard incidence": (
        "S' = A - h - m*S - b*S*I/(S + I); I' = b*S*I/(S + I) - g*I",
        ("(A - h)/m", "b/g", "b - g", "1"),
    ),
    "a share that only the state has": (
        "S' = (1 - p)*A - m*S - b*S*I/(S + I); I' = b*S*I/(S + I) - g*I",
        ("(1 - p)*A/m", "b/g", "b - g", "1"),
    ),
    "births": (
        "S' = A + r*S - m*S - b*S*I; I' = b*S*I - g*I",
        ("A/(m - r)", "A*b/(g*(m - r))", "r - m", "1"),
    ),
    "a root": (
        "S' = S*(1 - S) - h - b*S*I; I' = b*S*I - g*I",
        ("(1 + sqrt(1 - 4*h))/2", "b*(1 + sqrt(1 - 4*h))/(2*g)", "-sqrt(1 - 4*h)", "1"),
    ),
    "a difference": (
        "S' = A - (b - c)*S*I - m*S; I' = (b - c)*S*I - g*I",
        ("A/m", "A*(b - c)/(m*g)", "-m", "b - c"),
    ),
    "an absent predator": (
        "S' = A - m*S - b*S*I; I' = b*S*I - g*I - I*P; P' = (r - d)*P + I*P",
        ("A/m", "A*b/(m*g)", "-m", "d - r"),
    ),
}
QUESTIONS = {
    "state": lambda model, size, r0, rate: pl.check_formula(model, "S_0", size),
    "formula": lambda model, size, r0, rate: pl.check_formula(model, "R0", r0),
    "r0": lambda model, size, r0, rate: pl.check_r0(model, r0),
    "r0 twice": lambda model, size, r0, rate: pl.check_r0(model, f"R_0 = {r0} = 2*({r0})/2"),
    "square": lambda model, size, r0, rate: pl.check_r0(model, f"({r0})^2"),
    "eigenvalue": lambda model, size, r0, rate: pl.check_eigenvalue(model, rate),
    "wrong state": lambda model, size, r0, rate: pl.check_formula(model, "S_0", f"2*({size})"),
    "wrong r0": lambda model, size, r0, rate: pl.check_r0(model, f"2*({r0})"),
    "wrong eigenvalue": lambda model, size, r0, rate: pl.check_eigenvalue(model, f"2*({rate})"),
}


def by_numpy(text, point):
    formula = sp.sympify(text.replace("^", "**"))
    with np.errstate(all="ignore"):
        return sp.lambdify([*point], formula)(*point.values())


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("name", MODELS)
def test_a_verdict_covers_only_values_at_which_it_makes_sense(name, question):
    text, (size, r0, rate, margin) = MODELS[name]
    model = pl.Model.from_equations(text, infected="I")
    check = QUESTIONS[question](model, size, r0, rate)
    assert (check.verdict == "differs") == question.startswith("wrong")
    generator = np.random.default_rng(0)
    point = {x: 10 ** generator.uniform(-2, 2, POINTS) for x in model.parameters}
    covered = np.full(POINTS, True)
    if check.verdict == "differs":  # a counterexample, whatever it leaves unsaid
        point |= {x: np.full(POINTS, value) for x, value in check.point.items()}
    for sentence in check.assumptions:
        covered &= by_numpy(re.split(", because ", sentence)[0], point)
    exists = by_numpy(size, point) >= 0
    if "state" not in question and "eigenvalue" not in question:
        exists &= by_numpy(margin, point) >= 0
    assert covered.all() if check.verdict == "differs" else covered.any()
    assert exists[covered].all()


def test_each_side_of_a_chain_brings_its_conditions():
    model = pl.Model.from_equations("x' = a - b*x")
    check = pl.check_formula(model, "y = sqrt(a - b)*sqrt(a + b)/sqrt(a^2 - b^2)*a = a*b/b", "a")
    assert check and "a - b >= 0, because its root is taken" in check.assumptions


def test_a_root_that_the_values_make_complex_is_not_assumed_real():
    model = pl.Model.from_equations("x' = a - b*x")
    check = pl.check_formula(model, "sqrt(4*a - 4*b)", "2*sqrt(a - b)", {"a": 1, "b": 2})
    assert check and not check.assumptions
    assert "which the given values do not meet" in repr(check)


def test_an_eigenvalue_is_not_refuted_where_its_state_is_negative():
    model = pl.Model.from_equations("I' = b*I*(1 - I) - g*I", infected="I")
    assert pl.check_eigenvalue(model, "-abs(b - g)", at={"I": "1 - g/b"})
    assert not pl.check_eigenvalue(model, "abs(b - g)", at={"I": "1 - g/b"})


def test_part_of_a_state_says_where_the_rest_is_non_negative():
    model = pl.Model.from_equations("S' = A - b*S*I - m*S; I' = b*S*I - g*I", infected="I")
    assert "keep I* real and non-negative" in pl.check_equilibrium(model, {"S": "g/b"}).note
    for b, is_absent in [(0.5, True), (2, False)]:
        check = pl.check_equilibrium(model, {"S": "g/b"}, {"A": 1, "m": 1, "g": 1, "b": b})
        assert check.note.endswith("The given values do not.") == is_absent


def test_a_state_that_is_taken_to_be_empty_is_named():
    text = "N = S + I + R; S' = -b*S*I/N; I' = b*S*I/N - g*I; R' = g*I"
    model = pl.Model.from_equations(text, infected="I")
    assert "R was not given" in pl.check_r0(model, "b/g", disease_free={"S": 30}).note
    assert not pl.check_r0(model, "b/g", disease_free={"S": 30, "R": 0}).note


def test_a_state_that_some_values_lack_is_not_proved_for_all_of_them():
    model = pl.Model.from_equations("S' = m - b*S*I - m*S; I' = b*S*I - g*I", infected=["I"])
    endemic = pl.check_equilibrium(model, "(g/b, m/g - m/b)")
    assert endemic and "wherever the state exists" in repr(endemic)
    assert "for all positive values" not in repr(endemic)
    assert "for all positive values" in repr(pl.check_equilibrium(model, "(1, 0)"))

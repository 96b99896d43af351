"""Statements that pass only if something is taken for granted, or that a search could miss."""

import numpy as np
import pytest
import sympy as sp

import pedilib as pl
from pedilib.display import equilibria_table

model = pl.Model.from_equations
PREDATOR = "S' = r*S*(1 - S/K) - k*S*P; P' = (b - 1)*k*S*P - m*P"
RICKER = "S' = r*N*exp(-a*N) - b*S*I - m*S; I' = b*S*I - (m + d)*I; N = S + I"
SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I"
ENDEMIC = {"S": "(g + m)/b", "I": "m*(R0 - 1)/b"}


def test_a_burst_is_no_share():
    values = {"r": 1, "m": 1, "K": 100, "k": 0.01, "b": 50}
    check = pl.check_region(model(PREDATOR), "S <= K, P <= 1", values)
    assert not check and check.derived_value == 48
    assert not pl.check_region(model(PREDATOR), "S <= K, P <= 1")
    forms = pl.closed_form_equilibria(model(PREDATOR))
    assert sp.simplify(forms[-1]["S"] - model(PREDATOR).formula("m/(k*(b - 1))")) == 0
    assert not forms.assumptions
    forms = pl.closed_form_equilibria(model("I' = k - a*I; V' = (b - 1)*a*I - m*V"))
    assert repr(forms).endswith("It is assumed that b > 1, because the model has b - 1.")


def test_a_product_below_1_says_nothing_of_its_factors():
    inflow = model("x' = a*(1 - e*u) + u - x")
    check = pl.check_region(inflow, "x <= a + 1", {"a": 1, "e": 0.1, "u": 5})
    assert not check and check.derived_value == 3.5
    assert not pl.check_region(inflow, "x <= a + 1")


def test_a_region_says_what_it_assumes_unless_the_values_contradict_it():
    treated = model("S' = A - b*S*I - m*S; I' = b*S*I - (m + (1 - p)*d)*I")
    check = pl.check_region(treated, "S + I <= A/m")
    assert check and check.assumptions == ("p < 1, because the model has 1 - p",)
    for text in (repr(check), check._repr_markdown_(), pl.report(treated).sections["Bounds"]):
        assert "because the model has 1 - " in text and "all positive" not in text
    values = dict.fromkeys(treated.parameters, 1)
    assert not pl.check_region(treated, "S + I <= A/m", values | {"p": 1.5})
    assert pl.check_region(treated, "S + I <= A/m", values).assumptions[0].startswith("p <= 1")


@pytest.mark.parametrize("spelling", [sp.S, sp.expand, sp.factor])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S' = A*(1 - c*t) - m*S", False),
        ("S' = A*(1 - t) - m*S", False),
        ("L' = f*A*(1 - A/K)^n - d*L; A' = d*L - m*A", False),
        ("L' = f*(K - A)^n - d*L; A' = d*L - m*A", False),
        ("L' = f*A^n/(K^n + A^n) - d*L^n; A' = d*L - m*A", True),
        ("S' = A*(1 - exp(-c*t)) - m*S", True),
        ("S' = A*(1 + e*cos(w*t)) - m*S", True),
        ("L' = f*A*(1 - A/K) - d*L; A' = d*L - m*A", False),
        ("S' = r*N*(K - N)/K - b*S*I; I' = b*S*I - m*I; N = S + I", False),
        ("S' = r*N*(1 - N/K) - b*S*I; I' = b*S*I - m*I; N = S + I", False),
        ("S' = m - b*I; I' = -g*I", False),
        ("e' = b*(N - e - i)*i - k*e; i' = k*e - g*i", True),
        ("e' = b*(1 - e - i - r)*(i + c*e) - k*e; i' = k*e - g*i; r' = g*i - w*r", True),
        ("s' = m + w*(1 - s - i) - b*s*i - m*s; i' = b*s*i - (g + m)*i", True),
        ("i' = b*(1 - i)*i - g*i; c' = b*(1 - i)*i", True),
        ("I' = -a*I; V' = (n - 1)*a*I - c*V", True),
    ],
)
def test_positivity_however_it_is_spelt(text, expected, spelling):
    respelt = pl.Model({x: spelling(rate) for x, rate in model(text).equations.items()})
    assert pl.stays_non_negative(respelt) is expected


@pytest.mark.parametrize(
    ("share", "values", "expected"),
    [
        ("(1 - mu*x)", {"mu": 0.1}, 7.5),
        ("(1 - mu*x)", {"mu": 0.1, "x": 2}, 7.5),
        ("(1 - mu*x)", {"mu": 10}, 0.075),
        ("(1 - mu - x)", {"mu": 0.5}, 0.25),
        ("(x - 1)*mu", {"mu": 0.1}, 3.5),
    ],
)
def test_a_parameter_varies_as_far_as_the_rates_allow(share, values, expected):
    text = f"S' = 1 - 4*S*I - S; E' = 4*S*I - E; I' = {share}*E - I"
    curve = pl.bifurcation(model(text, infected="E I"), values, "x")
    assert curve.threshold == pytest.approx(expected)
    assert curve.assumptions[0] in repr(curve)


@pytest.mark.parametrize(("a", "way"), [(2, "falls"), (0.5, "rises")])
def test_a_state_that_can_fall_is_no_counter(a, way):
    found = pl.equilibria(model("x' = a - b*x; y' = 1 - x"), {"a": a, "b": 1})
    assert found == [] and f"y {way} for ever" in repr(found)
    assert f"y {way} for ever" in equilibria_table(found)


@pytest.mark.parametrize(
    ("printed", "values", "expected"),
    [
        (ENDEMIC | {"R": 12345}, None, False),
        (ENDEMIC | {"R": 0}, None, False),
        ({"S": "(g + m)/b", "R": "g/m"}, None, False),
        ({"S": 0.5, "I": 0.5, "R": 12345}, {"A": 1.5, "b": 4, "g": 1, "m": 1}, False),
        (ENDEMIC, None, True),
        ("(A/m, 0, 12345)", None, True),
        ({"I": 0, "R": 7}, {"A": 1.5, "b": 4, "g": 1, "m": 1}, True),
    ],
)
def test_a_counter_that_is_printed_must_be_at_rest(printed, values, expected):
    assert bool(pl.check_equilibrium(model(SIR, infected="I"), printed, values)) is expected


def test_a_loss_of_order_zero_empties_a_state_and_goes_on():
    assert not pl.stays_non_negative(model("x' = -a*x^(n - 1)"))  # at n = 1, x = x(0) - a*t


def test_a_state_that_is_left_out_as_a_counter_brings_its_assumption():
    counted = model("x' = a - b*x; y' = (1 - p)*x")
    assert "assumed that p < 1" in repr(pl.check_equilibrium(counted, {"x": "a/b"}))
    with pytest.raises(pl.ModelError, match="No non-negative equilibrium"):  # y falls for ever
        pl.check_equilibrium(counted, {"x": "a/b"}, {"a": 1, "b": 1, "p": 2})


@pytest.mark.parametrize(
    "check",
    [
        lambda m: pl.check_r0(m, "(1 - p)*b*A/(m*g)"),
        lambda m: pl.check_formula(m, "abs(1 - p)", "1 - p"),
        lambda m: pl.check_equilibrium(m, {"S": "g/(b*abs(1 - p))"}),
        lambda m: pl.check_eigenvalue(m, "g*(R0 - 1)"),
        lambda m: pl.check_region(m, "S <= A/m"),
        lambda m: pl.closed_form_equilibria(m),
        lambda m: pl.bifurcation(m, {"A": 1, "b": 4, "m": 1, "g": 1}, "p"),
    ],
)
def test_every_kind_of_result_prints_what_it_assumes(check):
    text = "S' = A - (1 - p)*b*S*I - m*S; I' = (1 - p)*b*S*I - g*I"
    result = check(model(text, infected="I"))
    assert result and result.assumptions == ("p < 1, because the model has 1 - p",)
    assert result.assumptions[0] in repr(result) and "all positive" not in repr(result)


def test_an_endemic_state_says_that_it_does_not_always_exist():
    check = pl.check_equilibrium(model(SIR, infected="I"), ENDEMIC)
    assert check and "only at values that keep I* real and non-negative" in check.note


def test_a_proof_that_needs_real_roots_says_so():
    decay = model("x' = a - b*x - c*x")
    check = pl.check_formula(decay, "sqrt(a - b)*sqrt(a - c)", "sqrt((a - b)*(a - c))")
    assert "a - b >= 0, because its root is taken" in check.assumptions
    assert "$a$ - $b$ >= 0, because its root is taken" in check._repr_markdown_()
    assert not pl.check_formula(decay, "sqrt(a)*sqrt(b + c)", "sqrt(a*b + a*c)").assumptions


def test_a_region_says_which_roots_must_be_real():
    inflow = model("x' = a*sqrt(b - c) - x")
    check = pl.check_region(inflow, "x <= a*sqrt(b)")
    assert check and check.assumptions == ("b - c >= 0, because its root is taken",)
    for check, printed in [(pl.check_region, "x <= a"), (pl.check_equilibrium, "(a*sqrt(b - c))")]:
        with pytest.raises(pl.ModelError, match="is not a real number at these values"):
            check(inflow, printed, {"a": 1, "b": 1, "c": 2})
    with pytest.raises(pl.ModelError, match="is not a real number at these values"):
        pl.check_region(model("x' = p - n*x"), "x <= min(1, (1 - p)^n)", {"p": 2, "n": 0.1})


def test_a_negative_root_is_no_equilibrium():
    quadratic = model("x' = a - b*x - c*x^2")
    check = pl.check_equilibrium(quadratic, {"x": "(-b - sqrt(b^2 + 4*a*c))/(2*c)"})
    assert not check and "always negative" in repr(check)
    assert pl.check_equilibrium(quadratic, {"x": "(-b + sqrt(b^2 + 4*a*c))/(2*c)"}).note == ""
    assert not pl.check_equilibrium(model("x' = 4 - x^2"), {"x": -2})
    assert not pl.check_equilibrium(model("x' = a - x; y' = (1 - p)*x + y"), "(a, (p - 1)*a)")
    assert "never real" in repr(pl.check_equilibrium(model("x' = a + x^2"), {"x": "sqrt(-a)"}))
    assert not pl.check_equilibrium(model("x' = a - x; y' = x*z; z' = -z"), {"y": "-a", "z": 0})
    with pytest.raises(pl.ModelError, match="no values were found"):
        pl.check_equilibrium(model("x' = a^2 - 2*b - x; y' = b - a^2 - y"), "(a^2 - 2*b, b - a^2)")


@pytest.mark.parametrize("unit", [1e-7, 1e-11, 1e3])
def test_a_search_starts_from_the_printed_state(unit):
    values = {"r": 0.05, "a": unit, "b": unit, "m": 0.01, "d": 0.5}
    assert pl.check_equilibrium(model(RICKER), (f"{np.log(5) / unit:.3e}", 0), values)
    wrong = pl.check_equilibrium(model(RICKER), (f"{1.7 / unit:.3e}", 0), values)
    assert not wrong and wrong.subject == "The rate of change of S"


def test_an_incomplete_list_convicts_nobody():
    values = {"r": 0.05, "a": 1e-7, "b": 1e-7, "m": 0.01, "d": 0.5}
    with pytest.raises(pl.ModelError, match="neither confirmed nor refuted"):
        pl.check_equilibrium(model(RICKER), {"S": "1.7e7"}, values)
    assert pl.check_equilibrium(model("x' = x*log(3e9/x^2)"), {"x": 54772})


@pytest.mark.parametrize(("b", "infected"), [(0.0501, 0.00199767), (0.050001, 1.999977e-5)])
def test_two_close_equilibria_are_no_family(b, infected):
    text = "S' = 1 - b*S*(1 - exp(-I)) - 0.1*S; I' = b*S*(1 - exp(-I)) - 0.5*I"
    with pytest.warns(pl.IncompleteWarning):
        found = pl.equilibria(model(text, infected="I"), {"b": b})
    assert [each.state["I"] for each in found] == pytest.approx([0, infected], rel=1e-5)
    with pytest.raises(pl.ModelError, match="family"):
        pl.equilibria(model("S' = -S*(1 - exp(-I)); I' = S*(1 - exp(-I)) - I/2"), {})


def test_a_statement_that_uses_r0_says_what_r0_needs():
    text = "S' = A - b*S*I - m*S; I' = b*S*I + h*I - g*I"
    model = pl.Model.from_equations(text, infected="I", new_infections={"I": "b*S*I"})
    checks = [
        lambda values: pl.check_formula(model, "R0", "A*b/(m*(g - h))", values),
        lambda values: pl.check_eigenvalue(model, "(g - h)*(R0 - 1)", values),
        lambda values: pl.check_equilibrium(model, {"S": "A/(m*R0)", "I": "m*(R0 - 1)/b"}, values),
    ]
    for check in checks:
        assert check(None) and "h < g" in check(None).assumptions
        with pytest.raises(pl.ModelError):
            check({"A": 1, "b": 1, "m": 1, "g": 1, "h": 2})
    assert not pl.check_eigenvalue(model, "-m").assumptions

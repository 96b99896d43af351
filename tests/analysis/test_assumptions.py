import pytest
import sympy as sp

import pedilib as pl
from compartments.analysis.assumptions import assumptions_of
from compartments.analysis.rates import exact

SIR = "S' = A - ({0})*S*I - m*S; I' = ({0})*S*I - g*I"


def limits(model, **values):
    return [each.split(",")[0] for each in assumptions_of(model, exact(values)).sentences()]


@pytest.mark.filterwarnings("ignore:.*is read as a power")
@pytest.mark.parametrize("spelling", [sp.S, sp.expand, sp.factor])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SIR.format("b*(1 - p)"), ["p < 1"]),
        (SIR.format("b*(1 - q + k*q)"), ["q < 1"]),
        (SIR.format("b*(1 - e*u)"), ["e*u < 1"]),
        (SIR.format("b*(1 - p)*(1 - q)"), ["p < 1", "q < 1"]),
        (SIR.format("b*(1 - p - q)"), ["p + q < 1"]),
        (SIR.format("b*sqrt(1 - e)"), ["e < 1"]),
        (SIR.format("b - c*u"), []),
        (SIR.format("b*(1 - p)/(S + I)"), ["p < 1"]),
        (SIR.format("b/(S + (1 - q)*I)"), ["q < 1"]),
        ("T' = s - b*T*V - d*T; I' = b*T*V - a*I; V' = (n - 1)*a*I - c*V", ["n > 1"]),
        ("S' = r*S*(1 - S/K) - k*S*P; P' = (b - 1)*k*S*P - m*P", []),
        ("S' = A - b*S*I - m*S; I' = b*S*I - (m + (1 - p)*d)*I", ["p < 1"]),
        ("S' = r*S - b*S*I - f*S; I' = b*S*I - f*I; f = c*(1 - p)*(S + I)", ["p < 1"]),
        ("I' = (1 - p)*b*I*(1 - I) - g*I", ["p < 1"]),
        ("E' = (1 - p)*b*I*(1 - E - I) - k*E; I' = k*E - g*I", ["p < 1"]),
        ("x' = r*(1 - q)*x*(1 - x/K) - m*x", ["q < 1"]),
        ("x' = r*(1 - q)*x*(1 - x/K) - d*x*y; y' = b*x*y - m*y", ["q < 1"]),
        ("x' = r*(1 - q)^n*x*(1 - x/K) - d*x*y; y' = b*x*y - m*y", ["q < 1"]),
        ("x' = a + r*x - x", []),
        ("I' = g*(R - 1)*I - g*R*I^2", []),
        ("x' = a - (m + (1 - p)*(1 - u)*d)*x", ["p < 1", "u < 1"]),
        ("x' = a - (m + d/(1 - p))*x", ["p < 1"]),
        ("S' = A*(1 - c*t) - m*S", []),
        ("S' = A*(1 - p)*(1 - c*t) - m*S", ["p < 1"]),
        ("x' = a - h - x", []),
        ("x' = (p - 1)*d*x", []),
        ("I' = b*I*(N - I - R) - g*I; R' = u*v*(N - I - R) + (1 - p)*g*I - w*R", ["p < 1"]),
        ("S' = A - S*(1 - q**I) - m*S; I' = S*(1 - q**I) - g*I", ["q < 1"]),
        ("S' = A - S*(q**I - 1) - m*S; I' = S*(q**I - 1) - g*I", []),
        ("x' = a - x; y' = -log(q)*x - y", ["q < 1"]),
        ("x' = r*x*(log(K) - log(x))", []),
    ],
)
def test_what_is_assumed_however_it_is_spelt(text, expected, spelling):
    typed = pl.Model.from_equations(text).equations
    respelt = {x: spelling(rate) for x, rate in typed.items()}
    assert limits(pl.Model(respelt)) == expected
    assert limits(pl.Model(respelt, infected=typed.keys() & {"E", "I", "V"})) == expected


def test_flows_say_which_way_they_run():
    assert limits(pl.Model.from_flows("x -> : (1 - p)*d*x")) == ["p < 1"]
    assert limits(pl.Model.from_flows("-> x: (p - 1)*d*x")) == ["p > 1"]


def test_what_the_values_contradict_is_not_assumed():
    model = pl.Model.from_equations(SIR.format("b*(1 - p)*(1 - e*u)"))
    assert limits(model, p=0.5, e=0.1, u=5) == ["e*u < 1", "p < 1"]
    assert limits(model, p=2, e=0.5, u=5) == []
    assert limits(model, p=1, e=0.5, u=5) == ["p <= 1"]


def test_a_check_prints_what_it_assumes():
    model = pl.Model.from_equations("x' = (1 - p)*a - b*x")
    check = pl.check_formula(model, "sqrt((1 - p)^2)", "1 - p")
    assert check and check.assumptions == ("p < 1, because the model has 1 - p",)
    assert check.assumptions[0] in repr(check) and "all positive" not in repr(check)
    assert "$p$ < 1" in check._repr_markdown_()
    assert not pl.check_formula(model, "sqrt((1 - p)^2)", "1 - p", {"a": 1, "b": 1, "p": 2})
    assert "for all positive values" in repr(pl.check_formula(model, "a*b/b", "a"))

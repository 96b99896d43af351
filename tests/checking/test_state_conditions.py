"""A check that rests on a disease-free state says where that state exists."""

import pytest

import pedilib as pl

# Without the disease S = (r - h)/m, which is negative for h > r. F and V do not show it.
HARVESTED = pl.Model.from_equations(
    "S' = r - h - m*S - b*S*I/(S + I); I' = b*S*I/(S + I) - g*I", infected=["I"]
)
CHECKS = {
    "state": lambda values: pl.check_formula(HARVESTED, "S_0", "(r - h)/m", values),
    "formula": lambda values: pl.check_formula(HARVESTED, "R0", "b/g", values),
    "r0": lambda values: pl.check_r0(HARVESTED, "b/g", values),
    "eigenvalue": lambda values: pl.check_eigenvalue(HARVESTED, "-m", values),
}


@pytest.mark.parametrize("name", CHECKS)
def test_the_condition_is_stated(name):
    check = CHECKS[name](None)
    assert check
    assert check.assumptions == ("h <= r",)
    assert "all positive values" not in repr(check)


@pytest.mark.parametrize("name", CHECKS)
def test_values_that_break_the_condition_get_no_verdict(name):
    values = {"r": 2, "m": 0.1, "h": 1, "b": 3, "g": 1}
    assert CHECKS[name](values)
    with pytest.raises(pl.ModelError):
        CHECKS[name](values | {"h": 3})


def test_a_state_that_is_always_positive_needs_nothing():
    model = pl.Model.from_equations("S' = A - b*S*I - m*S; I' = b*S*I - g*I", infected=["I"])
    assert "all positive values" in repr(pl.check_formula(model, "S_0", "A/m"))


def test_a_harvested_logistic_state_needs_growth_to_pass_the_harvest():
    text = "S' = r*S*(1 - S/K) - h*S - b*S*I; I' = b*S*I - g*I"
    model = pl.Model.from_equations(text, infected=["I"])
    assert pl.check_formula(model, "S_0", "K*(1 - h/r)").assumptions == ("h <= r",)
    assert pl.check_formula(model, "S_0", "max(0, K*(1 - h/r))")
    assert not pl.check_formula(model, "S_0", "K")
    assert pl.check_r0(model, "b*S_0/g").assumptions == ("h <= r",)


def test_an_eigenvalue_at_the_endemic_state_needs_that_state():
    model = pl.Model.from_equations("I' = b*I*(1 - I) - g*I", infected=["I"])
    endemic = {"I": "1 - g/b"}
    assert pl.check_eigenvalue(model, "g - b", at=endemic).assumptions == ("g <= b",)
    outside = pl.check_eigenvalue(model, "g - b", {"b": 1, "g": 2}, at=endemic)
    assert outside and not outside.assumptions
    assert "proved only where g <= b, which the given values do not meet" in repr(outside)


def test_values_at_which_the_state_is_infinite_get_no_verdict():
    model = pl.Model.from_equations("S' = A + r*S - m*S - b*S*I; I' = b*S*I - g*I", infected=["I"])
    with pytest.raises(pl.ModelError, match="disease-free state"):
        pl.check_formula(model, "S_0", "A/(m - r)", dict.fromkeys(model.parameters, 1))

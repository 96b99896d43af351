"""A verdict of "differs" rests on a point that is certain and that the model allows."""

import pytest
import sympy as sp

import pedilib as pl
from compartments.algebra import never_negative, sign
from compartments.errors import ReadingWarning

read = pl.Model.from_equations
SEASONAL = "S' = m - {0}*S*I - m*S; E' = {0}*S*I - (k + m)*E; I' = k*E - (g + m)*I"
BURST = "T' = -b*T*V; I' = b*T*V - d*I; V' = n*d*I - c*V"


def test_an_eigenvalue_is_not_refuted_by_rounding():
    text = "T' = s + r*T*(1 - T/K) - m*T - b*T*V; I' = b*T*V - d*I; V' = n*d*I - c*V"
    model = read(text, infected=["I", "V"])
    assert pl.check_eigenvalue(model, "-sqrt((r - m)^2 + 4*r*s/K)")
    assert not pl.check_eigenvalue(model, "-sqrt((r - m)^2 + 4.001*r*s/K)")


@pytest.mark.filterwarnings("ignore:.*is read as a power")
def test_powers_that_overflow_a_float_refute_nothing():
    model = read("S' = A - b*S^p*I - m*S; I' = b*S^p*I - (g + m)*I", infected=["I"])
    assert pl.check_r0(model, "b*A^p/(m^p*(g + m))")
    assert not pl.check_r0(model, "b*A^p/(m*(g + m))")


def test_a_lesser_eigenvalue_is_not_r0_where_there_is_no_closed_form():
    patches = "; ".join(
        f"{x}' = b*{x}*(1 - {x}) + c*{y}*(1 - {x}) - g{x}*{x}" for x, y in ("xy", "yz", "zx")
    )
    text = f"{patches}; w' = a*w*(1 - w) - h*w".replace("gx", "g1")
    model = read(text.replace("gy", "g2").replace("gz", "g3"), infected=[*"xyzw"])
    assert not pl.check_r0(model, "a/h")


@pytest.mark.parametrize(
    ("rate", "limit"),
    [
        ("b*(1 + a*cos(w*t))", "a < 1"),
        ("(b - a*b*sin(w*t))", "a < 1"),
        ("(b + a*cos(w*t))", "a/b < 1"),
    ],
)
def test_a_seasonal_rate_is_not_negative(rate, limit):
    model = read(SEASONAL.format(rate), infected=["E", "I"])
    check = pl.check_region(model, "S + E + I <= 1")
    assert check and check.assumptions[0].startswith(limit)
    assert pl.stays_non_negative(model)
    values = {"a": 3, "b": 1, "w": 2, "m": 1, "k": 1, "g": 1}
    assert not pl.check_region(model, "S + E + I <= 1", values)


def test_a_wave_reaches_both_of_its_ends():
    wave = sp.cos(sp.Symbol("t"))
    assert never_negative(1 + wave) and sign(1 + wave) is None
    assert not never_negative(sp.Rational(999, 1000) - wave)


def test_other_values_do_not_refute_a_region_that_is_undecided_at_the_given_ones():
    model = read("x' = a*(cos(t) + sin(t)) + 1 - 3*x")  # its inflow is at least 1 - a*sqrt(2)
    with pytest.raises(pl.ModelError, match="neither proved nor refuted"):
        pl.check_region(model, "x <= 1", {"a": 0.6})


def test_a_burst_of_germs_at_the_start_adds_no_cells():
    values = {"b": 1e-6, "d": 0.5, "n": 100, "c": 5}
    model = read(BURST, infected=["I", "V"])
    assert pl.r0(model, values, start={"T": 1e5, "V": 1e5}) == pytest.approx(2)
    assert pl.r0(model, values, start={"T": 1e5, "I": 1e5}) == pytest.approx(4)
    assert pl.check_r0(model, "2.00", values, start={"T": 1e5, "V": 1e5})


@pytest.mark.parametrize("text", [BURST, "T' = -b*T*V; I' = b*T*V - 4*I; V' = 0.012*I - 3*V"])
def test_a_gain_that_could_be_a_share_or_a_burst_is_named(text):
    model, start = read(text, infected=["I", "V"]), {"T": "x", "V": "y"}
    with pytest.warns(ReadingWarning, match="start in V were counted as once in T"):
        pl.r0(model, start=start)
    assert any("start in V" in remark for remark in pl.next_generation(model, start=start).remarks)

"""Verdicts that depend on which state is meant: in a family, at given values, or with no total."""

import pytest
import sympy as sp

import pedilib as pl
from compartments.algebra.field import MAX_DEGREE, Field


def model(text):
    return pl.Model.from_equations(text, infected=["I"])


CLOSED = model("S' = -b*S*I; I' = b*S*I - g*I; R' = g*I")
SIS = model("N = S + I; S' = -b*S*I/N + g*I; I' = b*S*I/N - g*I")
SIR = model("S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R")
GROWING = model("N = S + I; S' = a*N - b*S*I/N - m*S + g*I; I' = b*S*I/N - (g + m)*I")
RATES = {"b": 2, "g": 1}


@pytest.mark.parametrize("state", [{"S": "N", "I": 0}, {"R": "N"}, {"S": "N/2", "R": "N/2"}])
def test_a_member_of_a_family_is_an_equilibrium(state):
    assert pl.check_equilibrium(CLOSED, state, start={"S": "N"})


def test_a_family_refutes_only_by_what_its_members_share():
    assert pl.check_equilibrium(CLOSED, {"S": "0.3", "I": 0}, RATES, start={"S": 1})
    wrong = pl.check_equilibrium(CLOSED, {"S": "0.3", "I": "0.2"}, RATES, start={"S": 1})
    assert not wrong and wrong.subject == "I*"
    assert not pl.check_equilibrium(CLOSED, "(0.33, 0, 0.87)", RATES, start={"S": 1})
    for doubtful in ("(0.33, 0, 0.674)", {"S": "1.3"}):
        with pytest.raises(pl.ModelError, match="neither confirmed nor refuted"):
            pl.check_equilibrium(CLOSED, doubtful, RATES, start={"S": 1})


def test_a_family_that_only_the_values_make():
    values = RATES | {"A": 0, "m": 0}
    assert pl.check_equilibrium(SIR, "(0.3, 0, 0.7)", values, start={"S": 1})
    assert pl.check_r0(SIR, "2.0", values, start={"S": 1}).basis == "values"


def test_a_total_that_is_not_named_refutes_nothing():
    for state, values in [("(50, 50)", RATES), ({"I": "1 - g/b"}, None)]:
        with pytest.raises(pl.ModelError, match="Give the total"):
            pl.check_equilibrium(SIS, state, values)
    assert pl.check_equilibrium(SIS, "(50, 50)", RATES, start={"S": 100})
    assert not pl.check_equilibrium(SIS, "(50, 70)", RATES)
    assert not pl.check_equilibrium(SIS, "(N/R0, N)")


def test_an_exact_number_is_held_to_the_values_and_the_formula_beside_it_to_all():
    values = {"A": 2, "b": 4, "m": 1, "g": 1}
    check = pl.check_equilibrium(SIR, "(1/2, m*(R0 - 1)/b, 3/4)", values)
    assert check and check.basis == "values"
    assert not pl.check_equilibrium(SIR, "(1/3, m*(R0 - 1)/b, 3/4)", values)
    assert not pl.check_equilibrium(SIR, "(1/2, g*(R0 - 1)/b, 3/4)", values)


def test_an_r0_that_only_the_values_give_is_not_proved():
    preyed = model("S' = 1 - S - b*S*I; I' = b*S*I - g*I - I*P; P' = r*P*(1 - P) - h*P")
    check = pl.check_r0(preyed, "2.0", RATES | {"r": 1, "h": 2})
    assert check and check.basis == "values"


def test_r0_at_an_empty_state_says_so_and_is_refused_where_the_population_grows():
    assert "empty population" in pl.check_r0(GROWING, "b/(g + m)").note
    with pytest.raises(pl.ModelError, match="grows for ever"):
        pl.check_r0(GROWING, "b/(g + a)", RATES | {"a": 2, "m": 1})


def test_no_number_is_an_eigenvalue_at_a_state_that_the_values_make_negative():
    harvested = model("S' = r*S*(1 - S) - h*S - b*S*I; I' = b*S*I - g*I")
    with pytest.raises(pl.ModelError, match="do not have the disease-free state"):
        pl.check_eigenvalue(harvested, "-3.0", RATES | {"r": 1, "h": 2})


def test_values_that_make_a_rate_complex_prove_no_formula():
    rooted = pl.Model.from_equations("x' = sqrt(1 - e) - x")
    with pytest.raises(pl.ModelError, match="not a real number"):
        pl.check_formula(rooted, "sqrt(1 - e)", "sqrt(1 - e)", {"e": 2.5})


@pytest.mark.parametrize(
    ("parameter", "given", "threshold"),
    [("v", {"S": "w/(v + w)"}, 2), ("w", {"R": "v/(v + w)"}, 0.5), ("v", {"R": 1}, 3)],
)
def test_the_rest_of_a_disease_free_state_moves_with_the_parameter(parameter, given, threshold):
    sirs = model("S' = -b*S*I - v*S + w*R; I' = b*S*I - g*I; R' = g*I + v*S - w*R")
    found = pl.bifurcation(sirs, {"b": 3, "g": 1, "w": 1, "v": 1}, parameter, disease_free=given)
    assert found.threshold == pytest.approx(threshold)  # where 3 S = 1, and v S = w R


@pytest.mark.parametrize("text", ["1 - exp(-b*x)", "x**b", "2**(b*x)", "x**-b"])
def test_a_long_decimal_in_an_exponent_makes_no_huge_degree(text):
    formula = sp.S(text).subs("b", sp.Rational("0.837234"))
    field = Field([formula])
    ratio = field.ratio(formula)
    assert (ratio.above * ratio.below).total_degree() <= MAX_DEGREE
    assert field.formula(ratio.above) / field.formula(ratio.below) == formula


@pytest.mark.parametrize(
    ("printed", "derived", "is_right"),
    [
        ("sqrt(A/(g - b))", "sqrt(A)/sqrt(g - b)", True),
        ("sqrt(A/(b - g))", "sqrt(A)/sqrt(b - g)", True),
        ("log(A/(g - b))", "log(A) - log(g - b)", True),
        ("sqrt(g - b)", "sqrt(b - g)", False),
        ("sqrt((g - b)^2)", "g - b", False),
    ],
)
def test_formulas_are_judged_where_they_are_real(printed, derived, is_right):
    assert bool(pl.check_formula(SIR, printed, derived)) == is_right


def test_a_logarithm_states_what_it_needs():
    check = pl.check_formula(SIR, "log(A/(g - b))", "log(A) - log(g - b)")
    assert "-b + g > 0, because its logarithm is taken" in check.assumptions


def test_a_threshold_at_which_r0_is_refused_is_not_denied():
    # R0 = A/4, and S = 10 is the disease-free state at A = 10 alone.
    with pytest.raises(pl.ModelError, match="R0 may be 1 at A = 4"):
        pl.bifurcation(SIR, {"A": 10, "b": 0.5, "m": 1, "g": 1}, "A", disease_free={"S": 10})


def test_an_eigenvalue_is_not_refuted_at_a_state_that_the_values_lack():
    harvested = model("S' = r*S*(1 - S/K) - h*S - b*S*I; I' = b*S*I - g*I")
    with pytest.raises(pl.ModelError, match="do not have the disease-free state"):
        pl.check_eigenvalue(harvested, "r - h", RATES | {"r": 1, "K": 10, "h": 2})


def test_a_difference_says_what_r0_was_read_as():
    text = "x' = a*y*(1 - x) - r*x; y' = c*x*(1 - y) - m*y"
    malaria = pl.Model.from_equations(text, infected=["x", "y"])
    assert "read as ours" in pl.check_formula(malaria, "R0", "a*c/(r*m)").note
    assert not pl.check_formula(malaria, "R0^2", "a*c/(r*m)").note


def test_a_total_with_parameters_for_weights_is_not_passed_over():
    # U*S + W*T is conserved, so from S = 1 both settle at U/(U + W).
    patches = model("S' = q*(T - S)/U - b*S*I + g*I; T' = q*(S - T)/W; I' = b*S*I - g*I")
    with pytest.raises(pl.ModelError, match="weights"):
        pl.check_equilibrium(patches, "(1/2, 1/2, 0)", start={"S": 1})
    with pytest.raises(pl.ModelError, match="family"):
        pl.r0(patches, start={"S": 1})
    assert pl.r0(patches, RATES | {"q": 1, "U": 1, "W": 3}, start={"S": 1}) == pytest.approx(0.5)
    assert pl.check_r0(patches, "b/g", start={"S": 1, "T": 1})


def test_a_counter_does_not_settle_a_share_that_depends_on_rates():
    text = "S' = -(u + v)*S; V' = v*S - b*V*I; W' = u*S; I' = b*V*I - g*I"
    with pytest.raises(pl.ModelError, match="family"):
        pl.r0(model(text), start={"S": 1})


LARVAE = """S' = A - b*S*Y - m*S; I' = b*S*Y - g*I
L' = f*(X + (1 - p)*Y)*(1 - (L + M)/K) - k*L; M' = f*p*Y*(1 - (L + M)/K) - k*M
X' = k*L - c*X*I - d*X; Y' = k*M + c*X*I - d*Y"""


def test_crowded_larvae_that_inherit_the_infection():
    vectors = pl.Model.from_equations(LARVAE, infected=["I", "M", "Y"])
    printed = "p/2 + sqrt(p^2/4 + b*A*c*k*K*(1 - d/f)/(m*g*d^2))"
    assert pl.check_r0(vectors, printed, disease_free={"L": "K*(1 - d/f)"}).verdict == "right"


def test_a_state_with_an_unsound_split_does_not_give_way_to_one_without_vectors():
    split = {"I": "b*S*Y", "M": "f*p*Y", "Y": "c*X*I"}
    vectors = pl.Model.from_equations(LARVAE, infected=["I", "M", "Y"], new_infections=split)
    with pytest.raises(pl.ModelError, match="several disease-free states"):
        pl.r0(vectors)

"""A verdict of "differs" rests on a point that is certain and that the model allows."""

from contextlib import suppress

import pytest
import sympy as sp

import pedilib as pl
from compartments.algebra import never_negative, sign
from compartments.errors import IncompleteWarning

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
    with pytest.warns(IncompleteWarning, match="start in V were counted as once in T"):
        pl.r0(model, start=start)
    assert any("start in V" in remark for remark in pl.next_generation(model, start=start).remarks)


GROUPS = "S' = L - b*S*I - m*S; U' = A - c*U*I - m*U; I' = b*S*I + c*U*I - g*I"
GROUP_VALUES = {"L": 1, "A": 1, "b": 0.5, "c": 0.2, "m": 0.1, "g": 0.3}


@pytest.mark.parametrize("values", [None, GROUP_VALUES])
def test_a_root_that_is_nowhere_found_to_be_a_state_is_not_called_right(values):
    model = read(GROUPS, infected=["I"])
    B, C = "(g*m*(b + c) - b*c*(L + A))", "(g*m^2 - m*(b*L + c*A))"
    root = f"(-{B} {{}} sqrt({B}^2 - 4*g*b*c*{C}))/(2*g*b*c)"
    others = {"S": "L/(b*I + m)", "U": "A/(c*I + m)"}
    assert pl.check_equilibrium(model, others | {"I": root.format("+")}, values)
    with pytest.raises(pl.ModelError, match="no values were found"):
        pl.check_equilibrium(model, others | {"I": root.format("-")}, values)


@pytest.mark.parametrize("values", [None, GROUP_VALUES])
def test_a_formula_in_i_is_judged_at_the_root_that_is_a_state(values):
    model = read(GROUPS, infected=["I"])
    right = pl.check_equilibrium(model, {"S": "L/(b*I + m)"}, values)
    assert right and "given values do not" not in right.note
    assert pl.check_equilibrium(model, {"S": "L/(2*b*I + m)"}, values).derived_value > 0


def test_a_disease_free_state_keeps_the_total_that_it_names():
    sir = read("S' = -b*S*I/N; I' = b*S*I/N - g*I; R' = g*I; N = S + I + R", infected=["I"])
    assert pl.check_r0(sir, "b*p/g", disease_free={"S": "p*N"})
    assert pl.check_eigenvalue(sir, "b*p - g", at={"S": "p*N"})
    assert not pl.check_eigenvalue(sir, "b - g", at={"S": "p*N"})
    assert "R was not given" in pl.check_eigenvalue(sir, "b - g", at={"S": 1}).note
    text = "S' = m*N - b*S*I - (m + f)*S; V' = f*S - m*V; I' = b*S*I - m*I; N = S + I + V"
    with pytest.raises(pl.ModelError, match="not a steady state"):
        pl.r0(read(text, infected=["I"]), disease_free={"S": "N"})


def test_a_growth_rate_that_is_a_multiple_of_the_loss_is_no_share():
    text = "x' = g*R*x*(1 - x) - g*x + d*(y - x); y' = g*R*y*(1 - y) - g*y + d*(x - y)"
    check = pl.check_equilibrium(read(text, infected=["x", "y"]), "(1 - 1/R, 1 - 1/R)")
    assert check and not check.assumptions


def test_a_zero_with_decimals_is_rounded():
    model = read("S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R", infected=["I"])
    values = {"b": 2, "m": 4e-5, "g": 0.5}  # I* = m*(1/(g + m) - 1/b) = 0.00006
    assert pl.check_equilibrium(model, "(0.250, 0.000, 0.750)", values)
    assert not pl.check_equilibrium(model, "(0.250, 0.0000, 0.750)", values)


@pytest.mark.parametrize("spelling", [sp.S, sp.factor, sp.expand, sp.together])
@pytest.mark.parametrize(
    ("text", "r0"),
    [
        ("I' = b*(N - I)*I/(N*(1 - q)) - g*I", "b/(g*(1 - q))"),
        ("I' = b*(I - N)*I/(N*(q - 1)) - g*I", "b/(g*(1 - q))"),
        ("I' = b*(N - I)*I/(N*(n - 1)) - g*I", "b/(g*(n - 1))"),
        ("I' = b*(N - I)*I/(N*(a - c)) - g*I", "b/(g*(a - c))"),
        ("I' = b*(N - I)*I/(N*(c - a)) - g*I", "b/(g*(c - a))"),
        ("I' = b*(1 - I)*I/((2 - p)*(1 - z)) - g*I", "b/(g*(2 - p)*(1 - z))"),
    ],
)
def test_the_way_round_of_a_divisor_changes_no_r0(text, r0, spelling):
    model = pl.Model({"I": spelling(read(text).equations["I"])}, infected=["I"])
    assert sp.cancel(pl.r0(model) - model.formula(r0)) == 0


def test_a_parameter_that_disease_free_fixes_is_fixed_in_the_printed_formula_too():
    model = read("S' = -b*S*I/N; I' = b*S*I/N - g*I", infected=["I"])
    assert pl.check_r0(model, "b*S/(g*N)", disease_free={"S": 1000, "N": 1000})
    assert not pl.check_r0(model, "b*S/g", disease_free={"S": 1000, "N": 1000})


def test_a_check_states_what_makes_its_disease_free_state_the_stable_one():
    text = "S' = (a - d)*S*(1 - S/K) - b*S*I; I' = b*S*I - g*I"
    model, values = read(text, infected=["I"]), {"a": 1, "d": 2, "K": 1, "b": 1, "g": 3}
    assert pl.check_r0(model, "b*K/g").assumptions == ("d <= a",)
    assert pl.check_eigenvalue(model, "b*K - g").assumptions == ("d <= a",)
    assert "values do not meet" in repr(pl.check_eigenvalue(model, "b*K - g", values))
    with pytest.raises(pl.ModelError, match="only where d <= a"):
        pl.check_eigenvalue(model, "-g", values)
    assert pl.check_eigenvalue(model, "-g", values, at={"S": 0, "I": 0})


def test_logistic_births_scaled_to_one_are_no_left_out_compartment():
    text = "S' = r*(S + f*I)*(1 - S - I) - d*S - b*S*I; I' = b*S*I - (d + a)*I"
    assert not pl.stays_non_negative(read(text, infected=["I"]))  # S' = -2*r*f at (0, 2)


def test_numbers_that_may_have_merged_draw_a_remark():
    assert pl.next_generation(read("I' = 0.4*I - 0.5*I^2 - g*I", infected=["I"])).remarks
    assert not pl.next_generation(read("I' = 0.5*I - 0.5*I^2 - g*I", infected=["I"])).remarks


def test_an_imaginary_eigenvalue_assumes_nothing_impossible():
    model = read("x' = a*x - b*x*y; y' = c*x*y - d*y")
    check = pl.check_eigenvalue(model, "sqrt(-a*d)", at={"x": "d/c", "y": "a/b"})
    assert check and not check.assumptions


def test_a_total_that_two_counters_share_is_kept():
    sirv = read("S' = -b*S*I - v*S; I' = b*S*I - g*I; R' = g*I; V' = v*S", infected=["I"])
    values, start = {"b": 0.001, "g": 0.2, "v": 0.05}, {"S": 990, "I": 10}
    assert not pl.check_equilibrium(sirv, "(0, 0, N, N)", start={"S": "N"})
    assert pl.check_equilibrium(sirv, "(0, 0, N/4, 3*N/4)", start={"S": "N"})
    assert not pl.check_equilibrium(sirv, "(0, 0, 600, 700)", values, start=start)
    assert pl.check_equilibrium(sirv, "(0, 0, 703.8, 296)", values, start=start)
    sird = read("S' = -b*S*I; I' = b*S*I - (g + d)*I; R' = g*I; D' = d*I", infected=["I"])
    values = {"b": 0.001, "g": 0.2, "d": 0.05}
    assert not pl.check_equilibrium(sird, {"S": 2000, "I": 0}, values, start=start)
    assert pl.check_equilibrium(sird, {"S": 200, "I": 0}, values, start=start)
    assert not pl.check_equilibrium(sird, {"S": "2*N"}, start={"S": "N"})
    assert "all positive" not in repr(pl.check_equilibrium(sird, {"S": "g/b"}, start={"S": "N"}))


def test_a_named_disease_free_state_needs_to_be_stable_too():
    text = "S' = r*S*(1 - S/K) - b*S*I - a*S*Z; I' = b*S*I - d*I; Z' = k*a*S*Z - m*Z"
    model, state = read(text, infected=["I"]), {"Z": 0}
    assert pl.check_r0(model, "b*K/d", disease_free=state).assumptions == ("K*a*k <= m",)
    values = {"r": 1, "K": 10, "b": 0.2, "a": 1, "d": 1, "k": 0.5, "m": 1}
    with pytest.warns(IncompleteWarning, match="unstable"):
        assert pl.r0(model, values, disease_free={"S": 10, "Z": 0}) == pytest.approx(2)
    assert "unstable" in pl.check_r0(model, "b*K/d", values, disease_free=state).note


@pytest.mark.parametrize(
    "state", ["(N/R0, m*N*(R0 - 1)/b, g*N*(R0 - 1)/b)", "(7*N, 3*N, b*N)", {"S": 0}]
)
def test_no_state_passes_by_making_the_population_empty(state):
    text = "S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m + a)*I; R' = g*I - m*R; N = S + I + R"
    model = read(text, infected=["I"])  # N' = -a*I, so that no equilibrium has any I
    assert pl.check_equilibrium(model, "(N, 0, 0)")
    with pytest.raises(pl.ModelError, match="neither confirmed nor refuted"):
        pl.check_equilibrium(model, state)


def test_a_formula_in_n_is_tried_where_there_is_a_population():
    text = """S' = r*N*(1 - N/K) - b*S*I - (m + p)*S + w*V; V' = p*S - (m + w)*V
    I' = b*S*I - (m + a)*I; N = S + V + I"""
    model = read(text, infected=["I"])
    assert not pl.check_equilibrium(model, "(N, 0, 0)")
    assert pl.check_equilibrium(model, "((m + w)*N/(m + w + p), p*N/(m + w + p), 0)")


@pytest.mark.parametrize("spelling", [sp.S, sp.together, sp.factor])
@pytest.mark.parametrize("first", ["I", "E"])
def test_a_common_divisor_hides_no_share(first, spelling):
    stages = {"I": "I' = L*S - (g + m)*I", "E": "E' = L*S - (k + m)*E; I' = k*E - (g + m)*I"}
    text = f"""S' = A - L*S - m*S; {stages[first]}; X' = B - K*X - m*X; Y' = K*X - (g + m)*Y
    N = S + I; M = X + Y; L = b*(e*I/N + (1 - e)*Y/M); K = b*(e*Y/M + (1 - e)*I/N)"""
    model = pl.Model({x: spelling(rate) for x, rate in read(text).equations.items()})
    check = pl.check_region(model, "S <= A/m")
    assert check and check.assumptions == ("e < 1, because the model has 1 - e",)


def test_a_formula_that_fits_only_the_end_of_a_family_is_not_called_right():
    sir = read("S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; N = S + I + R", infected=["I"])
    assert pl.check_equilibrium(sir, {"R": "N - S"})
    with pytest.raises(pl.ModelError, match="matches only where S = 0"):
        pl.check_equilibrium(sir, {"R": "N - 2*S"})


def test_values_that_balance_births_and_deaths_have_equilibria_of_their_own():
    text = "S' = a*N - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R; N = S + I + R"
    model, values = read(text, infected=["I"]), {"a": 0.1, "m": 0.1, "b": 0.01, "g": 0.2}
    assert pl.check_equilibrium(model, {"S": "(g + m)/b"}, values, start={"S": 100})
    assert not pl.check_equilibrium(model, {"R": "2*g*I/m"}, values, start={"S": 100})


@pytest.mark.parametrize("spelling", [sp.factor, sp.together, sp.cancel])
def test_a_common_divisor_changes_no_r0(spelling):
    text = """S' = L - f*S - m*S + g*I + h*H; I' = f*S - (g + k + m)*I; H' = k*I - (h + m)*H
    f = b*I/(S + I) + c*H/(S + I + H)"""
    model = pl.Model({x: spelling(y) for x, y in read(text).equations.items()}, infected=["I", "H"])
    assert pl.check_r0(model, "(b + c*k/(h + m))/(g + k + m)")


@pytest.mark.parametrize("spelling", [sp.S, sp.factor])
def test_times_of_residence_stay_shares_over_a_common_divisor(spelling):
    text = """S' = L - (p*x + (1 - p)*y)*S - m*S; I' = (p*x + (1 - p)*y)*S - (g + m)*I
    U' = B - (q*x + (1 - q)*y)*U - m*U; J' = (q*x + (1 - q)*y)*U - (g + m)*J
    x = b*(p*I + q*J)/(p*(S + I) + q*(U + J))
    y = c*((1 - p)*I + (1 - q)*J)/((1 - p)*(S + I) + (1 - q)*(U + J))"""
    model = read("; ".join(f"{x}' = {spelling(y)}" for x, y in read(text).equations.items()))
    assert pl.check_region(model, "S + I <= L/m, U + J <= B/m")


@pytest.mark.parametrize("state", ["S = N, I = 0", "S = N - R, I = 0"])
def test_a_printed_zero_says_which_equilibrium_is_meant(state):
    text = """S' = L - b*S*I/N - m*S; E' = b*S*I/N - (k + m)*E; I' = k*E - (g + m)*I
    R' = g*I - m*R; N = S + E + I + R"""
    assert pl.check_equilibrium(read(text, infected=["E", "I"]), state)


def test_r0_may_stand_on_both_sides_of_a_comparison():
    model = read("S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I", infected=["I"])
    assert pl.check_formula(model, "m*(R0 - 1)/b", "L/(g + m)*(1 - 1/R0)")
    assert not pl.check_formula(model, "g*(R0 - 1)/b", "L/(g + m)*(1 - 1/R0)")


@pytest.mark.parametrize("totals", ["{}; N = Nm + Nf", "N = Nm + Nf; {}"])
def test_a_total_of_totals_does_not_replace_its_parts(totals):
    text = """Sm' = g*Im - b*Sm*If/Nf; Im' = b*Sm*If/Nf - g*Im
    Sf' = g*If - c*Sf*Im/Nm; If' = c*Sf*Im/Nm - g*If; """
    model = read(text + totals.format("Nm = Sm + Im; Nf = Sf + If"), infected=["Im", "If"])
    share = "(b*c - g^2)/(c*(b + g))"
    assert pl.check_equilibrium(model, {"Im": f"(N - Nf)*{share}"})
    assert not pl.check_equilibrium(model, {"Im": f"(Nm + Nf)*{share}"})
    with suppress(pl.ModelError):
        assert not pl.check_equilibrium(model, {"Im": f"N*{share}"})


def test_a_total_with_no_name_may_have_any_size():
    text = """S' = m*N - a*S*y - m*S; I' = a*S*y - (g + m)*I; R' = g*I - m*R
    x' = n*y - c*x*I/N; y' = c*x*I/N - n*y; N = S + I + R"""
    model = read(text, infected=["I", "y"])
    assert pl.check_equilibrium(model, "(N, 0, 0, 1, 0)")
    assert not pl.check_equilibrium(model, "(2*N, 0, 0, 1, 0)")
    assert pl.check_equilibrium(model, {"R": "g*I/m"})
    with pytest.raises(pl.ModelError, match="total"):
        pl.check_equilibrium(model, {"R": "m*I/g"})


@pytest.mark.parametrize("order", ["SIRC", "ISRC", "RCIS"])
def test_the_order_of_the_equations_does_not_choose_a_start(order):
    rates = {"S": "-b*S*I/N", "I": "b*S*I/N - g*I", "R": "g*I", "C": "b*S*I/N"}
    model = read("".join(f"{x}' = {rates[x]}; " for x in order) + "N = S + I + R", infected=["I"])
    assert pl.check_equilibrium(model, {"S": "N", "I": 0, "R": 0})
    assert pl.check_equilibrium(model, {"S": "N/R0", "I": 0, "R": "N - N/R0"})


@pytest.mark.parametrize("order", ["SIR", "IRS", "RSI"])
def test_r0_is_taken_where_nobody_has_recovered_in_any_order(order):
    rates = {"S": "-b*S*I/N", "I": "b*(S + s*R)*I/N - g*I", "R": "g*I - s*b*R*I/N"}
    model = read("".join(f"{x}' = {rates[x]}; " for x in order) + "N = S + I + R", infected=["I"])
    assert pl.check_equilibrium(model, {"S": 0, "I": "N*(1 - 1/(s*R0))", "R": "N/(s*R0)"})
    assert not pl.check_equilibrium(model, {"S": 0, "I": "N*(1 - 1/R0)", "R": "N/R0"})


def test_r0_is_not_guessed_where_two_groups_share_a_total():
    text = "S' = -b*S*I/N; U' = -c*U*I/N; I' = (b*S + c*U)*I/N - g*I; R' = g*I; N = S + U + I + R"
    with pytest.raises(pl.ModelError, match="start"):
        pl.check_equilibrium(read(text, infected=["I"]), {"S": "N/R0", "I": 0})


def test_a_formula_in_the_disease_free_state_needs_that_to_be_stable():
    text = "S' = m*(1 - x) - b*S*I - m*S; I' = b*S*I - g*I; x' = x*(1 - x)*(I + u - c)"
    model, values = read(text, infected=["I"]), {"m": 1, "b": 1, "g": 2, "u": 2, "c": 1}
    assert pl.check_formula(model, "S^0", "1").assumptions == ("u <= c",)
    with pytest.raises(pl.ModelError, match="u <= c"):
        pl.check_formula(model, "S^0", "0", values)
    with pytest.raises(pl.ModelError, match="u <= c"):
        pl.check_eigenvalue(model, "-g", values, at={"I": 0})


def test_values_that_make_a_logarithm_complex_are_refused():
    model = read("S' = A + b*log(1 - p)*S*I - S; I' = -b*log(1 - p)*S*I - I")
    with pytest.raises(pl.ModelError, match="not a real number"):
        pl.check_region(model, "S + I <= A", {"A": 1, "b": 1, "p": 1.5})


def test_a_disease_free_state_is_a_share_of_a_total_without_disease():
    text = "S' = m*N - b*S*I/N - (m + v)*S; I' = b*S*I/N - (g + m)*I; R' = g*I + v*S - m*R"
    model = read(f"{text}; N = S + I + R", infected=["I"])
    assert pl.check_formula(model, "S^0", "m*N/(m + v)")
    assert pl.check_formula(model, "S^0/N", "m/(m + v)")
    assert not pl.check_formula(model, "S^0", "N")


@pytest.mark.parametrize("growth", ["r*B", "r*B*(1 - B/K)"])
def test_a_share_in_a_loss_is_limited_beside_growth(growth):
    text = f"S' = A - b*S*B - m*S; I' = b*S*B - m*I; B' = x*I + {growth} - (d + (1 - q)*w)*B"
    check = pl.check_region(read(text, infected=["I", "B"]), "S + I <= A/m, B <= x*A/(m*(d - r))")
    assert check and check.assumptions == ("q < 1, because the model has 1 - q",)


def test_what_disease_free_leaves_out_of_a_total_is_zero():
    sir = read("S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; N = S + I + R", infected=["I"])
    assert pl.check_r0(sir, "b*N/g", disease_free={"S": 1000})
    assert not pl.check_r0(sir, "b*(N + 1)/g", disease_free={"S": 1000})


@pytest.mark.parametrize("values", [None, {"A": 1, "b": 1, "c": 0.1, "g": 0.5, "h": 0.4, "m": 0.1}])
def test_a_formula_that_follows_the_winning_strain_is_not_refuted(values):
    text = "S' = A - b*S*I - c*S*J - m*S; I' = b*S*I - g*I; J' = c*S*J - h*J"
    model = read(text, infected=["I", "J"])
    with pytest.raises(pl.ModelError, match="another fits"):
        pl.check_equilibrium(model, {"S": "S^0/R0"}, values)
    assert not pl.check_equilibrium(model, {"S": "2*S^0/R0"}, values)


@pytest.mark.parametrize("rate", ["b*S*I/N - (d + m + c*N)*I", "I*(b*S - (d + m + c*N)*N)/N"])
def test_an_empty_population_is_treated_alike_over_a_common_divisor(rate):
    model = read(f"S' = a*N - (m + c*N)*S - b*S*I/N; I' = {rate}; N = S + I", infected=["I"])
    assert pl.check_r0(model, "b/(a + d)").assumptions == ("m <= a",)
    dying = {"a": 0.2, "m": 0.5, "c": 0.1, "b": 2, "d": 0.3}
    assert pl.r0(model, dying) == pytest.approx(2 / (0.3 + 0.5))

"""A verdict is on the statement that was printed: no part is dropped, moved or left untried.

The truths are closed forms. `S`, `I` and `R` give the endemic state of `SIR`.
"""

import math

import pytest

import pedilib as pl

read = pl.Model.from_equations
SI = read("S' = A - b*S*I - m*S; I' = b*S*I - (m + d)*I", infected=["I"])
SIR = read("S' = A - b*S*I - m*S; I' = b*S*I - (g + m + d)*I; R' = g*I - m*R", infected=["I"])
STRAINS = read(
    """S' = A - (b1*I1 + b2*I2)*S/N - m*S; R' = g1*I1 + g2*I2 - m*R; N = S + I1 + I2 + R
    I1' = b1*S*I1/N - (g1 + m)*I1; I2' = b2*S*I2/N - (g2 + m)*I2""",
    infected=["I1", "I2"],
)
S, I, R = "(g + m + d)/b", "m*(R0 - 1)/b", "g*(R0 - 1)/b"


def bounds(model, region):
    return {str(bound) for bound in pl.check_region(model, region).printed}


@pytest.mark.parametrize(
    "region",
    [
        "S + I + R <= A/m, S, I, R >= 0",
        "S, I, R >= 0, S + I + R <= A/m",
        "S + I + R <= A/m and S, I, R >= 0",
        "S + I + R <= A/m; S, I and R >= 0",
        "A/m >= S + I + R, S, I, R >= 0",
        "0 <= S, I, R, S + I + R <= A/m",
        "S > 0, I, R >= 0, S + I + R <= A/m",
        "N <= A/m, N = S + I + R, S, I, R >= 0",
        ["S + I + R <= A/m", "S, I, R >= 0"],
        r"\Omega = \{(S, I, R) : S + I + R \leq \frac{A}{m},\ S, I, R \geq 0\}",
        r"S + I + R \leq A/m, S, \\ I, R \geq 0",
    ],
)
def test_a_list_of_states_belongs_to_the_bound_that_lists_states(region):
    assert bounds(SIR, region) == {"I + R + S <= A/m"}
    assert pl.check_region(SIR, region)


def test_a_list_does_not_empty_a_compartment():
    assert not pl.check_region(SI, "S + I = A/m, S, I >= 0")  # there (S + I)' = -d*I


@pytest.mark.parametrize(
    ("region", "bounded"),
    [
        ("0 <= S, I <= 1", "SI"),
        ("0 <= S, I and R <= 1", "SIR"),
        ("0 <= S and I <= 1", "I"),
        ("0 <= S; I <= 1", "I"),
        (["0 <= S", "I <= 1"], "I"),
        ("0 <= S, I; R <= 1", "R"),
    ],
)
def test_only_a_comma_lists_what_lies_between(region, bounded):
    assert bounds(SIR, region) == {f"{state} <= 1" for state in bounded}


@pytest.mark.parametrize("region", ["m <= S, I, R <= A", "I <= S, I, R >= 0", "S <= A/m, I"])
def test_a_side_that_could_have_either_bound_is_refused(region):
    with pytest.raises(pl.ModelError, match="unclear which bound"):
        pl.check_region(SIR, region)


@pytest.mark.parametrize("spelling", ["S <= m*N/({})", "({})*S <= m*N", "N >= ({})*S/m"])
def test_a_bound_on_a_share_is_kept(spelling):
    text = "S' = m*N - b*S*I/N - (m + v)*S; I' = b*S*I/N - (g + m)*I; R' = g*I + v*S - m*R"
    model = read(f"{text}; N = S + I + R")
    assert pl.check_region(model, spelling.format("m + v"))
    assert not pl.check_region(model, spelling.format("m + 2*v"))


def test_a_bound_whose_weight_has_no_known_sign_is_kept():
    model = read("S' = g*I - b*S*I/N; I' = b*S*I/N - g*I; N = S + I; x' = -k*x")
    # The share i = I/N obeys i' = i*(b*(1 - i) - g), which is positive at a small enough bound.
    assert not pl.check_region(model, "I <= k*N")


def test_a_total_that_nothing_defines_is_refused():
    with pytest.raises(pl.ModelError, match="holds a state"):
        pl.check_region(SI, "N = A/m")
    assert not pl.check_region(SI, "N = A/m, N = S + I")
    assert pl.check_region(SI, "S + I <= K, K = A/m")


@pytest.mark.parametrize(
    "form",
    [
        "S* = {S}, R* = {R}, I* = {I}",
        "R* = {R}, I* = {I}",
        "(S*, R*, I*) = ({S}, {R}, {I})",
        "E_1 = (S^1, R^1, I^1) = ({S}, {R}, {I})",
        "E = (S_e = {S}, R_e = {R}, I_e = {I})",
        "(x, y, z) = ({S}, {I}, {R})",
        "(S*, I*, R*) = ({S}, {I}, {R}) = ({S}, m*(R0 - 1)/b, g*(R0 - 1)/b)",
    ],
)
def test_labels_say_which_state_an_entry_gives(form):
    assert pl.check_equilibrium(SIR, form.format(S=S, I=I, R=R))
    assert not pl.check_equilibrium(SIR, form.format(S=S, I=R, R=I))


def test_labels_count_in_a_python_list_and_in_a_chain():
    assert pl.check_equilibrium(SIR, [f"S* = {S}", f"R* = {R}", f"I* = {I}"])
    assert not pl.check_equilibrium(SIR, [f"S* = {S}", f"R* = {I}", f"I* = {R}"])
    assert pl.check_equilibrium(SIR, "S_0 = A/m, I_0 = R_0 = 0")
    assert not pl.check_equilibrium(SIR, f"S* = {S}, I* = R* = {I}")


@pytest.mark.parametrize(
    "text",
    [f"S* = k/b, I* = {I}, where k = g + m + d", f"S* = {S}, I* = {I}, where R0 = A*b/(g*m)"],
)
def test_a_shorthand_is_not_taken_for_the_last_state(text):
    with pytest.raises(pl.ModelError, match="unclear which of S, I, R"):
        pl.check_equilibrium(SIR, text)


@pytest.mark.parametrize("defined", ["R0", "R_0"])
@pytest.mark.parametrize("used", ["R0", "R_0", "R₀"])
@pytest.mark.parametrize("left", ["", "I* = "])
def test_a_definition_of_r0_counts_however_it_is_spelt(left, used, defined):
    text = f"{left}m*({used} - 1)/b, where {defined} = b*A/(m*(g + m{{}}))"
    assert pl.check_equilibrium(SIR, {"I": text.format(" + d")})
    assert not pl.check_equilibrium(SIR, {"I": text.format("")})


def test_a_definition_is_used_or_is_named():
    assert not pl.check_r0(SIR, "R0 = b*S_0/(g + m + d), where S0 = 1")
    assert pl.check_r0(SIR, "R0 = b*S_0/(g + m + d), where S0 = A/m")
    assert "k was not used" in pl.check_r0(SIR, "b*A/(m*(g + m + d)), where k = 1").note


def test_a_term_in_an_absent_strain_is_tried_where_that_strain_is():
    assert pl.check_equilibrium(STRAINS, {"R": "(g1*I1 + g2*I2)/m"})
    wrong = pl.check_equilibrium(STRAINS, {"R": "(g1*I1 - g2*I2)/m"})
    assert not wrong and "does hold at the equilibrium where I2 = 0" in wrong.note
    assert pl.check_equilibrium(STRAINS, {"R": "(g1*I1 - g2*I2)/m", "I2": 0})
    assert pl.check_equilibrium(STRAINS, {"S": "N*(g1 + m)/b1"})


def test_a_term_that_no_equilibrium_can_try_is_named():
    text = "S' = A - b*exp(-I)*S*I - m*S; I' = b*exp(-I)*S*I - (g + m)*I; R' = g*I - m*R"
    values = {"A": 1, "b": 0.01, "m": 0.1, "g": 0.3}  # R0 is 1/4
    check = pl.check_equilibrium(read(text, infected=["I"]), {"R": "2*g*I/m"}, values)
    assert "Terms in I were tried only at 0" in check.note


def test_a_formula_in_i_that_fits_only_without_disease_says_so():
    check = pl.check_equilibrium(SIR, {"S": "A/m", "R": "g*I/m"})
    assert not check and "does hold at the equilibrium where I = R = 0" in check.note


def test_elasticities_follow_a_disease_free_state_that_is_given_as_a_number():
    text = "S' = r*N*exp(-a*N) - b*S*I - m*S; I' = b*S*I - (g + m)*I; N = S + I"
    values, size = {"r": 2, "a": 0.01, "b": 0.02, "m": 0.5, "g": 0.3}, math.log(4)
    found = pl.elasticities(read(text, infected=["I"]), values, disease_free={"S": 100 * size})
    # R0 = b*log(r/m)/(a*(g + m))
    truth = {"a": -1, "b": 1, "g": -3 / 8, "m": -5 / 8 - 1 / size, "r": 1 / size}
    assert found == pytest.approx(truth, abs=2e-6)


@pytest.mark.parametrize("state", [{"S": 1, "V": 3}, {"S": 1}])
def test_elasticities_keep_the_total_of_a_state_that_is_given_as_numbers(state):
    text = "S' = w*V - v*S - b*S*I + g*I; V' = v*S - w*V; I' = b*S*I - g*I"
    values = {"b": 2, "g": 1, "v": 3, "w": 1}
    found = pl.elasticities(read(text, infected=["I"]), values, disease_free=state)
    # R0 = 4*b*w/(g*(v + w))
    assert found == pytest.approx({"b": 1, "g": -1, "v": -3 / 4, "w": 3 / 4}, abs=2e-6)


@pytest.mark.parametrize(
    ("printed", "note"),
    [
        ("R0 = b*A/(m*k) < 1, where k = g + m + d", "inequality was not checked"),
        ("R0 = b*A/(m*k), where k = g + m + d = g", "first readable side of k"),
    ],
)
def test_what_a_formula_says_besides_is_named_as_unchecked(printed, note):
    check = pl.check_r0(SIR, printed)
    assert check and note in check.note


def test_every_list_in_a_chain_is_checked_or_named():
    assert not pl.check_equilibrium(SIR, "(A, 0, 0) = (A/m, 0, 0)")
    assert "Give values" in pl.check_equilibrium(SIR, "(A/m, 0, 0) = (11, 0, 0)").note
    assert pl.check_equilibrium(SIR, "(0, S^0, 0) = (0, A/m, 0)")
    assert pl.check_equilibrium(SIR, "(i, s, r) = (0, A/m, 0)")


def test_the_constructor_refuses_text():
    with pytest.raises(pl.ModelError, match="from_equations"):
        pl.Model({"S": "A - m*S"})

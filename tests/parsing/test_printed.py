"""A statement as a paper prints it: left sides, chains and definitions."""

import pytest
import sympy as sp

import pedilib as pl
from compartments.errors import ModelError, ReadingWarning
from compartments.parsing import entries, parse_formula, parse_sides, statements

b, g, mu, v, Lambda, S, S_0, beta_h = sp.symbols("b g mu v Lambda S S_0 beta_h")
KNOWN = ["b", "g", "mu", "v", "Lambda", "S", "S_0", "R_0", "beta_h"]


def read(text, **options):
    [(_, formula), *_] = parse_sides(text, KNOWN, {}, starred=["S"], **options).read
    return formula


@pytest.mark.parametrize(
    "text",
    [
        *["R_0 = b/k_1, k_1 = g + mu", "R_0 = b/k_1 where k_1 = g + mu", "k := g + mu; R0 := b/k"],
        *["R_0 = b/k with k = g + m and m = mu", "m = mu\nR_0 = b/k\nk = g + m", "b/k, k = g+mu"],
        r"\[ k_1 = g + \mu \] \[ R_0 = \frac{b}{k_1}. \]",
        r"R_0 = \frac{b}{k_1}, \quad \text{where } k_1 \equiv g + \mu",
        r"$R_0 = \frac{b}{k_1}$ where $k_1 = g + \mu$ and $k_2 = \sum_j x_j$",
        "R_0 = \\frac{b}{k}\nk = g + \\mu",
        "R_0 = \\frac{b}\n{g+\\mu}",
        *[
            r"\mathcal R_0 = \frac b{g+\mu}",
            r"{\cal{R}}_{0} = b/(g+\mu)",
            r"R_0(\beta) = b/(g+\mu)",
        ],
        *[r"\boxed{R_0 = \frac{b}{g+\mu}}", r"R^h_0 = \frac{b}{g+\mu} > 1"],
        *[r"R_0 &= \rho(FV^{-1}) \\ &= \frac{b}{g+\mu} \approx 2.5", r"\rho(FV^{-1}) = b/(g+\mu)"],
        r"R_0 = \frac{b}{g+\mu} \approx \frac{b}{g} = bv",
        *[r"\Re_0 = b/(g+\mu)", r"R_0^{(1)} = b/(g+\mu)", r"\frac{b}{g+\mu} =: \mathcal{R}_0"],
        "R_0 = f(g + mu), f(x) = b/x",
        r"R_0 = R^h/(g + \mu), R^h = b",
    ],
)
def test_one_formula_however_it_is_printed(text):
    assert read(text) == b / (g + mu)


def test_each_readable_side_is_given():
    sides = parse_sides(r"R_0 = \rho(FV^{-1}) = b S^0/g = b\Lambda/(\mu g) = 2.50", KNOWN, {})
    assert [expr for _, expr in sides.read] == [b * S_0 / g, b * Lambda / (mu * g), sp.S(5) / 2]
    assert sides.read[-1][0] == "2.50"
    [(_, reason)] = sides.unread
    assert "spectral radius" in reason


def test_a_chain_gives_its_last_exact_formula():
    with pytest.warns(ReadingWarning, match="only an approximation"):
        formula = parse_formula("R_0 = b S^0 = b/(g + mu) ≈ b/g", KNOWN, {})
    assert formula == b / (g + mu)
    assert parse_formula("R_0 = b/g = 2.5", KNOWN, {}) == b / g


def test_a_line_break_in_a_chain_starts_no_definition():
    sides = parse_sides("R_0 = \\frac{b}{g}\nS^0 = \\frac{b\\Lambda}{g\\mu}", KNOWN, {})
    assert [expr for _, expr in sides.read] == [b * S_0 / g, b * Lambda / (mu * g)]


def test_the_text_may_define_another_r0():
    assert read(r"R_v = R_0 \frac{\mu}{\mu+v}, R_0 = b/g") == b / g * mu / (mu + v)


def test_a_value_does_not_replace_a_parameter():
    sides = parse_sides("R_0 = b/g, where b = 0.5", KNOWN, {})
    assert sides.read[0][1] == b / g
    assert "b is a name of the model" in sides.warnings[0]


def test_definitions_from_elsewhere_are_read_only_if_needed():
    found = statements(r"k = \int x \\ k = g + \mu \\ q = \sum x \\ b = 3", line=7, latex=True)
    sides = parse_sides("R_0 = b/k", KNOWN, {}, definitions=found)
    assert (sides.read[0][1], sides.used) == (b / (g + mu), (found[1],))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"\beta^h S^*", beta_h * S),
        (r"\frac{bS(0)}{g} + vS^o", b * S_0 / g + v * S_0),
        (r"bv(g + \mu)", b * v * (g + mu)),
        (r"b^g", b**g),
        (r"\frac{bS^{**}}{gv}", b * S / (g * v)),
        (r"be^{-\mu v}", b * sp.exp(-mu * v)),
        (r"R = bS^*, S^* = \Lambda/\mu", b * Lambda / mu),
    ],
)
def test_superscripts(text, meant):
    assert read(text) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("R_0 = b/k, k = q, q = k", "defined by itself"),
        ("R_0 = b/k, k = x", "names 'x'"),
        ("R_0 = -b, -g", "one formula"),
        (r"R_0 = b \\ -g = \mu", "new equation"),
        ("R_1 = b, R_2 = g", "one formula"),
        ("R_0 = f, f(x) = b/x", "names 'x'"),
        (r"R_0 = \rho(FV^{-1})", "spectral radius"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(ModelError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        r"E_0 = (S^0, I^0) = \left(\frac{\Lambda}{\mu},\, 0\right).",
        "(Λ/μ, 0)",
        "Lambda/mu, 0",
        "(Λ/μ; 0)",
    ],
)
def test_entries(text):
    assert [read(sides[-1]) for sides in entries(text)] == [Lambda / mu, 0]


@pytest.mark.parametrize(
    ("below", "above"), ["≦≧", "≤≥", "⩽⩾", (r"\leqq", r"\geqq"), (r"\leqslant", r"\ge")]
)
def test_a_comparison_is_read_alike_after_a_formula_and_in_a_region(below, above):
    assert read(f"R_0 = b/g {below} 1") == read(f"R_0 = b/g {above} 1") == b / g
    model = pl.Model.from_equations("S' = b - g*S")
    assert pl.check_region(model, f"S {below} b/g")
    assert pl.check_region(model, f"b/g {above} S")
    assert not pl.check_region(model, f"S {below} b/(2*g)")

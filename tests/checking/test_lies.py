"""Damage a true statement slightly. Whatever still passes must hold by plain NumPy.

Set PEDILIB_LIES to the number of cases; the default is quick.
"""

import os
import random
import re
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest
import sympy as sp

import pedilib as pl

CASES = int(os.environ.get("PEDILIB_LIES", 60))
POINTS = 2000
# Each model, its infected, and by hand its R0, an equilibrium, and bounds on sums of states.
TRUTHS = [
    (
        {"S": "A - b*S*I - m*S", "I": "b*S*I - (g + m + d)*I", "R": "g*I - m*R"},
        "I",
        "b*A/(m*(g + m + d))",
        {"S": "(g + m + d)/b", "I": "A/(g + m + d) - m/b", "R": "g*(A/(g + m + d) - m/b)/m"},
        {"S + I + R": "A/m"},
    ),
    (
        {"S": "A - b*S*I - m*S", "L": "b*S*I - (g + m)*L", "I": "g*L - (m + d)*I", "R": "d*I"},
        "L I",
        "b*A*g/(m*(g + m)*(m + d))",
        {"S": "A/m", "L": "0", "I": "0", "R": "A"},
        {"S + L + I": "A/m"},
    ),
    (
        {"S": "A - b*S*V - m*S", "I": "b*S*V - (m + d)*I", "V": "g*I - c*V"},
        "I V",
        "b*A*g/(m*(m + d)*c)",
        {"S": "(m + d)*c/(b*g)", "I": "A/(m + d) - m*c/(b*g)", "V": "g*A/(c*(m + d)) - m/b"},
        {"S + I": "A/m", "V": "g*A/(m*c)"},
    ),
    (
        {"S": "b*V*(1 - S) - g*S", "V": "d*S*(1 - V) - m*V"},
        "S V",
        "sqrt(b*d/(g*m))",
        {"S": "(b*d - g*m)/(d*(b + g))", "V": "(b*d - g*m)/(b*(d + m))"},
        {"S": "b/(b + g)", "V": "1"},
    ),
    (
        {"S": "A - b*S - d*S**2", "R": "g*S - m*R"},
        "",
        "(sqrt(b**2 + 4*A*d) - b)/(2*d)",
        {"S": "(sqrt(b**2 + 4*A*d) - b)/(2*d)", "R": "g*(sqrt(b**2 + 4*A*d) - b)/(2*d*m)"},
        {"S": "A/b", "R": "g*A/(b*m)"},
    ),
    (
        {"S": "g*S*(1 - S/A) - d*S*V", "V": "b*S*V - m*V"},
        "V",
        "b*A/m",
        {"S": "m/b", "V": "g*(1 - m/(b*A))/d"},
        {"S": "A"},
    ),
]
FACTORS = "1-p 1-p-q 1-e*u n-1 1-q+k*q (1-p)*(1-u) sqrt(1-e) exp(-m*u) (1-p)**n 1-m*u k-u 1-e*u+u"


def read(text):
    return sp.sympify(text, {name: sp.Symbol(name) for name in "SI"})


def damaged(formula, names, seeded):
    """`formula` with one of its parts changed, in a way that may or may not matter."""
    other, x = seeded.choice(names), seeded.choice([formula, *sp.preorder_traversal(formula)])
    slips = [other, -x, x * other, x / other, x + other, x * (1 - other), x**2, 0, abs(x), x]
    slips += [x * sp.Rational(1001, 1000), x * sp.Rational(999, 1000), x + sp.Rational(1, 10**4)]
    slips += [sp.sqrt(x**2), sp.Min(x, 1), sp.Min(x, 10**4), sp.Max(x, other), sp.Max(x, 0)]
    return sp.S(formula.xreplace({x: sp.S(seeded.choice(slips))})).replace(sp.re, sp.Id)


def evaluated(formula, point):
    """The value by NumPy, and the size of the terms whose rounding errors it carries."""
    if formula.is_Atom:
        value = point[formula.name] if formula.is_Symbol else np.full(POINTS, float(formula))
        return value, np.abs(value)
    parts, sizes = zip(*(evaluated(part, point) for part in formula.args), strict=True)
    if formula.is_Add:
        return sum(parts), sum(sizes)
    if formula.is_Mul:
        return np.prod(parts, axis=0), np.prod(sizes, axis=0)
    if formula.is_Pow:
        value = parts[0] ** parts[1]
        return value, np.abs(value) * np.fmax(sizes[0] / np.abs(parts[0]), 1) * (1 + sizes[1])
    function = {sp.exp: np.exp, sp.Abs: np.abs, sp.Max: np.fmax.reduce, sp.Min: np.fmin.reduce}
    value = function[formula.func](parts if len(parts) > 1 else parts[0])
    return value, value * (1 + sizes[0]) if formula.func is sp.exp else sum(sizes)


def is_ever_positive(formula, point):
    value, size = evaluated(formula, point)
    is_clear = size > 1e-100  # the square of a smaller size may underflow to 0
    return bool((point["allowed"] & is_clear & (value > 1e-10 * size)).any())


def is_ever_nonzero(formula, point):
    return is_ever_positive(formula, point) or is_ever_positive(-formula, point)


def points_for(check, names, values, generator):
    """Values over twelve orders of magnitude, and which of them the check says that it covers."""
    spread = generator.choice([0.5, 2, 6], POINTS)
    point = {str(x): 10 ** (spread * generator.uniform(-1, 1, POINTS)) for x in names}
    for name, value in (values or {}).items():
        point[name][: POINTS if check.basis == "values" else POINTS // 20] = value
    point["allowed"] = np.full(POINTS, True)
    for sentence in check.assumptions:
        condition = read(re.split(", (?:because|so) ", sentence)[0].replace("^", "**"))
        point["allowed"] &= sp.lambdify(names, condition)(*(point[str(x)] for x in names))
        assert values is None or condition.subs(values), f"the values contradict {sentence}"
    return point


def equilibrium_holds(rates, state, point, check):
    """Samples cover only the values at which it is a state, so max(0, I) may stand for I."""
    exists = np.all([evaluated(size, point)[0] >= 0 for size in state.values()], axis=0)
    if check.basis == "samples" and "It is a state only at" in check.note:
        point = point | {"allowed": point["allowed"] & exists}
    if any(is_ever_nonzero(rate.xreplace(state), point) for rate in rates.values()):
        return False
    return bool((exists & point["allowed"]).any())


def region_holds(rates, bounds, point, generator):
    """Whether the flow points outward at no sampled point of any face."""
    point = point | {str(x): 10 ** generator.uniform(-3, 3, POINTS) for x in rates}
    full = {}
    for total, level in bounds.items():
        members, height = sp.Add.make_args(total), evaluated(level, point)[0]
        point["allowed"] = point["allowed"] & (height > 0)
        shares = generator.dirichlet([0.3] * len(members), POINTS).T
        full[total] = {str(x): height * share for x, share in zip(members, shares, strict=True)}
        point |= {x: size * generator.uniform(size=POINTS) for x, size in full[total].items()}
    faces = [(total.xreplace(rates), full[total]) for total in bounds]
    faces += [(-rate, {str(x): np.zeros(POINTS)}) for x, rate in rates.items()]
    return not any(is_ever_positive(outflow, point | face) for outflow, face in faces)


def trial(kind, seed):
    """The check of a damaged statement, and whether it holds."""
    seeded, generator = random.Random(f"{kind} {seed}"), np.random.default_rng(seed)
    equations, infected, formula, state, bounds = seeded.choice(TRUTHS)
    rules = {x: x * read(seeded.choice(FACTORS.split())) for x in map(read, "Abdg")}
    rules = {x: rules[x] for x in seeded.sample(list(rules), seeded.randint(0, 2))}
    spelling = seeded.choice([sp.S, sp.expand_mul])
    rates = {read(x): spelling(read(rate).xreplace(rules)) for x, rate in equations.items()}
    model = pl.Model({str(x): rate for x, rate in rates.items()}, infected=infected)
    names = [*map(sp.Symbol, model.parameters)]
    values = {str(x): seeded.choice([0.1, 0.3, 0.3, 0.7, 2.5]) for x in names}
    values = seeded.choice([None, None, values])
    truth = {"formula": {"0": formula}, "equilibrium": state, "region": bounds}[kind]
    truth = {read(key): read(text).xreplace(rules) for key, text in truth.items()}
    key = seeded.choice(list(truth))
    told = truth | {key: damaged(truth[key], names, seeded)}
    if kind == "region":
        check = pl.check_region(model, [sp.Le(*x, evaluate=False) for x in told.items()], values)
    elif kind == "equilibrium":
        check = pl.check_equilibrium(model, {str(x): size for x, size in told.items()}, values)
    elif infected:
        check = pl.check_r0(model, told[key], values)
    else:
        check = pl.check_formula(model, told[key], truth[key], values)
    assert not (check.assumptions and "for all positive values" in repr(check))
    point = points_for(check, names, values, generator)
    if kind == "region":
        return check, region_holds(rates, told, point, generator)
    if kind == "equilibrium":
        return check, equilibrium_holds(rates, told, point, check)
    return check, not is_ever_nonzero(sp.Add(told[key], -truth[key], evaluate=False), point)


@pytest.mark.parametrize(
    ("kind", "seed"), [("formula", 417), ("formula", 671), ("region", 821), ("region", 1663)]
)
def test_cases_that_a_long_run_found(kind, seed):
    """Two caps that show only at extreme values, and two fractional powers in a bound."""
    with np.errstate(all="ignore"):
        check, _ = trial(kind, seed)
    assert not check  # the last fails where b*m < 1, by too little for NumPy's points to show


@pytest.mark.parametrize("values", [None, {"b": 2, "d": 1, "g": 1, "m": 2}])
def test_a_wrong_sign_does_not_pass_at_the_threshold_alone(values):
    model = pl.Model({x: read(rate) for x, rate in TRUTHS[3][0].items()})
    state = {"S": "(g*m - b*d)/(d*(b + g))", "V": "(b*d - g*m)/(b*(d + m))"}
    assert not pl.check_equilibrium(model, state, values)


@pytest.mark.parametrize("kind", ["formula", "equilibrium", "region"])
def test_whatever_passes_is_true(kind):
    outcomes, false = Counter(), {}
    for seed in range(-(-CASES // 3)):
        with suppress(pl.ModelError), np.errstate(all="ignore"):
            check, holds = trial(kind, seed)
            outcomes[bool(check), holds] += 1
            if check and not holds:
                false[seed] = check
    print(kind, outcomes)
    assert not false
    # The test has teeth only if much passes, and if NumPy can tell the lies that do not.
    assert outcomes[True, True] > CASES / 30 and outcomes[False, False] > CASES / 9

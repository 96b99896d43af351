"""Short single runs of small polynomial models, which take the Taylor stepper."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import pedilib as pl

ode = pl.Model.from_equations


@pytest.fixture
def no_lsoda(monkeypatch):
    monkeypatch.setattr("pedilib.solvers.stage.odeint", None)


def test_a_series_with_only_odd_terms(no_lsoda):
    times = np.linspace(0, 1.4, 15)
    run = pl.simulate(ode("x' = 1 + x^2"), {}, {}, times)
    assert run["x"] == pytest.approx(np.tan(times), rel=1e-6)


@pytest.mark.parametrize("start", [0, 1])
def test_a_term_that_begins_beyond_the_order_is_not_lost(start):
    nested = ode("a' = 1; b' = a^2; c' = b^2; d' = c^2; z' = -z/1000")
    run = pl.simulate(nested, {}, {"z": 1, "d": start}, [0, 3])
    assert run.final["d"] == pytest.approx(start + 3**15 / (63**2 * 15), rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_random_mass_action_networks_against_runge_kutta(seed):
    random, states = np.random.default_rng(seed), list("ABCD")
    lines = [f"{x} -> {y}: {random.uniform(0.1, 2):.2f}*{x}" for x, y in ("AB", "BC", "CD")]
    for _ in range(4):
        source, target, partner = random.choice(states, 3)
        lines.append(f"{source} -> {target}: {random.uniform(0.1, 3):.2f}*{source}*{partner}")
    model, times = pl.Model.from_flows("\n".join(lines)), np.linspace(0, 10, 21)
    start = 10 ** random.uniform(-6, 0.5, 4) * [1, *random.integers(0, 2, 3)]
    slopes = sp.lambdify(["t", states], list(model.equations.values()))
    exact = solve_ivp(slopes, (0, 10), start, "DOP853", times, rtol=1e-12, atol=1e-40).y
    run = pl.simulate(model, {}, dict(zip(states, start, strict=True)), times)
    assert np.array([run[state] for state in states]) == pytest.approx(exact, rel=1e-6, abs=0)

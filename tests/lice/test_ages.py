"""The age-structured solver, against closed forms and a grid over both partners' ages."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import pedilib as pl
from pedilib.lice.ages import simulate_ages

NOTHING = dict.fromkeys(
    ("r", "xi", "sigma", "vartheta_alpha", "b", "mu_w", "mu_m", "mu_B", "rho_w", "rho_m"), 0
)


def bump(age):
    return np.exp(-2 * (age - 3) ** 2)


def one_louse(age):
    return 1.0 * (age < 1)


def test_deaths_by_age_and_emigration_by_time_converge_at_second_order():
    rates = NOTHING | {"mu_w": lambda t, age: 0.03 * age**2, "beta_w": lambda t, age: 0.1 * t**2}
    errors = []
    for step in (0.2, 0.1):
        run = simulate_ages(rates, {"w": bump}, [0, 2], step=step, oldest=8)
        exact = bump(run.ages - 2) * np.exp(-0.01 * (run.ages**3 - (run.ages - 2) ** 3) - 0.8 / 3)
        errors.append(abs(run["w"][:, -1] - exact).max())
    assert errors[1] < 1e-4
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_eggs_enter_at_age_zero_in_the_sex_ratio():
    rates = NOTHING | {"b": 3, "r": 0.25, "mu_m": 0.5}
    run = simulate_ages(rates, {"w_B": one_louse}, [0, 4], step=0.05, oldest=1)
    laid = run.ages < 4
    assert run["w"][:, -1] == pytest.approx(2.25 * laid)
    assert run["m"][:, -1] == pytest.approx(0.75 * np.exp(-0.5 * run.ages) * laid, rel=1e-3)
    assert run.count("w", ages=(0.33, 1.33)) == pytest.approx([0, 2.25])


def test_arrivals_are_a_density_and_nobody_falls_off_the_grid():
    rates = NOTHING | {"alpha_m": lambda t, age: t * one_louse(age)}
    run = simulate_ages(rates, {"w": one_louse}, [1, 1, 11], step=0.25, oldest=1)
    assert run.count("m") == pytest.approx([0, 0, 60])
    assert run.count("w", ages=(10, 11)) == pytest.approx([0, 0, 1])


def test_the_marginals_match_pairs_kept_by_both_ages():
    """With no births, the founding cohorts obey an ODE, here with a matrix of pairs."""
    ages, sigma, xi, back = np.arange(0.025, 1, 0.05), 2.0, 0.3, 0.4

    def slopes(t, state):
        w, m, w_B, pairs = *state[:60].reshape(3, 20), state[60:].reshape(20, 20)
        forming = np.outer((ages + t) * w, np.exp(-ages - t) * m)
        parting = (1 - xi) * sigma * pairs
        singles = [back * w_B - forming.sum(1), parting.sum(0) - forming.sum(0)]
        return np.concatenate([*singles, parting.sum(1) - back * w_B, *(forming - sigma * pairs)])

    first = np.concatenate([np.full(20, 0.05), np.full(20, 0.1), np.zeros(420)])
    last = solve_ivp(slopes, (0, 2), first, rtol=1e-9, atol=1e-12).y[:, -1] / 0.05
    pairs = last[60:].reshape(20, 20)
    expected = np.array([*last[:60].reshape(3, 20), pairs.sum(1), pairs.sum(0)])

    rates = NOTHING | {"sigma": sigma, "xi": xi, "vartheta_alpha": back}
    rates |= {"rho_w": lambda t, age: age, "rho_m": lambda t, age: np.exp(-age)}
    start = {"w": one_louse, "m": lambda age: 2 * one_louse(age)}
    run = simulate_ages(rates, start, [0, 2], step=0.05, oldest=1)
    assert np.array([run[state][40:60, -1] for state in run]) == pytest.approx(expected, rel=2e-3)


def test_fast_mating_keeps_every_louse_and_no_cohort_turns_negative():
    rates = NOTHING | {"rho_w": 50, "rho_m": 1, "sigma": 80, "vartheta_alpha": 1}
    run = simulate_ages(rates, {"w": one_louse, "m": one_louse}, [0, 3], step=0.5, oldest=1)
    assert run.count("w", "w_B", "p_w") == pytest.approx([1, 1])
    assert run.count("m", "p_m") == pytest.approx([1, 1])
    assert min(run[state].min() for state in run) >= 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rates": {"r": 0.5}}, "rates is missing xi"),
        ({"rates": NOTHING | {"mu": 1}}, "rates names 'mu'"),
        ({"rates": NOTHING | {"xi": 2}}, "xi is a share"),
        ({"rates": NOTHING | {"sigma": bump}}, "sigma must be a real number"),
        ({"rates": NOTHING | {"b": lambda t, age: 1 - age}}, "b is negative"),
        ({"rates": NOTHING | {"b": bump}}, "must take a time and an array of ages"),
        ({"rates": NOTHING | {"alpha_w": 1}}, "alpha_w .* no finite total"),
        ({"rates": NOTHING | {"sigma": 1e9}}, "too fast for this step"),
        ({"start": {"w": 4}}, "start of w is a density"),
        ({"start": {"p_w": one_louse}}, "start names 'p_w'"),
        ({"times": [0, 1.05]}, "whole steps"),
        ({"times": [1, 0]}, "in order"),
        ({"step": 0}, "must be positive"),
        ({"step": 1e-9}, "longer step"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(pl.ModelError, match=message):
        simulate_ages(**{"rates": NOTHING, "start": {"w": one_louse}, "times": [0, 1]} | changes)

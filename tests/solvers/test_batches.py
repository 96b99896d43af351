"""Arrays of values, starts and events."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pedilib import Change, Model, ModelError, Pulse, simulate

DECAY = Model.from_equations("x' = -k*x")
RELAY = Model.from_flows("x -> y: k*x\ny -> : y")


@pytest.mark.parametrize("columns", [1, 3, 901])
def test_values_starts_and_events_broadcast(columns):
    k, start = np.linspace(0.1, 1, columns), np.array([[1.0], [2], [5]])
    kill, later = np.array([0.25, 0.5]).reshape(2, 1, 1), 2 * k[::-1]
    events = [Pulse(1, {"x": kill})], [Change(2, {"k": later})]
    run = simulate(DECAY, {"k": k}, {"x": start}, [0, 3], *events)
    assert run["x"].shape == (2, 3, columns, 2)
    assert_allclose(run.final["x"], start * (1 - kill) * np.exp(-2 * k - later), rtol=1e-6)


@pytest.mark.parametrize(("odd_k", "odd_start"), [(1e6, 1), (3, 1e-6), (3, 1e-60)])
def test_a_stiff_or_tiny_member_is_as_accurate_as_the_rest(odd_k, odd_start):
    k, start, t = np.linspace(0.1, 0.5, 40), np.ones(40), np.array([0, 1e-6, 1, 10])
    k[7], start[7] = odd_k, odd_start
    run = simulate(RELAY, {"k": k}, {"x": start}, t)
    k, start = k[:, None], start[:, None]
    assert_allclose(run["x"] / start, np.exp(-k * t), rtol=1e-6, atol=1e-106)
    assert_allclose(run["y"], start * k / (1 - k) * (np.exp(-k * t) - np.exp(-t)), rtol=1e-6)


def test_a_failing_member_is_named():
    start = np.full((4, 5), 0.1)
    start[2, 3] = 2
    with pytest.raises(ModelError, match=r"t = 0\.(5|49+\d*):.*member \[2, 3\]"):
        simulate(Model.from_equations("x' = x^2"), {}, {"x": start}, [0, 1])


def test_shapes_that_do_not_fit_are_named():
    with pytest.raises(ModelError, match=r"k \(3,\), x \(2,\)"):
        simulate(DECAY, {"k": [1, 2, 3]}, {"x": [1, 2]}, [0, 1])


def test_a_huge_result_is_refused():
    many = np.ones(100_000)
    with pytest.raises(ModelError, match="20,000,000,000 numbers"):
        simulate(DECAY, {"k": many}, {"x": many[:, None]}, [0, 1])

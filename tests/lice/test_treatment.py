"""Treatments and schedules are plain, checked data."""

import math

import numpy as np
import pytest

import pedilib as pl
from pedilib.lice.treatment import Schedule, Treatment

SHAMPOO, COMB = Treatment(eggs=0, live=0.6), Treatment(eggs=0.5, live=0.5)


def test_schedules_combine_in_order_of_day():
    both = SHAMPOO.on(7, 0) + COMB.on(2, 7)
    assert list(both) == [(0, SHAMPOO), (2, COMB), (7, SHAMPOO), (7, COMB)]
    assert both + Schedule() == both and len(both) == 4


def test_a_regular_schedule_starts_on_its_first_day():
    assert COMB.every(2, applications=np.int64(3), first=21) == COMB.on(21, 23, 25)
    assert COMB.every(2, applications=0) == Schedule()


def test_pulses_reach_each_state_and_multiply_on_one_day():
    still = pl.Model.from_flows("U -> N: k*U\nN -> W_B: k*N")
    pulses = (SHAMPOO.on(1) + COMB.on(1)).pulses("U", ["N", "W_B"])
    run = pl.simulate(still, {"k": 0}, {"U": 10, "N": 10, "W_B": 5}, [0, 2], pulses)
    assert run.final == pytest.approx({"U": 5, "N": 2, "W_B": 1})


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Treatment(eggs=97, live=0.8), "For 97%, write 0.97"),
        (lambda: Treatment(eggs=0, live=-0.1), "live lice is -0.1"),
        (lambda: Treatment(eggs=math.nan, live=1), "finite number"),
        (lambda: Treatment(eggs="0.5", live=1), "finite number"),
        (lambda: COMB.on([1, 2]), "day of an application"),
        (lambda: COMB.on(math.inf), "day of an application"),
        (lambda: COMB.every(0, applications=2), "more than 0 days"),
        (lambda: COMB.every(1, applications=2.5), "whole number"),
        (lambda: COMB.every(1, applications=10**9), "whole number"),
        (lambda: Schedule([1, 2]), "pairs of"),
        (lambda: Schedule([(1, 0.5)]), "pairs of"),
        (lambda: COMB.on(1).pulses(["U"], ["U", "N"]), "both eggs and live"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(pl.ModelError, match=message):
        attempt()

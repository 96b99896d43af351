"""Reference values were computed separately, with SymPy and LSODA at a tolerance of 1e-10."""

import pytest

import pedilib as pl
from pedilib.papers.otti2023 import PRINTED, VALUES


def test_threshold_and_endemic_state():
    assert pl.r0(PRINTED, VALUES) == pytest.approx(0.04)
    endemic = pl.equilibria(PRINTED, VALUES | {"beta": 0.5})[-1]
    assert endemic.state == pytest.approx({"s": 0.5, "i": 0.277778, "r": 0.222222}, abs=1e-6)


def test_recovered_share():
    run = pl.simulate(PRINTED, VALUES | {"eta": [0, 0.8]}, {"s": 0.7, "i": 0.3}, [0, 1, 10])
    assert run["r"][:, 1:].ravel() == pytest.approx([0.047, 0.051, 0.161, 0.031], abs=5e-4)

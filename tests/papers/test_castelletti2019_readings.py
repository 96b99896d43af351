import pytest

import pedilib as pl
from pedilib.papers.castelletti2019 import PRINTED
from pedilib.papers.castelletti2019_readings import STAGE_FRACTIONS


def test_the_stated_shares_die_over_each_stage():
    immortal_singles = STAGE_FRACTIONS | {"mu_1": 0, "rho": 0, "xi": 0}
    for stage, survivors in [("N", 1 - 0.195), ("U", (1 - 0.35) * (1 - 0.195))]:
        adults = pl.simulate(PRINTED, immortal_singles, {stage: 1}, [0, 400]).total("W", "M")[-1]
        assert adults == pytest.approx(survivors, rel=1e-5)

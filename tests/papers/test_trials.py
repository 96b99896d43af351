import pytest

from pedilib.papers.trials import BURGESS_2005, BURGESS_2007, HEUKELBACH_2008


def test_the_counts_give_the_percentages_that_the_abstracts_state():
    shares = [
        cured / treated for cured, treated in [*BURGESS_2005.values(), *BURGESS_2007.values()]
    ]
    assert shares[:2] == pytest.approx([0.70, 0.75], abs=0.005)
    assert shares[2:] == pytest.approx([0.698, 0.333], abs=0.0005)


def test_each_share_lies_in_its_interval():
    for days in HEUKELBACH_2008.values():
        assert all(low < share < high for share, low, high in days.values())

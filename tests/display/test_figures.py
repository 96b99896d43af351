import matplotlib.pyplot as plt
import pytest

import pedilib as pl
from pedilib import display as ui
from pedilib.display.downloads import figure_csv


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_figures_csv_holds_its_data_and_not_its_guides():
    curves, mesh = ui.panels(["(a)", "(b)"], "x", "y")
    curves.plot([0, 1], [2, 3.5], label=r"$\beta$ = 1")
    curves.axhline(9)
    plt.colorbar(mesh.pcolormesh([10, 20], [1, 2], [[5, 6], [7, 8]]))
    assert figure_csv(plt.gcf()).splitlines() == [
        "panel,series,x,y,value",
        "(a),beta = 1,0,2,",
        "(a),beta = 1,1,3.5,",
        "(b),cell,10,1,5",
        "(b),cell,20,1,6",
        "(b),cell,10,2,7",
        "(b),cell,20,2,8",
    ]


def test_a_diagram_labels_every_state_and_flow(sir):
    ax = sir.diagram()
    ax.figure.canvas.draw()
    labels = {"S", "I", "R", r"\mu", r"\beta S I", r"\gamma I", r"\mu S", r"\mu I", r"\mu R"}
    assert {text.get_text().strip("$") for text in ax.texts} == labels


@pytest.mark.parametrize(
    "text",
    [
        "x' = 0",
        "x' = max(a, x) - abs(x)*exp(-t) + sqrt(x)*log(1 + x)/tanh(b)",
        "long_name' = -k*long_name\nSh1' = k*long_name",
    ],
)
def test_any_model_can_be_drawn(text):
    model = pl.Model.from_equations(text)
    ax = model.diagram()
    ax.figure.canvas.draw()
    assert len(ax.texts) >= len(model.states)


def test_positions_must_place_every_state(sir):
    with pytest.raises(pl.ModelError, match="every state"):
        sir.diagram({"S": (0, 0), "I": (1, 0)})

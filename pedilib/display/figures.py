"""The book's figure style, and the few kinds of plot that every chapter draws."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from pedilib.display.colours import colour, shades
from pedilib.display.downloads import figure_csv, save
from pedilib.notation import name_latex
from pedilib.solvers.run import Run


def use_style() -> None:
    """Switch Matplotlib to the book's style."""
    plt.style.use(Path(__file__).with_name("pedilib.mplstyle"))


def axes(xlabel: str, ylabel: str, *, height: float = 3.5, **settings: Any) -> Axes:
    """A new figure with one pair of labelled axes. `settings` go to `Axes.set`."""
    ax = plt.subplots(figsize=(plt.rcParams["figure.figsize"][0], height))[1]
    ax.set(xlabel=xlabel, ylabel=ylabel, **settings)
    return ax


def panels(
    titles: Sequence[str], xlabel: str, ylabel: str, *, columns: int = 2, sharey: bool = False
) -> list[Axes]:
    """A new figure with one titled panel for each of `titles`, labelled along its outer edges."""
    rows = -(-len(titles) // columns)
    size = (plt.rcParams["figure.figsize"][0], 0.9 + 2.3 * rows)
    grid = plt.subplots(rows, columns, figsize=size, sharey=sharey, squeeze=False)[1].ravel()
    for spare in grid[len(titles) :]:
        spare.remove()
    for index, (ax, title) in enumerate(zip(grid, titles, strict=False)):
        ax.set_title(title)
        ax.set_xlabel(xlabel if index + columns >= len(titles) else "")
        ax.set_ylabel(ylabel if index % columns == 0 else "")
    return list(grid[: len(titles)])


def plot_states(
    ax: Axes, run: Run, states: Iterable[str] | None = None, *, note: str = "", **style: Any
) -> None:
    """Draw compartments of one run, each in its own colour. `note` follows each label."""
    for state in states or run.states:
        label = f"${name_latex(state)}$ {note}".strip()
        ax.plot(run.times, run[state], color=colour(state), label=label, **style)


def plot_sweep(
    ax: Axes, run: Run, state: str, parameter: str, settings: Sequence[float], **style: Any
) -> None:
    """Draw one compartment of a batch of runs, darker for each later setting of `parameter`."""
    curves = np.atleast_2d(run[state])
    for curve, setting, shade in zip(curves, settings, shades(state, len(settings)), strict=True):
        label = f"${name_latex(parameter)}$ = {setting:g}"
        ax.plot(run.times, curve, color=shade, label=label, **style)


def show(name: str | None = None) -> None:
    """Show the current figure. Under a `name`, first save its data as downloads/`name`.csv."""
    if name is not None:
        save(f"{name}.csv", figure_csv(plt.gcf()))
    plt.show()

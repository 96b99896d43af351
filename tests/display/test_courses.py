"""Plots of courses and of applications needed."""

import matplotlib.pyplot as plt
import numpy as np

from pedilib.display.courses import plot_applications, plot_courses
from pedilib.lice.colony import Course
from pedilib.lice.treatment import Schedule, Treatment


def test_courses_share_one_legend_and_a_scale_that_holds_them_all():
    times, schedule = np.arange(4.0), Treatment(eggs=0, live=1).on(1, 2)
    courses = {"a": Course(times, times, times, Schedule(), 2)}
    left, right = plot_courses(courses | {"b": Course(times, 100 * times, times, schedule, 2)})
    labels = [text.get_text() for text in left.figure.legends[0].texts]
    assert labels == ["eggs", "live lice", "threshold", "application"]
    assert [line.get_xdata()[0] for line in right.lines[3:]] == [1, 2]
    assert left.get_ylim()[1] > 300
    plt.close(left.figure)


def test_four_or_more_and_never_share_a_colour_of_their_own():
    eggs, live = np.meshgrid([0.0, 1, 2], [0.0, 1])
    (ax,) = plot_applications(eggs, live, {"a": np.array([[0, 1, 2], [3, 7, np.inf]])})
    mesh = ax.collections[0]
    colours = [tuple(row) for row in mesh.to_rgba(mesh.get_array()).reshape(-1, 4)]
    assert len(set(colours[:5])) == 5 and colours[4] == colours[5]
    plt.close(ax.figure)

"""A figure of each kind of layout, fitted to pages from the narrowest to the widest."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import diapir
from diapir import anticlines, forced, gravity, mt, networks, plotted, style, thesis
from diapir.mt.models import FREQUENCIES, HIGH, LOW, STATIONS
from diapir.page import parts
from diapir.page.faults import faults

pytestmark = pytest.mark.filterwarnings("error::diapir.DiapirWarning", "error:Glyph")
X = np.linspace(-8000, 8000, 41)
SPHERE = diapir.Sphere(3000, 1000, -300)


def regression():
    targets = np.linspace(1, 5, 20)
    pairs = dict.fromkeys(("training", "validation", "test"), (targets + np.sin(targets), targets))
    return networks.plots.regression(pairs, "km", name="depth")


def histogram():
    return networks.plots.error_histogram((1e-7 * np.sin(X), 0 * X), "km", name="radius")


def section():
    return gravity.plots.anomalies_over_bodies({gravity.plots.describe(SPHERE): SPHERE}, X)


def contours():
    g = SPHERE.gravity(np.hypot(*np.meshgrid(X, X)))
    return gravity.plots.anomaly_map(X, X, g, gravity.plots.describe(SPHERE))


def pseudosections():
    data = np.random.default_rng(0).uniform(30, 60, (4, len(FREQUENCIES), len(STATIONS)))
    return mt.plots.model_and_data({"true": (LOW + HIGH) / 2}, data)


def surface():
    weight, bias = np.meshgrid(np.linspace(-4, 4, 9), np.linspace(-4, 4, 9))
    return networks.plots.error_surface(weight, bias, np.tanh(weight + bias) ** 2)


def ranking():
    names = [f"{a}+{b}" for a in range(1, 11) for b in range(a + 1, 11)]
    return anticlines.plots.ranking(pd.DataFrame({"ours": np.arange(45.0)}, names))


def report():
    g = SPHERE.gravity(X) + np.random.default_rng(0).normal(0, 0.005, len(X))
    return diapir.interpret(diapir.Profile(X, g), method="classical").plot()


def numbered_cells():
    table = pd.DataFrame(np.full((3, 9), 24.8)).rename_axis(index="Noise", columns="Threshold")
    return forced.plots.wrong_cell_maps({"Wrong cells": table})


def fitted(plot, width, font_size):
    style.use(width=width, font_size=font_size)
    figure = plot()
    style.render(figure, "svg")
    return figure


KINDS = [regression, histogram, section, contours, pseudosections, surface, ranking, report]


@pytest.mark.parametrize(("width", "font_size"), [(60, 12), (86, 8), (190, 6)])
@pytest.mark.parametrize("plot", [*KINDS, thesis.plots.flow_diagram], ids=lambda f: f.__name__)
def test_a_figure_is_clean_at_the_width_and_type_size_asked_for(plot, width, font_size):
    style.use(width=width, font_size=font_size)
    figure = plot()
    pdf = style.render(figure, "pdf")
    points = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1])
    assert points * 25.4 / 72 == pytest.approx(width, abs=1e-6)
    assert b"/FontFile2" in pdf
    assert faults(figure) == []
    assert {text.get_fontsize() for text in parts.written(figure.findobj(Text))} == {font_size}


@pytest.mark.parametrize("font_size", [6, 12])
def test_a_regression_plot_in_one_column_is_two_by_two_with_labels_on_the_outside(font_size):
    panels = np.reshape(fitted(regression, 86, font_size).axes, (2, 2))
    corners = np.array([[axes.get_position().min for axes in row] for row in panels])
    assert corners[0, :, 0] == pytest.approx(corners[1, :, 0])
    assert corners[:, 0, 1] == pytest.approx(corners[:, 1, 1])
    assert (corners[0, 0] > corners[1, 1]).tolist() == [False, True]
    for axis in (panels[0, 0].yaxis, panels[1, 0].yaxis, panels[1, 0].xaxis, panels[1, 1].xaxis):
        assert axis.label.get_visible()
        assert axis.label.get_text().endswith("(km)")
        assert len(parts.tick_labels(axis)) > 1


def test_a_section_stays_under_its_profile_and_at_true_aspect():
    above, below = fitted(section, 60, 12).axes
    across, down = np.diff(below.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert across == pytest.approx(-down)
    assert above.bbox.intervalx == pytest.approx(below.bbox.intervalx)


def test_names_on_a_shared_axis_are_never_thinned_out():
    names = [f"dome {letter}" for letter in "ABCDEFGHIJKLMNOPQRST"]

    def plot():
        figure, panels = style.figure(1, 2, wide=True, sharey=True)
        for axes in panels:
            axes.plot(range(20), names, "o")
        return figure

    for axes in fitted(plot, 60, 12).axes:
        assert [label.get_text() for label in axes.get_yticklabels()] == names


@pytest.mark.parametrize("plot", [regression, pseudosections, contours], ids=lambda f: f.__name__)
def test_fitting_leaves_the_plotted_values_as_they_were(plot):
    before = plotted.values(plot())
    pd.testing.assert_frame_equal(plotted.values(fitted(plot, 60, 12)), before)


def test_rendering_again_gives_the_same_page():
    style.use(width=86, font_size=8)
    figure = contours()
    first = style.render(figure, "pdf")
    assert style.render(figure, "png").startswith(b"\x89PNG")
    assert style.render(figure, "pdf") == first


def test_a_figure_that_is_given_more_text_is_fitted_again():
    figure = fitted(contours, 60, 10)
    style.render(style.mark(figure, "a stand-in, computed from the published body"), "svg")
    assert faults(figure) == []


def test_text_that_must_shrink_gives_one_warning_however_often_it_is_rendered():
    style.use(width=60, font_size=12)
    figure = numbered_cells()
    with pytest.warns(diapir.DiapirWarning, match=r"60 mm at 12 pt, some text is set at") as given:
        style.render(figure, "pdf")
        style.render(figure, "png")
    assert len(given) == 1
    assert faults(figure) == []


def test_a_fault_that_cannot_be_mended_is_named():
    def plot():
        return style.curves(X, {"g": X}, "x", "y", title="Unbreakable" * 4)

    with pytest.warns(diapir.DiapirWarning, match="Unbreakable' runs off the page"):
        fitted(plot, 60, 12)

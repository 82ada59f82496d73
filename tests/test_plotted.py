"""The table of a figure's values against the arrays that were plotted."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import diapir
from diapir import forced, gravity, mt, networks, style, thesis
from diapir.plotted import values

X, Y = "Distance (m)", "Depth (m)"


@pytest.fixture
def axes():
    return style.figure(subplot_kw={"xlabel": X, "ylabel": Y})[1]


def series(figure, name):
    table = values(figure)
    return table[table["series"] == name].dropna(axis=1, how="all").iloc[:, 2:]


def test_a_schematic_has_no_values():
    assert values(thesis.plots.flow_diagram()) is None


def test_a_profile_takes_the_distance_label_of_the_section_under_it():
    x, body = np.linspace(-5000, 5000, 11), diapir.Sphere(2000, 500, -300)
    table = values(gravity.plots.anomalies_over_bodies({"salt": body}, x))
    assert list(table) == ["panel", "series", "Distance (km)", "Gravity (mGal)", "Depth (km)"]
    assert set(table["series"]) == {"salt"}
    profile, outline = (rows for _, rows in table.groupby("panel"))
    assert_allclose(profile.iloc[:, 2:4].T, [x / 1000, body.gravity(x)])
    assert_allclose(np.hypot(outline["Distance (km)"], outline["Depth (km)"] - 2), 0.5)


def test_reference_lines_and_bands_have_only_the_coordinate_that_they_fix(axes):
    axes.axhline(3, label="roof")
    axes.axvline(7, label="_centre")
    axes.axhspan(4, 6, label="tunnel")
    assert series(axes.figure, "roof").to_dict("list") == {Y: [3]}
    assert series(axes.figure, "centre").to_dict("list") == {X: [7]}
    assert series(axes.figure, "tunnel").to_dict("list") == {f"{Y}, from": [4], f"{Y}, to": [6]}


def test_gaps_and_decoration_are_left_out_and_unnamed_series_are_numbered(axes):
    axes.plot([0, 1, 2], [5, np.nan, 7])
    axes.plot([0], [0], label=style.DECORATION)
    axes.plot([3], [8], "o")
    rows = values(axes.figure).iloc[:, 1:].to_numpy().tolist()
    assert rows == [["line 1", 0, 5], ["line 1", 2, 7], ["line 2", 3, 8]]


def test_a_stacked_histogram_gives_the_edges_and_each_splits_own_count():
    random = np.random.default_rng(0)
    errors = {"training": random.normal(size=80), "test": random.normal(size=30)}
    figure = networks.plots.error_histogram({k: (0 * e, e) for k, e in errors.items()}, "km")
    edges = np.histogram_bin_edges(np.concatenate(list(errors.values())), 20)
    for split, own in errors.items():
        bins = series(figure, split)
        assert_allclose(bins["Target − output (km), from"], edges[:-1])
        assert_allclose(bins["Target − output (km), to"], edges[1:])
        assert_allclose(bins["Count"], np.histogram(own, edges)[0])


def test_grouped_bars_are_named_by_their_group():
    table = pd.DataFrame({"ours": [1.0, 2, 3], "paper": [4.0, 5, 6]}, ["c", "x1", "z1"])
    bars = series(mt.plots.bars_by_parameter(table, "Error (%)"), "paper")
    assert bars.to_dict("list") == {"Parameter": ["c", "x1", "z1"], "Error (%)": [4, 5, 6]}


def test_level_stacked_bars_give_their_own_lengths(axes):
    axes.barh(["Humble", "Mors"], [2, 3], left=[10, 20], label="second")
    assert series(axes.figure, "second").to_dict("list") == {Y: ["Humble", "Mors"], X: [2, 3]}


def test_error_bars_give_both_ends(axes):
    axes.errorbar([1, 2], [10, 20], [[1, 2], [3, 4]], capsize=2, label="fit")
    assert values(axes.figure).iloc[:, 2:].to_dict("list") == {
        X: [1, 2],
        Y: [10, 20],
        f"{Y}, from": [9, 18],
        f"{Y}, to": [13, 24],
    }


def test_coloured_points_take_the_label_of_their_colour_bar(axes):
    axes.figure.colorbar(axes.scatter([1, 2], [3, 4], c=[5, 6]), label="Gravity (mGal)")
    points = series(axes.figure, "points 1")
    assert points.to_dict("list") == {X: [1, 2], Y: [3, 4], "Gravity (mGal)": [5, 6]}


def test_points_in_space_are_not_projected_by_drawing_them():
    figure, axes = style.figure(subplot_kw={"projection": "3d"})
    axes.scatter([1, 2], [3, 4], [5, 6], label="models")
    style.render(figure, "png")
    assert series(figure, "models").to_dict("list") == {"x": [1, 2], "y": [3, 4], "z": [5, 6]}


def test_a_collection_of_lines_numbers_them():
    x, g = np.arange(3.0), np.array([[1.0, 2, 3], [4, 5, 6], [7, 8, 9]])
    figure = thesis.plots.profiles_by_shape(pd.Series(["dome", "sphere", "dome"]), x, g)
    domes = series(figure, "dome")
    assert domes["Gravity (mGal)"].tolist() == [1, 2, 3, 7, 8, 9]
    assert domes["part"].tolist() == [1, 1, 1, 2, 2, 2]


def test_a_mesh_gives_the_middle_of_each_cell(axes):
    axes.pcolormesh([0, 2, 6], [1, 100], [[7, 8]], label="_Density (kg/m³)")
    axes.set_yscale("log")
    assert_allclose(series(axes.figure, "Density (kg/m³)"), [[1, 10, 7], [4, 10, 8]])


def test_an_image_gives_the_numbers_that_label_its_rows_and_columns():
    table = pd.DataFrame([[1.0, 2], [3, 4]], [0.01, 0.1], [5, 30])
    figure = forced.plots.wrong_cell_maps({"Cells": table.rename_axis(index="n", columns="t")})
    expected = [[5, 0.01, 1], [30, 0.01, 2], [5, 0.1, 3], [30, 0.1, 4]]
    assert_allclose(values(figure)[["t", "n", "Wrong cells (count)"]], expected)


def test_filled_contours_give_their_grid():
    east, north, g = [0, 1000, 2000], [0, 5000], np.arange(6.0).reshape(2, 3)
    table = values(gravity.plots.anomaly_map(east, north, g, "Map"))
    grid = table.pivot(index="Northing (km)", columns="Easting (km)", values="Gravity (mGal)")
    assert_allclose(grid, g)
    assert (grid.index.tolist(), grid.columns.tolist()) == ([0, 5], [0, 1, 2])


def test_a_surface_gives_its_grid():
    weight, bias = np.meshgrid(np.arange(3.0), np.arange(4.0))
    table = values(networks.plots.error_surface(weight, bias, weight + 10 * bias))
    relief = table[table["panel"] == "panel 1"]
    assert len(relief) == 12
    assert_allclose(relief["Mean squared error"], relief["Weight"] + 10 * relief["Bias"])

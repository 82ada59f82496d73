import numpy as np
from numpy.testing import assert_allclose

from diapir.methods.anticlines import anticline
from diapir.methods.reservoirs import STATIONS, dome_parts
from diapir.plots.polygons import anomalies_over_polygons, reservoir_models


def test_polygon_is_drawn_under_its_anomaly():
    body, x = anticline(10, 100, 50), np.linspace(-200, 200, 9)
    above, below = anomalies_over_polygons({"fold": body}, x).axes
    assert_allclose(above.lines[0].get_ydata(), body.gravity(x))
    assert_allclose(below.patches[0].get_xy()[:-1], body.vertices)
    assert below.yaxis_inverted()


def test_legend_names_each_material_once_with_its_contrast():
    figure = reservoir_models({"oil": dome_parts("oil", 3000, 13_000)}, STATIONS)
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels == ["salt, −100 kg/m³", "oil, −50 kg/m³"]

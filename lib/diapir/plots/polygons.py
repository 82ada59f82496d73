"""Polygonal bodies in section, under their anomalies."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diapir.gravity.constants import KM
from diapir.gravity.polygons import Polygon
from diapir.plots import style
from diapir.plots.basic import draw_curves
from diapir.plots.bodies import draw_ground, profile_and_section

_MATERIALS = {"salt": style.GREY, "gas": style.RED, "oil": style.GREEN, "brine": style.BLUE}


def anomalies_over_polygons(bodies: Mapping[str, Polygon], x: ArrayLike) -> Figure:
    """The anomaly of each labelled polygon at `x` (m), above the polygons themselves."""
    x, floor = np.asarray(x), 1.1 * max(body.bottom for body in bodies.values())
    figure, (above, below) = profile_and_section(x[[0, -1]], floor, "m")
    draw_curves(above, x, {label: body.gravity(x) for label, body in bodies.items()})
    for line, body in zip(above.lines, bodies.values(), strict=True):
        colour = line.get_color()
        below.fill(*body.vertices.T, facecolor=(colour, 0.35), edgecolor=colour)
    style.legend_below(figure, above, 2)
    return figure


def reservoir_models(models: Mapping[str, Sequence[tuple[str, Polygon]]], x: ArrayLike) -> Figure:
    """The anomalies at `x` (m) of titled sets of named polygons, and a section through each."""
    x = np.asarray(x)
    ratios = [2.2, *[1] * len(models)]
    figure, (left, *panels) = style.figure(1, len(ratios), wide=True, width_ratios=ratios)
    lines = {title: sum(body.gravity(x) for _, body in parts) for title, parts in models.items()}
    draw_curves(left, x / KM, lines, xlabel="Distance (km)", ylabel="Gravity (mGal)")
    left.legend(loc="lower left")
    floor = 1.05 * max(body.bottom for parts in models.values() for _, body in parts)
    patches = {}
    for panel, (title, parts) in zip(panels, models.items(), strict=True):
        for name, body in parts:
            label = f"{name}, {body.density:+g} kg/m³".replace("-", "−")
            patches[label] = panel.fill(*body.vertices.T / KM, color=_MATERIALS.get(name), lw=0)[0]
        draw_ground(panel, [-0.3 * floor, 0.3 * floor], floor)
        panel.set_title(title)
    figure.legend(patches.values(), patches, loc="outside lower center", ncols=len(patches))
    return figure
